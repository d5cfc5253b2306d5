//! A float as an integer times a power of two.

use crate::Float;
use crate::float::Fields;

/// m·2^e with |m| < 2^53. For ∞ and NaN, m is not zero, and e means nothing.
#[derive(Clone, Copy)]
pub(super) struct Dyadic {
    /// A zero has a sign too.
    pub(super) negative: bool,
    pub(super) m: i64,
    pub(super) e: i32,
}

impl Dyadic {
    #[inline(always)]
    pub(super) fn of<T: Float>(x: T) -> Dyadic {
        let (fields, bits) = (const { Fields::of::<T>() }, T::stored_bits(x));
        let magnitude = bits & fields.magnitude;
        // Subnormals share the exponent of field 1. The 1 that stays in a normal field is the hidden bit.
        let above_least = (magnitude >> fields.fraction_bits).max(1) - 1;
        let m = (magnitude - (above_least << fields.fraction_bits)) as i64;
        let negative = bits > fields.magnitude;
        Dyadic {
            negative,
            m: if negative { -m } else { m },
            e: const { least_exponent::<T>() } + above_least as i32,
        }
    }
}

/// That of η, the smallest subnormal.
pub(super) const fn least_exponent<T: Float>() -> i32 {
    2 - T::TOP_EXPONENT - T::SIGNIFICAND_BITS
}
