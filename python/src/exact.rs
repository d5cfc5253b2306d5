//! Exact dot products, and sums that stay open.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use ufp::Rounding;
use ufp::exact::{self, Accumulator};
use ufp::round::{Rounder, Target};

use crate::arguments::{
    Floats, ensure_equal, rounding, target, unlocked, value_error, with_slice, with_type,
};

/// Evaluates `$body` with two [`Floats`] as slices of one type and one length.
macro_rules! with_factors {
    ($xs:ident, $ys:ident => $body:expr) => {
        match ($xs, $ys) {
            (Floats::Double($xs), Floats::Double($ys)) => with_factors!(@ $xs, $ys => $body),
            (Floats::Single($xs), Floats::Single($ys)) => with_factors!(@ $xs, $ys => $body),
            _ => Err(PyTypeError::new_err("the factors differ in type")),
        }
    };
    (@ $xs:ident, $ys:ident => $body:expr) => {{
        let ($xs, $ys) = ($xs.as_slice()?, $ys.as_slice()?);
        ensure_equal($xs.len(), $ys.len()).map(|()| $body)
    }};
}

#[pyclass]
pub(crate) struct Total(pub(crate) Accumulator);

#[pymethods]
impl Total {
    #[new]
    #[pyo3(signature = (stored = None))]
    fn new(stored: Option<&[u8]>) -> PyResult<Total> {
        stored
            .map_or(Ok(Accumulator::new()), Accumulator::from_bytes)
            .map(Total)
            .map_err(value_error)
    }

    fn add(&mut self, py: Python<'_>, xs: Floats<'_>) -> PyResult<()> {
        with_slice!(xs, xs => unlocked(py, xs.len(), || self.0.add_slice(xs)));
        Ok(())
    }

    fn add_products(&mut self, py: Python<'_>, xs: Floats<'_>, ys: Floats<'_>) -> PyResult<()> {
        with_factors!(xs, ys => unlocked(py, xs.len(), || self.0.add_products(xs, ys)))
    }

    fn copy(&self) -> Total {
        Total(self.0.clone())
    }

    fn merge(&mut self, other: &Total) {
        self.0.merge(&other.0);
    }

    fn rounded(&self, format: &str, mode: &str) -> PyResult<f64> {
        Ok(rounded(&self.0, target(format)?, rounding(mode)?))
    }

    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes().collect()
    }
}

#[allow(clippy::useless_conversion, reason = "only for one of the types")]
pub(crate) fn rounded(sum: &Accumulator, format: Target, rounding: Rounding) -> f64 {
    with_type!(format, T => sum.rounded::<T>(rounding).into(), {
        // The odd one of its two neighbours in `f64` rounds as the exact sum does.
        let [own, down, up] = [rounding, Rounding::TowardNegative, Rounding::TowardPositive].map(|mode| sum.rounded::<f64>(mode));
        let odd = [down, up].into_iter().find(|x| x.to_bits() % 2 == 1);
        Rounder::new(format, rounding).eval(odd.unwrap_or(own))
    })
}

/// A dot product in the arrays' own type, with nothing around it.
#[pyfunction]
#[allow(clippy::useless_conversion, reason = "only for one of the types")]
pub(crate) fn dot_short(xs: Floats<'_>, ys: Floats<'_>) -> PyResult<f64> {
    with_factors!(xs, ys => exact::dot(xs, ys).into())
}
