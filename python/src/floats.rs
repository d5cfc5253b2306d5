//! The bit patterns of a range of floats, in any format with a sign and a magnitude.

use numpy::PyArray1;
use pyo3::prelude::*;
use ufp::accuracy::{self, edge_values};

const SIGN: u64 = 1 << 63;

/// The library steps through the `f64` that have the same sign and the same bits after it.
#[pyclass(module = "ufp._native", frozen)]
pub(crate) struct Patterns {
    doubles: accuracy::Floats<f64>,
    sign: u64,
}

#[pymethods]
impl Patterns {
    /// `sign` is the format's sign bit. `first` must not come after `last`.
    #[new]
    fn new(first: u64, last: u64, sign: u64, count: Option<u64>) -> Patterns {
        let double = |bits| {
            f64::from_bits(if bits < sign {
                bits
            } else {
                bits ^ sign | SIGN
            })
        };
        let doubles = accuracy::Floats::between(double(first), double(last));
        Patterns {
            doubles: doubles.spread(count.unwrap_or(u64::MAX)),
            sign,
        }
    }

    fn count(&self) -> u64 {
        self.doubles.len()
    }

    fn part<'py>(&self, py: Python<'py>, start: usize, len: usize) -> Bound<'py, PyArray1<u64>> {
        let doubles = self.doubles.clone().skip(start).take(len).map(f64::to_bits);
        let pattern = |bits| {
            if bits < SIGN {
                bits
            } else {
                bits ^ SIGN | self.sign
            }
        };
        PyArray1::from_iter(py, doubles.map(pattern))
    }
}

/// Those of `f64` or of `f32`.
#[pyfunction]
pub(crate) fn edges(py: Python<'_>, are_doubles: bool) -> Bound<'_, PyAny> {
    match are_doubles {
        true => PyArray1::from_iter(py, edge_values::<f64>()).into_any(),
        false => PyArray1::from_iter(py, edge_values::<f32>()).into_any(),
    }
}
