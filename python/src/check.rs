//! Errors that are held against a bound.

use pyo3::prelude::*;
use ufp::accuracy;

use crate::accuracy::{Axes, Scales, Tally, index_in_whole, with_batch};
use crate::arguments::{Floats, value_error};
use crate::references::References;

#[pyclass(module = "ufp._native")]
pub(crate) struct Check {
    check: accuracy::Check<Vec<u64>>,
    shape: Vec<u64>,
}

#[pymethods]
impl Check {
    #[new]
    fn new(
        empty: &Tally,
        bound: f64,
        shape: Vec<u64>,
        baseline_error: Option<f64>,
    ) -> PyResult<Check> {
        let mut check = accuracy::Check::new(empty.0.clone(), bound, shape.clone());
        if let Some(error) = baseline_error {
            check = check.with_baseline(error).map_err(value_error)?;
        }
        Ok(Check { check, shape })
    }

    #[staticmethod]
    fn from_bytes(stored: &[u8], shape: Vec<u64>) -> PyResult<Check> {
        let check = accuracy::Check::from_bytes(stored, shape.clone()).map_err(value_error)?;
        Ok(Check { check, shape })
    }

    /// For the way between workers.
    fn __reduce__<'py>(this: &Bound<'py, Self>) -> PyResult<(Bound<'py, PyAny>, Stored)> {
        let Check { check, shape } = &*this.borrow();
        Ok((
            this.get_type().getattr("from_bytes")?,
            (check.to_bytes().collect(), shape.clone()),
        ))
    }

    #[pyo3(signature = (got, want, scales = None))]
    fn feed(
        &mut self,
        py: Python<'_>,
        got: Floats<'_>,
        want: References<'_>,
        scales: Scales<'_>,
    ) -> PyResult<()> {
        with_batch(py, &got, &want, &scales, |batch| self.check.add(batch))
    }

    /// Numbers the elements of a tile as in the whole array.
    fn place(&mut self, axes: Axes) {
        self.shape = axes.iter().map(|&(.., whole)| whole).collect();
        self.check
            .renumber(self.shape.clone(), |index| index_in_whole(&axes, index));
    }

    fn united(&self, piece: &Check) -> PyResult<Check> {
        let (mut check, shape) = (self.check.clone(), self.shape.clone());
        check.unite(&piece.check).map_err(value_error)?;
        Ok(Check { check, shape })
    }

    fn tally(&self) -> Tally {
        Tally(self.check.report().clone())
    }

    fn passes(&self) -> bool {
        self.check.passes()
    }

    fn failures(&self) -> u64 {
        self.check.failures()
    }

    fn is_weak(&self) -> bool {
        self.check.weakness().is_some()
    }

    fn __str__(&self) -> String {
        self.check.to_string()
    }
}

/// The bytes and the shape.
type Stored = (Vec<u8>, Vec<u64>);
