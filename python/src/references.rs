//! References that are no plain floats, as the crate takes them.

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyFloat, PyList, PyTuple};
use ufp::accuracy::{DoubleDouble, WideReference};

use crate::arguments::Floats;
use crate::exact::Total;

pub(crate) enum References<'py> {
    Plain(Floats<'py>),
    Integers(Vec<DoubleDouble>),
    Wide(Vec<WideReference>),
}

/// From floats, 64-bit integers, the bytes of binary128 numbers, the two arrays that
/// [`WideReference::new`] takes, or a list of objects with the function that simplifies them.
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

/// From the upper and the lower 32 bits of each.
fn of_integers<'py>(halves: impl Iterator<Item = (i64, u32)>) -> References<'py> {
    let each = |(upper, lower): (i64, u32)| {
        DoubleDouble::new(upper as f64 * 4_294_967_296.0, lower.into())
    };
    References::Integers(halves.map(each).collect())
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
