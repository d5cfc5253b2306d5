//! The errors of one input against another.

use anyhow::{Result, anyhow};
use ufp::accuracy::{Check, Error, Report};
use ufp::round::Target;

use super::pair::Pair;
use super::shapes::ensure_alike;
use crate::files::Input;
use crate::files::reading::reorder;

/// How the results are measured and judged.
pub(crate) struct Rules {
    /// It is empty, and holds the settings.
    pub(crate) report: Report,
    pub(crate) bound: f64,
    pub(crate) accumulates_in: Option<Target>,
    pub(crate) baseline_error: Option<f64>,
    /// Text references are read wide, unless this is set.
    pub(crate) round_references: bool,
}

pub(crate) struct Comparison {
    /// Its indices count in C order.
    pub(crate) check: Check<Vec<u64>>,
    /// The last axis is that of the real and the imaginary part.
    pub(crate) is_complex: bool,
    pub(crate) is_scaled: bool,
    pub(crate) baseline_error: Option<f64>,
    axes: Vec<u64>,
}

impl Comparison {
    /// Where an index of the report lies, if the arrays have several dimensions.
    pub(crate) fn coordinates(&self, index: u64) -> Option<Vec<u64>> {
        (self.axes.len() > 1).then(|| reorder::coordinates(&self.axes, index))
    }
}

pub(crate) fn compare(
    got: &mut Input<'_>,
    want: &mut Input<'_>,
    scales: Option<&mut Input<'_>>,
    rules: Rules,
) -> Result<Comparison> {
    let is_scaled = scales.is_some();
    let scales = scales.map(|scales| (scales, rules.accumulates_in));
    let (pair, places) = Pair::line_up(got, want, scales)?;
    let mut check = Check::new(rules.report, rules.bound, places.axes_as_read());
    if let Some(error) = rules.baseline_error {
        check = check.with_baseline(error)?;
    }
    pair.read(rules.round_references, &mut |_, batch| {
        check.add(batch);
        Ok(())
    })?;
    let axes = places.axes(check.report().count());
    check.renumber(axes.clone(), |index| places.c_index(index));
    Ok(Comparison {
        check,
        is_complex: places.is_complex(),
        is_scaled,
        baseline_error: rules.baseline_error,
        axes,
    })
}

/// Reads two texts side by side, for the account of what they leave out alone.
pub(crate) fn ensure_lined_up(ours: &mut Input<'_>, theirs: &mut Input<'_>) -> Result<()> {
    let (pair, _) = Pair::line_up(ours, theirs, None)?;
    pair.read(true, &mut |_, _| Ok(()))
}

/// The largest absolute error of a baseline for `got`, which stays unread.
pub(crate) fn baseline_error(
    got: &Input<'_>,
    baseline: &mut Input<'_>,
    want: &mut Input<'_>,
    rules: &Rules,
) -> Result<f64> {
    ensure_alike(got, baseline)?;
    let (name, mut largest) = (baseline.name.clone(), 0.0_f64);
    let (pair, places) = Pair::line_up(baseline, want, None)?;
    pair.read(rules.round_references, &mut |start, batch| {
        let error = rules.report.baseline_error(batch).map_err(|mut cause| {
            if let Error::BaselineMismatch(element) = &mut cause {
                element.index = places.c_index(start + element.index);
            }
            anyhow!("{name}: {cause}")
        })?;
        largest = largest.max(error);
        Ok(())
    })?;
    Ok(largest)
}
