//! Exact sums.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use ufp::exact::{self, Accumulator};
use ufp::round::{Rounder, Target};
use ufp::{Float, Rounding};

use crate::arguments::{
    Floats, FloatsMut, ensure_equal, rounding, target, unlocked, value_error, with_slice,
    with_slice_mut, with_type,
};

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
        fn add<T: Float + Sync>(
            py: Python<'_>,
            sum: &mut Accumulator,
            xs: &[T],
            ys: &[T],
        ) -> PyResult<()> {
            ensure_equal(xs.len(), ys.len())?;
            unlocked(py, xs.len(), || sum.add_products(xs, ys));
            Ok(())
        }
        match (xs, ys) {
            (Floats::Double(xs), Floats::Double(ys)) => {
                add(py, &mut self.0, xs.as_slice()?, ys.as_slice()?)
            }
            (Floats::Single(xs), Floats::Single(ys)) => {
                add(py, &mut self.0, xs.as_slice()?, ys.as_slice()?)
            }
            _ => Err(PyTypeError::new_err("the factors differ in type")),
        }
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

/// A reduction in the array's own type, with nothing around it.
#[pyfunction]
#[allow(clippy::useless_conversion, reason = "only for one of the types")]
pub(crate) fn reduce_short(kind: &str, xs: Floats<'_>, ddof: u64) -> PyResult<f64> {
    Ok(with_slice!(xs, xs => match kind {
        "sum" => exact::sum(xs),
        "mean" => exact::mean(xs),
        "var" => exact::variance(xs, ddof),
        "std" => exact::std_dev(xs, ddof),
        "norm" => exact::norm(xs),
        _ => return Err(value_error(format!("{kind} is no reduction"))),
    }.into()))
}

#[pyfunction]
pub(crate) fn dot_short(xs: Floats<'_>, ys: Floats<'_>) -> PyResult<f64> {
    match (xs, ys) {
        (Floats::Double(xs), Floats::Double(ys)) => Ok(exact::dot(xs.as_slice()?, ys.as_slice()?)),
        (Floats::Single(xs), Floats::Single(ys)) => {
            Ok(exact::dot(xs.as_slice()?, ys.as_slice()?).into())
        }
        _ => Err(PyTypeError::new_err("the factors differ in type")),
    }
}

/// `out` takes the sums, each rounded to a `format` that it holds.
#[pyfunction]
pub(crate) fn column_sums(
    py: Python<'_>,
    xs: Floats<'_>,
    format: &str,
    out: FloatsMut<'_>,
) -> PyResult<()> {
    let format = target(format)?;
    with_slice!(xs, xs => with_slice_mut!(out, out => {
        ensure_equal(xs.len().checked_rem(out.len()).unwrap_or(xs.len()), 0)?;
        unlocked(py, xs.len(), || sum_columns(xs, format, out))
    }))
}

fn sum_columns<T: Float, R: Float + From<f32>>(
    xs: &[T],
    format: Target,
    out: &mut [R],
) -> PyResult<()> {
    fn through<T: Float, N: Float + Default + Into<f32>, R: From<f32>>(xs: &[T], out: &mut [R]) {
        let mut narrow = vec![N::default(); out.len()];
        exact::column_sums(xs, &mut narrow);
        out.iter_mut()
            .zip(narrow)
            .for_each(|(sum, narrow)| *sum = narrow.into().into());
    }
    match (format, size_of::<R>()) {
        (Target::BINARY64, 8) | (Target::BINARY32, 4) => exact::column_sums(xs, out),
        (Target::BINARY16, _) => through::<T, half::f16, R>(xs, out),
        (Target::BFLOAT16, _) => through::<T, half::bf16, R>(xs, out),
        _ => {
            return Err(PyTypeError::new_err(format!(
                "columns are not summed to {format} here"
            )));
        }
    }
    Ok(())
}
