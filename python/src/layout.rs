//! Copying a transposed array into C order, in tiles that spare the cache.

use numpy::{Element, PyArray1, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;

use crate::arguments::{ensure_equal, unlocked, value_error};

const TILE: usize = 8;

/// Writes the matrix whose columns are contiguous, and start in `flat` at `starts`, row by row.
#[pyfunction]
pub(crate) fn gather(
    flat: &Bound<'_, PyAny>,
    starts: PyReadonlyArray1<'_, isize>,
    out: &Bound<'_, PyAny>,
) -> PyResult<()> {
    let starts = starts.as_slice()?;
    macro_rules! by_size {
        ($($bits:ty),+) => {$(
            if flat.is_instance_of::<PyArray1<$bits>>() {
                return run::<$bits>(flat.extract()?, starts, out.extract()?);
            }
        )+};
    }
    by_size!(u64, u32, u16, u8);
    Err(value_error("only unsigned integers are gathered"))
}

fn run<T: Element + Copy>(
    flat: PyReadonlyArray1<'_, T>,
    starts: &[isize],
    mut out: PyReadwriteArray1<'_, T>,
) -> PyResult<()> {
    let (py, flat, out, width) = (
        flat.py(),
        flat.as_slice()?,
        out.as_slice_mut()?,
        starts.len(),
    );
    let height = out.len().checked_div(width).unwrap_or(0);
    ensure_equal(height * width, out.len())?;
    if starts
        .iter()
        .any(|&start| start < 0 || start as usize + height > flat.len())
    {
        return Err(value_error("a column lies outside the array"));
    }
    unlocked(py, out.len(), || {
        let column = |start: isize| &flat[start as usize..][..height];
        let (tiles, rest) = starts.as_chunks::<TILE>();
        for (first, starts) in (0..).step_by(TILE).zip(tiles) {
            let columns = starts.map(column);
            for (row, out) in out.chunks_exact_mut(width).enumerate().take(height) {
                out[first..first + TILE].copy_from_slice(&columns.map(|column| column[row]));
            }
        }
        for (at, &start) in (width - rest.len()..).zip(rest) {
            out.chunks_exact_mut(width)
                .zip(column(start))
                .for_each(|(row, &x)| row[at] = x);
        }
    });
    Ok(())
}
