//! The leading bits of an exact number, and their rounding to a float.

use super::dyadic::least_exponent;
use crate::float::Fields;
use crate::{Float, Rounding};

/// ±m·2^e. m has 62 bits, of which the last is set if any later bit is.
#[derive(Clone, Copy)]
pub(crate) struct Leading {
    negative: bool,
    m: u64,
    e: i32,
}

impl Leading {
    /// For a magnitude of 62 bits or more, which rounds as the exact number does.
    #[inline(always)]
    pub(crate) fn new(negative: bool, magnitude: u128, e: i32) -> Leading {
        let dropped = magnitude.ilog2() - 61;
        Leading {
            negative,
            m: (magnitude >> dropped) as u64 | u64::from(magnitude.trailing_zeros() < dropped),
            e: e + dropped as i32,
        }
    }

    pub(super) fn is_negative(self) -> bool {
        self.negative
    }

    /// The bits of a `T`.
    #[inline(always)]
    pub(crate) fn round<T: Float>(self, rounding: Rounding) -> u64 {
        let (Leading { negative, m, e }, fields) = (self, const { Fields::of::<T>() });
        let least = const { least_exponent::<T>() };
        // The exponent of the result's last place.
        let last = least.max(e + 62 - T::SIGNIFICAND_BITS);
        // Any longer shift drops the same.
        let shift = (last - e).min(63);
        let (kept, dropped, half) = (m >> shift, m & ((1 << shift) - 1), 1 << (shift - 1));

        let (up, reaches_infinity) = match (rounding, negative) {
            (Rounding::TiesToEven, _) => (dropped + (kept & 1) > half, true),
            (Rounding::TiesToAway, _) => (dropped >= half, true),
            (Rounding::TowardPositive, false) | (Rounding::TowardNegative, true) => {
                (dropped > 0, true)
            }
            _ => (false, false),
        };
        // The leading bit of `kept` carries into the exponent field.
        let field = ((last - least) as u64).min(fields.exponent >> fields.fraction_bits);
        let bits = (field << fields.fraction_bits) + kept + u64::from(up);
        let largest = fields.exponent - u64::from(!reaches_infinity);
        bits.min(largest) | (u64::from(negative) * (fields.magnitude + 1))
    }
}
