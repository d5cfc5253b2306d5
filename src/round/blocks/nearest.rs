//! The usual case of quantising, in vectors: a whole tile of `f32`, to nearest with ties to even.

use super::tile::{BLOCKS, TILE};
use crate::backend::vector::{Floats, Isa, Task, Vector};
use crate::float::Fields;
use crate::round::codes::coder::{Coder, map_to_codes};
use crate::round::codes::layout::Layout;
use crate::unoptimized::for_index;

const SINGLE: Fields = Fields::of::<f32>();

/// Each block's largest magnitude, where NaN is the largest. The length of a block is 16 or 32.
pub(in crate::round) struct Largest<'a>(
    pub(in crate::round) &'a [f32; TILE],
    pub(in crate::round) usize,
    pub(in crate::round) &'a mut [f32; BLOCKS],
);

impl Task for Largest<'_> {
    type Output = ();

    #[inline(always)]
    fn in_vectors<I: Isa>(self, isa: I) {
        match self.1 {
            16 => find_largest::<I, 16>(isa, self.0, self.2),
            _ => find_largest::<I, 32>(isa, self.0, self.2),
        }
    }

    fn in_scalars(self) {
        unreachable!("the general path serves CPUs without vectors");
    }
}

#[inline(always)]
fn find_largest<I: Isa, const LEN: usize>(isa: I, xs: &[f32; TILE], largest: &mut [f32; BLOCKS]) {
    let (lanes, mask) = (I::BYTES / 4, isa.splat::<u32>(SINGLE.magnitude));
    for_index!(batch < TILE / LEN / lanes, {
        // One vector for each block, and then pairs of those until there is one lane for each.
        let mut maxima = [mask.splat(0); 16];
        for_index!(block < lanes, {
            let xs = &xs[(batch * lanes + block) * LEN..];
            maxima[block] = isa.load_bits(xs).and(mask);
            for_index!(
                i < LEN / lanes - 1,
                maxima[block] = maxima[block].max(isa.load_bits(&xs[(i + 1) * lanes..]).and(mask))
            );
        });
        for_index!(level < const { (I::BYTES / 4).ilog2() }, {
            for_index!(i < 8, {
                if i < lanes >> (level + 1) {
                    maxima[i] = isa.larger_of_pairs(maxima[2 * i], maxima[2 * i + 1]);
                }
            });
        });
        isa.store_bits(maxima[0], &mut largest[batch * lanes..]);
    });
}

/// The codes of the elements, given each block's scale. Those of a block with NaN or ∞ are junk.
pub(in crate::round) struct Elements<'a> {
    pub(in crate::round) layout: &'a Layout,
    /// NVFP4's scales must lie far from both ends of the range of `f32`, or be ∞.
    pub(in crate::round) is_nvfp4: bool,
    pub(in crate::round) scales: &'a [f64; BLOCKS],
    pub(in crate::round) xs: &'a [f32; TILE],
    pub(in crate::round) codes: &'a mut [u8; TILE],
}

impl Task for Elements<'_> {
    type Output = ();

    #[inline(always)]
    #[rustfmt::skip]
    fn in_vectors<I: Isa>(self, isa: I) {
        let Elements { layout, is_nvfp4, scales, xs, codes } = self;
        let (mask, one) = (isa.splat::<u32>(SINGLE.magnitude), isa.splat::<u32>(1));
        let coder = Coder::new(mask, layout);
        if !is_nvfp4 {
            let (max, mut inverses) = (mask.splat(layout.max.to_bits().into()), [0; TILE / 32]);
            // The scale is a power of two, so the product is exact, or else rounds to zero anyway.
            for_index!(i < TILE / 32, inverses[i] = (1023 + 127_u32).wrapping_sub((scales[i].to_bits() >> 52) as u32) << 23);
            return map_to_codes(isa, xs, codes, #[inline(always)] |at, x| {
                let quotient = x.and(mask).times(x.splat(inverses[at / 32 % (TILE / 32)].into()));
                coder.signed(coder.nearest(quotient.min(max)).0, x)
            });
        }
        // A scale has 28 bits, which two `f32` hold. Its inverse is taken a little too low.
        let [mut high, mut minus_low, mut inverses] = [[0_f32; BLOCKS]; 3];
        for_index!(i < BLOCKS, {
            let scale = scales[i].min(1e36);
            high[i] = scale as f32;
            minus_low[i] = (f64::from(high[i]) - scale) as f32;
            inverses[i] = (1.0 - 8.0 * f32::EPSILON) / high[i];
        });
        map_to_codes(isa, xs, codes, #[inline(always)] |at, x| {
            let (size, block) = (x.and(mask), at / 16 % BLOCKS);
            // So this code is right or one too low, and never the last.
            let quotient = size.times(x.splat(inverses[block].to_bits().into())).min(x.splat(4_f32.to_bits().into()));
            let (code, value) = coder.nearest(quotient);
            let tie = value.plus(coder.binade(value).sub(x.splat(2 << SINGLE.fraction_bits)));
            // size − tie·scale gets the exact sign. At zero, the odd code gives way.
            let excess = tie.product_error(x.splat(high[block].to_bits().into()), size);
            let shortfall = tie.product_error(x.splat(minus_low[block].to_bits().into()), excess);
            let is_low = shortfall.exceeds(x.splat(0).sub(code.and(one)));
            coder.signed(Vector::select(is_low, code.add(one), code), x)
        });
    }

    fn in_scalars(self) {
        unreachable!("the general path serves CPUs without vectors");
    }
}
