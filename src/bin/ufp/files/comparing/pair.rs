//! Two inputs read side by side, into an accuracy report.

use anyhow::{Result, bail, ensure};
use ufp::accuracy::{Reference, Report, WideReference};

use super::scales::Scales;
use crate::files::containers::array::Shape;
use crate::files::elements::dtype::with_element;
use crate::files::elements::element::Element;
use crate::files::reading::reorder;
use crate::files::{CHUNK, Input, Kind};
use crate::terminal::Progress;

pub(crate) struct Comparison {
    /// Its indices count in C order.
    pub(crate) report: Report,
    /// The last axis is that of the real and the imaginary part.
    pub(crate) is_complex: bool,
    pub(crate) is_scaled: bool,
    axes: Vec<u64>,
}

impl Comparison {
    /// Where an index of the report lies, if the arrays have several dimensions.
    pub(crate) fn coordinates(&self, index: u64) -> Option<Vec<u64>> {
        (self.axes.len() > 1).then(|| reorder::coordinates(&self.axes, index))
    }
}

/// Feeds both inputs to `report`. One without a shape pairs up with the other in C order.
///
/// Text references are read wide, unless `round_references` is set.
pub(crate) fn compare(
    got: &mut Input<'_>,
    want: &mut Input<'_>,
    scales: Option<&mut Input<'_>>,
    mut report: Report,
    round_references: bool,
    progress: Progress<'_>,
) -> Result<Comparison> {
    ensure_alike(got, want)?;
    ensure_same_order(got, want)?;
    got.expect_results();
    let shape = got.shape.clone().or(want.shape.clone());
    let is_complex = shape.as_ref().is_some_and(|shape| shape.is_complex);
    let mut scales = scales
        .map(|input| Scales::new(input, got, want, progress))
        .transpose()?;
    let both_transposed = got.is_transposed() && want.is_transposed() && scales.is_none();
    if !both_transposed {
        got.use_c_order(progress)?;
        want.use_c_order(progress)?;
    }

    let results = got.dtype;
    let is_wide = want.is_long_double() || want.kind == Kind::Text && !round_references;
    with_element!(results, T => if is_wide {
        feed::<T, WideReference>(got, want, 0.0.into(), |want, buffer| want.read_wide(buffer, results), scales.as_mut(), &mut report, progress)
    } else {
        with_element!(want.dtype, W => feed::<T, W>(got, want, W::narrow(0.0), |want, buffer| want.read(buffer), scales.as_mut(), &mut report, progress))
    })?;

    // A failed export must not pass for agreement. Two empty `.npy` files are deliberate.
    ensure!(
        report.count() > 0 || got.shape.is_some() && want.shape.is_some(),
        "{} and {} hold no numbers",
        got.name,
        want.name
    );
    ensure_same_gaps(got, want)?;
    if let Some(shape) = shape.as_ref().filter(|_| both_transposed) {
        let parts = shape.parts();
        report
            .renumber(|index| reorder::c_index(&shape.dims, index / parts) * parts + index % parts);
    }
    let matrix = got
        .row_len()
        .or(want.row_len())
        .map(|len| vec![report.count() / len, len]);
    Ok(Comparison {
        report,
        is_complex,
        is_scaled: scales.is_some(),
        axes: shape
            .as_ref()
            .map(Shape::axes)
            .or(matrix)
            .unwrap_or_default(),
    })
}

/// Checks all that is known of the two shapes before reading.
pub(in crate::files) fn ensure_alike(got: &Input<'_>, want: &Input<'_>) -> Result<()> {
    let describe = |input: &Input<'_>| match (&input.shape, input.row_len()) {
        (Some(shape), _) if shape.is_complex => {
            format!("{} is {:?}, complex", input.name, shape.dims)
        }
        (Some(shape), _) => format!("{} is {:?}", input.name, shape.dims),
        (None, len) => format!("{} has rows of {}", input.name, len.unwrap_or(1)),
    };
    // A row may be the last axis, or the last few.
    let has_rows_of = |shape: &Shape, len| {
        let axes = shape.axes();
        axes.len() < 2 || (1..axes.len()).any(|first| axes[first..].iter().product::<u64>() == len)
    };
    let is_alike = match (&got.shape, &want.shape, got.row_len(), want.row_len()) {
        (Some(ours), Some(theirs), ..) => {
            ours.dims == theirs.dims && ours.is_complex == theirs.is_complex
        }
        (Some(shape), _, _, Some(len)) | (_, Some(shape), Some(len), _) => has_rows_of(shape, len),
        (.., Some(ours), Some(theirs)) => ours == theirs,
        _ => true,
    };
    ensure!(
        is_alike,
        "unequal shapes: {} but {}",
        describe(got),
        describe(want)
    );
    if let (Some(ours), Some(theirs)) = (got.len, want.len) {
        ensure!(ours == theirs, unequal_lengths(got, want));
    }
    Ok(())
}

pub(in crate::files) fn ensure_same_order(got: &Input<'_>, want: &Input<'_>) -> Result<()> {
    let headers = got.header().zip(want.header());
    match headers.and_then(|(ours, theirs)| ours.moved_name(theirs)) {
        Some(name) => bail!(
            "{} and {} have the column {name:?} at different places; compare by name with --column, or by place with --skip-lines past the headers",
            got.name,
            want.name
        ),
        None => Ok(()),
    }
}

fn ensure_same_gaps(got: &Input<'_>, want: &Input<'_>) -> Result<()> {
    match (got.gaps(), want.gaps()) {
        (Some(ours), Some(theirs)) if ours.conflict_with(theirs) => bail!(
            "blank rows are at different places: {} has {}, but {} has {}; give --missing nan if they are missing values, or remove them",
            got.name,
            ours.describe(),
            want.name,
            theirs.describe()
        ),
        _ => Ok(()),
    }
}

fn feed<T: Element, W: Reference>(
    got: &mut Input<'_>,
    want: &mut Input<'_>,
    filler: W,
    read_want: impl for<'b> Fn(&mut Input<'_>, &'b mut [W]) -> Result<&'b mut [W]>,
    mut scales: Option<&mut Scales<'_, '_>>,
    report: &mut Report,
    progress: Progress<'_>,
) -> Result<()> {
    // An archive may hold thousands of small arrays.
    let chunk = got.len.map_or(CHUNK, |len| {
        CHUNK.min(len.saturating_add(1).try_into().unwrap_or(CHUNK))
    });
    let (mut got_buffer, mut want_buffer) = (vec![T::zeroed(); chunk], vec![filler; chunk]);
    loop {
        let (results, references) = (
            got.read(&mut got_buffer)?,
            read_want(want, &mut want_buffer)?,
        );
        ensure!(
            results.len() == references.len(),
            unequal_lengths(got, want)
        );
        let is_last = results.len() < chunk;
        match &mut scales {
            Some(scales) => {
                report.feed_scaled(results, references, &scales.next(results.len(), is_last)?)
            }
            None => report.feed(results, references),
        }?;
        if is_last {
            return Ok(());
        }
        got.report(progress);
    }
}

fn unequal_lengths(got: &Input<'_>, want: &Input<'_>) -> String {
    let [got, want] = [got, want].map(|input| match input.len {
        Some(len) => format!("{} holds {len} values", input.name),
        None => format!(
            "{} holds at least {} values",
            input.name,
            input.elements_read()
        ),
    });
    format!("unequal lengths: {got}, but {want}")
}
