//! The public face of an integer sum, which takes its slices by extraction.

use core::fmt;

use super::extraction;
use super::integer::IntegerSum;
use crate::accuracy::{DoubleDouble, WideReference};
use crate::any_slice::AnySlice;
use crate::{Backend, Float, Rounding};

/// A sum of floats and products of floats, with no rounding until it is read.
///
/// It takes 1.1 KB, allocates nothing, and accepts terms of all types together. It has room for
/// 2^90 terms of any size; a sum beyond that, which only merging can reach, reads as NaN.
///
/// ```
/// use ufp::Rounding;
/// use ufp::exact::Accumulator;
///
/// let mut sum: Accumulator = [1e300, 1.0, -1e300].into_iter().collect();
/// sum.add_products(&[1e-200], &[1e-200]);
/// assert_eq!(sum.value::<f64>(), 1.0);
/// assert_eq!(sum.rounded::<f32>(Rounding::TowardPositive), 1.0_f32.next_up());
/// ```
#[derive(Clone)]
pub struct Accumulator {
    pub(super) total: IntegerSum,
    /// `None` for the best.
    backend: Option<Backend>,
}

impl Accumulator {
    /// The empty sum, which is +0 in every mode.
    #[inline]
    #[must_use]
    pub const fn new() -> Accumulator {
        Accumulator {
            total: IntegerSum::EMPTY,
            backend: None,
        }
    }

    /// The same sum, working in the vectors of `backend` from now on. That changes no result.
    #[inline]
    #[must_use]
    pub const fn with_backend(mut self, backend: Backend) -> Accumulator {
        self.backend = Some(backend);
        self
    }

    /// Adds one value. [`add_slice`](Self::add_slice) is some ten times quicker.
    #[inline]
    pub fn add<T: Float>(&mut self, x: T) {
        self.total.add_few(&[x]);
    }

    /// Adds all values.
    #[inline]
    pub fn add_slice<T: Float>(&mut self, xs: &[T]) {
        self.add_any(T::any_slice(xs));
    }

    /// Adds the exact product of each pair.
    ///
    /// # Panics
    ///
    /// If the lengths differ, before anything is added.
    #[inline]
    #[track_caller]
    pub fn add_products<T: Float>(&mut self, xs: &[T], ys: &[T]) {
        assert!(
            xs.len() == ys.len(),
            "unequal lengths: {} factors against {}",
            xs.len(),
            ys.len()
        );
        self.add_any_products([T::any_slice(xs), T::any_slice(ys)]);
    }

    /// Adds all terms of another sum.
    pub fn merge(&mut self, other: &Accumulator) {
        self.total.merge(&other.total);
    }

    /// The sum rounded to nearest, ties to even.
    #[inline]
    #[must_use]
    pub fn value<T: Float>(&self) -> T {
        self.rounded(Rounding::TiesToEven)
    }

    /// The sum rounded once. The two directions toward infinity enclose it.
    ///
    /// An exact zero is −0 if all terms are −0, and +0 if all are +0. Otherwise it is −0 when
    /// rounding toward negative, and +0 in the other modes.
    #[inline]
    #[must_use]
    pub fn rounded<T: Float>(&self, rounding: Rounding) -> T {
        T::with_stored_bits(self.total.rounded(T::ENCODING, rounding))
    }

    /// The exact sum over `divisor`, rounded once to nearest, ties to even. It is NaN for 0.
    #[must_use]
    pub fn divided_by<T: Float>(&self, divisor: u64) -> T {
        T::with_stored_bits(self.total.divided_by(divisor, T::ENCODING))
    }

    /// The sum to about 106 bits, as a reference for [`accuracy`](crate::accuracy).
    ///
    /// ```
    /// use ufp::accuracy::ulp_error_double_double;
    /// use ufp::exact::Accumulator;
    ///
    /// let xs = [0.1; 10];
    /// let exact: Accumulator = xs.iter().sum();
    /// assert_eq!(ulp_error_double_double(xs.iter().sum(), exact.to_double_double()), 0.75);
    /// ```
    #[must_use]
    pub fn to_double_double(&self) -> DoubleDouble {
        // A sum just beyond the range still has two finite parts.
        let hi = self.value::<f64>().clamp(f64::MIN, f64::MAX);
        let mut rest = self.clone();
        rest.add(-hi);
        DoubleDouble::new(hi, rest.value())
    }

    /// As [`to_double_double`](Self::to_double_double), but it keeps its digits near underflow, and
    /// an inexact value never passes for a match or a tie.
    #[must_use]
    pub fn to_wide_reference(&self) -> WideReference {
        match self.total.first_bits(1) {
            Some((first, negative)) => {
                WideReference::from_parts(negative, first.rounded_to_odd(), first.exponent.into())
            }
            None => self.value::<f64>().into(),
        }
    }

    #[inline]
    pub(super) fn add_any(&mut self, xs: AnySlice<'_>) {
        extraction::add_values(&mut self.total, self.backend, xs);
    }

    #[inline]
    pub(super) fn add_any_products(&mut self, factors: [AnySlice<'_>; 2]) {
        extraction::add_products(&mut self.total, self.backend, factors);
    }
}

impl Default for Accumulator {
    fn default() -> Accumulator {
        Accumulator::new()
    }
}

impl fmt::Debug for Accumulator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Accumulator")
            .field("value", &self.value::<f64>())
            .finish_non_exhaustive()
    }
}
