//! Largest magnitudes. Their bits are compared as integers, so NaN is above ∞.

use super::tiling::{BLOCKS, TILE};
use crate::any_slice::{AnySlice, with_slice};
use crate::backend::vector::{Isa, Task, Vector};
use crate::float::Fields;
use crate::unoptimized::{for_index, larger};
use crate::{Backend, Float};

/// The largest magnitude in a whole array, without its NaNs and infinities.
pub(super) fn largest_finite(xs: AnySlice<'_>) -> f64 {
    #[inline(always)]
    fn of<T: Float>(xs: &[T]) -> f64 {
        let (fields, mut largest) = (const { Fields::of::<T>() }, 0);
        for_index!(i < xs.len(), {
            let size = T::stored_bits(xs[i]) & fields.magnitude;
            largest = u64::max(largest, if size < fields.exponent { size } else { 0 });
        });
        T::widened(T::with_stored_bits(largest))
    }
    with_slice!(xs, xs => Backend::best().vectorize(#[inline(always)] || of(xs)))
}

/// The largest magnitude in each block.
pub(super) fn largest_in_blocks<T: Float>(xs: &[T], block_len: usize) -> [f64; BLOCKS] {
    let (magnitude, mut largest) = (const { Fields::of::<T>() }.magnitude, [0.0; BLOCKS]);
    for (largest, block) in largest.iter_mut().zip(xs.chunks(block_len)) {
        let mut bits = 0;
        for_index!(
            i < block.len(),
            bits = larger!(bits, T::stored_bits(block[i]) & magnitude)
        );
        *largest = T::widened(T::with_stored_bits(bits));
    }
    largest
}

/// [`largest_in_blocks`], for a tile of `f32`.
pub(super) struct Largest<'a> {
    pub(super) xs: &'a [f32; TILE],
    /// The rest of the tile is zeros.
    pub(super) len: usize,
    /// 16 or 32.
    pub(super) block_len: usize,
}

impl Task for Largest<'_> {
    type Output = [f64; BLOCKS];

    #[inline(always)]
    fn in_vectors<I: Isa>(self, isa: I) -> [f64; BLOCKS] {
        let (mut singles, mut largest) = ([0.0; BLOCKS], [0.0; BLOCKS]);
        match self.block_len {
            16 => by_halving::<I, 16>(isa, self.xs, &mut singles),
            _ => by_halving::<I, 32>(isa, self.xs, &mut singles),
        }
        for_index!(i < BLOCKS, largest[i] = singles[i].into());
        largest
    }

    fn in_scalars(self) -> [f64; BLOCKS] {
        largest_in_blocks(&self.xs[..self.len], self.block_len)
    }
}

/// Takes as many blocks at a time as a vector has lanes, so that no lane is ever idle. With 4 lanes:
///
/// ```text
/// aaaa bbbb cccc dddd     the maxima of each block's vectors, lane by lane
/// aabb ccdd               the larger of each two neighbours
/// abcd                    and again
/// ```
#[inline(always)]
fn by_halving<I: Isa, const LEN: usize>(isa: I, xs: &[f32; TILE], largest: &mut [f32; BLOCKS]) {
    let lanes = I::BYTES / 4;
    let mask = isa.splat::<u32>(Fields::of::<f32>().magnitude);
    for_index!(batch < TILE / LEN / lanes, {
        let mut maxima = [mask.splat(0); 16];
        for_index!(block < lanes, {
            let xs = &xs[(batch * lanes + block) * LEN..];
            maxima[block] = isa.load_bits(xs).and(mask);
            for_index!(i < LEN / lanes - 1, {
                let sizes = isa.load_bits(&xs[(i + 1) * lanes..]).and(mask);
                maxima[block] = maxima[block].max(sizes);
            });
        });
        for_index!(level < const { (I::BYTES / 4).ilog2() }, {
            // A loop of fixed length is unrolled, and the vectors stay in registers.
            for_index!(i < 8, {
                if i < lanes >> (level + 1) {
                    maxima[i] = isa.larger_of_pairs(maxima[2 * i], maxima[2 * i + 1]);
                }
            });
        });
        isa.store_bits(maxima[0], &mut largest[batch * lanes..]);
    });
}
