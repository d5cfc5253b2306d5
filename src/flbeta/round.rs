//! The rounding modes, and the one routine through which every result is rounded.

use super::number::Class;
use super::word::Word;
use super::{Arithmetic, Flags, Flbeta};

/// The five rounding modes of IEEE 754.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rounding {
    /// To the nearest number. A tie goes to the even integer significand, in odd bases too, and to
    /// the larger magnitude where both are odd, which needs p = 1.
    #[default]
    TiesToEven,
    /// To the nearest number. A tie goes to the larger magnitude.
    TiesToAway,
    /// To the nearest number of no greater magnitude.
    TowardZero,
    /// Up, toward +∞.
    TowardPositive,
    /// Down, toward −∞.
    TowardNegative,
}

impl Rounding {
    /// Whether a magnitude of `kept` plus the fraction `lost` rounds to `kept + 1`.
    #[inline(always)]
    pub(super) fn increments(self, negative: bool, kept_is_odd: bool, lost: Lost) -> bool {
        match self {
            Rounding::TiesToEven => lost as u8 + u8::from(kept_is_odd) > Lost::Half as u8,
            Rounding::TiesToAway => lost >= Lost::Half,
            Rounding::TowardZero => false,
            Rounding::TowardPositive => !negative & (lost != Lost::Zero),
            Rounding::TowardNegative => negative & (lost != Lost::Zero),
        }
    }
}

/// When a result is compared with the smallest normal number, for the underflow flag.
///
/// IEEE 754 allows either. The choice never changes a value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Tininess {
    /// The exact result is compared, as on ARM and in all decimal formats.
    #[default]
    BeforeRounding,
    /// The result is first rounded to p digits with no bound on the exponent, as on x86.
    AfterRounding,
}

/// All that rounding needs to know of a fraction in [0, 1).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Lost {
    Zero,
    BelowHalf,
    Half,
    AboveHalf,
}

impl Lost {
    /// The fraction whose double has this integer part and, if `sticky`, something more.
    #[inline(always)]
    pub(super) fn new(half: bool, sticky: bool) -> Lost {
        match (half, sticky) {
            (false, false) => Lost::Zero,
            (false, true) => Lost::BelowHalf,
            (true, false) => Lost::Half,
            (true, true) => Lost::AboveHalf,
        }
    }

    /// (`remainder` + `self`) / `divisor`.
    #[inline(always)]
    pub(super) fn after_division(self, remainder: u128, divisor: u128) -> Lost {
        let (rest, more) = (divisor - remainder, self != Lost::Zero);
        // Half of an odd divisor lies between two remainders, so the earlier fraction decides.
        if more && rest == remainder + 1 {
            return self;
        }
        Lost::new(
            remainder >= rest,
            more | (remainder != 0) & (remainder != rest),
        )
    }

    /// 1 − `self`, or zero for zero.
    #[inline(always)]
    pub(super) fn complement(self) -> Lost {
        match self {
            Lost::BelowHalf => Lost::AboveHalf,
            Lost::AboveHalf => Lost::BelowHalf,
            exact => exact,
        }
    }
}

impl Arithmetic {
    /// Rounds ±(`m` + `lost`)·β^`e` and raises the flags.
    ///
    /// If anything is lost, `m` must have at least p digits.
    #[inline(always)]
    pub(super) fn round<W: Word>(&self, negative: bool, m: W, lost: Lost, e: i64) -> Flbeta<'_> {
        if m == W::ZERO {
            return self.signed_zero(negative);
        }
        let format = self.format();
        let (emin, emax) = (i64::from(format.emin()), i64::from(format.emax()));

        // The significand at a given exponent, rounded, and whether that was inexact. `None`
        // stands for β^p, which a `u128` may not hold.
        let round_at = |target: i64| {
            let (kept, lost) = if target > e {
                self.radix.shift_right(m, lost, (target - e) as u64)
            } else {
                debug_assert!(target == e || lost == Lost::Zero);
                (self.radix.shift_left(m, (e - target) as u32), lost)
            };
            let kept = kept.low();
            let up = self.rounding().increments(negative, kept & 1 == 1, lost);
            let carries = kept == self.max_significand && up;
            (
                (!carries).then(|| kept + u128::from(up)),
                lost != Lost::Zero,
            )
        };

        let unbounded = e + i64::from(self.radix.digits(m)) - i64::from(format.precision());
        let target = unbounded.max(emin);
        let (rounded, inexact) = round_at(target);
        let (significand, exponent) = match rounded {
            Some(significand) => (significand, target),
            None => (self.min_normal_significand, target + 1),
        };
        if exponent > emax {
            return self.overflow(negative);
        }
        if inexact {
            self.raise(Flags::INEXACT);
            if unbounded < emin {
                let rescued = self.tininess() == Tininess::AfterRounding
                    && unbounded + 1 == emin
                    && round_at(unbounded).0.is_none();
                if !rescued {
                    self.raise(Flags::UNDERFLOW);
                }
            }
        }
        self.finite(negative, significand, exponent as i32)
    }

    #[cold]
    fn overflow(&self, negative: bool) -> Flbeta<'_> {
        self.raise(Flags::OVERFLOW | Flags::INEXACT);
        if self.rounding().increments(negative, false, Lost::AboveHalf) {
            self.special(Class::Infinite, negative)
        } else {
            self.max().with_sign(negative)
        }
    }
}
