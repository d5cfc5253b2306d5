//! The vector traits on AVX2 with FMA.

use core::arch::x86_64::*;
use core::marker::PhantomData;
use core::mem::transmute;

use super::register::Register;
use super::{Floats, Isa, Vector};
use crate::lane::Lane;

#[derive(Clone, Copy)]
pub(super) struct Avx2(());

impl Avx2 {
    #[inline]
    #[target_feature(enable = "avx2,fma")]
    pub(super) fn new() -> Avx2 {
        Avx2(())
    }
}

#[derive(Clone, Copy)]
pub(super) struct Ymm<L>(__m256i, PhantomData<L>);

impl<L> Ymm<L> {
    #[inline(always)]
    fn new(bits: __m256i) -> Self {
        Ymm(bits, PhantomData)
    }
}

/// Packing takes 64 bits from each operand in turn. This puts those of the first in front.
#[inline]
#[target_feature(enable = "avx2")]
fn in_order(packed: __m256i) -> __m256i {
    _mm256_permute4x64_epi64::<0b11_01_10_00>(packed)
}

impl Isa for Avx2 {
    const BYTES: usize = 32;

    type Vector<L: Lane> = Ymm<L>;

    #[inline(always)]
    fn load<L: Lane>(self, from: &[L]) -> Ymm<L> {
        Ymm::new(Register::read(from))
    }

    intrinsics! {
        fn load_singles(self, from: &[f32]) -> Ymm<u64> =
            Ymm::new(_mm256_castpd_si256(_mm256_cvtps_pd(_mm_castsi128_ps(Register::read(from)))));
        fn total(self, x: Ymm<u64>) -> u64 = {
            let half = _mm_add_epi64(_mm256_castsi256_si128(x.0), _mm256_extracti128_si256::<1>(x.0));
            _mm_cvtsi128_si64(_mm_add_epi64(half, _mm_unpackhi_epi64(half, half))) as u64
        };
        fn largest_word(self, x: Ymm<u32>) -> i32 = {
            let half = _mm_max_epi32(_mm256_castsi256_si128(x.0), _mm256_extracti128_si256::<1>(x.0));
            let quarter = _mm_max_epi32(half, _mm_unpackhi_epi64(half, half));
            _mm_cvtsi128_si32(_mm_max_epi32(quarter, _mm_srli_epi64::<32>(quarter)))
        };
        fn widen_bytes(self, from: &[u8]) -> Ymm<u32> = Ymm::new(_mm256_cvtepu8_epi32(_mm_cvtsi64_si128(Register::read(from))));
        fn widen_halves(self, from: &[u16]) -> Ymm<u32> = Ymm::new(_mm256_cvtepu16_epi32(Register::read(from)));
        fn narrow_words(self, a: Ymm<u32>, b: Ymm<u32>) -> Ymm<u16> = Ymm::new(in_order(_mm256_packus_epi32(a.0, b.0)));
        fn narrow_halves(self, a: Ymm<u16>, b: Ymm<u16>) -> Ymm<u8> = Ymm::new(in_order(_mm256_packus_epi16(a.0, b.0)));
        fn larger_of_pairs(self, a: Ymm<u32>, b: Ymm<u32>) -> Ymm<u32> = {
            let (a, b) = (_mm256_castsi256_ps(a.0), _mm256_castsi256_ps(b.0));
            let (even, odd) = (_mm256_shuffle_ps::<0b10_00_10_00>(a, b), _mm256_shuffle_ps::<0b11_01_11_01>(a, b));
            Ymm::new(in_order(_mm256_max_epi32(_mm256_castps_si256(even), _mm256_castps_si256(odd))))
        };
        fn signs(self, x: Ymm<u64>) -> u8 = _mm256_movemask_pd(_mm256_castsi256_pd(x.0)) as u8;
    }

    #[inline(always)]
    fn splat<L: Lane>(self, bits: u64) -> Ymm<L> {
        // SAFETY: `self` proves CPU support.
        Ymm::new(unsafe { _mm256_setzero_si256() }).splat(bits)
    }

    #[inline(always)]
    fn cast<L: Lane, M: Lane>(self, vector: Ymm<L>) -> Ymm<M> {
        Ymm::new(vector.0)
    }

    #[inline(always)]
    fn store<L: Lane>(self, vector: Ymm<L>, to: &mut [L]) {
        vector.0.write(to);
    }
}

impl<L: Lane> Vector for Ymm<L> {
    /// All ones or all zeros in each lane.
    type Mask = Self;

    intrinsics! {
        fn splat(self, bits: u64) => by_width!([_mm256_set1_epi16, _mm256_set1_epi32, _mm256_set1_epi64x](bits as _));
        fn and(self, b: Self) => _mm256_and_si256(self.0, b.0);
        fn or(self, b: Self) => _mm256_or_si256(self.0, b.0);
        fn xor(self, b: Self) => _mm256_xor_si256(self.0, b.0);
        fn without(self, b: Self) => _mm256_andnot_si256(b.0, self.0);
        fn add(self, b: Self) => by_width!([_mm256_add_epi16, _mm256_add_epi32, _mm256_add_epi64](self.0, b.0));
        fn sub(self, b: Self) => by_width!([_mm256_sub_epi16, _mm256_sub_epi32, _mm256_sub_epi64](self.0, b.0));
        fn mul(self, b: Self) => by_width!([_mm256_mullo_epi16, _mm256_mullo_epi32, mullo_epi64](self.0, b.0));
        fn min(self, b: Self) => by_width!([_mm256_min_epi16, _mm256_min_epi32, min_epi64](self.0, b.0));
        fn max(self, b: Self) => by_width!([_mm256_max_epi16, _mm256_max_epi32, max_epi64](self.0, b.0));
        fn shl(self, n: u32) => by_width!([_mm256_sll_epi16, _mm256_sll_epi32, _mm256_sll_epi64](self.0, _mm_cvtsi32_si128(n as i32)));
        fn shr(self, n: u32) => by_width!([_mm256_srl_epi16, _mm256_srl_epi32, _mm256_srl_epi64](self.0, _mm_cvtsi32_si128(n as i32)));
        fn shl_each(self, n: Self) => by_width!([sllv_epi16, _mm256_sllv_epi32, _mm256_sllv_epi64](self.0, n.0));
        fn shr_each(self, n: Self) => if L::BITS == 32 { _mm256_srlv_epi32(self.0, n.0) } else { _mm256_srlv_epi64(self.0, n.0) };
        fn look_up(self, table: [u8; 16]) => _mm256_shuffle_epi8(transmute::<[[u8; 16]; 2], __m256i>([table; 2]), self.0);
        fn equals(self, b: Self) => by_width!([_mm256_cmpeq_epi16, _mm256_cmpeq_epi32, _mm256_cmpeq_epi64](self.0, b.0));
        fn exceeds(self, b: Self) => by_width!([_mm256_cmpgt_epi16, _mm256_cmpgt_epi32, _mm256_cmpgt_epi64](self.0, b.0));
        fn select(mask: Self, yes: Self, no: Self) => _mm256_blendv_epi8(no.0, yes.0, mask.0);
        fn any(mask: Self) -> bool = _mm256_movemask_epi8(mask.0) != 0;
    }
}

/// Calls the one of two float intrinsics that is for the lanes `L`: 32 or 64 bits.
macro_rules! as_floats {
    ([$single:expr, $double:expr]($($vector:expr),+)) => {
        match L::BITS {
            32 => _mm256_castps_si256($single($(_mm256_castsi256_ps($vector.0)),+)),
            _ => _mm256_castpd_si256($double($(_mm256_castsi256_pd($vector.0)),+)),
        }
    };
}

impl<L: Lane> Floats for Ymm<L> {
    intrinsics! {
        fn plus(self, b: Self) => as_floats!([_mm256_add_ps, _mm256_add_pd](self, b));
        fn minus(self, b: Self) => as_floats!([_mm256_sub_ps, _mm256_sub_pd](self, b));
        fn times(self, b: Self) => as_floats!([_mm256_mul_ps, _mm256_mul_pd](self, b));
        fn product_error(self, b: Self, product: Self) => as_floats!([_mm256_fmsub_ps, _mm256_fmsub_pd](self, b, product));
    }
}

// The instructions that AVX2 lacks.

#[inline]
#[target_feature(enable = "avx2")]
fn min_epi64(a: __m256i, b: __m256i) -> __m256i {
    _mm256_blendv_epi8(a, b, _mm256_cmpgt_epi64(a, b))
}

#[inline]
#[target_feature(enable = "avx2")]
fn max_epi64(a: __m256i, b: __m256i) -> __m256i {
    _mm256_blendv_epi8(b, a, _mm256_cmpgt_epi64(a, b))
}

#[inline]
#[target_feature(enable = "avx2")]
fn mullo_epi64(a: __m256i, b: __m256i) -> __m256i {
    let high_low = _mm256_mul_epu32(_mm256_srli_epi64::<32>(a), b);
    let low_high = _mm256_mul_epu32(a, _mm256_srli_epi64::<32>(b));
    let middle = _mm256_slli_epi64::<32>(_mm256_add_epi64(high_low, low_high));
    _mm256_add_epi64(_mm256_mul_epu32(a, b), middle)
}

/// Multiplies by 2^count, whose two bytes are looked up in a table.
#[inline]
#[target_feature(enable = "avx2")]
fn sllv_epi16(a: __m256i, counts: __m256i) -> __m256i {
    const POWERS: i64 = i64::from_le_bytes([1, 2, 4, 8, 16, 32, 64, 128]);
    let in_both_bytes = _mm256_mullo_epi16(counts, _mm256_set1_epi16(0x0101));
    let places = _mm256_xor_si256(in_both_bytes, _mm256_set1_epi16(0x0800));
    let table = _mm256_setr_epi64x(POWERS, 0, POWERS, 0);
    _mm256_mullo_epi16(a, _mm256_shuffle_epi8(table, places))
}
