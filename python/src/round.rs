//! Rounding to narrower formats, and their codes.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use ufp::round::{self, Code, CodeError, Source, Target};

use crate::arguments::{
    Codes, CodesMut, ensure_equal, rounding, target, unlocked, value_error, with_type,
};
use crate::values::{Value, Values, with_values};

/// The one name of a format, for any of its spellings.
#[pyfunction]
pub(crate) fn format_name(name: &str) -> PyResult<String> {
    Ok(target(name)?.to_string())
}

#[pyfunction]
pub(crate) fn code_width(format: &str) -> PyResult<u32> {
    let format = target(format)?;
    format
        .width()
        .ok_or_else(|| value_error(CodeError::NoCodes(format)))
}

/// Fails unless the float type `dtype` holds every number of the format.
#[pyfunction]
pub(crate) fn ensure_fits(format: &str, dtype: &str) -> PyResult<()> {
    let format = target(format)?;
    let refusal = || {
        PyTypeError::new_err(format!(
            "answers come as float64, float32, float16 or bfloat16, not {dtype}"
        ))
    };
    with_type!(target(dtype)?, T => format.check_fits::<T>(), return Err(refusal()))
        .map_err(|limit| value_error(format!("{dtype} cannot hold {format}: {limit}")))
}

/// The index in an error counts from `first_index`.
pub(crate) fn code_error(first_index: u64, error: CodeError) -> PyErr {
    value_error(match error {
        CodeError::Nan(index) => CodeError::Nan(first_index as usize + index),
        CodeError::InvalidCode(index) => CodeError::InvalidCode(first_index as usize + index),
        other => other,
    })
}

#[pyfunction]
pub(crate) fn decode(
    py: Python<'_>,
    format: &str,
    first_index: u64,
    codes: Codes<'_>,
    out: Values<'_>,
) -> PyResult<()> {
    let format = target(format)?;
    with_values!(out, T => match codes {
        Codes::Bytes(codes) => decode_slice(py, format, first_index, codes.as_slice()?, T::slice_mut(&mut out.write::<T>()?)?),
        Codes::Words(codes) => decode_slice(py, format, first_index, codes.as_slice()?, T::slice_mut(&mut out.write::<T>()?)?),
    })
}

fn decode_slice<T: Source + Send, C: Code + Sync>(
    py: Python<'_>,
    format: Target,
    first_index: u64,
    codes: &[C],
    out: &mut [T],
) -> PyResult<()> {
    ensure_equal(codes.len(), out.len())?;
    format.check_fits::<T>().map_err(value_error)?;
    unlocked(py, codes.len(), || format.decode(codes, out))
        .map_err(|error| code_error(first_index, error))
}

#[pyclass(frozen)]
pub(crate) struct Rounder {
    rounder: round::Rounder,
    target: Target,
}

#[pymethods]
impl Rounder {
    /// With a seed it is stochastic.
    #[new]
    fn new(
        format: &str,
        mode: &str,
        seed: Option<u64>,
        saturate: bool,
        flush: bool,
    ) -> PyResult<Rounder> {
        let target = target(format)?;
        let rounder = match seed {
            Some(seed) => round::Rounder::stochastic(target, seed),
            None => round::Rounder::new(target, rounding(mode)?),
        };
        Ok(Rounder {
            rounder: rounder.saturating(saturate).flushing_subnormals(flush),
            target,
        })
    }

    fn apply(
        &self,
        py: Python<'_>,
        first_index: u64,
        xs: Values<'_>,
        out: Values<'_>,
    ) -> PyResult<()> {
        with_values!(xs, T => {
            let (xs, mut out) = (xs.read::<T>()?, out.write::<T>()?);
            self.apply_slice(py, first_index, T::slice(&xs)?, T::slice_mut(&mut out)?)
        })
    }

    fn encode(
        &self,
        py: Python<'_>,
        first_index: u64,
        xs: Values<'_>,
        codes: CodesMut<'_>,
    ) -> PyResult<()> {
        with_values!(xs, T => {
            let xs = xs.read::<T>()?;
            match codes {
                CodesMut::Bytes(mut codes) => self.encode_slice(py, first_index, T::slice(&xs)?, codes.as_slice_mut()?),
                CodesMut::Words(mut codes) => self.encode_slice(py, first_index, T::slice(&xs)?, codes.as_slice_mut()?),
            }
        })
    }
}

impl Rounder {
    fn apply_slice<T: Source + Send + Sync>(
        &self,
        py: Python<'_>,
        first_index: u64,
        xs: &[T],
        out: &mut [T],
    ) -> PyResult<()> {
        // The copy stays in the cache for the rounding.
        const TILE: usize = 2048;
        ensure_equal(xs.len(), out.len())?;
        self.target.check_fits::<T>().map_err(value_error)?;
        unlocked(py, xs.len(), || {
            if first_index == 0 {
                return self.rounder.apply_into(xs, out);
            }
            for ((xs, out), index) in xs
                .chunks(TILE)
                .zip(out.chunks_mut(TILE))
                .zip((first_index..).step_by(TILE))
            {
                out.copy_from_slice(xs);
                self.rounder.apply_at(index, out);
            }
        });
        Ok(())
    }

    fn encode_slice<T: Source + Sync, C: Code + Send>(
        &self,
        py: Python<'_>,
        first_index: u64,
        xs: &[T],
        codes: &mut [C],
    ) -> PyResult<()> {
        ensure_equal(xs.len(), codes.len())?;
        unlocked(py, xs.len(), || {
            self.rounder.encode_at(first_index, xs, codes)
        })
        .map_err(|error| code_error(first_index, error))
    }
}
