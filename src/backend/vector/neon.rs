//! The vector traits on NEON, which every AArch64 CPU has.

use core::arch::aarch64::*;
use core::marker::PhantomData;
use core::mem::transmute_copy;

use super::register::Register;
use super::{Floats, Isa, Vector};
use crate::lane::Lane;

#[derive(Clone, Copy)]
pub(super) struct Neon;

#[derive(Clone, Copy)]
pub(super) struct Quad<L>(uint64x2_t, PhantomData<L>);

impl<L> Quad<L> {
    #[inline(always)]
    fn new(bits: uint64x2_t) -> Self {
        Quad(bits, PhantomData)
    }
}

impl Isa for Neon {
    const BYTES: usize = 16;

    type Vector<L: Lane> = Quad<L>;

    #[inline(always)]
    fn load<L: Lane>(self, from: &[L]) -> Quad<L> {
        Quad::new(Register::read(from))
    }

    intrinsics! {
        fn load_singles(self, from: &[f32]) -> Quad<u64> =
            Quad::new(vreinterpretq_u64_f64(vcvt_f64_f32(Register::read(from))));
        fn total(self, x: Quad<u64>) -> u64 = vaddvq_u64(x.0);
        fn largest_word(self, x: Quad<u32>) -> i32 = vmaxvq_s32(vreinterpretq_s32_u64(x.0));
        fn widen_bytes(self, from: &[u8]) -> Quad<u32> =
            Quad::new(vreinterpretq_u64_u32(vmovl_u16(vget_low_u16(vmovl_u8(vcreate_u8(u32::read(from).into()))))));
        fn widen_halves(self, from: &[u16]) -> Quad<u32> = Quad::new(vreinterpretq_u64_u32(vmovl_u16(vcreate_u16(i64::read(from) as u64))));
        fn narrow_words(self, a: Quad<u32>, b: Quad<u32>) -> Quad<u16> =
            Quad::new(vreinterpretq_u64_u16(vuzp1q_u16(vreinterpretq_u16_u64(a.0), vreinterpretq_u16_u64(b.0))));
        fn narrow_halves(self, a: Quad<u16>, b: Quad<u16>) -> Quad<u8> =
            Quad::new(vreinterpretq_u64_u8(vuzp1q_u8(vreinterpretq_u8_u64(a.0), vreinterpretq_u8_u64(b.0))));
        fn larger_of_pairs(self, a: Quad<u32>, b: Quad<u32>) -> Quad<u32> =
            Quad::new(vreinterpretq_u64_s32(vpmaxq_s32(vreinterpretq_s32_u64(a.0), vreinterpretq_s32_u64(b.0))));
        fn signs(self, x: Quad<u64>) -> u8 = (vgetq_lane_u64::<0>(x.0) & 1 | vgetq_lane_u64::<1>(x.0) & 2) as u8;
    }

    #[inline(always)]
    fn splat<L: Lane>(self, bits: u64) -> Quad<L> {
        // SAFETY: every AArch64 CPU that this is built for has NEON.
        Quad::new(unsafe { vdupq_n_u64(L::repeat(bits)) })
    }

    #[inline(always)]
    fn cast<L: Lane, M: Lane>(self, vector: Quad<L>) -> Quad<M> {
        Quad::new(vector.0)
    }

    #[inline(always)]
    fn store<L: Lane>(self, vector: Quad<L>, to: &mut [L]) {
        vector.0.write(to);
    }
}

/// Calls the one of three intrinsics that is for the lanes `L`: 16, 32 or 64 bits.
///
/// Each takes and gives a whole register, under a type of its own. Floats have no 16-bit form.
macro_rules! by_width {
    ([$middle:path, $wide:path] $vectors:tt) => {
        by_width!([$middle, $middle, $wide] $vectors)
    };
    ([$narrow:path, $middle:path, $wide:path]($($vector:expr),+)) => {
        match L::BITS {
            16 => transmute_copy(&$narrow($(transmute_copy(&$vector.0)),+)),
            32 => transmute_copy(&$middle($(transmute_copy(&$vector.0)),+)),
            _ => transmute_copy(&$wide($(transmute_copy(&$vector.0)),+)),
        }
    };
}

impl<L: Lane> Vector for Quad<L> {
    /// All ones or all zeros in each lane.
    type Mask = Self;

    intrinsics! {
        fn splat(self, bits: u64) => vdupq_n_u64(L::repeat(bits));
        fn and(self, b: Self) => vandq_u64(self.0, b.0);
        fn or(self, b: Self) => vorrq_u64(self.0, b.0);
        fn xor(self, b: Self) => veorq_u64(self.0, b.0);
        fn without(self, b: Self) => vbicq_u64(self.0, b.0);
        fn add(self, b: Self) => by_width!([vaddq_u16, vaddq_u32, vaddq_u64](self, b));
        fn sub(self, b: Self) => by_width!([vsubq_u16, vsubq_u32, vsubq_u64](self, b));
        fn mul(self, b: Self) => by_width!([vmulq_u16, vmulq_u32, mul_u64](self, b));
        fn min(self, b: Self) => by_width!([vminq_s16, vminq_s32, min_s64](self, b));
        fn max(self, b: Self) => by_width!([vmaxq_s16, vmaxq_s32, max_s64](self, b));
        fn shl(self, n: u32) => by_width!([vshlq_u16, vshlq_u32, vshlq_u64](self, self.splat(n.into())));
        // A negative count shifts to the right.
        fn shr(self, n: u32) => by_width!([vshlq_u16, vshlq_u32, vshlq_u64](self, self.splat(u64::from(n).wrapping_neg())));
        fn shl_each(self, n: Self) => by_width!([vshlq_u16, vshlq_u32, vshlq_u64](self, n));
        // Only the low byte of a count is read.
        fn shr_each(self, n: Self) => by_width!([vshlq_u16, vshlq_u32, vshlq_u64](self, n.splat(0).sub(n.min(n.splat(64)))));
        fn look_up(self, table: [u8; 16]) => vreinterpretq_u64_u8(vqtbl1q_u8(transmute_copy(&table), vreinterpretq_u8_u64(self.0)));
        fn equals(self, b: Self) => by_width!([vceqq_u16, vceqq_u32, vceqq_u64](self, b));
        fn exceeds(self, b: Self) => by_width!([vcgtq_s16, vcgtq_s32, vcgtq_s64](self, b));
        fn select(mask: Self, yes: Self, no: Self) => vbslq_u64(mask.0, yes.0, no.0);
        fn any(mask: Self) -> bool = vmaxvq_u32(vreinterpretq_u32_u64(mask.0)) != 0;
    }
}

impl<L: Lane> Floats for Quad<L> {
    intrinsics! {
        fn plus(self, b: Self) => by_width!([vaddq_f32, vaddq_f64](self, b));
        fn minus(self, b: Self) => by_width!([vsubq_f32, vsubq_f64](self, b));
        fn times(self, b: Self) => by_width!([vmulq_f32, vmulq_f64](self, b));
        fn product_error(self, b: Self, product: Self) => by_width!([vfmaq_f32, vfmaq_f64](product.xor(product.splat(1 << (L::BITS - 1))), self, b));
    }
}

// The instructions that NEON lacks.

#[inline]
#[target_feature(enable = "neon")]
fn min_s64(a: int64x2_t, b: int64x2_t) -> int64x2_t {
    vbslq_s64(vcgtq_s64(a, b), b, a)
}

#[inline]
#[target_feature(enable = "neon")]
fn max_s64(a: int64x2_t, b: int64x2_t) -> int64x2_t {
    vbslq_s64(vcgtq_s64(a, b), a, b)
}

#[inline]
#[target_feature(enable = "neon")]
fn mul_u64(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t {
    let crossed = vmulq_u32(
        vreinterpretq_u32_u64(a),
        vrev64q_u32(vreinterpretq_u32_u64(b)),
    );
    vmlal_u32(
        vshlq_n_u64::<32>(vpaddlq_u32(crossed)),
        vmovn_u64(a),
        vmovn_u64(b),
    )
}
