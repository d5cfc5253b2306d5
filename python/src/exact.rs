//! Exact sums.

use numpy::PyArray1;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use ufp::exact::Accumulator;
use ufp::{Float, Rounding};

use crate::arguments::{
    Dtype, Floats, ensure_equal, rounding, unlocked, value_error, with_slice, with_type,
};

#[pyclass]
pub(crate) struct Total(Accumulator);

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

    fn rounded(&self, dtype: &str, mode: &str) -> PyResult<f64> {
        Ok(rounded(&self.0, Dtype::named(dtype)?, rounding(mode)?))
    }

    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes().collect()
    }
}

#[allow(clippy::useless_conversion, reason = "only for one of the types")]
fn rounded(sum: &Accumulator, dtype: Dtype, rounding: Rounding) -> f64 {
    with_type!(dtype, T => sum.rounded::<T>(rounding).into())
}

/// Sums each run of `row_len` values, however they are chunked.
#[pyclass]
pub(crate) struct RowSums {
    row_len: usize,
    dtype: Dtype,
    /// The open row, and the values that it has.
    row: Accumulator,
    filled: usize,
}

#[pymethods]
impl RowSums {
    #[new]
    fn new(row_len: usize, dtype: &str) -> PyResult<RowSums> {
        Ok(RowSums {
            row_len: row_len.max(1),
            dtype: Dtype::named(dtype)?,
            row: Accumulator::new(),
            filled: 0,
        })
    }

    /// Returns the sums of the rows that these values complete.
    fn feed<'py>(
        &mut self,
        py: Python<'py>,
        xs: Floats<'_>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let sums = with_slice!(xs, xs => unlocked(py, xs.len(), || self.add(xs)));
        Ok(PyArray1::from_vec(py, sums))
    }
}

impl RowSums {
    fn add<T: Float>(&mut self, mut xs: &[T]) -> Vec<f64> {
        let mut sums = Vec::new();
        while let Some((row, rest)) = xs.split_at_checked(self.row_len - self.filled) {
            self.row.add_slice(row);
            sums.push(rounded(&self.row, self.dtype, Rounding::TiesToEven));
            (self.row, self.filled, xs) = (Accumulator::new(), 0, rest);
        }
        self.row.add_slice(xs);
        self.filled += xs.len();
        sums
    }
}
