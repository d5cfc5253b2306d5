//! Rounding to narrower formats.

use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;
use ufp::round::{self, Source, Target};

use crate::arguments::{Dtype, Floats, ensure_equal, rounding, unlocked, value_error, with_type};

pub(crate) fn target(name: &str) -> PyResult<Target> {
    name.parse()
        .map_err(|cause| value_error(format!("{name:?}: {cause}")))
}

/// The one name of a format, for any of its spellings.
#[pyfunction]
pub(crate) fn format_name(name: &str) -> PyResult<String> {
    Ok(target(name)?.to_string())
}

#[pyclass(frozen)]
pub(crate) struct Rounder {
    rounder: round::Rounder,
    target: Target,
}

#[pymethods]
impl Rounder {
    /// With a seed it is stochastic. `dtype` is that of the results.
    #[new]
    fn new(
        format: &str,
        dtype: &str,
        mode: &str,
        seed: Option<u64>,
        saturate: bool,
        flush: bool,
    ) -> PyResult<Rounder> {
        let target = target(format)?;
        with_type!(Dtype::named(dtype)?, T => target.check_fits::<T>())
            .map_err(|limit| value_error(format!("{dtype} cannot hold {target}: {limit}")))?;
        let rounder = match seed {
            Some(seed) => round::Rounder::stochastic(target, seed),
            None => round::Rounder::new(target, rounding(mode)?),
        };
        Ok(Rounder {
            rounder: rounder.saturating(saturate).flushing_subnormals(flush),
            target,
        })
    }

    fn apply(&self, first_index: u64, xs: Floats<'_>, out: &Bound<'_, PyAny>) -> PyResult<()> {
        match xs {
            Floats::Double(xs) => self.run(first_index, xs, out.extract()?),
            Floats::Single(xs) => self.run(first_index, xs, out.extract()?),
        }
    }
}

impl Rounder {
    fn run<T: Source + numpy::Element>(
        &self,
        first_index: u64,
        xs: PyReadonlyArray1<'_, T>,
        mut out: PyReadwriteArray1<'_, T>,
    ) -> PyResult<()> {
        let (py, xs, out) = (xs.py(), xs.as_slice()?, out.as_slice_mut()?);
        ensure_equal(xs.len(), out.len())?;
        self.target.check_fits::<T>().map_err(value_error)?;
        unlocked(py, xs.len(), || match first_index {
            0 => self.rounder.apply_into(xs, out),
            _ => {
                out.copy_from_slice(xs);
                self.rounder.apply_at(first_index, out);
            }
        });
        Ok(())
    }
}
