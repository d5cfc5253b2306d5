//! References that are no plain floats, as the crate takes them.

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyFloat, PyList, PyTuple};
use ufp::accuracy::{DoubleDouble, WideReference};

use crate::arguments::{Floats, with_slice};
use crate::exact::Total;

pub(crate) enum References<'py> {
    Plain(Floats<'py>),
    DoubleDoubles(Vec<DoubleDouble>),
    Wide(Vec<WideReference>),
}

/// From floats, 64-bit integers, the bytes of binary128 numbers, the two arrays that
/// [`WideReference::new`] takes, a list of objects with the function that simplifies them, or a
/// [`Table`] with indices into it.
impl<'py> FromPyObject<'_, 'py> for References<'py> {
    type Error = PyErr;

    fn extract(given: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        if given.is_instance_of::<PyArray1<i64>>() {
            let integers: PyReadonlyArray1<'_, i64> = given.extract()?;
            return Ok(of_integers(
                integers.as_slice()?.iter().map(|&n| (n >> 32, n as u32)),
            ));
        }
        if given.is_instance_of::<PyArray1<u64>>() {
            let integers: PyReadonlyArray1<'_, u64> = given.extract()?;
            return Ok(of_integers(
                integers
                    .as_slice()?
                    .iter()
                    .map(|&n| ((n >> 32) as i64, n as u32)),
            ));
        }
        let wide = if let Ok(bytes) = given.cast::<PyBytes>() {
            bytes
                .as_bytes()
                .as_chunks()
                .0
                .iter()
                .map(|&bytes| of_binary128(u128::from_ne_bytes(bytes)))
                .collect()
        } else if let Ok(pair) = given.cast::<PyTuple>() {
            let (first, second) = (pair.get_item(0)?, pair.get_item(1)?);
            if let Ok(table) = first.cast::<Table>() {
                let indices: PyReadonlyArray1<'_, isize> = second.extract()?;
                return Ok(table.get().at(indices.as_slice()?));
            }
            match first.cast::<PyList>() {
                Ok(objects) => objects
                    .iter()
                    .map(|x| of_object(&x, &second))
                    .collect::<PyResult<_>>()?,
                Err(_) => {
                    let [near, ulps]: [PyReadonlyArray1<'_, f64>; 2] =
                        [first.extract()?, second.extract()?];
                    let pairs = near.as_slice()?.iter().zip(ulps.as_slice()?);
                    pairs
                        .map(|(&near, &ulps)| WideReference::new(near, ulps))
                        .collect()
                }
            }
        } else {
            return given.extract().map(References::Plain);
        };
        Ok(References::Wide(wide))
    }
}

/// References that are converted once, to be used many times.
#[pyclass(frozen)]
pub(crate) struct Table {
    references: Vec<WideReference>,
    /// The same numbers in the form that is quicker to measure, if it holds them.
    pairs: Option<Vec<DoubleDouble>>,
}

#[pymethods]
impl Table {
    #[new]
    #[allow(clippy::useless_conversion, reason = "only for one of the types")]
    fn new(references: References<'_>) -> PyResult<Table> {
        let references: Vec<WideReference> = match references {
            References::Plain(floats) => {
                with_slice!(floats, xs => xs.iter().map(|&x| f64::from(x).into()).collect())
            }
            References::DoubleDoubles(pairs) => pairs.into_iter().map(Into::into).collect(),
            References::Wide(wide) => wide,
        };
        let pair = |&wide: &WideReference| Some(wide.rounded()).filter(|&pair| wide == pair.into());
        let pairs = references.iter().map(pair).collect();
        Ok(Table { references, pairs })
    }

    /// Their magnitudes, each in the binade of the exact one.
    fn sizes<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        let size = |reference: &WideReference| {
            let (hi, lo) = (reference.rounded().hi(), reference.rounded().lo());
            match lo * hi.signum() < 0.0 {
                true => hi.abs().next_down(),
                false => (hi + lo).abs(),
            }
        };
        PyArray1::from_iter(py, self.references.iter().map(size))
    }
}

impl Table {
    fn at<'py>(&self, indices: &[isize]) -> References<'py> {
        fn pick<T: Copy>(xs: &[T], indices: &[isize]) -> Vec<T> {
            indices.iter().map(|&i| xs[i as usize]).collect()
        }
        match &self.pairs {
            Some(pairs) => References::DoubleDoubles(pick(pairs, indices)),
            None => References::Wide(pick(&self.references, indices)),
        }
    }
}

/// From the upper and the lower 32 bits of each.
fn of_integers<'py>(halves: impl Iterator<Item = (i64, u32)>) -> References<'py> {
    let each = |(upper, lower): (i64, u32)| {
        DoubleDouble::new(upper as f64 * 4_294_967_296.0, lower.into())
    };
    References::DoubleDoubles(halves.map(each).collect())
}

fn of_binary128(bits: u128) -> WideReference {
    let (negative, field, fraction) = (
        bits >> 127 == 1,
        (bits >> 112) as i64 & 0x7fff,
        bits & ((1 << 112) - 1),
    );
    match field {
        0x7fff if fraction != 0 => f64::NAN.into(),
        _ => WideReference::from_parts(
            negative,
            fraction | u128::from(field > 0) << 112,
            field.max(1) - 16_383 - 112,
        ),
    }
}

/// `simplify` turns any other number into a float, a [`Total`], or parts in mpmath's form.
fn of_object(x: &Bound<'_, PyAny>, simplify: &Bound<'_, PyAny>) -> PyResult<WideReference> {
    if let Ok(x) = x.cast::<PyFloat>() {
        return Ok(x.value().into());
    }
    if let Some(parts) = x.getattr_opt(intern!(x.py(), "_mpf_"))?
        && let Some(reference) = of_parts(&parts)?
    {
        return Ok(reference);
    }
    let simple = simplify.call1((x,))?;
    if let Ok(total) = simple.cast::<Total>() {
        return Ok(total.borrow().0.to_wide_reference());
    }
    match simple
        .is_instance_of::<PyTuple>()
        .then(|| of_parts(&simple))
        .transpose()?
        .flatten()
    {
        Some(reference) => Ok(reference),
        None => Ok(simple.extract::<f64>()?.into()),
    }
}

/// From a sign, a significand, an exponent and the significand's bits. `None` for zero, ∞ and NaN.
fn of_parts(parts: &Bound<'_, PyAny>) -> PyResult<Option<WideReference>> {
    let (sign, significand, exponent, bits): (u8, Bound<'_, PyAny>, Bound<'_, PyAny>, i64) =
        parts.extract()?;
    if !significand.is_truthy()? {
        return Ok(None);
    }
    let exponent = match exponent.extract::<i64>() {
        Ok(exponent) => exponent,
        Err(_) if exponent.gt(0)? => i64::MAX,
        Err(_) => i64::MIN,
    };
    let significand = significand.call_method0(intern!(parts.py(), "__index__"))?;
    let cut = (bits - 128).max(0);
    let kept = match (bits, cut) {
        (..=64, _) => significand.extract::<u64>()?.into(),
        (_, 0) => significand.extract::<u128>()?,
        _ => {
            let kept = significand.rshift(cut)?;
            kept.extract::<u128>()? | u128::from(kept.lshift(cut)?.ne(&significand)?)
        }
    };
    Ok(Some(WideReference::from_parts(
        sign != 0,
        kept,
        exponent.saturating_add(cut),
    )))
}
