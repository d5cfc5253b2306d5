//! The number type, and everything about it that needs no rounding.

use core::ops::Neg;
use core::ptr;

use crate::flbeta::{Arithmetic, Format};

/// A number, an infinity or the NaN of one [`Arithmetic`].
///
/// An operation rounds by the arithmetic of its left operand and raises its flags there, and the
/// result belongs to it too. [`Arithmetic::convert`] moves a number to another one.
///
/// # Panics
///
/// Operations and comparisons panic if their operands differ in [`Format`].
///
/// ```
/// use ufp::flbeta::{Arithmetic, Format, Rounding};
///
/// // Rump's algorithm, in three decimal digits.
/// let fl = Arithmetic::new(Format::new(10, 3, -9, 9)?, Rounding::TowardZero);
/// let (phi, p1, f) = (fl.parse("101")?, fl.parse("0.999")?, fl.parse("42")?);
/// let q = phi * f;
/// assert_eq!(q - p1 * q, f.ufp());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
pub struct Flbeta<'a> {
    pub(in crate::flbeta) fl: &'a Arithmetic,
    pub(in crate::flbeta) class: Class,
    pub(in crate::flbeta) negative: bool,
    /// Has p digits unless `e` is Emin, so each number has one form. Zero unless `Nonzero`.
    pub(in crate::flbeta) m: u128,
    pub(in crate::flbeta) e: i32,
}

/// In the order of magnitude.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::flbeta) enum Class {
    Zero,
    Nonzero,
    Infinite,
    Nan,
}

impl Arithmetic {
    /// ±m·β^e, which must be in normal form.
    #[inline]
    pub(in crate::flbeta) fn finite(&self, negative: bool, m: u128, e: i32) -> Flbeta<'_> {
        let class = if m == 0 { Class::Zero } else { Class::Nonzero };
        Flbeta {
            fl: self,
            class,
            negative,
            m,
            e,
        }
    }

    #[inline]
    pub(in crate::flbeta) fn special(&self, class: Class, negative: bool) -> Flbeta<'_> {
        Flbeta {
            class,
            ..self.signed_zero(negative)
        }
    }

    #[inline]
    pub(in crate::flbeta) fn signed_zero(&self, negative: bool) -> Flbeta<'_> {
        self.finite(negative, 0, self.format().emin())
    }

    /// The same number in this arithmetic. Panics if it has another format.
    #[inline]
    #[track_caller]
    pub(in crate::flbeta) fn adopt(&self, x: Flbeta<'_>) -> Flbeta<'_> {
        #[cold]
        #[track_caller]
        fn mixed(ours: Format, theirs: Format) -> ! {
            panic!("mixed formats {ours} and {theirs}: use `Arithmetic::convert` first")
        }

        if !ptr::eq(self, x.fl) && self.format() != x.fl.format() {
            mixed(self.format(), x.fl.format());
        }
        let Flbeta {
            class,
            negative,
            m,
            e,
            ..
        } = x;
        Flbeta {
            fl: self,
            class,
            negative,
            m,
            e,
        }
    }
}

impl<'a> Flbeta<'a> {
    /// The arithmetic that this number belongs to.
    #[must_use]
    pub fn arithmetic(self) -> &'a Arithmetic {
        self.fl
    }

    /// `(negative, m, e)` for ±m·β^e, or `None` for ∞ and NaN.
    ///
    /// m has all p digits unless e is Emin, as it is for zero.
    #[must_use]
    pub fn to_parts(self) -> Option<(bool, u128, i32)> {
        self.is_finite().then_some((self.negative, self.m, self.e))
    }

    /// Whether this is NaN.
    #[must_use]
    pub fn is_nan(self) -> bool {
        self.class == Class::Nan
    }

    /// Whether this is +∞ or −∞.
    #[must_use]
    pub fn is_infinite(self) -> bool {
        self.class == Class::Infinite
    }

    /// Whether this is neither infinite nor NaN.
    #[must_use]
    pub fn is_finite(self) -> bool {
        self.class <= Class::Nonzero
    }

    /// Whether this is +0 or −0.
    #[must_use]
    pub fn is_zero(self) -> bool {
        self.class == Class::Zero
    }

    /// Whether this is nonzero and below the smallest normal number in magnitude.
    #[must_use]
    pub fn is_subnormal(self) -> bool {
        self.class == Class::Nonzero && self.m < self.fl.min_normal_significand
    }

    /// Whether this is finite, and neither zero nor subnormal.
    #[must_use]
    pub fn is_normal(self) -> bool {
        self.class == Class::Nonzero && !self.is_subnormal()
    }

    /// Whether the sign is minus, as it is for −0.
    #[must_use]
    pub fn is_sign_negative(self) -> bool {
        self.negative
    }

    /// The magnitude.
    #[must_use]
    pub fn abs(self) -> Flbeta<'a> {
        self.with_sign(false)
    }

    /// This magnitude with the sign of `other`, which may have any format.
    #[must_use]
    pub fn copysign(self, other: Flbeta<'_>) -> Flbeta<'a> {
        self.with_sign(other.negative)
    }

    /// The next number toward +∞: IEEE 754's nextUp. It raises no flag.
    #[must_use]
    pub fn succ(self) -> Flbeta<'a> {
        let Flbeta { fl, m, e, .. } = self;
        let (least, most) = (fl.min_normal_significand, fl.max_significand);
        match (self.class, self.negative) {
            (Class::Nan, _) | (Class::Infinite, false) => self,
            (Class::Infinite, true) => -fl.max(),
            (Class::Zero, _) => fl.eta(),
            (_, false) if m < most => fl.finite(false, m + 1, e),
            (_, false) if e < fl.format().emax() => fl.finite(false, least, e + 1),
            (_, false) => fl.infinity(),
            (_, true) if m == least && e > fl.format().emin() => fl.finite(true, most, e - 1),
            (_, true) => fl.finite(true, m - 1, e),
        }
    }

    /// The next number toward −∞: IEEE 754's nextDown. It raises no flag.
    #[must_use]
    pub fn pred(self) -> Flbeta<'a> {
        -(-self).succ()
    }

    /// The place value of the first nonzero digit, by the [definition](crate#definitions).
    #[must_use]
    pub fn ufp(self) -> Flbeta<'a> {
        self.place_value(|m| self.fl.radix.digits(m) - 1)
    }

    /// The place value of the last stored digit, by the [definition](crate#definitions).
    #[must_use]
    pub fn ulp(self) -> Flbeta<'a> {
        self.place_value(|_| 0)
    }

    /// The place value of the last nonzero digit, by the [definition](crate#definitions).
    #[must_use]
    pub fn uls(self) -> Flbeta<'a> {
        let p = self.fl.format().precision();
        let divides = |m: u128, k| m.is_multiple_of(self.fl.radix.power(k));
        self.place_value(|m| (1..p).take_while(|&k| divides(m, k)).count() as u32)
    }

    fn place_value(self, place: impl FnOnce(u128) -> u32) -> Flbeta<'a> {
        match self.class {
            Class::Nonzero => self.fl.number(false, 1, self.e + place(self.m) as i32),
            _ => self.abs(),
        }
    }

    #[inline]
    pub(in crate::flbeta) fn with_sign(self, negative: bool) -> Flbeta<'a> {
        Flbeta { negative, ..self }
    }
}

impl<'a> Neg for Flbeta<'a> {
    type Output = Flbeta<'a>;

    #[inline]
    fn neg(self) -> Flbeta<'a> {
        self.with_sign(!self.negative)
    }
}
