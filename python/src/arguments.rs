//! What Python passes in.

use std::fmt::Display;

use numpy::PyReadonlyArray1;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::marker::Ungil;
use pyo3::prelude::*;
use ufp::Rounding;

#[derive(FromPyObject)]
pub(crate) enum Floats<'py> {
    Double(PyReadonlyArray1<'py, f64>),
    Single(PyReadonlyArray1<'py, f32>),
}

/// Evaluates `$body` with `$xs` as the slice of some [`Floats`].
macro_rules! with_slice {
    ($floats:expr, $xs:ident => $body:expr) => {
        match $floats {
            Floats::Double(array) => {
                let $xs = array.as_slice()?;
                $body
            }
            Floats::Single(array) => {
                let $xs = array.as_slice()?;
                $body
            }
        }
    };
}

pub(crate) use with_slice;

pub(crate) fn value_error(cause: impl Display) -> PyErr {
    PyValueError::new_err(cause.to_string())
}

pub(crate) fn ensure_equal(ours: usize, theirs: usize) -> PyResult<()> {
    (ours == theirs)
        .then_some(())
        .ok_or_else(|| value_error(format!("unequal lengths: {ours} and {theirs}")))
}

/// Releases the GIL, unless getting it back could take longer than the work on `len` elements.
pub(crate) fn unlocked<R: Ungil>(
    py: Python<'_>,
    len: usize,
    work: impl Ungil + FnOnce() -> R,
) -> R {
    if len < 1 << 12 {
        work()
    } else {
        py.detach(work)
    }
}

pub(crate) fn rounding(mode: &str) -> PyResult<Rounding> {
    const MODES: [(&str, Rounding); 5] = [
        ("ties-to-even", Rounding::TiesToEven),
        ("ties-to-away", Rounding::TiesToAway),
        ("toward-zero", Rounding::TowardZero),
        ("toward-positive", Rounding::TowardPositive),
        ("toward-negative", Rounding::TowardNegative),
    ];
    let found = MODES
        .iter()
        .find(|(name, _)| *name == mode)
        .map(|&(_, rounding)| rounding);
    found.ok_or_else(|| {
        value_error(format!(
            "the mode {mode:?} is none of {}",
            MODES.map(|(name, _)| name).join(", ")
        ))
    })
}

/// A type that results can have.
#[derive(Clone, Copy)]
pub(crate) enum Dtype {
    Float64,
    Float32,
    Float16,
    Bfloat16,
}

impl Dtype {
    pub(crate) fn named(name: &str) -> PyResult<Dtype> {
        Ok(match name {
            "float64" => Dtype::Float64,
            "float32" => Dtype::Float32,
            "float16" => Dtype::Float16,
            "bfloat16" => Dtype::Bfloat16,
            _ => {
                let cause =
                    format!("answers come as float64, float32, float16 or bfloat16, not {name}");
                return Err(PyTypeError::new_err(cause));
            }
        })
    }
}

/// Evaluates `$body` with `$T` as the Rust type of a [`Dtype`].
macro_rules! with_type {
    ($dtype:expr, $T:ident => $body:expr) => {
        match $dtype {
            Dtype::Float64 => {
                type $T = f64;
                $body
            }
            Dtype::Float32 => {
                type $T = f32;
                $body
            }
            Dtype::Float16 => {
                type $T = half::f16;
                $body
            }
            Dtype::Bfloat16 => {
                type $T = half::bf16;
                $body
            }
        }
    };
}

pub(crate) use with_type;
