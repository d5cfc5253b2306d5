//! One tile, there and back.

#[cfg(feature = "half")]
use half::slice::HalfFloatSliceExt;

use super::elements::{NearestElements, divide};
use super::format::{BlockFormat, ScaleRule};
use super::largest::{Largest, largest_in_blocks};
#[cfg(feature = "half")]
use super::odd::rounded_to_odd;
use super::products::Products;
use super::scales::{Scales, Scaling};
use super::tiling::{BLOCKS, Rows, TILE};
use crate::any_slice::{AnySlice, AnySliceMut};
use crate::round::codes::{Decode, Encode, Layout};
use crate::round::values::Rounder;
#[cfg(feature = "half")]
use crate::round::values::Target;
use crate::{Backend, Float};

/// All that is fixed for an array.
pub(super) struct Codec {
    pub(super) backend: Backend,
    pub(super) element: Layout,
    rounder: Rounder,
    block_len: usize,
    scaling: Scaling,
    /// Whether the mode and the tensor scale are those that [`NearestElements`] is for.
    takes_nearest: bool,
}

/// A tile in its block format. Its codes are padded as its values are.
#[repr(align(64))]
pub(super) struct QuantizedTile {
    pub(super) codes: [u8; TILE],
    pub(super) scales: [u8; BLOCKS],
}

impl QuantizedTile {
    pub(super) const EMPTY: QuantizedTile = QuantizedTile {
        codes: [0; TILE],
        scales: [0; BLOCKS],
    };
}

impl Codec {
    /// `rounder` saturates, and is for the elements.
    pub(super) fn new(
        format: BlockFormat,
        rounder: Rounder,
        rule: ScaleRule,
        tensor_scale: f32,
    ) -> Codec {
        Codec {
            backend: rounder.backend(),
            element: Layout::of(format.element()).expect("it has codes"),
            rounder,
            block_len: format.block_len(),
            scaling: Scaling::new(format, rule, tensor_scale),
            takes_nearest: rounder.gives_nearest() && (1e-20..1e20).contains(&tensor_scale),
        }
    }

    /// The first of `xs` has this index in its array.
    pub(super) fn quantize(
        &self,
        index: u64,
        rows: Rows,
        xs: AnySlice<'_>,
        tile: &mut QuantizedTile,
    ) {
        match xs {
            AnySlice::Binary64(xs) if rows.len == rows.stride => {
                self.quantize_doubles(index, rows, xs, tile)
            }
            AnySlice::Binary64(xs) => {
                rows.read::<_, TILE>(xs, |xs| self.quantize_doubles(index, rows, xs, tile))
            }
            AnySlice::Binary32(xs) => {
                rows.read(xs, |xs| self.quantize_singles(index, rows, xs, tile))
            }
            #[cfg(feature = "half")]
            _ => {
                let mut buffer = [0.0; TILE];
                let singles = AnySlice::Binary32(xs.as_singles(self.backend, &mut buffer));
                self.quantize(index, rows, singles, tile);
            }
        }
    }

    fn quantize_doubles(&self, index: u64, rows: Rows, xs: &[f64], tile: &mut QuantizedTile) {
        let largest = largest_in_blocks(&xs[..rows.padded_len()], self.block_len);
        let scales = self.choose_scales(&largest);
        self.round_quotients(index, rows, xs, &scales.divisors, &mut tile.codes);
        self.finish(&largest, &scales, tile);
    }

    fn quantize_singles(&self, index: u64, rows: Rows, xs: &[f32; TILE], tile: &mut QuantizedTile) {
        let (len, block_len) = (rows.padded_len(), self.block_len);
        let largest = self.backend.run(Largest { xs, len, block_len });
        let scales = self.choose_scales(&largest);
        let (layout, divisors, codes) = (&self.element, &scales.divisors, &mut tile.codes);
        if self.takes_nearest {
            self.backend.run(NearestElements {
                layout,
                block_len,
                divisors,
                xs,
                len,
                codes,
            });
        } else {
            self.round_quotients(index, rows, xs, divisors, codes);
        }
        self.finish(&largest, &scales, tile);
    }

    fn choose_scales(&self, largest: &[f64; BLOCKS]) -> Scales {
        self.backend.vectorize(
            #[inline(always)]
            || self.scaling.choose(largest),
        )
    }

    /// The codes in any mode.
    fn round_quotients<T: Float>(
        &self,
        index: u64,
        rows: Rows,
        xs: &[T],
        divisors: &[f64; BLOCKS],
        codes: &mut [u8; TILE],
    ) {
        let (len, mut quotients, mut singles) = (rows.padded_len(), [0.0; TILE], [0.0; TILE]);
        self.backend.vectorize(
            #[inline(always)]
            || divide(&xs[..len], self.block_len, divisors, &mut quotients),
        );
        // The padding has no indices, so each row is rounded apart.
        for row in 0..rows.count {
            let index = index.wrapping_add((row * rows.len) as u64);
            self.rounder
                .apply_at(index, &mut quotients[row * rows.stride..][..rows.len]);
        }
        self.backend.run(Encode {
            layout: &self.element,
            saturating: true,
            xs: AnySlice::Binary64(&quotients[..len]).as_singles(self.backend, &mut singles),
            codes: &mut codes[..len],
        });
    }

    /// Keeps the scales, and clears the codes of each block with a NaN or an ∞.
    fn finish(&self, largest: &[f64; BLOCKS], scales: &Scales, tile: &mut QuantizedTile) {
        tile.scales = scales.codes;
        if scales.has_nan {
            for (codes, largest) in tile.codes.chunks_mut(self.block_len).zip(largest) {
                if !largest.is_finite() {
                    codes.fill(0);
                }
            }
        }
    }

    pub(super) fn dequantize(&self, rows: Rows, tile: &QuantizedTile, out: AnySliceMut<'_>) {
        let (backend, len, mut elements) = (self.backend, rows.padded_len(), [0.0; TILE]);
        backend.run(Decode {
            layout: &self.element,
            codes: &tile.codes[..len],
            out: &mut elements,
        });
        let scales = backend.vectorize(
            #[inline(always)]
            || self.scaling.values(&tile.scales),
        );
        let products = Products {
            backend,
            elements: &elements[..len],
            largest_element: self.rounder.target().max(),
            block_len: self.block_len,
            scales: &scales,
        };
        match out {
            AnySliceMut::Binary64(out) => {
                rows.write::<_, TILE>(out, |out| products.write(out, |x| x))
            }
            AnySliceMut::Binary32(out) => rows.write::<_, TILE>(out, |out| {
                products.write(out, |x| x as f32);
                products.saturate(out, f32::MAX);
            }),
            #[cfg(feature = "half")]
            AnySliceMut::Binary16(out) => {
                self.write_halves(rows, products, Target::BINARY16, out.reinterpret_cast_mut())
            }
            #[cfg(feature = "half")]
            AnySliceMut::Bfloat16(out) => {
                self.write_halves(rows, products, Target::BFLOAT16, out.reinterpret_cast_mut())
            }
        }
    }

    /// A value of a 16-bit type is a code of its format.
    #[cfg(feature = "half")]
    fn write_halves(&self, rows: Rows, products: Products<'_>, format: Target, out: &mut [u16]) {
        let (len, mut singles) = (rows.padded_len(), [0.0; TILE]);
        products.write(&mut singles, rounded_to_odd);
        products.saturate(&mut singles, format.max() as f32);
        let layout = &Layout::of(format).expect("it has codes");
        rows.write::<_, TILE>(out, |codes| {
            let (xs, codes) = (&singles[..len], &mut codes[..len]);
            self.backend.run(Encode {
                layout,
                saturating: false,
                xs,
                codes,
            });
        });
    }
}
