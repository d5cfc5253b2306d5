//! The statistics of a comparison.

use super::histogram::{BINS, Histogram};
use super::scan::Scan;
use super::{Bin, DoubleDouble, Error, Reference};
use crate::{Backend, Float};

/// Errors are summed in these units, so that even 2^64 of the largest cannot overflow.
pub(super) const SUM_UNIT: f64 = (1_u128 << 64) as f64;

/// Measures each result against its reference by [`ulp_error`](super::ulp_error).
///
/// This takes one vectorised pass and allocates nothing.
///
/// # Errors
///
/// If the lengths differ.
///
/// ```
/// let report = ufp::accuracy::compare(&[0.5_f32, 0.1], &[0.5_f64, 0.1])?;
/// assert_eq!(report.worst_index(), Some(1));
/// assert!((0.19..0.21).contains(&report.max()));
/// # Ok::<(), ufp::accuracy::Error>(())
/// ```
pub fn compare<T: Float, W: Reference>(got: &[T], want: &[W]) -> Result<Report, Error> {
    let mut report = Report::new();
    report.feed(got, want)?;
    Ok(report)
}

/// One result and its reference.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Element {
    /// Its position among all that the report has seen, from 0.
    pub index: u64,
    /// The result, widened exactly.
    pub got: f64,
    /// The reference.
    pub want: DoubleDouble,
    /// The error in ulps. It is ∞ for a mismatch.
    pub error: f64,
}

/// Errors in ulps over any number of elements, in constant memory. `Display` prints a table.
///
/// A NaN or an infinity on one side only is a *mismatch*. Mismatches are counted apart and stay out
/// of the maximum, the mean and the histogram, so judge a report by [`is_within`](Self::is_within).
///
/// ```
/// use ufp::accuracy::{Report, compare};
///
/// let mut report = Report::new();
/// report.feed(&[1.0_f32, 2.0], &[1.0, 2.0])?;
/// report.merge(&compare(&[3.0_f32.next_up(), f32::NAN], &[3.0, 4.0])?)?;
///
/// assert_eq!((report.max(), report.worst_index()), (1.0, Some(2)));
/// assert_eq!(report.nan_mismatches(), 1);
/// assert!(!report.is_within(1.0));
/// # Ok::<(), ufp::accuracy::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Report {
    pub(super) floor: f64,
    pub(super) count: u64,
    /// In units of [`SUM_UNIT`].
    pub(super) sum: f64,
    pub(super) worst: Option<Element>,
    pub(super) histogram: Histogram,
    pub(super) nan_mismatches: u64,
    pub(super) infinity_mismatches: u64,
    pub(super) first_mismatch: Option<Element>,
}

impl Report {
    /// An empty report.
    #[must_use]
    pub const fn new() -> Report {
        Report {
            floor: 0.0,
            count: 0,
            sum: 0.0,
            worst: None,
            histogram: Histogram([0; BINS]),
            nan_mismatches: 0,
            infinity_mismatches: 0,
            first_mismatch: None,
        }
    }

    /// An empty report whose unit is never below `floor`.
    ///
    /// Near a zero of the reference, an absolute error of `floor` then counts as one ulp.
    ///
    /// # Errors
    ///
    /// If `floor` is negative, infinite or NaN.
    pub fn with_floor(floor: f64) -> Result<Report, Error> {
        if !(0.0..f64::INFINITY).contains(&floor) {
            return Err(Error::InvalidFloor(floor));
        }
        Ok(Report {
            floor,
            ..Report::new()
        })
    }

    /// Adds more elements, numbered on from those before.
    ///
    /// # Errors
    ///
    /// If the lengths differ.
    pub fn feed<T: Float, W: Reference>(&mut self, got: &[T], want: &[W]) -> Result<(), Error> {
        if got.len() != want.len() {
            return Err(Error::UnequalLengths {
                got: got.len(),
                want: want.len(),
            });
        }
        Backend::best().run(Scan {
            report: self,
            got,
            want,
        });
        Ok(())
    }

    /// Adds the elements of `later`, as if they had been fed to this report.
    ///
    /// # Errors
    ///
    /// If the floors differ.
    pub fn merge(&mut self, later: &Report) -> Result<(), Error> {
        if self.floor != later.floor {
            return Err(Error::UnequalFloors(self.floor, later.floor));
        }
        let mut later = later.clone();
        later.renumber(|index| self.count + index);
        if let Some(worst) = later.worst.filter(|worst| self.is_new_worst(worst.error)) {
            self.worst = Some(worst);
        }
        self.first_mismatch = self.first_mismatch.or(later.first_mismatch);
        self.count += later.count;
        self.sum += later.sum;
        self.nan_mismatches += later.nan_mismatches;
        self.infinity_mismatches += later.infinity_mismatches;
        for (ours, theirs) in self.histogram.0.iter_mut().zip(later.histogram.0) {
            *ours += theirs;
        }
        Ok(())
    }

    /// Whether there is no mismatch, and no error above `max_ulps`.
    #[must_use]
    pub fn is_within(&self, max_ulps: f64) -> bool {
        self.first_mismatch.is_none() && self.max() <= max_ulps
    }

    /// The number of elements, mismatches included.
    #[must_use]
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The number of elements with an error of 0. That includes two NaN, and a due infinity.
    #[must_use]
    pub fn exact_matches(&self) -> u64 {
        self.histogram.0[0]
    }

    /// The largest error, mismatches aside. It is 0 if there is none.
    #[must_use]
    pub fn max(&self) -> f64 {
        self.worst.map_or(0.0, |worst| worst.error)
    }

    /// The mean error, mismatches aside. It is 0 if there is none.
    ///
    /// It is summed in `f64`, so its last digits depend on how the elements were chunked.
    #[must_use]
    pub fn mean(&self) -> f64 {
        (self.sum / self.measured().max(1) as f64 * SUM_UNIT).min(self.max())
    }

    /// The first element with the [largest error](Self::max).
    #[must_use]
    pub fn worst(&self) -> Option<Element> {
        self.worst
    }

    /// The index of [`worst`](Self::worst).
    #[must_use]
    pub fn worst_index(&self) -> Option<u64> {
        self.worst.map(|worst| worst.index)
    }

    /// The number of elements that are NaN on one side only.
    #[must_use]
    pub fn nan_mismatches(&self) -> u64 {
        self.nan_mismatches
    }

    /// The number of elements with an infinity that the other side neither is nor rounds to.
    #[must_use]
    pub fn infinity_mismatches(&self) -> u64 {
        self.infinity_mismatches
    }

    /// The first mismatch of either kind.
    #[must_use]
    pub fn first_mismatch(&self) -> Option<Element> {
        self.first_mismatch
    }

    /// The bins that are not empty, by rising error. Their counts are exact.
    pub fn histogram(&self) -> impl Iterator<Item = Bin> + Clone {
        self.histogram.bins()
    }

    /// An error that at least `percent` of the elements do not exceed, mismatches aside.
    ///
    /// It is never below the true percentile, and at most 25% above if that lies between 1/16 and
    /// 2^59 ulps. It is exact at 0, 0.5, the whole numbers up to 8, and the maximum.
    ///
    /// # Panics
    ///
    /// Unless `percent` is from 0 to 100.
    #[must_use]
    #[track_caller]
    pub fn percentile(&self, percent: f64) -> f64 {
        assert!(
            (0.0..=100.0).contains(&percent),
            "a percentile is from 0 to 100, not {percent}"
        );
        let (rank, mut seen) = (percent * self.measured() as f64 / 100.0, 0);
        let reaching = self.histogram().find(|bin| {
            seen += bin.count;
            seen as f64 >= rank
        });
        reaching.map_or(self.max(), |bin| bin.upper.min(self.max()))
    }

    pub(super) fn measured(&self) -> u64 {
        self.count - self.nan_mismatches - self.infinity_mismatches
    }

    #[inline(always)]
    pub(super) fn is_new_worst(&self, error: f64) -> bool {
        self.worst.is_none_or(|worst| error > worst.error)
    }

    /// Changes the indices of the worst element and of the first mismatch.
    ///
    /// This is for data that was fed in another order than the one that it is counted in.
    pub fn renumber(&mut self, new_index: impl Fn(u64) -> u64) {
        for element in self.worst.iter_mut().chain(&mut self.first_mismatch) {
            element.index = new_index(element.index);
        }
    }
}

impl Default for Report {
    fn default() -> Report {
        Report::new()
    }
}
