//! The codes of a tile's elements: each x / X, rounded once and saturated.
//!
//! The quotient may be taken in `f64`. A number or a tie of the element's format, times X, is an
//! `f64` as x is. So unless the two are equal, they differ by enough that the rounded quotient lies
//! on the same side of that number as the exact one.

use super::odd::rounded_to_odd;
use super::tiling::{BLOCKS, TILE};
use crate::Float;
use crate::backend::vector::{Floats, Isa, Task, Vector};
use crate::float::Fields;
use crate::round::codes::{Coder, Layout, map_to_codes};
use crate::unoptimized::for_index;

const SINGLE: Fields = Fields::of::<f32>();
const DOUBLE: Fields = Fields::of::<f64>();

/// Each x / X, to be rounded in any mode. This vectorises.
#[inline(always)]
pub(super) fn divide<T: Float>(
    xs: &[T],
    block_len: usize,
    divisors: &[f64; BLOCKS],
    quotients: &mut [f64],
) {
    // A quotient that underflowed to zero would no longer round away from it. This is far below
    // every format's range, yet no quotient of it underflows.
    const TINY: u64 = DOUBLE.two_to(-800);
    let (xs, quotients) = (xs.as_chunks::<16>().0, quotients.as_chunks_mut::<16>().0);
    for_index!(run < xs.len(), {
        let divisor = divisors[(16 * run) >> block_len.ilog2()];
        // A copy, which no store can change, so that the loop vectorises.
        let (xs, quotients) = (xs[run], &mut quotients[run]);
        for_index!(i < 16, {
            let bits = T::widened(xs[i]).to_bits();
            let is_tiny = (bits & DOUBLE.magnitude).wrapping_sub(1) < TINY;
            let raised = if is_tiny {
                bits & !DOUBLE.magnitude | TINY
            } else {
                bits
            };
            quotients[i] = f64::from_bits(raised) / divisor;
        });
    });
}

/// The nearest codes, with ties to even, for a tile of `f32`. Those of a block with NaN or ∞ are junk.
pub(super) struct NearestElements<'a> {
    pub(super) layout: &'a Layout,
    /// 32 for MX, and 16 for NVFP4.
    pub(super) block_len: usize,
    /// NVFP4's must lie far from both ends of the range of `f32`, or be ∞.
    pub(super) divisors: &'a [f64; BLOCKS],
    pub(super) xs: &'a [f32; TILE],
    /// The elements whose codes are needed.
    pub(super) len: usize,
    pub(super) codes: &'a mut [u8; TILE],
}

impl Task for NearestElements<'_> {
    type Output = ();

    #[inline(always)]
    fn in_vectors<I: Isa>(self, isa: I) {
        match self.block_len {
            16 => self.nvfp4(isa),
            _ => self.mx(isa),
        }
    }

    fn in_scalars(self) {
        let (layout, ceiling) = (*self.layout, self.layout.ceiling(true));
        let (xs, codes) = (
            self.xs.as_chunks::<16>().0,
            self.codes.as_chunks_mut::<16>().0,
        );
        for_index!(run < self.len / 16, {
            let divisor = self.divisors[(16 * run) >> self.block_len.ilog2()];
            let (xs, codes) = (&xs[run], &mut codes[run]);
            for_index!(i < 16, {
                let quotient = rounded_to_odd(f64::from(xs[i]) / divisor);
                codes[i] = layout.code_of(quotient, ceiling) as u8;
            });
        });
    }
}

impl NearestElements<'_> {
    /// X is a power of two, so |x|·(1/X) is exact, or else so small that it rounds to zero anyway.
    #[inline(always)]
    #[rustfmt::skip]
    fn mx<I: Isa>(self, isa: I) {
        const MX_BLOCKS: usize = TILE / 32;
        let mut inverses = [0; MX_BLOCKS];
        for_index!(i < MX_BLOCKS, {
            let field = (self.divisors[i].to_bits() >> DOUBLE.fraction_bits) as u32;
            // The exponent is negated, and changes its bias.
            inverses[i] = (1023 + 127_u32).wrapping_sub(field) << SINGLE.fraction_bits;
        });
        let max = isa.splat::<u32>(self.layout.ceiling(true).into());
        let coder = Coder::new(isa, self.layout);
        map_to_codes(isa, self.xs, self.codes, #[inline(always)] |at, x| {
            let inverse = x.splat(inverses[at / 32 % MX_BLOCKS].into());
            let quotient = x.and(x.splat(SINGLE.magnitude)).times(inverse);
            coder.signed(coder.nearest(quotient.min(max)).code, x)
        });
    }

    /// X has 28 bits, so no product in `f32` is exact. This guesses, and then tests the guess exactly.
    ///
    /// ```text
    /// guess = nearest(min(|x|·inverse, 4))    for an inverse a little below 1/X
    /// tie   = the midpoint of the guess and the next number
    /// code  = guess + 1   if |x| − tie·X > 0, or if that is 0 and the guess is odd
    ///         guess       otherwise
    /// ```
    ///
    /// The low inverse makes the guess right or one too low. The cap at 4 leaves it a next number,
    /// which is 6, the largest.
    ///
    /// With X = high + low in two `f32`, the difference is (|x| − tie·high) − tie·low, in two fused
    /// operations. The first is exact wherever the second could turn its sign, since |x| and tie·high
    /// then cancel to a few bits. The second rounds once, which keeps the sign.
    #[inline(always)]
    #[rustfmt::skip]
    fn nvfp4<I: Isa>(self, isa: I) {
        let [mut high, mut minus_low, mut inverses] = [[0_f32; BLOCKS]; 3];
        for_index!(i < BLOCKS, {
            // ∞ would make NaNs, and this too gives only zeros.
            let scale = self.divisors[i].min(1e36);
            high[i] = scale as f32;
            minus_low[i] = (f64::from(high[i]) - scale) as f32;
            inverses[i] = (1.0 - 8.0 * f32::EPSILON) / high[i];
        });
        let (zero, one) = (isa.splat::<u32>(0), isa.splat::<u32>(1));
        let four = isa.splat::<u32>(SINGLE.two_to(2));
        let coder = Coder::new(isa, self.layout);
        map_to_codes(isa, self.xs, self.codes, #[inline(always)] |at, x| {
            let (size, block) = (x.and(x.splat(SINGLE.magnitude)), at / 16 % BLOCKS);
            let inverse = x.splat(inverses[block].to_bits().into());
            let high = x.splat(high[block].to_bits().into());
            let minus_low = x.splat(minus_low[block].to_bits().into());

            let guess = coder.nearest(size.times(inverse).min(four));
            // With two bits of precision, half a step is a quarter of the binade.
            let half_step = coder.binade(guess.value).sub(x.splat(2 << SINGLE.fraction_bits));
            let tie = guess.value.plus(half_step);
            let difference = tie.product_error(minus_low, tie.product_error(high, size));
            // As integers, the bits of +0 exceed −1 but not 0.
            let is_low = difference.exceeds(zero.sub(guess.code.and(one)));
            coder.signed(Vector::select(is_low, guess.code.add(one), guess.code), x)
        });
    }
}
