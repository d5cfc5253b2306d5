//! Whether two inputs can hold the same elements.

use anyhow::{Result, ensure};

use crate::files::Input;
use crate::files::containers::array::Shape;

/// Checks all that is known of the two shapes before reading.
pub(super) fn ensure_alike(got: &Input<'_>, want: &Input<'_>) -> Result<()> {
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

pub(super) fn unequal_lengths(got: &Input<'_>, want: &Input<'_>) -> String {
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
