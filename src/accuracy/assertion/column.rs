//! The results, references or scales of an assertion, read in chunks.

use core::marker::PhantomData;

use super::pointee::Item;
use crate::accuracy::Reference;

/// One value, which stands for all elements.
#[derive(Clone)]
pub struct One<T>(pub(super) T);

/// An iterator, or a reference that gives one.
pub struct Many<I, Via>(pub(super) I, pub(super) PhantomData<Via>);

impl<I, Via> Many<I, Via> {
    pub(super) fn new(items: I) -> Self {
        Many(items, PhantomData)
    }
}

impl<I: Clone, Via> Clone for Many<I, Via> {
    fn clone(&self) -> Self {
        Many::new(self.0.clone())
    }
}

/// A slice, [`One`] or [`Many`].
#[diagnostic::on_unimplemented(
    message = "`assert_max_ulps!` takes a float, a slice of floats or an iterable of them",
    label = "one argument is `{Self}`",
    note = "write `1.0` for `1`, unwrap an `Option` or a `Result`, flatten nested arrays, \
            and call `.into_iter()` on what can only be iterated by value"
)]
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

impl<Via, I: IntoIterator<Item: Item<Via>>> Column for Many<I, Via> {
    type Value = <I::Item as Item<Via>>::Value;

    fn reader(self) -> impl Reader<Self::Value> {
        Values(self.0.into_iter().fuse().map(|item| item.value()))
    }
}

struct Values<I>(I);

impl<T: Copy, I: Iterator<Item = T>> Reader<T> for Values<I> {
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
