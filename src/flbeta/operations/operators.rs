//! The six rounded operations: zeros, infinities and NaN here, and the rest in `finite`.

use core::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Sub, SubAssign};

use crate::flbeta::model::number::Class::{Infinite, Nan, Nonzero, Zero};
use crate::flbeta::{Arithmetic, Flags, Flbeta, Rounding};

impl<'a> Flbeta<'a> {
    /// The square root, rounded once. That of −0 is −0.
    #[must_use]
    #[inline]
    pub fn sqrt(self) -> Flbeta<'a> {
        let fl = self.fl;
        match self.class {
            Nan => fl.nan(),
            Zero => self,
            _ if self.negative => fl.invalid(),
            Infinite => self,
            Nonzero => (fl.routines.root)(&self),
        }
    }

    /// `self * b + c`, rounded once.
    #[must_use]
    #[inline]
    #[track_caller]
    pub fn mul_add(self, b: Flbeta<'_>, c: Flbeta<'_>) -> Flbeta<'a> {
        let fl = self.fl;
        let (b, c) = (fl.adopt(b), fl.adopt(c));
        match (self.class, b.class, c.class) {
            (Nonzero, Nonzero, Nonzero) => (fl.routines.fused)(&self, &b, &c),
            (_, _, Nan) => fl.nan(),
            (Nonzero, Nonzero, Zero) => self * b,
            (Nonzero, Nonzero, Infinite) => c,
            // The product is zero, infinite or NaN, so it needs no rounding.
            _ => self * b + c,
        }
    }

    #[cold]
    fn special_sum(self, other: Self) -> Flbeta<'a> {
        let opposed = self.negative != other.negative;
        match (self.class, other.class) {
            (Nan, _) | (_, Nan) => self.fl.nan(),
            (Infinite, Infinite) if opposed => self.fl.invalid(),
            (Zero, Zero) if opposed => self.fl.cancelled(),
            (Infinite, _) | (_, Zero) => self,
            _ => other,
        }
    }

    #[cold]
    fn special_product(self, other: Self) -> Flbeta<'a> {
        let (fl, negative) = (self.fl, self.negative != other.negative);
        match (self.class, other.class) {
            (Nan, _) | (_, Nan) => fl.nan(),
            (Infinite, Zero) | (Zero, Infinite) => fl.invalid(),
            (Infinite, _) | (_, Infinite) => fl.special(Infinite, negative),
            _ => fl.signed_zero(negative),
        }
    }

    #[cold]
    fn special_quotient(self, other: Self) -> Flbeta<'a> {
        let (fl, negative) = (self.fl, self.negative != other.negative);
        match (self.class, other.class) {
            (Nan, _) | (_, Nan) => fl.nan(),
            (Infinite, Infinite) | (Zero, Zero) => fl.invalid(),
            (Infinite, _) => fl.special(Infinite, negative),
            (_, Zero) => {
                fl.raise(Flags::DIVIDE_BY_ZERO);
                fl.special(Infinite, negative)
            }
            _ => fl.signed_zero(negative),
        }
    }
}

impl Arithmetic {
    /// x − x.
    pub(in crate::flbeta) fn cancelled(&self) -> Flbeta<'_> {
        self.signed_zero(self.rounding() == Rounding::TowardNegative)
    }

    pub(in crate::flbeta) fn invalid(&self) -> Flbeta<'_> {
        self.raise(Flags::INVALID);
        self.nan()
    }
}

macro_rules! operator {
    (
        $Op:ident::$op:ident, $Assign:ident::$assign:ident,
        $exact:ident, $special:ident $(, $negate:tt)?
    ) => {
        impl<'a> $Op<Flbeta<'_>> for Flbeta<'a> {
            type Output = Flbeta<'a>;

            #[inline]
            #[track_caller]
            fn $op(self, other: Flbeta<'_>) -> Flbeta<'a> {
                let other = $($negate)? self.fl.adopt(other);
                match (self.class, other.class) {
                    (Nonzero, Nonzero) => (self.fl.routines.$exact)(&self, &other),
                    _ => self.$special(other),
                }
            }
        }

        impl $Assign<Flbeta<'_>> for Flbeta<'_> {
            #[inline]
            #[track_caller]
            fn $assign(&mut self, other: Flbeta<'_>) {
                *self = self.$op(other);
            }
        }
    };
}

operator!(Add::add, AddAssign::add_assign, sum, special_sum);
operator!(Sub::sub, SubAssign::sub_assign, sum, special_sum, -);
operator!(Mul::mul, MulAssign::mul_assign, product, special_product);
operator!(Div::div, DivAssign::div_assign, quotient, special_quotient);
