//! The values of a tile: each element times its scale, rounded once to the result's type.
//!
//! An element has 4 bits at most and a scale 28, so their product is exact in `f64`.

use super::tiling::BLOCKS;
use crate::Backend;
use crate::unoptimized::{for_index, larger, smaller};

/// The factors.
#[derive(Clone, Copy)]
pub(super) struct Products<'a> {
    pub(super) backend: Backend,
    /// Whole blocks.
    pub(super) elements: &'a [f32],
    pub(super) largest_element: f64,
    pub(super) block_len: usize,
    pub(super) scales: &'a [f64; BLOCKS],
}

impl Products<'_> {
    /// Writes each product as `narrow` makes it.
    pub(super) fn write<Y>(self, out: &mut [Y], narrow: impl Fn(f64) -> Y) {
        let (elements, out) = (
            self.elements.as_chunks::<16>().0,
            out.as_chunks_mut::<16>().0,
        );
        self.backend.vectorize(
            #[inline(always)]
            move || {
                for_index!(run < elements.len(), {
                    let scale = self.scales[(16 * run) >> self.block_len.ilog2()];
                    let (elements, out) = (elements[run], &mut out[run]);
                    for_index!(i < 16, out[i] = narrow(f64::from(elements[i]) * scale));
                });
            },
        );
    }

    /// Brings the finite products that were written to `out` within ±`max`.
    ///
    /// A value near the top of its type can round up to a product that the type lacks. The value
    /// itself was at most `max`, so that is nearer to it than the product is.
    pub(super) fn saturate(self, out: &mut [f32], max: f32) {
        let (elements, out) = (self.elements, &mut out[..self.elements.len()]);
        self.backend.vectorize(
            #[inline(always)]
            move || {
                let mut is_needed = false;
                for_index!(
                    i < BLOCKS,
                    is_needed |= self.scales[i].abs() * self.largest_element > max.into()
                );
                if is_needed {
                    for_index!(i < elements.len(), {
                        // Only an infinite element exceeds `max`. A NaN passes both bounds.
                        let bound = larger!(elements[i].abs(), max);
                        out[i] = larger!(-bound, smaller!(bound, out[i]));
                    });
                }
            },
        );
    }
}
