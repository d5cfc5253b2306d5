//! A block format with a way to round to it, and the walk along an array's rows.

use core::ops::Range;

use super::tile::{BLOCKS, Blocks, TILE};
use crate::round::codes::code::ensure_valid;
use crate::round::source::Native;
use crate::round::{BlockFormat, CodeError, Rounder, ScaleRule, Source};
use crate::unoptimized::for_index;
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

/// It is `pub` only because the sealed source trait names it.
pub enum Job<'a, T> {
    Quantize(&'a [T], &'a mut [u8], &'a mut [u8]),
    Dequantize(&'a [u8], &'a [u8], &'a mut [T]),
    Both(&'a mut [T]),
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
        self.check(xs.len(), Some([codes.len(), scales.len()]))?;
        T::run_blocks(self, Job::Quantize(xs, codes, scales))
    }

    /// Writes each element times its scale, rounded once to `T`. The codes may be anybody's.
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
        self.check(out.len(), Some([codes.len(), scales.len()]))?;
        T::run_blocks(
            &self.tensor_scale(tensor_scale),
            Job::Dequantize(codes, scales, out),
        )
        .map(drop)
    }

    /// Quantises and dequantises in one pass.
    ///
    /// # Errors
    ///
    /// As for [`quantize`](Self::quantize).
    #[track_caller]
    pub fn apply<T: Source>(&self, xs: &mut [T]) -> Result<(), CodeError> {
        self.check(xs.len(), None)?;
        T::run_blocks(self, Job::Both(xs)).map(drop)
    }

    /// `stored` has the lengths of the codes and the scales.
    #[track_caller]
    fn check(&self, len: usize, stored: Option<[usize; 2]>) -> Result<(), CodeError> {
        if self.packed && self.format.element().width() != Some(4) {
            return Err(CodeError::NotPackable(self.format.element()));
        }
        let row_len = self.row_len.unwrap_or(len);
        assert!(
            len.is_multiple_of(row_len),
            "{len} elements are no whole rows of {row_len}"
        );
        let rows = len.checked_div(row_len).unwrap_or(0);
        let needed = [
            rows * self.bytes(row_len),
            rows * row_len.div_ceil(self.format.block_len()),
        ];
        let given = stored.unwrap_or(needed);
        assert!(
            given == needed,
            "{len} elements take {needed:?} bytes of codes and scales, not {given:?}"
        );
        Ok(())
    }

    /// Those of so many codes in a row.
    fn bytes(&self, codes: usize) -> usize {
        if self.packed {
            codes.div_ceil(2)
        } else {
            codes
        }
    }

    pub(in crate::round) fn run<T: Native>(&self, mut job: Job<'_, T>) -> Result<f32, CodeError> {
        let values: &[T] = match &job {
            Job::Quantize(xs, ..) => xs,
            Job::Dequantize(.., xs) | Job::Both(xs) => xs,
        };
        let len = values.len();
        let tensor_scale = self
            .tensor_scale
            .unwrap_or_else(|| self.format.tensor_scale_for(values));
        let is_free =
            self.format == BlockFormat::NVFP4 && tensor_scale > 0.0 && tensor_scale.is_finite();
        if !is_free && tensor_scale != 1.0 {
            return Err(CodeError::InvalidTensorScale(tensor_scale));
        }
        let blocks = Blocks::new(self.format, self.rounder, self.rule, tensor_scale);
        if let Job::Dequantize(codes, ..) = job
            && !self.packed
        {
            ensure_valid(self.rounder.backend(), &blocks.element, codes)?;
        }

        // Rows of whole blocks run on into each other.
        let block_len = self.format.block_len();
        let row_len = self
            .row_len
            .filter(|len| len % block_len != 0)
            .unwrap_or(len);
        let mut tile = Tile {
            values: [T::from(0.0); TILE],
            codes: [0; TILE],
            scales: [0; BLOCKS],
        };
        let (mut values, mut codes, mut scales) = (0..0, 0..0, 0..0);
        let mut row_end = 0;
        while values.end < len {
            row_end += if values.end == row_end { row_len } else { 0 };
            let count = TILE.min(row_end - values.end);
            values = values.end..values.end + count;
            codes = codes.end..codes.end + self.bytes(count);
            scales = scales.end..scales.end + ((count + block_len - 1) >> block_len.ilog2());
            self.run_tile(&blocks, &mut job, [&values, &codes, &scales], &mut tile);
        }
        Ok(tensor_scale)
    }

    fn run_tile<T: Native>(
        &self,
        blocks: &Blocks,
        job: &mut Job<'_, T>,
        parts: [&Range<usize>; 3],
        tile: &mut Tile<T>,
    ) {
        let [at, code_range, scale_range] = parts.map(Range::clone);
        let (index, padded) = (
            self.first_index.wrapping_add(at.start as u64),
            scale_range.len() * self.format.block_len(),
        );
        let backend = self.rounder.backend();
        match job {
            Job::Quantize(xs, codes, scales) => {
                tile.quantize(blocks, index, &xs[at], padded);
                scales[scale_range.clone()].copy_from_slice(&tile.scales[..scale_range.len()]);
                match &mut codes[code_range] {
                    bytes if self.packed => pack(backend, &tile.codes, bytes),
                    bytes => bytes.copy_from_slice(&tile.codes[..bytes.len()]),
                }
            }
            Job::Dequantize(codes, scales, out) => {
                tile.scales[..scale_range.len()].copy_from_slice(&scales[scale_range]);
                match &codes[code_range] {
                    bytes if self.packed => unpack(bytes, &mut tile.codes),
                    bytes => tile.codes[..bytes.len()].copy_from_slice(bytes),
                }
                tile.dequantize(blocks, &mut out[at], padded);
            }
            Job::Both(xs) => {
                tile.quantize(blocks, index, &xs[at.clone()], padded);
                tile.dequantize(blocks, &mut xs[at], padded);
            }
        }
    }
}

/// A part of a row. A short last block is filled with zeros, to the `padded` length.
#[repr(C, align(64))]
struct Tile<T> {
    values: [T; TILE],
    codes: [u8; TILE],
    scales: [u8; BLOCKS],
}

impl<T: Native> Tile<T> {
    fn quantize<'a>(&'a mut self, blocks: &Blocks, index: u64, mut xs: &'a [T], padded: usize) {
        if xs.len() < padded {
            self.values[..xs.len()].copy_from_slice(xs);
            self.values[xs.len()..padded].fill(T::from(0.0));
            xs = &self.values[..padded];
        }
        blocks.quantize(index, xs, &mut self.codes[..padded], &mut self.scales);
    }

    fn dequantize(&mut self, blocks: &Blocks, out: &mut [T], padded: usize) {
        if out.len() == padded {
            return blocks.dequantize(&self.codes[..padded], &self.scales, out);
        }
        blocks.dequantize(
            &self.codes[..padded],
            &self.scales,
            &mut self.values[..padded],
        );
        out.copy_from_slice(&self.values[..out.len()]);
    }
}

fn pack(backend: Backend, codes: &[u8; TILE], bytes: &mut [u8]) {
    #[inline(always)]
    fn each(pairs: &[[u8; 2]], bytes: &mut [u8]) {
        for_index!(i < bytes.len().min(pairs.len()), {
            let pair = u16::from_le_bytes(pairs[i]);
            bytes[i] = (pair | pair >> 4) as u8;
        });
    }
    backend.vectorize(
        #[inline(always)]
        || each(codes.as_chunks().0, bytes),
    );
}

fn unpack(bytes: &[u8], codes: &mut [u8; TILE]) {
    for (pair, byte) in codes.as_chunks_mut().0.iter_mut().zip(bytes) {
        *pair = [byte & 0xf, byte >> 4];
    }
}
