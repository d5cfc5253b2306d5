//! One result from a whole slice.

use super::accumulator::Accumulator;
use super::floating::Compensated;
use super::moments::Moments;
use super::statistic::Statistic;
use crate::any_slice::{AnySlice, with_slice};
use crate::backend::vector::has_default_modes;
use crate::{Float, Rounding};

/// The exact sum, rounded once to nearest, ties to even.
///
/// It is +0 for no terms or for terms that cancel, and −0 if all terms are −0.
///
/// ```
/// assert_eq!(ufp::exact::sum(&[0.1; 10]), 1.0);
/// ```
#[must_use]
pub fn sum<T: Float>(xs: &[T]) -> T {
    T::with_stored_bits(sum_of_any(T::any_slice(xs)))
}

fn sum_of_any(xs: AnySlice<'_>) -> u64 {
    /// Up to this length, floating point is done before an integer sum is cleared and rounded.
    const FEW: usize = 32;

    #[inline(always)]
    fn of<T: Float>(xs: &[T]) -> u64 {
        if (1..=FEW).contains(&xs.len()) && has_default_modes() {
            let sum = xs
                .iter()
                .fold(Compensated::EMPTY, |sum, &x| sum.plus(T::widened(x)));
            if let Some(bits) = sum.rounded::<T>() {
                return bits;
            }
        }
        let mut sum = Accumulator::new();
        sum.add_slice(xs);
        sum.total.rounded(T::ENCODING, Rounding::TiesToEven)
    }
    with_slice!(xs, xs => of(xs))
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

/// The exact mean, rounded once. [`Moments`] has the edge cases of this and the next three.
///
/// ```
/// assert_eq!(ufp::exact::mean(&[f64::MAX, f64::MAX]), f64::MAX);
/// ```
#[must_use]
pub fn mean<T: Float>(xs: &[T]) -> T {
    let mut sum = Accumulator::new();
    sum.add_slice(xs);
    sum.divided_by(xs.len() as u64)
}

/// The exact Σ(x − mean)² / (n − `ddof`), rounded once.
///
/// ```
/// assert_eq!(ufp::exact::variance(&[0.1; 3], 0), 0.0);
/// ```
#[must_use]
pub fn variance<T: Float>(xs: &[T], ddof: u64) -> T {
    let mut moments = Moments::new();
    moments.add_slice(xs);
    moments.variance(ddof)
}

/// The square root of the exact [`variance`], rounded once.
///
/// ```
/// assert_eq!(ufp::exact::std_dev(&[-1e300, 1e300], 0), 1e300);
/// ```
#[must_use]
pub fn std_dev<T: Float>(xs: &[T], ddof: u64) -> T {
    let mut moments = Moments::new();
    moments.add_slice(xs);
    moments.std_dev(ddof)
}

/// The exact Euclidean norm, rounded once.
///
/// ```
/// assert_eq!(ufp::exact::norm(&[3e30_f32, 4e30]), 5e30);
/// ```
#[must_use]
pub fn norm<T: Float>(xs: &[T]) -> T {
    let mut squares = Accumulator::new();
    squares.add_products(xs, xs);
    T::with_stored_bits(squares.total.root(T::ENCODING))
}

impl Statistic {
    /// That of a whole slice, as [`sum`], [`mean`], [`variance`], [`std_dev`] or [`norm`] gives it.
    #[must_use]
    pub fn of<T: Float>(self, xs: &[T]) -> T {
        match self {
            Statistic::Sum => sum(xs),
            Statistic::Mean => mean(xs),
            Statistic::Variance { ddof } => variance(xs, ddof),
            Statistic::StdDev { ddof } => std_dev(xs, ddof),
            Statistic::Norm => norm(xs),
        }
    }
}
