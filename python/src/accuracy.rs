//! Errors in ulps.

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use ufp::Float;
use ufp::accuracy::{Batch, Element, Error, Report, ulp_distance};

use crate::arguments::{Floats, ensure_equal, target, unlocked, value_error, with_slice};
use crate::references::References;

/// With the name of the accumulator's format.
pub(crate) type Scales<'py> = Option<(PyReadonlyArray1<'py, f64>, Option<String>)>;
/// A tile's length on each axis, its start, and the length of the whole array.
pub(crate) type Axes = Vec<(u64, u64, u64)>;

/// Runs `work` without the GIL, if that pays.
pub(crate) fn with_batch<R: Send>(
    py: Python<'_>,
    got: &Floats<'_>,
    want: &References<'_>,
    scales: &Scales<'_>,
    work: impl Send + FnOnce(Batch<'_>) -> R,
) -> PyResult<R> {
    let (len, batch) = with_slice!(got, got => (got.len(), match want {
        References::Plain(floats) => with_slice!(floats, want => Batch::new(got, want)),
        References::DoubleDoubles(want) => Batch::new(got, want),
        References::Wide(want) => Batch::new(got, want),
    }));
    let mut batch = batch.map_err(value_error)?;
    if let Some((scales, accumulator)) = scales {
        let accumulator = accumulator.as_deref().map(target).transpose()?;
        batch = batch
            .scaled(scales.as_slice()?, accumulator)
            .map_err(value_error)?;
    }
    Ok(unlocked(py, len, || work(batch)))
}

pub(crate) fn index_in_whole(axes: &Axes, index_in_tile: u64) -> u64 {
    let (mut index, mut rest, mut stride) = (0, index_in_tile, 1);
    for &(len, start, whole) in axes.iter().rev() {
        index += (start + rest % len) * stride;
        (rest, stride) = (rest / len, stride * whole);
    }
    index
}

/// The index, the result, both parts of the reference, and the error.
type ElementParts = (u64, f64, f64, f64, f64);

fn parts(element: Element) -> ElementParts {
    (
        element.index,
        element.got,
        element.want.hi(),
        element.want.lo(),
        element.error,
    )
}

#[pyclass(module = "ufp._native")]
pub(crate) struct Tally(pub(crate) Report);

#[pymethods]
impl Tally {
    #[new]
    fn new(
        floor: f64,
        ulps_of: Option<&str>,
        signed_zeros: bool,
        allow_flush: bool,
    ) -> PyResult<Tally> {
        let report = Report::with_floor(floor)
            .map_err(value_error)?
            .signed_zeros(signed_zeros)
            .allow_flush(allow_flush);
        Ok(Tally(match ulps_of {
            Some(name) => report.ulps_of(target(name)?),
            None => report,
        }))
    }

    #[staticmethod]
    fn from_bytes(stored: &[u8]) -> PyResult<Tally> {
        Report::from_bytes(stored).map(Tally).map_err(value_error)
    }

    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes().collect()
    }

    /// For the way between workers. A `Report` is what users pickle.
    fn __reduce__<'py>(this: &Bound<'py, Self>) -> PyResult<(Bound<'py, PyAny>, (Vec<u8>,))> {
        Ok((
            this.get_type().getattr("from_bytes")?,
            (this.borrow().to_bytes(),),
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
        with_batch(py, &got, &want, &scales, |batch| self.0.add(batch))
    }

    #[pyo3(signature = (got, want, scales = None))]
    fn errors<'py>(
        &self,
        py: Python<'py>,
        got: Floats<'_>,
        want: References<'_>,
        scales: Scales<'_>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let errors = with_batch(py, &got, &want, &scales, |batch| {
            self.0.errors_in(batch).collect()
        })?;
        Ok(PyArray1::from_vec(py, errors))
    }

    /// The largest absolute error, or else the first mismatch.
    fn baseline_error(
        &self,
        py: Python<'_>,
        got: Floats<'_>,
        want: References<'_>,
    ) -> PyResult<(f64, Option<ElementParts>)> {
        match with_batch(py, &got, &want, &None, |batch| self.0.baseline_error(batch))? {
            Ok(error) => Ok((error, None)),
            Err(Error::BaselineMismatch(element)) => Ok((element.error, Some(parts(element)))),
            Err(cause) => Err(value_error(cause)),
        }
    }

    /// Numbers the elements of a tile as in the whole array.
    fn place(&mut self, axes: Axes) {
        self.0.renumber(|index| index_in_whole(&axes, index));
    }

    /// With another piece of the same array, which may have been measured in its own units.
    fn united(&self, piece: &Tally) -> PyResult<Tally> {
        let mut report = self.0.clone();
        if report.unite(&piece.0).is_err() {
            report = report.in_mixed_units();
            report
                .unite(&piece.0.clone().in_mixed_units())
                .map_err(value_error)?;
        }
        Ok(Tally(report))
    }

    fn merged(&self, later: &Tally) -> PyResult<Tally> {
        if self.0.count().checked_add(later.0.count()).is_none() {
            return Err(PyOverflowError::new_err(
                "a report holds fewer than 2**64 elements",
            ));
        }
        let mut report = self.0.clone();
        report.merge(&later.0).map_err(value_error)?;
        Ok(Tally(report))
    }

    /// Of elements, exact matches, and mismatches of NaN, of infinity and of a zero's sign.
    fn counts(&self) -> [u64; 5] {
        let report = &self.0;
        [
            report.count(),
            report.exact_matches(),
            report.nan_mismatches(),
            report.infinity_mismatches(),
            report.zero_sign_mismatches(),
        ]
    }

    fn max(&self) -> f64 {
        self.0.max()
    }

    fn mean(&self) -> f64 {
        self.0.mean()
    }

    fn is_within(&self, max_ulps: f64) -> bool {
        self.0.is_within(max_ulps)
    }

    fn worst(&self) -> Option<ElementParts> {
        self.0.worst().map(parts)
    }

    fn first_mismatch(&self) -> Option<ElementParts> {
        self.0.first_mismatch().map(parts)
    }

    fn histogram(&self) -> Vec<(f64, f64, u64)> {
        self.0
            .histogram()
            .map(|bin| (bin.lower, bin.upper, bin.count))
            .collect()
    }

    fn percentile(&self, percent: f64) -> PyResult<f64> {
        if !(0.0..=100.0).contains(&percent) {
            return Err(value_error(format!(
                "a percentile is from 0 to 100, not {percent}"
            )));
        }
        Ok(self.0.percentile(percent))
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }
}

#[pyfunction]
pub(crate) fn distances<'py>(
    py: Python<'py>,
    a: Floats<'_>,
    b: Floats<'_>,
) -> PyResult<Bound<'py, PyArray1<u64>>> {
    fn each<T: Float + Sync>(py: Python<'_>, a: &[T], b: &[T]) -> PyResult<Vec<u64>> {
        ensure_equal(a.len(), b.len())?;
        let steps: Option<_> = unlocked(py, a.len(), || {
            a.iter().zip(b).map(|(&a, &b)| ulp_distance(a, b)).collect()
        });
        steps.ok_or_else(|| {
            value_error("NaN has no distance to anything; ulp_error and compare take it")
        })
    }
    let steps = match (a, b) {
        (Floats::Double(a), Floats::Double(b)) => each(py, a.as_slice()?, b.as_slice()?),
        (Floats::Single(a), Floats::Single(b)) => each(py, a.as_slice()?, b.as_slice()?),
        _ => Err(PyTypeError::new_err("the arrays differ in type")),
    };
    Ok(PyArray1::from_vec(py, steps?))
}
