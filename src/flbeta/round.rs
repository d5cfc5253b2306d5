//! The one routine through which every result is rounded.

use super::lost::Lost;
use super::number::Class;
use super::word::Word;
use super::{Arithmetic, Flags, Flbeta, Rounding};

impl Rounding {
    /// Whether a magnitude of `kept` plus the fraction `lost` rounds to `kept + 1`.
    #[inline(always)]
    pub(super) fn increments(self, negative: bool, kept_is_odd: bool, lost: Lost) -> bool {
        // The largest fraction that is still dropped, in a table so that nothing branches.
        const NEVER: [Lost; 2] = [Lost::ABOVE_HALF; 2];
        const ALWAYS: [Lost; 2] = [Lost::ZERO; 2];
        let by_sign_and_parity = match self {
            Rounding::TiesToEven => &[[Lost::HALF, Lost::BELOW_HALF]; 2],
            Rounding::TiesToAway => &[[Lost::BELOW_HALF; 2]; 2],
            Rounding::TowardZero => &[NEVER, NEVER],
            Rounding::TowardPositive => &[ALWAYS, NEVER],
            Rounding::TowardNegative => &[NEVER, ALWAYS],
        };
        lost > by_sign_and_parity[usize::from(negative)][usize::from(kept_is_odd)]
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

        let unbounded = e + i64::from(self.radix.digits(m)) - i64::from(format.precision());
        let target = unbounded.max(emin);
        let (kept, rest) = self.cut(m, lost, target - e);
        let up = self.rounding().increments(negative, kept & 1 == 1, rest);
        let (significand, exponent) = if (kept == self.max_significand) & up {
            (self.min_normal_significand, target + 1)
        } else {
            (kept + u128::from(up), target)
        };

        if exponent > emax {
            return self.overflow(negative);
        }
        self.raise(rest.flag());
        if unbounded < emin && rest != Lost::ZERO {
            self.underflow(negative, self.cut(m, lost, unbounded - e), unbounded);
        }
        self.finite(negative, significand, exponent as i32)
    }

    /// Drops so many digits, or appends zeros if that is negative. At most p digits may remain.
    #[inline(always)]
    fn cut<W: Word>(&self, m: W, lost: Lost, digits: i64) -> (u128, Lost) {
        match digits {
            0 => (m.low(), lost),
            1.. => {
                let (kept, lost) = self.radix.shift_right(m, lost, digits as u64);
                (kept.low(), lost)
            }
            _ => {
                debug_assert!(lost == Lost::ZERO);
                (self.radix.shift_left(m.low(), -digits as u32), lost)
            }
        }
    }

    /// For an inexact result below the normal range, given as p digits and their exponent.
    #[cold]
    fn underflow(&self, negative: bool, (kept, lost): (u128, Lost), e: i64) {
        let rounds_to_normal = e + 1 == self.format().emin().into()
            && kept == self.max_significand
            && self.rounding().increments(negative, kept & 1 == 1, lost);
        if !(rounds_to_normal && self.tininess() == Tininess::AfterRounding) {
            self.raise(Flags::UNDERFLOW);
        }
    }

    #[cold]
    fn overflow(&self, negative: bool) -> Flbeta<'_> {
        self.raise(Flags::OVERFLOW | Flags::INEXACT);
        if self
            .rounding()
            .increments(negative, false, Lost::ABOVE_HALF)
        {
            self.special(Class::Infinite, negative)
        } else {
            self.max().with_sign(negative)
        }
    }
}
