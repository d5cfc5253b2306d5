//! The vector traits on AVX-512 F, DQ, BW and VL.

use core::arch::x86_64::*;
use core::marker::PhantomData;
use core::mem::transmute;

use super::register::Register;
use super::{Floats, Isa, Vector};
use crate::lane::Lane;

#[derive(Clone, Copy)]
pub(super) struct Avx512(());

impl Avx512 {
    #[inline]
    #[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl")]
    pub(super) fn new() -> Avx512 {
        Avx512(())
    }
}

#[derive(Clone, Copy)]
pub(super) struct Zmm<L>(__m512i, PhantomData<L>);

impl<L> Zmm<L> {
    #[inline(always)]
    fn new(bits: __m512i) -> Self {
        Zmm(bits, PhantomData)
    }
}

/// One bit for each byte of a slice that is shorter than a vector.
#[inline(always)]
fn byte_mask<L>(slice: &[L]) -> u64 {
    (1 << size_of_val(slice)) - 1
}

/// Packing takes 64 bits from each operand in turn. This puts those of the first in front.
#[inline]
#[target_feature(enable = "avx512f")]
fn in_order(packed: __m512i) -> __m512i {
    _mm512_permutexvar_epi64(_mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7), packed)
}

impl Isa for Avx512 {
    const BYTES: usize = 64;

    type Vector<L: Lane> = Zmm<L>;

    #[inline(always)]
    fn load<L: Lane>(self, from: &[L]) -> Zmm<L> {
        // SAFETY: `self` proves CPU support, and no byte outside the slice is read.
        Zmm::new(unsafe {
            match size_of_val(from) {
                64.. => _mm512_loadu_si512(from.as_ptr().cast()),
                _ => _mm512_maskz_loadu_epi8(byte_mask(from), from.as_ptr().cast()),
            }
        })
    }

    #[inline(always)]
    fn load_singles(self, from: &[f32]) -> Zmm<u64> {
        // SAFETY: `self` proves CPU support, and no byte outside the slice is read.
        Zmm::new(unsafe {
            _mm512_castpd_si512(_mm512_cvtps_pd(match from.len() {
                8.. => _mm256_loadu_ps(from.as_ptr()),
                len => _mm256_maskz_loadu_ps((1 << len) - 1, from.as_ptr()),
            }))
        })
    }

    intrinsics! {
        fn total(self, x: Zmm<u64>) -> u64 = _mm512_reduce_add_epi64(x.0) as u64;
        fn largest_word(self, x: Zmm<u32>) -> i32 = _mm512_reduce_max_epi32(x.0);
        fn widen_bytes(self, from: &[u8]) -> Zmm<u32> = Zmm::new(_mm512_cvtepu8_epi32(Register::read(from)));
        fn widen_halves(self, from: &[u16]) -> Zmm<u32> = Zmm::new(_mm512_cvtepu16_epi32(Register::read(from)));
        fn narrow_words(self, a: Zmm<u32>, b: Zmm<u32>) -> Zmm<u16> = Zmm::new(in_order(_mm512_packus_epi32(a.0, b.0)));
        fn narrow_halves(self, a: Zmm<u16>, b: Zmm<u16>) -> Zmm<u8> = Zmm::new(in_order(_mm512_packus_epi16(a.0, b.0)));
        fn larger_of_pairs(self, a: Zmm<u32>, b: Zmm<u32>) -> Zmm<u32> = {
            let even = _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
            let odd = _mm512_add_epi32(even, _mm512_set1_epi32(1));
            Zmm::new(_mm512_max_epi32(_mm512_permutex2var_epi32(a.0, even, b.0), _mm512_permutex2var_epi32(a.0, odd, b.0)))
        };
        fn signs(self, x: Zmm<u64>) -> u8 = _mm512_movepi64_mask(x.0);
    }

    #[inline(always)]
    fn splat<L: Lane>(self, bits: u64) -> Zmm<L> {
        // SAFETY: `self` proves CPU support.
        Zmm::new(unsafe { _mm512_setzero_si512() }).splat(bits)
    }

    #[inline(always)]
    fn cast<L: Lane, M: Lane>(self, vector: Zmm<L>) -> Zmm<M> {
        Zmm::new(vector.0)
    }

    #[inline(always)]
    fn store<L: Lane>(self, vector: Zmm<L>, to: &mut [L]) {
        // SAFETY: `self` proves CPU support, and no byte outside the slice is written.
        unsafe {
            match size_of_val(to) {
                64.. => _mm512_storeu_si512(to.as_mut_ptr().cast(), vector.0),
                _ => _mm512_mask_storeu_epi8(to.as_mut_ptr().cast(), byte_mask(to), vector.0),
            }
        }
    }
}

impl<L: Lane> Vector for Zmm<L> {
    /// One bit for each lane.
    type Mask = u32;

    intrinsics! {
        fn splat(self, bits: u64) => by_width!([_mm512_set1_epi16, _mm512_set1_epi32, _mm512_set1_epi64](bits as _));
        fn and(self, b: Self) => _mm512_and_si512(self.0, b.0);
        fn or(self, b: Self) => _mm512_or_si512(self.0, b.0);
        fn xor(self, b: Self) => _mm512_xor_si512(self.0, b.0);
        fn without(self, b: Self) => _mm512_andnot_si512(b.0, self.0);
        fn add(self, b: Self) => by_width!([_mm512_add_epi16, _mm512_add_epi32, _mm512_add_epi64](self.0, b.0));
        fn sub(self, b: Self) => by_width!([_mm512_sub_epi16, _mm512_sub_epi32, _mm512_sub_epi64](self.0, b.0));
        fn mul(self, b: Self) => by_width!([_mm512_mullo_epi16, _mm512_mullo_epi32, _mm512_mullo_epi64](self.0, b.0));
        fn min(self, b: Self) => by_width!([_mm512_min_epi16, _mm512_min_epi32, _mm512_min_epi64](self.0, b.0));
        fn max(self, b: Self) => by_width!([_mm512_max_epi16, _mm512_max_epi32, _mm512_max_epi64](self.0, b.0));
        fn shl(self, n: u32) => by_width!([_mm512_sll_epi16, _mm512_sll_epi32, _mm512_sll_epi64](self.0, _mm_cvtsi32_si128(n as i32)));
        fn shr(self, n: u32) => by_width!([_mm512_srl_epi16, _mm512_srl_epi32, _mm512_srl_epi64](self.0, _mm_cvtsi32_si128(n as i32)));
        fn shl_each(self, n: Self) => by_width!([_mm512_sllv_epi16, _mm512_sllv_epi32, _mm512_sllv_epi64](self.0, n.0));
        fn shr_each(self, n: Self) => if L::BITS == 32 { _mm512_srlv_epi32(self.0, n.0) } else { _mm512_srlv_epi64(self.0, n.0) };
        fn look_up(self, table: [u8; 16]) => _mm512_shuffle_epi8(_mm512_broadcast_i32x4(transmute::<[u8; 16], __m128i>(table)), self.0);
        fn equals(self, b: Self) -> u32 = by_width!([_mm512_cmpeq_epi16_mask, _mm512_cmpeq_epi32_mask, _mm512_cmpeq_epi64_mask](self.0, b.0));
        fn exceeds(self, b: Self) -> u32 = by_width!([_mm512_cmpgt_epi16_mask, _mm512_cmpgt_epi32_mask, _mm512_cmpgt_epi64_mask](self.0, b.0));
        fn select(mask: u32, yes: Self, no: Self) => by_width!([_mm512_mask_blend_epi16, _mm512_mask_blend_epi32, _mm512_mask_blend_epi64](mask as _, no.0, yes.0));
    }

    #[inline(always)]
    fn any(mask: u32) -> bool {
        mask != 0
    }
}

/// Calls the one of two float intrinsics that is for the lanes `L`: 32 or 64 bits.
macro_rules! as_floats {
    ([$single:expr, $double:expr]($($vector:expr),+)) => {
        match L::BITS {
            32 => _mm512_castps_si512($single($(_mm512_castsi512_ps($vector.0)),+)),
            _ => _mm512_castpd_si512($double($(_mm512_castsi512_pd($vector.0)),+)),
        }
    };
}

impl<L: Lane> Floats for Zmm<L> {
    intrinsics! {
        fn plus(self, b: Self) => as_floats!([_mm512_add_ps, _mm512_add_pd](self, b));
        fn minus(self, b: Self) => as_floats!([_mm512_sub_ps, _mm512_sub_pd](self, b));
        fn times(self, b: Self) => as_floats!([_mm512_mul_ps, _mm512_mul_pd](self, b));
        fn product_error(self, b: Self, product: Self) => as_floats!([_mm512_fmsub_ps, _mm512_fmsub_pd](self, b, product));
    }
}
