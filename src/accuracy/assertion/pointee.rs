//! A float, or a slice of them, behind any number of pointers.
//!
//! Without the `Via` of each trait its impls would overlap. Only one ever fits, so it is inferred.

use core::ops::Deref;

use crate::accuracy::Reference;

pub struct Directly;
pub struct Through<Via>(Via);

#[diagnostic::on_unimplemented(message = "`{Self}` is not a float, so it has no error in ulps")]
pub trait Item<Via> {
    type Value: Reference;

    fn value(&self) -> Self::Value;
}

impl<T: Reference> Item<Directly> for T {
    type Value = T;

    fn value(&self) -> T {
        *self
    }
}

impl<Via, P: Deref<Target: Item<Via>>> Item<Through<Via>> for P {
    type Value = <P::Target as Item<Via>>::Value;

    fn value(&self) -> Self::Value {
        (**self).value()
    }
}

pub trait Slice<Via> {
    type Element;

    fn slice(&self) -> &[Self::Element];
}

impl<T: Reference> Slice<Directly> for [T] {
    type Element = T;

    fn slice(&self) -> &[T] {
        self
    }
}

impl<T: Reference, const N: usize> Slice<Directly> for [T; N] {
    type Element = T;

    fn slice(&self) -> &[T] {
        self
    }
}

impl<Via, P: Deref<Target: Slice<Via>>> Slice<Through<Via>> for P {
    type Element = <P::Target as Slice<Via>>::Element;

    fn slice(&self) -> &[Self::Element] {
        (**self).slice()
    }
}
