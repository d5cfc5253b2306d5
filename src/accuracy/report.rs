//! The statistics of a comparison.

use super::measure::Ruler;
use super::scan::{Watch, scan};
use super::tally::{Mismatch, SUM_UNIT, Tally};
use super::{Batch, Bin, Element, Error, Reference};
use crate::backend::environment::Environment;
use crate::round::Target;
use crate::{Float, in_default_environment};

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
    pub(super) signed_zeros: bool,
    pub(super) allow_flush: bool,
    /// Some elements came with scales.
    pub(super) is_scaled: bool,
    /// `None` for the type of the results.
    pub(super) ulps_of: Option<Target>,
    pub(super) tally: Tally,
}

impl Report {
    /// An empty report.
    #[must_use]
    pub const fn new() -> Report {
        Report {
            floor: 0.0,
            signed_zeros: false,
            allow_flush: false,
            is_scaled: false,
            ulps_of: None,
            tally: Tally::EMPTY,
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
        if !in_default_environment(|| (0.0..f64::INFINITY).contains(&floor)) {
            return Err(Error::InvalidFloor(floor));
        }
        Ok(Report {
            floor,
            ..Report::new()
        })
    }

    /// Whether a zero of the wrong sign is a mismatch. By default it is a match.
    ///
    /// The right sign is that of a reference which is zero, or rounds to it.
    ///
    /// # Panics
    ///
    /// If the report is not empty.
    ///
    /// ```
    /// let mut report = ufp::accuracy::Report::new().signed_zeros(true);
    /// report.feed(&[0.0_f32, 0.0, 0.0], &[0.0, -0.0, -1e-60])?;
    /// assert_eq!(report.zero_sign_mismatches(), 2);
    /// # Ok::<(), ufp::accuracy::Error>(())
    /// ```
    #[must_use]
    #[track_caller]
    pub fn signed_zeros(self, signed_zeros: bool) -> Report {
        self.assert_empty();
        Report {
            signed_zeros,
            ..self
        }
    }

    /// Whether a zero result is exact wherever the reference is below the smallest normal number.
    ///
    /// This is for hardware that flushes subnormal results. Unlike a floor, it changes nothing else.
    /// With [signed zeros](Self::signed_zeros), such a zero needs the sign of its reference.
    ///
    /// # Panics
    ///
    /// If the report is not empty.
    ///
    /// ```
    /// let mut report = ufp::accuracy::Report::new().allow_flush(true);
    /// report.feed(&[0.0_f32, 0.0], &[1e-40, 2e-38])?;
    /// assert_eq!((report.exact_matches(), report.worst_index()), (1, Some(1)));
    /// # Ok::<(), ufp::accuracy::Error>(())
    /// ```
    #[must_use]
    #[track_caller]
    pub fn allow_flush(self, allow_flush: bool) -> Report {
        self.assert_empty();
        Report {
            allow_flush,
            ..self
        }
    }

    /// Measures in the ulps and the range of `format`, whatever type holds the results.
    ///
    /// Where the reference overflows in E4M3, NaN is a match. A saturated result is measured like
    /// any other.
    ///
    /// # Panics
    ///
    /// If the report is not empty.
    ///
    /// ```
    /// use ufp::{accuracy::Report, round::Target};
    ///
    /// let mut report = Report::new().ulps_of(Target::BFLOAT16);
    /// report.feed(&[0.333984375_f32], &[1.0 / 3.0])?;
    /// assert!((report.max() - 1.0 / 3.0).abs() < 1e-12);
    /// # Ok::<(), ufp::accuracy::Error>(())
    /// ```
    #[must_use]
    #[track_caller]
    pub fn ulps_of(self, format: Target) -> Report {
        self.assert_empty();
        Report {
            ulps_of: Some(format),
            ..self
        }
    }

    /// Adds more elements, numbered on from those before.
    ///
    /// # Errors
    ///
    /// If the lengths differ.
    pub fn feed<T: Float, W: Reference>(&mut self, got: &[T], want: &[W]) -> Result<(), Error> {
        Batch::new(got, want).map(|batch| self.add(batch))
    }

    /// As [`feed`](Self::feed), where each element's unit is the ulp of max(|want|, |scale|).
    ///
    /// The rounding errors of a sum go with Σ|x|, and those of a matrix product with |A|·|B|, however
    /// small the result is. A scale that is infinite or NaN counts as 0. If the kernel sums in a wider
    /// format than it returns, name that in [`Batch::scaled`].
    ///
    /// # Errors
    ///
    /// If the lengths differ.
    ///
    /// ```
    /// let mut report = ufp::accuracy::Report::new();
    /// report.feed_scaled(&[0.1 + 0.2 - 0.3], &[0.0], &[0.1 + 0.2 + 0.3])?;
    /// assert_eq!(report.max(), 0.5);
    /// # Ok::<(), ufp::accuracy::Error>(())
    /// ```
    pub fn feed_scaled<T: Float, W: Reference, S: Float>(
        &mut self,
        got: &[T],
        want: &[W],
        scales: &[S],
    ) -> Result<(), Error> {
        let batch = Batch::new(got, want)?.scaled(scales, None)?;
        self.add(batch);
        Ok(())
    }

    /// Adds more elements, numbered on from those before.
    pub fn add(&mut self, batch: Batch<'_>) {
        in_default_environment(|| self.add_watched(&batch, None));
    }

    /// It assumes the default environment.
    #[inline]
    pub(super) fn add_watched(&mut self, batch: &Batch<'_>, watch: Option<Watch<'_>>) {
        let ruler = self.ruler_for(batch);
        scan(&mut self.tally, &ruler, batch, watch);
        self.is_scaled |= batch.scales.is_some();
    }

    /// The largest absolute error of a *baseline*: results from an implementation that you trust.
    ///
    /// With that as the floor, a bound of 2 means "at most twice as far off as the baseline". See
    /// [`Check::with_baseline`](super::Check::with_baseline). This report gives the rules for
    /// overflow and flushing, and does not change.
    ///
    /// # Errors
    ///
    /// If the baseline has a mismatch of NaN or infinity.
    pub fn baseline_error(&self, baseline: Batch<'_>) -> Result<f64, Error> {
        let mut tally = Tally::EMPTY;
        in_default_environment(|| {
            let ruler = self.ruler_for(&baseline).absolute();
            scan(&mut tally, &ruler, &baseline, None);
        });
        match tally.first_mismatch {
            Some(element) => Err(Error::BaselineMismatch(element)),
            None => Ok(tally.worst.map_or(0.0, |worst| worst.error)),
        }
    }

    /// The error of each pair under this report's settings, or ∞ for a mismatch. It adds nothing.
    ///
    /// ```
    /// let report = ufp::accuracy::Report::with_floor(0.5)?;
    /// assert!(report.errors_of([(0.0_f32, 0.125), (1.0, 2.0)]).eq([0.25, 2.0]));
    /// # Ok::<(), ufp::accuracy::Error>(())
    /// ```
    pub fn errors_of<T: Float, W: Reference>(
        &self,
        pairs: impl IntoIterator<Item = (T, W)>,
    ) -> impl Iterator<Item = f64> {
        let environment = Environment::current();
        let ruler = environment.run_in_default(|| self.ruler(Target::of::<T>()));
        pairs.into_iter().map(move |(got, want)| {
            environment.run_in_default(|| ruler.error(T::widened(got), W::as_wide(want)))
        })
    }

    /// As [`errors_of`](Self::errors_of), with a [scale](Self::feed_scaled) after each pair.
    pub fn scaled_errors_of<T: Float, W: Reference>(
        &self,
        triples: impl IntoIterator<Item = (T, W, f64)>,
    ) -> impl Iterator<Item = f64> {
        let environment = Environment::current();
        let ruler = environment.run_in_default(|| self.ruler(Target::of::<T>()));
        triples.into_iter().map(move |(got, want, scale)| {
            environment.run_in_default(|| {
                ruler
                    .scaled_by(scale)
                    .error(T::widened(got), W::as_wide(want))
            })
        })
    }

    /// As [`errors_of`](Self::errors_of), for the elements of a batch.
    pub fn errors_in<'a>(&self, batch: Batch<'a>) -> impl Iterator<Item = f64> + use<'a> {
        let environment = Environment::current();
        let ruler = environment.run_in_default(|| self.ruler_for(&batch));
        (0..batch.len()).map(move |i| {
            environment.run_in_default(|| {
                ruler
                    .scaled_by(batch.scale(i))
                    .error(batch.result(i), batch.reference(i))
            })
        })
    }

    /// Adds the elements of `later`, as if they had been fed to this report.
    ///
    /// # Errors
    ///
    /// If the floors or other settings differ.
    pub fn merge(&mut self, later: &Report) -> Result<(), Error> {
        let mut later = later.clone();
        later.renumber(|index| self.count() + index);
        self.unite(&later)
    }

    /// Adds the elements of `other`, and keeps their indices. Of equal errors, the lower index wins.
    ///
    /// This is for the tiles of one array, once each is [renumbered](Self::renumber).
    ///
    /// # Errors
    ///
    /// If the floors or other settings differ.
    pub fn unite(&mut self, other: &Report) -> Result<(), Error> {
        if in_default_environment(|| self.floor != other.floor) {
            return Err(Error::UnequalFloors(self.floor, other.floor));
        }
        if self.signed_zeros != other.signed_zeros {
            return Err(Error::UnequalSettings("signed zeros"));
        }
        if self.ulps_of != other.ulps_of {
            return Err(Error::UnequalSettings("the format of their ulps"));
        }
        if self.allow_flush != other.allow_flush {
            return Err(Error::UnequalSettings("whether flushing is allowed"));
        }
        self.is_scaled |= other.is_scaled;
        in_default_environment(|| self.tally.unite(&other.tally));
        Ok(())
    }

    /// The same errors, with no claim to one floor or one format.
    ///
    /// This lets reports [merge](Self::merge) whose elements were each measured in their own unit,
    /// such as those on a bfloat16 result and on a float32 one.
    #[must_use]
    pub fn in_mixed_units(self) -> Report {
        Report {
            floor: 0.0,
            ulps_of: None,
            ..self
        }
    }

    /// Whether there is no mismatch, and no error above `max_ulps`.
    #[must_use]
    pub fn is_within(&self, max_ulps: f64) -> bool {
        self.tally.first_mismatch.is_none() && in_default_environment(|| self.max() <= max_ulps)
    }

    /// The number of elements, mismatches included.
    #[must_use]
    pub fn count(&self) -> u64 {
        self.tally.count
    }

    /// The number of elements with an error of 0. That includes two NaN, and a due infinity.
    #[must_use]
    pub fn exact_matches(&self) -> u64 {
        self.tally.histogram.0[0]
    }

    /// The largest error, mismatches aside. It is 0 if there is none.
    #[must_use]
    pub fn max(&self) -> f64 {
        self.tally.worst.map_or(0.0, |worst| worst.error)
    }

    /// The mean error, mismatches aside. It is 0 if there is none.
    ///
    /// It is summed in `f64`, so its last digits depend on how the elements were chunked.
    #[must_use]
    pub fn mean(&self) -> f64 {
        let count = self.tally.measured().max(1);
        in_default_environment(|| (self.tally.sum / count as f64 * SUM_UNIT).min(self.max()))
    }

    /// The first element with the [largest error](Self::max).
    #[must_use]
    pub fn worst(&self) -> Option<Element> {
        self.tally.worst
    }

    /// The index of [`worst`](Self::worst).
    #[must_use]
    pub fn worst_index(&self) -> Option<u64> {
        self.tally.worst.map(|worst| worst.index)
    }

    /// The number of elements that are NaN on one side only.
    #[must_use]
    pub fn nan_mismatches(&self) -> u64 {
        self.tally.mismatches[Mismatch::Nan as usize]
    }

    /// The number of elements with an infinity that the other side neither is nor rounds to.
    #[must_use]
    pub fn infinity_mismatches(&self) -> u64 {
        self.tally.mismatches[Mismatch::Infinity as usize]
    }

    /// The number of zeros with the wrong sign, if the report has [signed zeros](Self::signed_zeros).
    #[must_use]
    pub fn zero_sign_mismatches(&self) -> u64 {
        self.tally.mismatches[Mismatch::ZeroSign as usize]
    }

    /// The first mismatch of any kind.
    #[must_use]
    pub fn first_mismatch(&self) -> Option<Element> {
        self.tally.first_mismatch
    }

    /// The bins that are not empty, by rising error. Their counts are exact.
    pub fn histogram(&self) -> impl Iterator<Item = Bin> + Clone {
        self.tally.histogram.bins()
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
        in_default_environment(|| {
            let (rank, mut seen) = (percent * self.tally.measured() as f64 / 100.0, 0);
            let reaching = self.histogram().find(|bin| {
                seen += bin.count;
                seen as f64 >= rank
            });
            reaching.map_or(self.max(), |bin| bin.upper.min(self.max()))
        })
    }

    /// Changes the indices of the worst element and of the first mismatch.
    ///
    /// This is for data that was fed in another order than the one that it is counted in.
    pub fn renumber(&mut self, new_index: impl Fn(u64) -> u64) {
        self.tally.renumber(new_index);
    }

    /// It assumes the default environment.
    #[inline(always)]
    fn ruler(&self, results: Target) -> Ruler {
        let format = self.ulps_of.unwrap_or(results);
        Ruler::of(format).with(self.floor, self.signed_zeros, self.allow_flush)
    }

    #[inline(always)]
    pub(super) fn ruler_for(&self, batch: &Batch<'_>) -> Ruler {
        let ruler = self.ruler(batch.format);
        ruler.accumulating_in(batch.accumulator.unwrap_or(ruler.format))
    }

    #[track_caller]
    pub(super) fn assert_empty(&self) {
        assert!(
            self.count() == 0,
            "a report's settings are fixed once it has elements"
        );
    }
}

impl Default for Report {
    fn default() -> Report {
        Report::new()
    }
}
