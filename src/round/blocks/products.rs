//! The values of a tile: each element times its scale, rounded once to the result's type.
//!
//! An element has 4 bits at most and a scale 28, so their product is exact in `f64`.

use super::tiling::BLOCKS;
use crate::Backend;
use crate::unoptimized::{for_index, larger, smaller};

/// The factors.
#[derive(Clone, Copy)]
pub(super) struct Products<'a> {
    /// Whole blocks.
    pub(super) elements: &'a [f32],
    pub(super) block_len: usize,
    pub(super) scales: &'a [f64; BLOCKS],
}

impl Products<'_> {
    pub(super) fn write_doubles(self, backend: Backend, out: &mut [f64]) {
        self.write(backend, out, |product, _| product);
    }

    /// Each product as `narrow` makes it, but no finite one beyond ±`max`.
    ///
    /// A value near the top of its type can round up to a product that the type lacks. The value
    /// itself was at most `max`, so that is nearer to it than the product is.
    pub(super) fn write_singles(
        self,
        backend: Backend,
        out: &mut [f32],
        max: f32,
        narrow: impl Fn(f64) -> f32 + Copy,
    ) {
        self.write(
            backend,
            out,
            #[inline(always)]
            move |product, element| {
                // Only an infinite element exceeds `max`. A NaN passes both bounds.
                let bound = larger!(element.abs(), max);
                larger!(-bound, smaller!(bound, narrow(product)))
            },
        );
    }

    /// `finish` takes a product and its element.
    fn write<Y>(self, backend: Backend, out: &mut [Y], finish: impl Fn(f64, f32) -> Y) {
        let (elements, out) = (
            self.elements.as_chunks::<16>().0,
            out.as_chunks_mut::<16>().0,
        );
        backend.vectorize(
            #[inline(always)]
            move || {
                for_index!(run < elements.len(), {
                    let scale = self.scales[(16 * run) >> self.block_len.ilog2()];
                    let (elements, out) = (elements[run], &mut out[run]);
                    for_index!(
                        i < 16,
                        out[i] = finish(f64::from(elements[i]) * scale, elements[i])
                    );
                });
            },
        );
    }
}
