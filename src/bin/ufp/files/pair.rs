//! The accuracy report of two files.

use anyhow::{Result, ensure};

use super::element::{Element, with_element};
use super::{CHUNK, Input, reorder};
use crate::terminal::Progress;
use ufp::accuracy::Report;

/// The result of [`diff`].
pub(crate) struct Comparison {
    /// Its indices count in C order.
    pub(crate) report: Report,
    dims: Vec<u64>,
}

impl Comparison {
    /// Where an index of the report lies, if the arrays have several dimensions.
    pub(crate) fn coordinates(&self, index: u64) -> Option<Vec<u64>> {
        (self.dims.len() > 1).then(|| reorder::coordinates(&self.dims, index))
    }
}

/// Feeds both inputs to `report`. One without a shape pairs up with the other in C order.
pub(crate) fn diff(
    got: &mut Input,
    want: &mut Input,
    mut report: Report,
    progress: Progress<'_>,
) -> Result<Comparison> {
    let [got_dims, want_dims] =
        [&got, &want].map(|input| input.shape.clone().map(|shape| shape.dims));
    if let (Some(ours), Some(theirs)) = (&got_dims, &want_dims) {
        ensure!(
            ours == theirs,
            "unequal shapes: {} is {ours:?} but {} is {theirs:?}",
            got.name,
            want.name
        );
    }
    if let (Some(ours), Some(theirs)) = (got.len, want.len) {
        ensure!(ours == theirs, unequal_lengths(got, want));
    }
    let dims = got_dims.or(want_dims).unwrap_or_default();

    let both_transposed = got.is_transposed() && want.is_transposed();
    if !both_transposed {
        got.use_c_order(progress)?;
        want.use_c_order(progress)?;
    }
    with_element!(got.dtype, T => with_element!(want.dtype, W => feed::<T, W>(got, want, &mut report, progress)))?;
    // Two failed exports must not pass for agreement. An empty `.npy` is deliberate.
    ensure!(
        report.count() > 0 || !dims.is_empty(),
        "{} and {} hold no numbers",
        got.name,
        want.name
    );
    if both_transposed {
        report.renumber(|index| reorder::c_index(&dims, index));
    }
    Ok(Comparison { report, dims })
}

fn feed<T: Element, W: Element>(
    got: &mut Input,
    want: &mut Input,
    report: &mut Report,
    progress: Progress<'_>,
) -> Result<()> {
    let (mut got_buffer, mut want_buffer) = (vec![T::zeroed(); CHUNK], vec![W::zeroed(); CHUNK]);
    loop {
        let (results, references) = (got.read(&mut got_buffer)?, want.read(&mut want_buffer)?);
        ensure!(
            results.len() == references.len(),
            unequal_lengths(got, want)
        );
        report.feed(results, references)?;
        if results.len() < CHUNK {
            return Ok(());
        }
        got.report(progress);
    }
}

fn unequal_lengths(got: &Input, want: &Input) -> String {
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
