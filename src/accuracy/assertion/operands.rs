//! How an argument of the macro becomes a column.
//!
//! No one trait could tell slices, iterables and scalars apart, since a type may be several of them.
//! A method call can: it takes the first impl that fits the receiver as it is, then borrowed, and then
//! goes on with what it dereferences to. So the macro writes `x.ufp_hold().ufp_floats()`.
//!
//! | x | `ufp_hold` | `ufp_floats` |
//! |---|---|---|
//! | an iterator | moves it | reads it |
//! | anything else | borrows it | slices it, or takes its one value; or else iterates by reference |

use core::fmt::Debug;
use core::ops::{Index, RangeFull};

use super::column::{Item, Many, One};
use crate::accuracy::Reference;

/// Nameless, so that they shadow nothing in the caller's expressions.
pub mod traits {
    pub use super::{
        Borrowed as _, Iterable as _, IterableInputs as _, Moved as _, OneInput as _, Scalar as _,
        Sliceable as _,
    };
}

pub trait Moved: Iterator + Sized {
    fn ufp_hold(self) -> Held<Self> {
        Held(self)
    }
}

impl<I: Iterator> Moved for I {}

pub trait Borrowed {
    fn ufp_hold(&self) -> &Self {
        self
    }
}

impl<C: ?Sized> Borrowed for C {}

pub struct Held<I>(I);

impl<I: Iterator> Held<I> {
    pub fn ufp_floats(self) -> Many<I> {
        Many(self.0)
    }

    pub fn ufp_inputs(self) -> Many<I> {
        Many(self.0)
    }
}

pub trait Sliceable<T>: Index<RangeFull, Output = [T]> {
    fn ufp_floats(&self) -> &[T] {
        &self[..]
    }
}

impl<T: Reference, C: Index<RangeFull, Output = [T]> + ?Sized> Sliceable<T> for C {}

pub trait Scalar: Reference {
    fn ufp_floats(&self) -> One<Self> {
        One(*self)
    }
}

impl<T: Reference> Scalar for T {}

/// It is for references, so that [`Sliceable`] comes first.
pub trait Iterable: Copy {
    fn ufp_floats(&self) -> Many<Self> {
        Many(*self)
    }
}

impl<'a, C: ?Sized> Iterable for &'a C where &'a C: IntoIterator<Item: Item> {}

pub trait IterableInputs<'a>: 'a {
    fn ufp_inputs(&'a self) -> Many<&'a Self> {
        Many(self)
    }
}

impl<'a, C: ?Sized + 'a> IterableInputs<'a> for C where &'a C: IntoIterator {}

/// It is for references, so that [`IterableInputs`] comes first.
pub trait OneInput: Copy {
    fn ufp_inputs(&self) -> One<Self> {
        One(*self)
    }
}

impl<C: Debug + ?Sized> OneInput for &C {}
