//! Sums and dot products with a single rounding, at the end.
//!
//! ```
//! use ufp::exact;
//!
//! assert_eq!(exact::sum(&[f64::MAX, f64::MAX, -f64::MAX]), f64::MAX);
//! assert_eq!(exact::dot(&[1e300, 1e300, 3.0], &[1e300, -1e300, 2.0]), 6.0);
//! ```
//!
//! Nothing overflows or underflows on the way, so a result has the same bits for any order,
//! chunking, thread count and CPU. An infinite term gives that infinity. ∞ − ∞, 0·∞ and any NaN
//! give the positive quiet NaN without a payload.
//!
//! Results also hold for a foreign caller with another rounding mode or with flush-to-zero, at a
//! lower speed. Unlike the units, these functions may raise sticky flags, so traps must be off.

mod accumulator;
mod blocks;
mod bytes;
mod extract;
mod fixed;
mod leading;
mod terms;
mod total;
mod window;

pub use accumulator::Accumulator;

use crate::Float;

/// The exact sum, rounded once to nearest, ties to even.
///
/// It is +0 for no terms or for terms that cancel, and −0 if all terms are −0.
///
/// ```
/// assert_eq!(ufp::exact::sum(&[0.1; 10]), 1.0);
/// ```
#[must_use]
pub fn sum<T: Float>(xs: &[T]) -> T {
    let mut sum = Accumulator::new();
    sum.add_slice(xs);
    sum.value()
}

/// The exact sum of the exact products, rounded as by [`sum`].
///
/// # Panics
///
/// If the lengths differ.
///
/// ```
/// let eta = f64::from_bits(1);
/// assert_eq!(ufp::exact::dot(&[eta, eta], &[0.5, eta]), eta);
/// ```
#[must_use]
#[track_caller]
pub fn dot<T: Float>(xs: &[T], ys: &[T]) -> T {
    let mut sum = Accumulator::new();
    sum.add_products(xs, ys);
    sum.value()
}
