//! What Python passes in.

use std::fmt::Display;

use numpy::{PyArray1, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::exceptions::PyValueError;
use pyo3::marker::Ungil;
use pyo3::prelude::*;
use ufp::Rounding;
use ufp::round::Target;

/// Defines an argument that is an array of either of two types.
///
/// The derived conversion would build an exception for each type that it tries in vain.
macro_rules! either_array {
    ($name:ident, $array:ident, $first:ident($a:ty), $second:ident($b:ty)) => {
        pub(crate) enum $name<'py> {
            $first($array<'py, $a>),
            $second($array<'py, $b>),
        }

        impl<'py> FromPyObject<'_, 'py> for $name<'py> {
            type Error = PyErr;

            fn extract(array: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
                Ok(match array.is_instance_of::<PyArray1<$a>>() {
                    true => $name::$first(array.extract()?),
                    false => $name::$second(array.extract()?),
                })
            }
        }
    };
}

either_array!(Floats, PyReadonlyArray1, Double(f64), Single(f32));
either_array!(FloatsMut, PyReadwriteArray1, Double(f64), Single(f32));
either_array!(Codes, PyReadonlyArray1, Bytes(u8), Words(u16));
either_array!(CodesMut, PyReadwriteArray1, Bytes(u8), Words(u16));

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

/// As [`with_slice`], for [`FloatsMut`].
macro_rules! with_slice_mut {
    ($floats:expr, $xs:ident => $body:expr) => {
        match $floats {
            FloatsMut::Double(mut array) => {
                let $xs = array.as_slice_mut()?;
                $body
            }
            FloatsMut::Single(mut array) => {
                let $xs = array.as_slice_mut()?;
                $body
            }
        }
    };
}

pub(crate) use with_slice_mut;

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

pub(crate) fn target(name: &str) -> PyResult<Target> {
    name.parse()
        .map_err(|cause| value_error(format!("{name:?}: {cause}")))
}

/// Evaluates `$body` with `$T` as the Rust type of a [`Target`], or else `$other`.
macro_rules! with_type {
    ($format:expr, $T:ident => $body:expr, $other:expr) => {
        match $format {
            Target::BINARY64 => {
                type $T = f64;
                $body
            }
            Target::BINARY32 => {
                type $T = f32;
                $body
            }
            Target::BINARY16 => {
                type $T = half::f16;
                $body
            }
            Target::BFLOAT16 => {
                type $T = half::bf16;
                $body
            }
            _ => $other,
        }
    };
}

pub(crate) use with_type;
