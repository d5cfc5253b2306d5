//! Block formats, on whole rows or a part of one.

use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;
use ufp::round::{self, BlockFormat, Target};

use crate::arguments::{rounding, unlocked, value_error};
use crate::round::code_error;
use crate::values::{Value, Values, with_values};

/// Its one name, that of its elements, and the length of a block.
#[pyfunction]
pub(crate) fn block_format(name: &str) -> PyResult<(String, String, usize)> {
    let format: BlockFormat = name
        .parse()
        .map_err(|cause| value_error(format!("{name:?}: {cause}")))?;
    Ok((
        format.to_string(),
        format.element().to_string(),
        format.block_len(),
    ))
}

/// NVFP4's default tensor scale for these values, or `None` if they have no nonzero finite one.
#[pyfunction]
pub(crate) fn tensor_scale(py: Python<'_>, xs: Values<'_>) -> PyResult<Option<f32>> {
    with_values!(xs, T => {
        let array = xs.read::<T>()?;
        let xs = T::slice(&array)?;
        Ok(unlocked(py, xs.len(), || {
            let has_size = xs.iter().any(|&x| x.is_finite() && x != T::default());
            has_size.then(|| BlockFormat::NVFP4.tensor_scale_for(xs))
        }))
    })
}

#[pyclass(frozen)]
pub(crate) struct Quantizer {
    quantizer: round::Quantizer,
    tensor_scale: f32,
}

#[pymethods]
impl Quantizer {
    /// With a seed it is stochastic.
    #[new]
    fn new(
        format: &str,
        rule: &str,
        tensor_scale: f32,
        mode: &str,
        seed: Option<u64>,
        packed: bool,
    ) -> PyResult<Quantizer> {
        let format = format.parse().map_err(value_error)?;
        let quantizer = match seed {
            Some(seed) => round::Quantizer::stochastic(format, seed),
            None => round::Quantizer::new(format, rounding(mode)?),
        };
        let rule = rule
            .parse()
            .map_err(|cause| value_error(format!("{rule:?}: {cause}")))?;
        let quantizer = quantizer
            .scale_rule(rule)
            .tensor_scale(tensor_scale)
            .packed(packed);
        quantizer.apply::<f32>(&mut []).map_err(value_error)?;
        Ok(Quantizer {
            quantizer,
            tensor_scale,
        })
    }

    fn quantize(
        &self,
        first_index: u64,
        row_len: usize,
        xs: Values<'_>,
        mut codes: PyReadwriteArray1<'_, u8>,
        mut scales: PyReadwriteArray1<'_, u8>,
    ) -> PyResult<()> {
        let (py, codes, scales) = (codes.py(), codes.as_slice_mut()?, scales.as_slice_mut()?);
        let quantizer = self.quantizer.starting_at(first_index).rows_of(row_len);
        with_values!(xs, T => {
            let array = xs.read::<T>()?;
            let xs = T::slice(&array)?;
            unlocked(py, xs.len(), || quantizer.quantize(xs, codes, scales))
        })
        .map(drop)
        .map_err(value_error)
    }

    fn dequantize(
        &self,
        first_index: u64,
        row_len: usize,
        codes: PyReadonlyArray1<'_, u8>,
        scales: PyReadonlyArray1<'_, u8>,
        out: Values<'_>,
    ) -> PyResult<()> {
        let (py, codes, scales, quantizer) = (
            codes.py(),
            codes.as_slice()?,
            scales.as_slice()?,
            self.quantizer.rows_of(row_len),
        );
        with_values!(out, T => {
            let mut array = out.write::<T>()?;
            let out = T::slice_mut(&mut array)?;
            unlocked(py, out.len(), || quantizer.dequantize(codes, scales, self.tensor_scale, out))
        })
        .map_err(|error| code_error(first_index, error))
    }

    fn apply(
        &self,
        py: Python<'_>,
        first_index: u64,
        row_len: usize,
        xs: Values<'_>,
    ) -> PyResult<()> {
        let quantizer = self.quantizer.starting_at(first_index).rows_of(row_len);
        with_values!(xs, T => {
            let mut array = xs.write::<T>()?;
            let xs = T::slice_mut(&mut array)?;
            unlocked(py, xs.len(), || quantizer.apply(xs))
        })
        .map_err(value_error)
    }
}
