//! The six rounded operations.
//!
//! Each settles zeros, infinities and NaN, then forms enough of the exact result for
//! [`Arithmetic::round`]. The exact part is generic over the [`Word`] that it needs.

use core::hint::select_unpredictable;
use core::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Sub, SubAssign};

use super::lost::Lost;
use super::number::Class::{Infinite, Nan, Nonzero, Zero};
use super::word::{Wide, Word};
use super::{Arithmetic, Flags, Flbeta, Rounding};

/// ±m·β^e with m > 0, exact and unbounded.
#[derive(Clone, Copy)]
struct Term<W> {
    negative: bool,
    m: W,
    e: i64,
}

impl<'a> Flbeta<'a> {
    /// The square root, rounded once. That of −0 is −0.
    #[must_use]
    pub fn sqrt(self) -> Flbeta<'a> {
        let fl = self.fl;
        match self.class {
            Nan => fl.nan(),
            Zero => self,
            _ if self.negative => fl.invalid(),
            Infinite => self,
            Nonzero if fl.is_narrow => self.root::<u128>(),
            Nonzero => self.root::<Wide>(),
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
            (Nonzero, Nonzero, Nonzero) if fl.is_narrow_when_fused => self.fused::<u128>(&b, &c),
            (Nonzero, Nonzero, Nonzero) => self.fused::<Wide>(&b, &c),
            (_, _, Nan) => fl.nan(),
            (Nonzero, Nonzero, Zero) => self * b,
            (Nonzero, Nonzero, Infinite) => c,
            // The product is zero, infinite or NaN, so it needs no rounding.
            _ => self * b + c,
        }
    }

    #[inline(always)]
    fn term<W: Word>(&self) -> Term<W> {
        Term {
            negative: self.negative,
            m: W::significand(self.m),
            e: self.e.into(),
        }
    }

    /// With all p digits, even if subnormal.
    #[inline(always)]
    fn normalized<W: Word>(&self) -> Term<W> {
        let term = self.term();
        if self.is_subnormal() {
            self.fl.widen(term, self.fl.format().precision())
        } else {
            term
        }
    }

    #[inline(always)]
    fn exact_product<W: Word>(&self, other: &Self) -> Term<W> {
        let (a, b) = (self.term::<W>(), other.term::<W>());
        Term {
            negative: a.negative != b.negative,
            m: a.m * b.m,
            e: a.e + b.e,
        }
    }

    fn sum<W: Word>(&self, other: &Self) -> Flbeta<'a> {
        let fl = self.fl;
        let (high, low) = select_unpredictable(self.e >= other.e, (self, other), (other, self));
        let (high, low) = (high.term::<W>(), low.term::<W>());
        // Within p digits the sum is exact in 2p. Beyond, one guard digit is enough.
        let gap = high.e - low.e;
        let shift = if gap <= fl.format().precision().into() {
            gap as u32
        } else {
            1
        };
        fl.round_sum(fl.shifted(high, shift), low)
    }

    fn product<W: Word>(&self, other: &Self) -> Flbeta<'a> {
        let Term { negative, m, e } = self.exact_product::<W>(other);
        self.fl.round(negative, m, Lost::ZERO, e)
    }

    fn fused<W: Word>(&self, b: &Self, c: &Self) -> Flbeta<'a> {
        let fl = self.fl;
        let (product, addend) = (self.exact_product::<W>(b), c.term::<W>());
        let top = |term: Term<W>| term.e + i64::from(fl.radix.digits(term.m));
        let in_order = top(product) >= top(addend);
        let (high, low) = select_unpredictable(in_order, (product, addend), (addend, product));
        // With 2p + 1 digits, `low` is cut only if it is too small to cancel more than one.
        let high = fl.widen(high, 2 * fl.format().precision() + 1);
        fl.round_sum(high, fl.shifted(low, (low.e - high.e).max(0) as u32))
    }

    fn quotient<W: Word>(&self, other: &Self) -> Flbeta<'a> {
        let fl = self.fl;
        let (a, b) = (self.normalized::<W>(), other.normalized::<W>());
        // This leaves exactly p digits in the quotient.
        let a = fl.shifted(a, fl.format().precision() - u32::from(a.m >= b.m));
        let quotient = a.m / b.m;
        let lost = Lost::ZERO.after_division((a.m - quotient * b.m).low(), b.m.low());
        fl.round(a.negative != b.negative, quotient, lost, a.e - b.e)
    }

    fn root<W: Word>(&self) -> Flbeta<'a> {
        let (fl, x) = (self.fl, self.normalized::<W>());
        // An even exponent and 2p − 1 or 2p digits, whose root has p.
        let p = fl.format().precision();
        let x = fl.shifted(x, p - ((x.e - i64::from(p)) & 1) as u32);
        let root = x.m.floor_sqrt();
        // (root + ½)² = root² + root + ¼ is no integer, so there are no ties.
        let excess = x.m - root * root;
        fl.round(
            false,
            root,
            Lost::new(excess > root, excess != W::ZERO),
            x.e / 2,
        )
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
    /// The same value with `k` more digits.
    #[inline(always)]
    fn shifted<W: Word>(&self, term: Term<W>, k: u32) -> Term<W> {
        Term {
            m: self.radix.shift_left(term.m, k),
            e: term.e - i64::from(k),
            ..term
        }
    }

    /// The same value with exactly `digits` digits.
    #[inline(always)]
    fn widen<W: Word>(&self, term: Term<W>, digits: u32) -> Term<W> {
        self.shifted(term, digits - self.radix.digits(term.m))
    }

    /// Rounds a sum at the exponent of `high`. If that cuts `low`, p digits must remain.
    #[inline(always)]
    fn round_sum<W: Word>(&self, high: Term<W>, low: Term<W>) -> Flbeta<'_> {
        let (aligned, lost) = match high.e - low.e {
            0 => (low.m, Lost::ZERO),
            gap => self.radix.shift_right(low.m, Lost::ZERO, gap as u64),
        };
        let opposed = high.negative != low.negative;
        if opposed & (high.m <= aligned) {
            return self.reversed_difference(aligned - high.m, low.negative, high.e);
        }
        // Signs are often random, so both cases are computed and one is selected.
        let borrow = W::new((lost != Lost::ZERO).into());
        let (added, taken) =
            select_unpredictable(opposed, (W::ZERO, aligned + borrow), (aligned, W::ZERO));
        let lost = select_unpredictable(opposed, lost.complement(), lost);
        self.round(high.negative, high.m + added - taken, lost, high.e)
    }

    /// The exact difference where `low` is no smaller than `high`.
    #[inline(never)]
    fn reversed_difference<W: Word>(&self, m: W, negative: bool, e: i64) -> Flbeta<'_> {
        if m == W::ZERO {
            self.cancelled()
        } else {
            self.round(negative, m, Lost::ZERO, e)
        }
    }

    /// x − x.
    fn cancelled(&self) -> Flbeta<'_> {
        self.signed_zero(self.rounding() == Rounding::TowardNegative)
    }

    pub(super) fn invalid(&self) -> Flbeta<'_> {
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
                    (Nonzero, Nonzero) if self.fl.is_narrow => self.$exact::<u128>(&other),
                    (Nonzero, Nonzero) => self.$exact::<Wide>(&other),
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
