//! How an argument of the macro becomes a column.
//!
//! No one trait could tell slices, iterables and scalars apart, since a type may be several of them.
//! A method call can: it takes the first impl that fits the receiver, or else what that dereferences
//! to. So the macro writes `x.ufp_hold().ufp_floats()`. The first call moves an iterator and borrows
//! anything else. The second goes down a ladder, whose rungs are the impls below, in their order.

use core::fmt::Debug;
use core::marker::PhantomData;
use core::ops::{Deref, Index, RangeFull};

use super::column::{Many, One};
use super::pointee::{Item, Slice};

/// Nameless, so that they shadow nothing in the caller's expressions.
pub mod traits {
    pub use super::{AsFloats as _, AsInputs as _, Borrowed as _, Moved as _};
}

pub trait Moved: Iterator + Sized {
    fn ufp_hold(self) -> Held<Self> {
        Held(self)
    }
}

impl<I: Iterator> Moved for I {}

pub struct Held<I>(I);

impl<I> Held<I> {
    pub fn ufp_floats<Via>(self) -> Many<I, Via> {
        Many::new(self.0)
    }

    pub fn ufp_inputs(self) -> Many<I, ()> {
        Many::new(self.0)
    }
}

pub trait Borrowed {
    fn ufp_hold(&self) -> Rung7<'_, Self> {
        Else(Else(Else(Else(Else(Else(Else(Rung0 { operand: self })))))))
    }
}

impl<C: ?Sized> Borrowed for C {}

/// A rung, with the next one below.
pub struct Else<Next>(Next);

impl<Next> Deref for Else<Next> {
    type Target = Next;

    fn deref(&self) -> &Next {
        &self.0
    }
}

pub struct Rung0<'a, C: ?Sized> {
    operand: &'a C,
}

type Rung1<'a, C> = Else<Rung0<'a, C>>;
type Rung2<'a, C> = Else<Rung1<'a, C>>;
type Rung3<'a, C> = Else<Rung2<'a, C>>;
type Rung4<'a, C> = Else<Rung3<'a, C>>;
type Rung5<'a, C> = Else<Rung4<'a, C>>;
type Rung6<'a, C> = Else<Rung5<'a, C>>;
type Rung7<'a, C> = Else<Rung6<'a, C>>;

/// `Via` is the way to the floats, which the compiler infers.
pub trait AsFloats<Via> {
    type Column;

    fn ufp_floats(&self) -> Self::Column;
}

/// It is no column, and so ends in an error that names the type.
pub struct NotFloats<C: ?Sized>(PhantomData<C>);

/// These two are iterable, but a forgotten `unwrap` must not pass as two empty lists.
impl<T> Rung7<'_, Option<T>> {
    pub fn ufp_floats(&self) -> NotFloats<Option<T>> {
        NotFloats(PhantomData)
    }
}

impl<T, E> Rung7<'_, Result<T, E>> {
    pub fn ufp_floats(&self) -> NotFloats<Result<T, E>> {
        NotFloats(PhantomData)
    }
}

/// Each line is a rung, the condition on the operand `&'a C`, and what becomes of it.
macro_rules! rungs {
    ($Trait:ident::$method:ident: $($Rung:ident<$($Via:ident)?> [$($condition:tt)*] $x:ident => $Column:ty = $column:expr;)+) => {$(
        impl<'a, C: ?Sized, $($Via)?> $Trait<($($Via,)?)> for $Rung<'a, C>
        where
            $($condition)*
        {
            type Column = $Column;

            fn $method(&self) -> Self::Column {
                let $x = self.operand;
                $column
            }
        }
    )+};
}

type Sliced<C> = <C as Index<RangeFull>>::Output;
type Element<S, V> = <S as Slice<V>>::Element;

// Slicing comes first, since a type may iterate over other values than it slices to.
rungs! {
    AsFloats::ufp_floats:
    // `x[..]`: of the type itself, of a pointer to a slice, and of a pointer to such a type.
    Rung7<V> [C: Index<RangeFull>, Sliced<C>: Slice<V, Element: 'a> + 'a]
        x => &'a [Element<Sliced<C>, V>] = x[..].slice();
    Rung6<V> [C: Slice<V, Element: 'a>]
        x => &'a [Element<C, V>] = x.slice();
    Rung5<V> [C: Deref<Target: Index<RangeFull>>, Sliced<C::Target>: Slice<V, Element: 'a> + 'a]
        x => &'a [Element<Sliced<C::Target>, V>] = (**x)[..].slice();
    // One value.
    Rung4<V> [C: Item<V>] x => One<C::Value> = One(x.value());
    // An iterable: by reference, behind a pointer, or only by value.
    Rung3<V> [&'a C: IntoIterator<Item: Item<V>>] x => Many<&'a C, V> = Many::new(x);
    Rung2<V> [C: Deref, &'a C::Target: IntoIterator<Item: Item<V>>]
        x => Many<&'a C::Target, V> = Many::new(&**x);
    Rung1<V> [C: Clone + IntoIterator<Item: Item<V>>] x => Many<C, V> = Many::new(x.clone());
    Rung0<> [] _x => NotFloats<C> = NotFloats(PhantomData);
}

pub trait AsInputs<Via> {
    type Column;

    fn ufp_inputs(&self) -> Self::Column;
}

rungs! {
    AsInputs::ufp_inputs:
    Rung3<> [&'a C: IntoIterator] x => Many<&'a C, ()> = Many::new(x);
    Rung2<> [C: Deref, &'a C::Target: IntoIterator] x => Many<&'a C::Target, ()> = Many::new(&**x);
    Rung1<> [C: Clone + IntoIterator] x => Many<C, ()> = Many::new(x.clone());
    Rung0<> [C: Debug] x => One<&'a C> = One(x);
}
