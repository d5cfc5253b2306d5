//! A block format with a way to round to it.

use super::codec::{Codec, QuantizedTile};
use super::format::{BlockFormat, ScaleRule};
use super::packing::{pack, unpack};
use super::tiling::{Span, TILE, Tiling};
use crate::any_slice::{AnySlice, AnySliceMut};
use crate::round::codes::{CodeError, ensure_valid};
use crate::round::values::{Rounder, Source};
use crate::{Backend, Rounding};

/// Rounds arrays to a [`BlockFormat`]. Each element is its exact quotient by the scale, rounded once
/// and saturated.
///
/// | block | scale | elements |
/// |---|---|---|
/// | has a NaN or an ∞ | NaN | code 0, which reads as NaN |
/// | all zeros, or below the range of the scale | the least: 2^−127, or 0 in NVFP4 | rounded under that; zeros of their sign if it is 0 |
/// | beyond the range of the scale | the greatest | saturated |
///
/// It assumes the default floating-point environment.
///
/// # Panics
///
/// The methods panic, before anything is written, if a slice has the wrong length.
///
/// ```
/// use ufp::round::{BlockFormat, Quantizer};
///
/// let quantizer = Quantizer::new(BlockFormat::MXFP4, ufp::Rounding::TiesToEven).packed(true);
/// let (mut codes, mut scales, mut back) = ([0; 2], [0], [0.0; 3]);
/// let tensor_scale = quantizer.quantize(&[50.0, -7.0, 1.0], &mut codes, &mut scales)?;
/// assert_eq!((codes, scales), ([0xa7, 0x00], [127 + 3]));
///
/// quantizer.dequantize(&codes, &scales, tensor_scale, &mut back)?;
/// assert_eq!(back, [48.0, -8.0, 0.0]);
/// # Ok::<(), ufp::round::CodeError>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Quantizer {
    format: BlockFormat,
    rounder: Rounder,
    rule: ScaleRule,
    /// `None` for the default of each array.
    tensor_scale: Option<f32>,
    /// `None` for one row.
    row_len: Option<usize>,
    packed: bool,
    first_index: u64,
}

impl Quantizer {
    /// Rounds the elements in one of IEEE 754's modes. The mode has no part in the scales.
    #[must_use]
    pub const fn new(format: BlockFormat, rounding: Rounding) -> Quantizer {
        Quantizer {
            format,
            rounder: Rounder::new(format.element(), rounding).saturating(true),
            rule: ScaleRule::Floor,
            tensor_scale: None,
            row_len: None,
            packed: false,
            first_index: 0,
        }
    }

    /// Rounds the elements as [`Rounder::stochastic`] does.
    #[must_use]
    pub const fn stochastic(format: BlockFormat, seed: u64) -> Quantizer {
        Quantizer {
            rounder: Rounder::stochastic(format.element(), seed).saturating(true),
            ..Quantizer::new(format, Rounding::TiesToEven)
        }
    }

    /// The rule for MX scales. The default is the specification's.
    #[must_use]
    pub const fn scale_rule(self, rule: ScaleRule) -> Quantizer {
        Quantizer { rule, ..self }
    }

    /// NVFP4's tensor scale. The default is [each array's own](BlockFormat::tensor_scale_for).
    #[must_use]
    pub const fn tensor_scale(self, tensor_scale: f32) -> Quantizer {
        Quantizer {
            tensor_scale: Some(tensor_scale),
            ..self
        }
    }

    /// Takes arrays as rows of this length. Each row starts a block, and its last one may be short.
    #[must_use]
    pub const fn rows_of(self, row_len: usize) -> Quantizer {
        Quantizer {
            row_len: Some(row_len),
            ..self
        }
    }

    /// Whether two 4-bit codes share a byte, the even one in its low half. Each row starts a byte.
    #[must_use]
    pub const fn packed(self, packed: bool) -> Quantizer {
        Quantizer { packed, ..self }
    }

    /// For a chunk of a longer array: the index there of its first element, for stochastic rounding.
    #[must_use]
    pub const fn starting_at(self, first_index: u64) -> Quantizer {
        Quantizer {
            first_index,
            ..self
        }
    }

    /// Works in the vectors of `backend`. That changes no result.
    #[must_use]
    pub const fn with_backend(self, backend: Backend) -> Quantizer {
        Quantizer {
            rounder: self.rounder.with_backend(backend),
            ..self
        }
    }

    /// The bytes of codes that go with `len` elements.
    ///
    /// # Panics
    ///
    /// Unless those are whole [rows](Self::rows_of).
    ///
    /// ```
    /// use ufp::round::{BlockFormat, Quantizer};
    ///
    /// let quantizer = Quantizer::stochastic(BlockFormat::MXFP4, 1).rows_of(33).packed(true);
    /// let xs = [0.5_f32; 99];
    /// let mut codes = vec![0; quantizer.codes_len(xs.len())];
    /// let mut scales = vec![0; quantizer.scales_len(xs.len())];
    /// quantizer.quantize(&xs, &mut codes, &mut scales)?;
    /// assert_eq!((codes.len(), scales.len()), (3 * 17, 3 * 2));
    /// # Ok::<(), ufp::round::CodeError>(())
    /// ```
    #[must_use]
    #[track_caller]
    pub fn codes_len(&self, len: usize) -> usize {
        let [codes, _] = self.rows(len).stored_lens();
        codes
    }

    /// The bytes of scales that go with `len` elements.
    ///
    /// # Panics
    ///
    /// Unless those are whole [rows](Self::rows_of).
    #[must_use]
    #[track_caller]
    pub fn scales_len(&self, len: usize) -> usize {
        let [_, scales] = self.rows(len).stored_lens();
        scales
    }

    /// Writes a code for each element and one for each block. Returns the tensor scale, which is 1 in MX.
    ///
    /// # Errors
    ///
    /// If the format cannot be packed, or cannot have the tensor scale.
    #[track_caller]
    pub fn quantize<T: Source>(
        &self,
        xs: &[T],
        codes: &mut [u8],
        scales: &mut [u8],
    ) -> Result<f32, CodeError> {
        self.quantize_any(T::any_slice(xs), codes, scales)
    }

    /// Writes each element times its scale, rounded once to `T`. The codes may be anybody's.
    ///
    /// A product of up to 1.5 times the largest `T` gives that, so there and back a finite value stays
    /// finite. A greater one overflows.
    ///
    /// # Errors
    ///
    /// As for [`quantize`](Self::quantize), and at a code that is too wide.
    #[track_caller]
    pub fn dequantize<T: Source>(
        &self,
        codes: &[u8],
        scales: &[u8],
        tensor_scale: f32,
        out: &mut [T],
    ) -> Result<(), CodeError> {
        self.tensor_scale(tensor_scale)
            .dequantize_any(codes, scales, T::any_slice_mut(out))
    }

    /// Quantises and dequantises in one pass.
    ///
    /// # Errors
    ///
    /// As for [`quantize`](Self::quantize).
    #[track_caller]
    pub fn apply<T: Source>(&self, xs: &mut [T]) -> Result<(), CodeError> {
        self.apply_any(T::any_slice_mut(xs))
    }
}

impl Quantizer {
    #[track_caller]
    fn quantize_any(
        &self,
        xs: AnySlice<'_>,
        codes: &mut [u8],
        scales: &mut [u8],
    ) -> Result<f32, CodeError> {
        let tiling = self.tiling(xs.len(), Some([codes.len(), scales.len()]))?;
        let tensor_scale = self.tensor_scale_for(xs)?;
        let (codec, mut tile) = (self.codec(tensor_scale), QuantizedTile::EMPTY);
        tiling.for_each_span(|span| {
            let (rows, bytes) = (span.rows, &mut codes[span.bytes.clone()]);
            codec.quantize(
                self.index_of(span),
                rows,
                xs.part(span.values.clone()),
                &mut tile,
            );
            scales[span.scales.clone()].copy_from_slice(&tile.scales[..span.scales.len()]);
            if self.packed {
                rows.packed().write::<_, { TILE / 2 }>(bytes, |bytes| {
                    pack(codec.backend, &tile.codes[..rows.padded_len()], bytes)
                });
            } else {
                rows.collect(&tile.codes, bytes);
            }
        });
        Ok(tensor_scale)
    }

    #[track_caller]
    fn dequantize_any(
        &self,
        codes: &[u8],
        scales: &[u8],
        mut out: AnySliceMut<'_>,
    ) -> Result<(), CodeError> {
        let tiling = self.tiling(out.len(), Some([codes.len(), scales.len()]))?;
        let (codec, mut tile) = (
            self.codec(self.tensor_scale_for(out.as_ref())?),
            QuantizedTile::EMPTY,
        );
        if !self.packed {
            ensure_valid(codec.backend, &codec.element, codes)?;
        }
        tiling.for_each_span(|span| {
            let (rows, bytes) = (span.rows, &codes[span.bytes.clone()]);
            tile.scales[..span.scales.len()].copy_from_slice(&scales[span.scales.clone()]);
            if self.packed {
                rows.packed().read::<_, { TILE / 2 }>(bytes, |bytes| {
                    unpack(
                        codec.backend,
                        &bytes[..rows.padded_len() / 2],
                        &mut tile.codes,
                    )
                });
            } else {
                rows.spread(bytes, &mut tile.codes);
            }
            codec.dequantize(rows, &tile, out.part(span.values.clone()));
        });
        Ok(())
    }

    #[track_caller]
    fn apply_any(&self, mut xs: AnySliceMut<'_>) -> Result<(), CodeError> {
        let tiling = self.tiling(xs.len(), None)?;
        let (codec, mut tile) = (
            self.codec(self.tensor_scale_for(xs.as_ref())?),
            QuantizedTile::EMPTY,
        );
        tiling.for_each_span(|span| {
            let xs = xs.part(span.values.clone());
            codec.quantize(self.index_of(span), span.rows, xs.as_ref(), &mut tile);
            codec.dequantize(span.rows, &tile, xs);
        });
        Ok(())
    }

    /// For `len` elements. `stored_lens` are those of the codes and the scales, if there are any.
    #[track_caller]
    fn tiling(&self, len: usize, stored_lens: Option<[usize; 2]>) -> Result<Tiling, CodeError> {
        if self.packed && self.format.element().width() != Some(4) {
            return Err(CodeError::NotPackable(self.format.element()));
        }
        let tiling = self.rows(len);
        let needed = tiling.stored_lens();
        let given = stored_lens.unwrap_or(needed);
        assert!(
            given == needed,
            "{len} elements take {needed:?} bytes of codes and scales, not {given:?}"
        );
        Ok(tiling)
    }

    #[track_caller]
    fn rows(&self, len: usize) -> Tiling {
        let row_len = self.row_len.unwrap_or(len);
        assert!(
            len.is_multiple_of(row_len),
            "{len} elements are no whole rows of {row_len}"
        );
        Tiling {
            rows: len.checked_div(row_len).unwrap_or(0),
            row_len: row_len.min(len),
            block_len: self.format.block_len(),
            packed: self.packed,
        }
    }

    fn tensor_scale_for(&self, xs: AnySlice<'_>) -> Result<f32, CodeError> {
        let scale = self
            .tensor_scale
            .unwrap_or_else(|| self.format.default_tensor_scale(xs));
        let is_valid = match self.format {
            BlockFormat::NVFP4 => scale > 0.0 && scale.is_finite(),
            _ => scale == 1.0,
        };
        is_valid
            .then_some(scale)
            .ok_or(CodeError::InvalidTensorScale(scale))
    }

    fn codec(&self, tensor_scale: f32) -> Codec {
        Codec::new(self.format, self.rounder, self.rule, tensor_scale)
    }

    fn index_of(&self, span: &Span) -> u64 {
        self.first_index.wrapping_add(span.values.start as u64)
    }
}
