//! The code nearest to an `f32`, with ties to even: one formula, in scalars and in vectors.
//!
//! For a magnitude a, with `spare` for the bits that the format's fraction lacks:
//!
//! ```text
//! binade = max(ufp(a), min_normal)
//! σ      = binade · 2^spare                       its last place is the format's at a
//! count  = bits(a + σ) − bits(σ)                  a in those places, rounded by the addition
//! code   = count + (bits(binade) − bits(min_normal) >> spare)
//! ```
//!
//! The last term is the code's exponent field less one, in its place. The count of a normal number
//! has a leading bit, which supplies that one. A subnormal has neither, and a count that rounds up
//! to the next binade carries into the field.
//!
//! In bfloat16, σ would overflow. But there the code is just the upper half of the `f32`:
//!
//! ```text
//! code = bits(a) + 0x7fff + (the last kept bit) >> 16
//! ```

use super::layout::{Layout, SINGLE};
use crate::backend::vector::{Floats, Isa};
use crate::unoptimized::{larger, smaller};

/// The nearest number to a magnitude.
pub(in crate::round) struct Nearest<Code, Value> {
    pub(in crate::round) code: Code,
    pub(in crate::round) value: Value,
}

impl Layout {
    /// The bits of the magnitude that all greater ones are cut to. The code after the largest
    /// number's is that of an overflow, so without saturation this is the value that it would have.
    #[inline(always)]
    pub(in crate::round) fn ceiling(&self, saturating: bool) -> u32 {
        self.max + (u32::from(!saturating && self.nan.is_some()) << self.spare_bits)
    }

    /// For a magnitude up to the ceiling. Not for bfloat16.
    #[inline(always)]
    pub(in crate::round) fn nearest(&self, a: f32) -> Nearest<u32, f32> {
        let binade = larger!(a.to_bits() & SINGLE.exponent as u32, self.min_normal);
        let sigma = f32::from_bits(binade.wrapping_add(self.spare_bits << SINGLE.fraction_bits));
        let count = (a + sigma).to_bits().wrapping_sub(sigma.to_bits());
        Nearest {
            code: count.wrapping_add(binade.wrapping_sub(self.min_normal) >> self.spare_bits),
            value: a + sigma - sigma,
        }
    }

    /// The code of any `x`, given the [`ceiling`](Self::ceiling).
    #[inline(always)]
    pub(in crate::round) fn code_of(&self, x: f32, ceiling: u32) -> u32 {
        let a = smaller!(x.abs(), f32::from_bits(ceiling));
        let magnitude = match self.is_bfloat16() {
            true => a.to_bits().wrapping_add(0x7fff + (a.to_bits() >> 16 & 1)) >> 16,
            false => self.nearest(a).code,
        };
        let magnitude = if x.is_nan() {
            self.nan.unwrap_or(0)
        } else {
            magnitude
        };
        let sign = x.to_bits() >> 31 << (self.width - 1);
        magnitude
            | if self.has_minus_zero | (magnitude != 0) {
                sign
            } else {
                0
            }
    }
}

/// A layout's constants in vectors.
#[derive(Clone, Copy)]
pub(in crate::round) struct Coder<V> {
    min_normal: V,
    to_sigma: V,
    spare_bits: V,
    sign_shift: V,
    /// The bits of a code below its sign.
    magnitude: V,
}

impl<V: Floats> Coder<V> {
    #[inline(always)]
    pub(in crate::round) fn new<I: Isa<Vector<u32> = V>>(isa: I, layout: &Layout) -> Coder<V> {
        // σ's last bits take min_normal away in advance. They are even, so ties stay.
        let unbias = (layout.min_normal >> layout.spare_bits).wrapping_neg() % (1 << layout.width);
        Coder {
            min_normal: isa.splat::<u32>(layout.min_normal.into()),
            to_sigma: isa
                .splat::<u32>(((layout.spare_bits << SINGLE.fraction_bits) + unbias).into()),
            spare_bits: isa.splat::<u32>(layout.spare_bits.into()),
            sign_shift: isa.splat::<u32>((32 - layout.width).into()),
            magnitude: isa.splat::<u32>((1 << (layout.width - 1)) - 1),
        }
    }

    #[inline(always)]
    pub(in crate::round) fn binade(self, a: V) -> V {
        a.and(a.splat(SINGLE.exponent)).max(self.min_normal)
    }

    /// As [`Layout::nearest`]. bits(σ) is never taken away, and stays as junk above the code.
    #[inline(always)]
    pub(in crate::round) fn nearest(self, a: V) -> Nearest<V, V> {
        let binade = self.binade(a);
        let sigma = binade.add(self.to_sigma);
        let sum = a.plus(sigma);
        Nearest {
            code: sum.add(binade.shr_each(self.spare_bits)),
            value: sum.minus(sigma),
        }
    }

    #[inline(always)]
    pub(super) fn nearest_bfloat16(self, a: V) -> V {
        let last_kept = a.shr(16).and(a.splat(1));
        a.add(a.splat(0x7fff)).add(last_kept).shr(16)
    }

    /// Drops the junk, and adds the sign of `x`.
    #[inline(always)]
    pub(in crate::round) fn signed(self, code: V, x: V) -> V {
        let sign = x.shr_each(self.sign_shift).without(self.magnitude);
        code.and(self.magnitude).or(sign)
    }

    /// As [`signed`](Self::signed), for the 8-bit formats whose NaN takes the place of −0.
    #[inline(always)]
    pub(super) fn signed_unless_zero(self, code: V, x: V) -> V {
        let (code, zero) = (code.and(x.splat(0xff)), x.splat(0));
        V::select(code.equals(zero), zero, code.or(self.signed(zero, x)))
    }
}
