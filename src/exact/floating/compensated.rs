//! Sums in floating point that carry a proof of their own rounding, or else give up.
//!
//! With no total to clear and to round, they suit a handful of terms, and many sums side by side.

use crate::exact::integer::Leading;
use crate::float::Fields;
use crate::{Float, Rounding};

/// The terms add up to `sum + errors`, give or take less than twice `doubt`.
#[derive(Clone, Copy)]
pub(crate) struct Compensated {
    pub(crate) sum: f64,
    pub(crate) errors: f64,
    pub(crate) doubt: f64,
}

impl Compensated {
    /// Once it has a term, a zero has the sign that IEEE 754 gives.
    pub(crate) const EMPTY: Compensated = Compensated {
        sum: -0.0,
        errors: 0.0,
        doubt: 0.0,
    };

    #[inline(always)]
    pub(crate) fn plus(self, x: f64) -> Compensated {
        let (sum, error) = two_sum(self.sum, x);
        let (errors, lost) = two_sum(self.errors, error);
        Compensated {
            sum,
            errors,
            doubt: self.doubt + lost.abs(),
        }
    }

    /// The nearest `f64` and a number with the sign of what that leaves out. Else the first is NaN.
    #[inline(always)]
    pub(crate) fn nearest(self) -> (f64, f64) {
        let (near, rest) = two_sum(self.sum, self.errors);
        // The doubt can neither turn the sign of the rest, nor carry it past the midpoint.
        let is_clear =
            (self.doubt * 65536.0 < rest.abs()) & (near + rest * (1.0 + 1.0 / 16384.0) == near);
        let is_sure = ((self.doubt == 0.0) | is_clear) & rest.is_finite();
        let near = if self.errors == 0.0 { self.sum } else { near };
        (if is_sure { near } else { f64::NAN }, rest)
    }
}

/// The bits of a `T`, from a finite [`nearest`](Compensated::nearest).
#[inline(always)]
pub(crate) fn narrowed<T: Float>(near: f64, rest: f64) -> u64 {
    let bits = near.to_bits();
    if const { size_of::<T>() == 8 } {
        return bits;
    }
    // Rounded to odd, it rounds to a narrower type as the exact sum does.
    let is_inward = (rest != 0.0) & (((rest.to_bits() ^ bits) as i64) < 0);
    let odd = bits.wrapping_sub(is_inward as u64) | (rest != 0.0) as u64;
    if const { size_of::<T>() == 4 } {
        return (f64::from_bits(odd) as f32).to_bits().into();
    }
    let double = const { Fields::of::<f64>() };
    let significand = u128::from(odd & double.fraction | (double.fraction + 1));
    let exponent = ((odd & double.exponent) >> double.fraction_bits) as i32 - 1075;
    // Zero and the subnormals pass for tiny normal numbers, which round to the same zero.
    Leading::new(near.is_sign_negative(), significand << 9, exponent - 9)
        .round::<T>(Rounding::TiesToEven)
}

/// The rounded sum and its error, which is exact. If anything overflows, that is not finite.
#[inline(always)]
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let from_b = sum - a;
    (sum, (a - (sum - from_b)) + (b - from_b))
}
