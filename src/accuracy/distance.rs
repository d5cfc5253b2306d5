//! Counting the steps between two floats.

use crate::Float;

/// The number of steps from one float to the other, or `None` if either is NaN.
///
/// +0 and −0 are one point, and ∞ is one step past the largest number. It never overflows.
///
/// ```
/// use ufp::accuracy::ulp_distance;
///
/// assert_eq!(ulp_distance(0.1 + 0.2, 0.3), Some(1));
/// assert_eq!(ulp_distance(-25.0_f32, 25.0), Some(2_207_252_480));
/// assert_eq!(ulp_distance(1.0, f64::NAN), None);
/// ```
#[inline]
#[must_use]
pub fn ulp_distance<T: Float>(a: T, b: T) -> Option<u64> {
    Some(steps_from_zero(a)?.abs_diff(steps_from_zero(b)?))
}

#[inline]
fn steps_from_zero<T: Float>(x: T) -> Option<i64> {
    let (bits, sign) = (T::stored_bits(x), 1 << (8 * size_of::<T>() - 1));
    let steps = (bits & !sign) as i64;
    let infinity = sign - (1 << (T::SIGNIFICAND_BITS - 1));
    (bits & !sign <= infinity).then_some(if bits & sign == 0 { steps } else { -steps })
}
