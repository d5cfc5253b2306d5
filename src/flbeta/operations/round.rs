//! The one routine through which every result is rounded.

use crate::flbeta::integers::lost::Lost;
use crate::flbeta::integers::radix::{AnyBase, Base};
use crate::flbeta::integers::word::Word;
use crate::flbeta::model::number::Class;
use crate::flbeta::{Arithmetic, Flags, Flbeta, Rounding};

impl Rounding {
    /// Whether a magnitude of `kept` plus the fraction `lost` rounds to `kept + 1`.
    #[inline(always)]
    pub(in crate::flbeta) fn increments(
        self,
        negative: bool,
        kept_is_odd: bool,
        lost: Lost,
    ) -> bool {
        lost > self.dropped()[usize::from(negative)][usize::from(kept_is_odd)]
    }

    /// The largest fraction that is still dropped, by sign and parity. With a table nothing branches.
    pub(in crate::flbeta) const fn dropped(self) -> [[Lost; 2]; 2] {
        const NEVER: [Lost; 2] = [Lost::ABOVE_HALF; 2];
        const ALWAYS: [Lost; 2] = [Lost::ZERO; 2];
        match self {
            Rounding::TiesToEven => [[Lost::HALF, Lost::BELOW_HALF]; 2],
            Rounding::TiesToAway => [[Lost::BELOW_HALF; 2]; 2],
            Rounding::TowardZero => [NEVER, NEVER],
            Rounding::TowardPositive => [ALWAYS, NEVER],
            Rounding::TowardNegative => [NEVER, ALWAYS],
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

impl Arithmetic {
    /// Rounds ±(`m` + `lost`)·β^`e` and raises the flags.
    ///
    /// If anything is lost, `m` must have at least p digits.
    pub(in crate::flbeta) fn round<W: Word>(
        &self,
        negative: bool,
        m: W,
        lost: Lost,
        e: i64,
    ) -> Flbeta<'_> {
        if m == W::ZERO {
            return self.signed_zero(negative);
        }
        self.round_in::<W, AnyBase>(negative, m, lost, e)
    }

    /// As [`round`](Self::round), for a nonzero `m`.
    #[inline(always)]
    pub(in crate::flbeta) fn round_in<W: Word, B: Base>(
        &self,
        negative: bool,
        m: W,
        lost: Lost,
        e: i64,
    ) -> Flbeta<'_> {
        let format = self.format();
        let (emin, emax) = (i64::from(format.emin()), i64::from(format.emax()));

        let mut target = e + i64::from(B::digits(&self.radix, m)) - i64::from(format.precision());
        let (mut kept, mut rest) = self.cut::<W, B>(m, lost, target - e);
        if target < emin {
            (kept, rest) = self.denormalized(negative, kept, rest, target);
            target = emin;
        }
        let up = rest > self.dropped[usize::from(negative)][usize::from(kept & 1 == 1)];
        if kept == self.max_significand {
            (kept, target) = self.after_top_of_binade(up, target);
        } else {
            kept += u128::from(up);
        }

        if target > emax {
            return self.overflow(negative);
        }
        self.raise(rest.flag());
        self.finite(negative, kept, target as i32)
    }

    /// Drops so many digits, or appends zeros if that is negative. p digits remain.
    #[inline(always)]
    fn cut<W: Word, B: Base>(&self, m: W, lost: Lost, digits: i64) -> (u128, Lost) {
        if digits > 0 {
            let (kept, lost) = B::shift_right(&self.radix, m, lost, digits as u64);
            (kept.low(), lost)
        } else if digits == 0 {
            (m.low(), lost)
        } else {
            debug_assert!(lost == Lost::ZERO);
            (B::shift_left(&self.radix, m.low(), -digits as u32), lost)
        }
    }

    /// Out of line, or the compiler would branch on `up` first.
    #[cold]
    #[inline(never)]
    fn after_top_of_binade(&self, up: bool, e: i64) -> (u128, i64) {
        if up {
            (self.min_normal_significand, e + 1)
        } else {
            (self.max_significand, e)
        }
    }

    /// Takes p digits below the normal range up to Emin, and raises the underflow flag.
    #[cold]
    fn denormalized(&self, negative: bool, kept: u128, lost: Lost, e: i64) -> (u128, Lost) {
        let subnormal =
            self.radix
                .shift_right(kept, lost, (i64::from(self.format().emin()) - e) as u64);
        let rounds_to_normal = e + 1 == self.format().emin().into()
            && kept == self.max_significand
            && self.rounding().increments(negative, kept & 1 == 1, lost);
        if subnormal.1 != Lost::ZERO
            && !(rounds_to_normal && self.tininess() == Tininess::AfterRounding)
        {
            self.raise(Flags::UNDERFLOW);
        }
        subnormal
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
