//! The results, references or scales of an assertion, read in chunks.

use crate::accuracy::{DoubleDouble, Reference, WideReference};

/// One value, which stands for all elements.
#[derive(Clone)]
pub struct One<T>(pub(super) T);

/// An iterator, or a reference that gives one.
#[derive(Clone)]
pub struct Many<I>(pub(super) I);

/// A slice, [`One`] or [`Many`].
pub trait Column {
    type Value: Reference;
    const IS_ONE: bool = false;
    /// The most that its reader can give at once.
    const CHUNK: usize = CHUNK;

    fn reader(self) -> impl Reader<Self::Value>;
}

pub trait Reader<T> {
    /// The next `len` values, or all that are left. They are copied to `room` if they must be.
    fn read<'a>(&'a mut self, len: usize, room: &'a mut Room<T>) -> &'a [T];
    /// The number of those left, if that is known without reading them. An iterator may have no end.
    fn left(&self) -> Option<usize>;
}

/// Slices never need it, and so do not pay for clearing it.
pub(super) type Room<T> = Option<[T; CHUNK]>;

/// Short enough to keep wide references off a small stack.
const CHUNK: usize = 256;

impl<T: Reference> Column for &[T] {
    type Value = T;
    const CHUNK: usize = usize::MAX;

    fn reader(self) -> impl Reader<T> {
        self
    }
}

impl<T> Reader<T> for &[T] {
    fn read<'a>(&'a mut self, len: usize, _: &'a mut Room<T>) -> &'a [T] {
        let (chunk, rest) = self.split_at(len.min(self.len()));
        *self = rest;
        chunk
    }

    fn left(&self) -> Option<usize> {
        Some(self.len())
    }
}

impl<T: Reference> Column for One<T> {
    type Value = T;
    const IS_ONE: bool = true;

    fn reader(self) -> impl Reader<T> {
        self
    }
}

impl<T: Copy> Reader<T> for One<T> {
    fn read<'a>(&'a mut self, len: usize, room: &'a mut Room<T>) -> &'a [T] {
        match len {
            1 => core::slice::from_ref(&self.0),
            _ => &room.get_or_insert_with(|| [self.0; CHUNK])[..len],
        }
    }

    fn left(&self) -> Option<usize> {
        Some(0)
    }
}

impl<I: IntoIterator<Item: Item>> Column for Many<I> {
    type Value = <I::Item as Item>::Value;

    fn reader(self) -> impl Reader<Self::Value> {
        Many(self.0.into_iter().fuse().map(|item| item.value()))
    }
}

impl<T: Copy, I: Iterator<Item = T>> Reader<T> for Many<I> {
    fn read<'a>(&'a mut self, len: usize, room: &'a mut Room<T>) -> &'a [T] {
        let mut values = self.0.by_ref().take(len);
        let Some(first) = values.next() else {
            return &[];
        };
        let (room, mut filled) = (room.get_or_insert_with(|| [first; CHUNK]), 1);
        room[0] = first;
        for (slot, value) in room[1..].iter_mut().zip(values) {
            *slot = value;
            filled += 1;
        }
        &room[..filled]
    }

    fn left(&self) -> Option<usize> {
        known_len(&self.0)
    }
}

pub(super) fn known_len(values: &impl Iterator) -> Option<usize> {
    let (at_least, at_most) = values.size_hint();
    at_most.filter(|&len| len == at_least)
}

/// What an iterator may yield.
#[diagnostic::on_unimplemented(message = "`{Self}` is not a float, so it has no error in ulps")]
pub trait Item {
    type Value: Reference;

    fn value(&self) -> Self::Value;
}

impl<T: Item> Item for &T {
    type Value = T::Value;

    fn value(&self) -> T::Value {
        T::value(self)
    }
}

impl<T: Item> Item for &mut T {
    type Value = T::Value;

    fn value(&self) -> T::Value {
        T::value(self)
    }
}

/// One impl for every `Reference` would overlap with those above.
macro_rules! items {
    ($($value:ty),+) => {$(
        impl Item for $value {
            type Value = Self;

            #[inline]
            fn value(&self) -> Self {
                *self
            }
        }
    )+};
}

items!(f64, f32, DoubleDouble, WideReference);
#[cfg(feature = "half")]
items!(half::f16, half::bf16);
