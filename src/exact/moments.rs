//! Means, variances and norms from the exact Σx and Σx².

use core::fmt;

use super::accumulator::Accumulator;
use super::integer::{self, Take};
use crate::any_slice::AnySlice;
use crate::float::sealed::Encoding;
use crate::{Backend, Float};

/// The count, the sum and the sum of squares of some floats, with no rounding until they are read.
///
/// Each reading is the exact value rounded once to nearest, ties to even, and nothing overflows or
/// underflows on the way. It takes 2.2 KB and allocates nothing. Beyond 2^64 − 1 terms, all is NaN.
///
/// | terms | mean | variance, standard deviation | norm |
/// |---|---|---|---|
/// | none | NaN | NaN | +0 |
/// | at most `ddof` | | NaN | |
/// | all zeros | as their sum | +0 | +0 |
/// | with ∞ of one sign | that ∞ | NaN | +∞ |
/// | with both infinities | NaN | NaN | +∞ |
/// | with a NaN | NaN | NaN | NaN |
///
/// ```
/// use ufp::exact::Moments;
///
/// let (mut ours, mut theirs) = (Moments::new(), Moments::new());
/// ours.add_slice(&[1e9 + 1.0, 1e9 + 2.0]);
/// theirs.add_slice(&[1e9 + 3.0]);
/// ours.merge(&theirs);
/// assert_eq!((ours.mean::<f64>(), ours.variance::<f64>(1)), (1e9 + 2.0, 1.0));
/// ```
#[derive(Clone, Default)]
pub struct Moments {
    pub(super) count: u64,
    pub(super) sum: Accumulator,
    pub(super) squares: Accumulator,
}

impl Moments {
    /// Those of no terms.
    #[inline]
    #[must_use]
    pub const fn new() -> Moments {
        Moments {
            count: 0,
            sum: Accumulator::new(),
            squares: Accumulator::new(),
        }
    }

    /// The same, working in the vectors of `backend` from now on. That changes no result.
    #[must_use]
    pub fn with_backend(self, backend: Backend) -> Moments {
        Moments {
            count: self.count,
            sum: self.sum.with_backend(backend),
            squares: self.squares.with_backend(backend),
        }
    }

    /// Adds one value. [`add_slice`](Self::add_slice) and `collect` are much quicker.
    ///
    /// ```
    /// use ufp::exact::Moments;
    ///
    /// let mut moments: Moments = [1e9 + 1.0, 1e9 + 2.0].iter().collect();
    /// moments.add(1e9 + 3.0);
    /// assert_eq!((moments.count(), moments.variance::<f64>(1)), (3, 1.0));
    /// ```
    #[inline]
    pub fn add<T: Float>(&mut self, x: T) {
        self.sum.add(x);
        self.squares.total.add_few_products(&[x], &[x]);
        self.count_more(1);
    }

    /// Adds all values.
    #[inline]
    pub fn add_slice<T: Float>(&mut self, xs: &[T]) {
        self.add_any(T::any_slice(xs));
    }

    /// Adds all terms of `other`.
    pub fn merge(&mut self, other: &Moments) {
        self.sum.merge(&other.sum);
        self.squares.merge(&other.squares);
        self.count_more(other.count);
    }

    /// The number of terms.
    #[must_use]
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Σx / n.
    #[must_use]
    pub fn mean<T: Float>(&self) -> T {
        self.sum.divided_by(self.count)
    }

    /// Σ(x − mean)² / (n − `ddof`). `ddof` is 0 for a population, and 1 for a sample.
    #[must_use]
    pub fn variance<T: Float>(&self, ddof: u64) -> T {
        T::with_stored_bits(self.spread(ddof, Take::Value, T::ENCODING))
    }

    /// The square root of the exact [`variance`](Self::variance).
    #[must_use]
    pub fn std_dev<T: Float>(&self, ddof: u64) -> T {
        T::with_stored_bits(self.spread(ddof, Take::Root, T::ENCODING))
    }

    /// The square root of Σx².
    #[must_use]
    pub fn norm<T: Float>(&self) -> T {
        T::with_stored_bits(self.squares.total.root(T::ENCODING))
    }

    pub(super) fn add_any(&mut self, xs: AnySlice<'_>) {
        // Each chunk is read from memory once, and then from the cache.
        const CHUNK: usize = 1 << 14;
        for start in (0..xs.len()).step_by(CHUNK) {
            let chunk = xs.part(start..xs.len().min(start + CHUNK));
            self.sum.add_any(chunk);
            self.squares.add_any_products([chunk; 2]);
        }
        self.count_more(xs.len() as u64);
    }

    fn count_more(&mut self, more: u64) {
        if self.count.checked_add(more).is_none() {
            self.sum.add(f64::NAN);
            self.squares.add(f64::NAN);
        }
        self.count = self.count.saturating_add(more);
    }

    pub(super) fn spread(&self, ddof: u64, take: Take, encoding: Encoding) -> u64 {
        let sums = [&self.sum.total, &self.squares.total];
        integer::spread(self.count, sums, ddof, take, encoding)
    }
}

impl fmt::Debug for Moments {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Moments")
            .field("count", &self.count)
            .field("mean", &self.mean::<f64>())
            .field("variance", &self.variance::<f64>(0))
            .finish()
    }
}
