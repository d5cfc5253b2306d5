//! The digits that an exact result has beyond its last kept place.

use core::hint::select_unpredictable;

use super::word::Word;
use crate::flbeta::Flags;

/// All that rounding needs to know of a fraction in [0, 1).
///
/// The top bit is that of ½. The others only say whether the fraction is more than 0 or ½.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::flbeta) struct Lost(u64);

impl Lost {
    pub(in crate::flbeta) const ZERO: Lost = Lost(0);
    pub(in crate::flbeta) const HALF: Lost = Lost(1 << 63);
    /// Each is the largest of its kind.
    pub(in crate::flbeta) const BELOW_HALF: Lost = Lost(u64::MAX >> 1);
    pub(in crate::flbeta) const ABOVE_HALF: Lost = Lost(u64::MAX);

    /// `sticky` says that the fraction is neither 0 nor ½.
    #[inline(always)]
    pub(in crate::flbeta) const fn new(at_least_half: bool, sticky: bool) -> Lost {
        Lost((at_least_half as u64) << 63 | sticky as u64)
    }

    /// (`remainder` + `self`) / `divisor`.
    #[inline(always)]
    pub(in crate::flbeta) fn after_division<W: Word>(self, remainder: W, divisor: W) -> Lost {
        let (rest, more) = (divisor - remainder, self != Lost::ZERO);
        let sticky = more | (remainder != W::ZERO) & (remainder != rest);
        // Half of an odd divisor lies between two remainders, so the earlier fraction decides.
        let is_earlier = more & (rest == remainder + W::new(1));
        select_unpredictable(is_earlier, self, Lost::new(remainder >= rest, sticky))
    }

    /// (the low `bits` bits of `m` + `self`) / 2^`bits`, for fewer bits than the word has.
    #[inline(always)]
    pub(in crate::flbeta) fn after_shift<W: Word>(self, m: W, bits: u32) -> Lost {
        let shifted = Lost(m.fraction(bits) | u64::from(self != Lost::ZERO));
        select_unpredictable(bits == 0, self, shifted)
    }

    #[inline(always)]
    pub(in crate::flbeta) fn flag(self) -> Flags {
        if self == Lost::ZERO {
            Flags::NONE
        } else {
            Flags::INEXACT
        }
    }

    /// 1 − `self`, or zero for zero.
    #[inline(always)]
    pub(in crate::flbeta) fn complement(self) -> Lost {
        Lost(self.0.wrapping_neg())
    }
}
