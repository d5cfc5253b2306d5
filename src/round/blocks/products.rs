//! The values of a tile: each element times its scale, rounded once to the result's type.
//!
//! An element has 4 bits at most and a scale 28, so their product is exact in `f64`.

use super::tiling::BLOCKS;
use crate::Backend;
use crate::unoptimized::for_index;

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

    /// Where a product lies beyond ±`max` but could have come from within, puts that in `out`.
    ///
    /// The largest value of a block rounds up by less than half: at worst from 4 to 6, in E2M1. Any
    /// product beyond that came from a wider type, and overflows.
    pub(super) fn saturate(self, out: &mut [f32], max: f32) {
        let (limit, reach) = (f64::from(max), 1.5 * f64::from(max));
        let (elements, out) = (self.elements, &mut out[..self.elements.len()]);
        self.backend.vectorize(
            #[inline(always)]
            move || {
                let mut is_needed = false;
                for_index!(
                    i < BLOCKS,
                    is_needed |= self.scales[i].abs() * self.largest_element > limit
                );
                if is_needed {
                    for_index!(i < elements.len(), {
                        let scale = self.scales[i >> self.block_len.ilog2()];
                        let size = (f64::from(elements[i]) * scale).abs();
                        if limit < size && size <= reach {
                            out[i] = max.copysign(out[i]);
                        }
                    });
                }
            },
        );
    }
}
