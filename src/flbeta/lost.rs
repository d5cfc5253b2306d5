//! The digits that an exact result has beyond its last kept place.

use super::Flags;

/// All that rounding needs to know of a fraction in [0, 1): a half bit, then a sticky bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Lost(u8);

impl Lost {
    pub(super) const ZERO: Lost = Lost::new(false, false);
    pub(super) const BELOW_HALF: Lost = Lost::new(false, true);
    pub(super) const HALF: Lost = Lost::new(true, false);
    pub(super) const ABOVE_HALF: Lost = Lost::new(true, true);

    /// `sticky` says that the fraction is neither 0 nor ½.
    #[inline(always)]
    pub(super) const fn new(at_least_half: bool, sticky: bool) -> Lost {
        Lost(2 * at_least_half as u8 + sticky as u8)
    }

    /// (`remainder` + `self`) / `divisor`.
    #[inline(always)]
    pub(super) fn after_division(self, remainder: u128, divisor: u128) -> Lost {
        let (rest, more) = (divisor - remainder, self != Lost::ZERO);
        // Half of an odd divisor lies between two remainders, so the earlier fraction decides.
        if more && rest == remainder + 1 {
            return self;
        }
        Lost::new(
            remainder >= rest,
            more | (remainder != 0) & (remainder != rest),
        )
    }

    /// (the low `bits` bits of `m` + `self`) / 2^`bits`, for 1 to 128 bits.
    #[inline(always)]
    pub(super) fn after_shift(self, m: u128, bits: u32) -> Lost {
        let fraction = m << (u128::BITS - bits);
        Lost::new(
            fraction >> 127 == 1,
            (fraction << 1 != 0) | (self != Lost::ZERO),
        )
    }

    #[inline(always)]
    pub(super) fn flag(self) -> Flags {
        if self == Lost::ZERO {
            Flags::NONE
        } else {
            Flags::INEXACT
        }
    }

    /// 1 − `self`, or zero for zero.
    #[inline(always)]
    pub(super) fn complement(self) -> Lost {
        Lost(self.0.wrapping_neg() % 4)
    }
}
