//! A report that is held against a bound.

mod advice;
mod bytes;
mod footprint;
mod region;
mod text;
mod weakness;

use super::scan::Watch;
use super::{Batch, Error, Report};
use crate::in_default_environment;
use advice::{Clues, Examiner};
use region::{Corners, Enclosure};
use weakness::Strength;

pub use advice::Advice;
pub use region::Region;
pub use weakness::Weakness;

/// A test of results against a bound. It finds where and why they fail, and whether a pass means anything.
///
/// It takes one pass, in constant memory. `Display` prints the findings, one to a line. With `{:#}`,
/// advice names the flags of `ufp diff`.
///
/// ```
/// use ufp::accuracy::{Batch, Check, Report};
///
/// let want = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6];
/// let naive = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6001_f32];
/// let got = [0.1001, 0.2, 0.0, 0.4, 0.5, 0.0_f32];
///
/// let baseline = Report::new().baseline_error(Batch::new(&naive, &want)?)?;
/// let mut check = Check::new(Report::new(), 2.0, [2, 3]).with_baseline(baseline)?;
/// check.add(Batch::new(&got, &want)?);
///
/// assert!(!check.passes());
/// assert_eq!(check.region().unwrap().to_string(), "[:, 2]");
/// # Ok::<(), ufp::accuracy::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Check<Shape> {
    report: Report,
    shape: Shape,
    findings: Findings,
}

/// What a check knows beyond its report.
#[derive(Clone, Debug)]
struct Findings {
    bound: f64,
    baseline_error: Option<f64>,
    failures: u64,
    corners: Option<Corners>,
    /// That of the report's worst element.
    worst_unit: f64,
    strength: Strength,
    clues: Clues,
}

impl<Shape: AsRef<[u64]>> Check<Shape> {
    /// A test with the settings of `report`, of an array whose elements will come in C order.
    ///
    /// Its `shape` only serves to name the [region](Self::region) that fails.
    ///
    /// # Panics
    ///
    /// If the report is not empty.
    #[must_use]
    #[track_caller]
    pub fn new(report: Report, max_ulps: f64, shape: Shape) -> Self {
        report.assert_empty();
        let findings = Findings {
            bound: max_ulps,
            baseline_error: None,
            failures: 0,
            corners: None,
            worst_unit: 0.0,
            strength: Strength::NONE,
            clues: Clues::NONE,
        };
        Check {
            report,
            shape,
            findings,
        }
    }

    /// Raises the floor to a [baseline's error](Report::baseline_error). A weak test then fails.
    ///
    /// # Errors
    ///
    /// If `error` is negative, infinite or NaN.
    ///
    /// # Panics
    ///
    /// If the check has elements.
    #[track_caller]
    pub fn with_baseline(mut self, error: f64) -> Result<Self, Error> {
        self.report.assert_empty();
        let floor = Report::with_floor(error)?.floor;
        self.report.floor = in_default_environment(|| self.report.floor.max(floor));
        self.findings.baseline_error = Some(error);
        Ok(self)
    }

    /// Adds more elements, numbered on from those before.
    pub fn add(&mut self, batch: Batch<'_>) {
        self.findings
            .add(&mut self.report, self.shape.as_ref(), batch);
    }

    /// Moves the elements into an array of another shape, as [`Report::renumber`] does.
    ///
    /// `new_index` must take boxes to boxes, as a transposition does, or the placing of a tile.
    pub fn renumber(&mut self, shape: Shape, new_index: impl Fn(u64) -> u64) {
        self.report.renumber(&new_index);
        self.findings.corners = self.findings.corners.map(|corners| corners.map(&new_index));
        self.shape = shape;
    }

    /// Adds another tile of the same array, once both are [renumbered](Self::renumber).
    ///
    /// If their floors or formats differ, the report is then [in mixed units](Report::in_mixed_units).
    ///
    /// # Errors
    ///
    /// If the shapes, the bounds or other settings differ.
    pub fn unite(&mut self, other: &Self) -> Result<(), Error> {
        let shape = self.shape.as_ref();
        if shape != other.shape.as_ref() {
            return Err(Error::UnequalSettings("their shapes"));
        }
        if in_default_environment(|| self.findings.bound != other.findings.bound) {
            return Err(Error::UnequalSettings("their bounds"));
        }
        let mut report = self.report.clone();
        if report.unite(&other.report).is_err() {
            report = report.in_mixed_units();
            report.unite(&other.report.clone().in_mixed_units())?;
        }
        if report.worst_index() != self.report.worst_index() {
            self.findings.worst_unit = other.findings.worst_unit;
        }
        self.report = report;
        in_default_environment(|| self.findings.unite(&other.findings, shape));
        Ok(())
    }

    /// Whether the report is within the bound and, if there is a baseline, the test is not weak.
    #[must_use]
    pub fn passes(&self) -> bool {
        let is_too_weak = self.findings.baseline_error.is_some() && self.weakness().is_some();
        self.report.is_within(self.findings.bound) && !is_too_weak
    }

    /// The errors of all elements.
    #[must_use]
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The number of elements that are a mismatch or beyond the bound.
    #[must_use]
    pub fn failures(&self) -> u64 {
        self.findings.failures
    }

    /// The smallest box that holds all failures.
    #[must_use]
    pub fn region(&self) -> Option<Region<'_>> {
        let shape = self.shape.as_ref();
        self.findings
            .corners
            .map(|corners| Region::new(corners, shape))
    }

    /// The absolute error of the [worst element](Report::worst), and the unit that it is counted in.
    #[must_use]
    pub fn worst_error_and_unit(&self) -> Option<(f64, f64)> {
        let worst = self.report.worst()?;
        let error = in_default_environment(|| match worst.error {
            // Two NaN, say, or a flushed zero.
            0.0 => 0.0,
            _ => ((worst.got - worst.want.hi()) - worst.want.lo()).abs(),
        });
        Some((error, self.findings.worst_unit))
    }

    /// What the failures point to, if the data shows it. It has no part in the verdict.
    #[must_use]
    pub fn advice(&self) -> Option<Advice> {
        in_default_environment(|| self.findings.clues.advice()).filter(|_| self.failures() > 0)
    }

    /// Why it means little that no element fails, if that is so.
    #[must_use]
    pub fn weakness(&self) -> Option<Weakness> {
        let weakness = self.findings.strength.weakness(self.report.count());
        weakness.filter(|_| self.failures() == 0)
    }
}

impl Findings {
    /// It is not generic, so that it is compiled in this crate.
    fn add(&mut self, report: &mut Report, shape: &[u64], batch: Batch<'_>) {
        in_default_environment(|| {
            let (start, ruler) = (report.count(), report.ruler_for(&batch));
            self.strength.examine(batch, ruler, self.bound);

            let allows_cancelling = batch.scales.is_some() || self.baseline_error.is_some();
            let mut examiner =
                Examiner::new(&mut self.clues, batch, ruler, self.bound, allows_cancelling);
            let mut enclosure = Enclosure::new(self.corners, shape);
            let on_failure = &mut |index| {
                self.failures += 1;
                enclosure.include(index);
                examiner.examine((index - start) as usize);
            };
            let bound = self.bound;
            report.add_watched(&batch, Some(Watch { bound, on_failure }));
            self.corners = enclosure.corners();

            if let Some(worst) = report.worst().filter(|worst| worst.index >= start)
                && let i = (worst.index - start) as usize
                && i < batch.len()
            {
                self.worst_unit = ruler.scaled_by(batch.scale(i)).unit(worst.want);
            }
        });
    }

    fn unite(&mut self, other: &Findings, shape: &[u64]) {
        let baselines = self.baseline_error.into_iter().chain(other.baseline_error);
        self.baseline_error = baselines.reduce(f64::max);
        self.failures += other.failures;
        self.corners = Corners::around(self.corners, other.corners, shape);
        self.strength.unite(other.strength);
        self.clues.unite(&other.clues);
    }
}
