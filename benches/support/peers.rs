//! The floor, and other ways to compute ufp and ulp.

use ieee754::Ieee754;

pub(crate) type InPlace = fn(&mut [f64]);

const EXPONENT: u64 = 0x7ff << 52;

#[inline(always)]
fn map(xs: &mut [f64], f: impl Fn(f64) -> f64) {
    for x in xs {
        *x = f(*x);
    }
}

#[inline(always)]
fn mask(x: f64) -> f64 {
    f64::from_bits(x.to_bits() & EXPONENT)
}

/// A mask, with a branch and `leading_zeros` for subnormals.
#[inline(always)]
pub(crate) fn textbook_ufp(x: f64) -> f64 {
    let magnitude = x.to_bits() & u64::MAX >> 1;
    let exponent = magnitude & EXPONENT;
    f64::from_bits(if exponent == EXPONENT {
        magnitude
    } else if exponent != 0 {
        exponent
    } else if magnitude == 0 {
        0
    } else {
        1 << (63 - magnitude.leading_zeros())
    })
}

#[inline(never)]
pub(crate) fn textbook(xs: &mut [f64]) {
    map(xs, textbook_ufp);
}

#[inline(never)]
pub(crate) fn inlined_ufp_f64(xs: &mut [f64]) {
    map(xs, ufp::ufp_f64);
}

/// Four copies of a scalar loop, spread over a cache line. Where such a loop falls moves its
/// time by a third, so loops are compared at their best.
macro_rules! at_each_placement {
    ($f:path) => {{
        #[inline(never)]
        fn placed<const PADDING: usize>(xs: &mut [f64]) {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: this only emits no-ops.
            unsafe {
                std::arch::asm!(".p2align 6", ".nops {}", const PADDING);
            }
            map(xs, $f);
        }
        [placed::<1>, placed::<17>, placed::<33>, placed::<49>]
    }};
}

pub(crate) const TEXTBOOK_PLACEMENTS: [InPlace; 4] = at_each_placement!(textbook_ufp);
pub(crate) const UFP_F64_PLACEMENTS: [InPlace; 4] = at_each_placement!(ufp::ufp_f64);

/// Wrong at the largest number and at zero.
#[inline(never)]
pub(crate) fn next_up(xs: &mut [f64]) {
    map(xs, |x| x.abs().next_up() - x.abs());
}

#[inline(never)]
pub(crate) fn ieee754_ulp(xs: &mut [f64]) {
    map(xs, |x| x.ulp().unwrap_or(f64::NAN));
}

// SAFETY: these are the C library's signatures, and both are defined for every argument.
unsafe extern "C" {
    safe fn ilogb(x: f64) -> i32;
    safe fn scalbn(x: f64, exponent: i32) -> f64;
}

#[inline(never)]
pub(crate) fn libm_ilogb_scalbn(xs: &mut [f64]) {
    map(xs, |x| scalbn(1.0, ilogb(x)));
}

/// One pass that masks the exponent, in the widest vectors. Wrong for subnormals and NaN.
pub(crate) fn floor() -> InPlace {
    #[cfg(target_arch = "x86_64")]
    if let Some(widest) = x86::floor_avx512().or_else(x86::floor_avx2) {
        return widest;
    }
    |xs| map(xs, mask)
}

/// The floor in 256-bit vectors, if this CPU has AVX2.
pub(crate) fn floor_256() -> Option<InPlace> {
    #[cfg(target_arch = "x86_64")]
    return x86::floor_avx2();
    #[cfg(not(target_arch = "x86_64"))]
    None
}

/// The textbook loop, compiled for this CPU's vector extensions.
pub(crate) fn textbook_native() -> InPlace {
    #[cfg(target_arch = "x86_64")]
    if let Some(widest) = x86::textbook_avx512().or_else(x86::textbook_avx2) {
        return widest;
    }
    textbook
}

/// Exact vector kernels that need no directed rounding, as far as this CPU runs them.
pub(crate) fn exact_vector_kernels() -> Vec<(&'static str, InPlace)> {
    let kernels: &[(_, Option<InPlace>)] = &[
        #[cfg(target_arch = "x86_64")]
        ("vgetexppd + vscalefpd", x86::getexp_scalef()),
        #[cfg(target_arch = "x86_64")]
        ("vplzcntq + mask", x86::lzcnt_mask()),
        #[cfg(target_arch = "x86_64")]
        ("screened mask", x86::screened_mask()),
        #[cfg(target_arch = "x86_64")]
        ("screened mask, AVX2", x86::screened_mask_avx2()),
    ];
    let present = |&(name, kernel): &(_, Option<_>)| Some((name, kernel?));
    kernels.iter().filter_map(present).collect()
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;
    use std::array;

    use super::{EXPONENT, InPlace, map, mask, textbook_ufp};

    /// A function that returns `$body` compiled with the features, if this CPU has them.
    macro_rules! with_features {
        ($(#[$doc:meta])* $name:ident, [$($feature:tt),+], |$xs:ident| $body:expr) => {
            $(#[$doc])*
            pub(super) fn $name() -> Option<InPlace> {
                $(#[target_feature(enable = $feature)])+
                fn run($xs: &mut [f64]) {
                    $body
                }
                // SAFETY: the closure is only handed out if the CPU has the features.
                let run: InPlace = |xs| unsafe { run(xs) };
                ($(is_x86_feature_detected!($feature))&&+).then_some(run)
            }
        };
    }

    /// Maps blocks of eight vectors by `block`, and what is left by `element`.
    #[inline(always)]
    fn map_blocks(
        xs: &mut [f64],
        block: impl Fn([__m512d; 8]) -> [__m512d; 8],
        element: impl Fn(f64) -> f64,
    ) {
        let (blocks, rest) = xs.as_chunks_mut::<64>();
        for values in blocks {
            let vectors = values.as_mut_ptr().cast::<[__m512d; 8]>();
            // SAFETY: 64 doubles are eight vectors, and all bit patterns are valid in both.
            unsafe { vectors.write_unaligned(block(vectors.read_unaligned())) }
        }
        map(rest, element);
    }

    /// `[f(x[0]), …, f(x[7])]`, spelled out so that it stays in registers.
    macro_rules! each {
        ($f:expr) => {
            |x: [__m512d; 8]| {
                let f = $f;
                [
                    f(x[0]),
                    f(x[1]),
                    f(x[2]),
                    f(x[3]),
                    f(x[4]),
                    f(x[5]),
                    f(x[6]),
                    f(x[7]),
                ]
            }
        };
    }

    #[inline]
    #[target_feature(enable = "avx512dq")]
    fn exponent_field(x: __m512d) -> __m512d {
        _mm512_and_pd(x, _mm512_set1_pd(f64::INFINITY))
    }

    #[inline]
    #[target_feature(enable = "avx512f")]
    fn two_to_logb(x: __m512d) -> __m512d {
        _mm512_scalef_pd(_mm512_set1_pd(1.0), _mm512_getexp_pd(x))
    }

    with_features!(floor_avx512, ["avx512dq"], |xs| map_blocks(
        xs,
        each!(|x| exponent_field(x)),
        mask
    ));
    with_features!(floor_avx2, ["avx2"], |xs| map(xs, mask));
    with_features!(textbook_avx2, ["avx2", "bmi2", "lzcnt"], |xs| map(
        xs,
        textbook_ufp
    ));
    with_features!(
        textbook_avx512,
        [
            "avx512dq", "avx512cd", "avx512vl", "avx512bw", "bmi2", "lzcnt"
        ],
        |xs| map(xs, textbook_ufp)
    );
    with_features!(getexp_scalef, ["avx512f"], |xs| map_blocks(
        xs,
        each!(|x| two_to_logb(x)),
        textbook_ufp
    ));
    with_features!(
        /// Integer code only, so it is the one peer that ignores FTZ and DAZ.
        lzcnt_mask,
        ["avx512cd"],
        |xs| {
            let exponent = _mm512_set1_epi64(EXPONENT as i64);
            let ufp = |x| {
                let x = _mm512_castpd_si512(_mm512_abs_pd(x));
                let leading = _mm512_srlv_epi64(_mm512_set1_epi64(i64::MIN), _mm512_lzcnt_epi64(x));
                let finite = _mm512_cmplt_epu64_mask(x, exponent);
                // x & (leading | exponent) where finite, else x
                _mm512_castsi512_pd(_mm512_mask_ternarylogic_epi64::<0xe0>(x, finite, leading, exponent))
            };
            map_blocks(xs, each!(ufp), textbook_ufp);
        }
    );
    with_features!(
        /// The floor's mask, unless a block holds a subnormal or a NaN.
        screened_mask,
        ["avx512dq"],
        |xs| {
            const NAN_OR_SUBNORMAL: i32 = 0b1010_0001;
            let block = |x: [__m512d; 8]| {
                let odd: [_; 8] = array::from_fn(|i| _mm512_fpclass_pd_mask::<NAN_OR_SUBNORMAL>(x[i]));
                if odd.into_iter().fold(0, |any, lanes| any | lanes) == 0 {
                    each!(|x| exponent_field(x))(x)
                } else {
                    each!(|x| two_to_logb(x))(x)
                }
            };
            map_blocks(xs, block, textbook_ufp);
        }
    );

    /// Out of line, so that the screen need not keep a block's values in registers.
    #[inline(never)]
    #[target_feature(enable = "avx2")]
    fn exactly(values: &mut [f64; 32]) {
        map(values, ufp::branchless::ufp_f64);
    }

    with_features!(
        /// The floor's mask, unless a block has an exponent field of all zeros or all ones.
        screened_mask_avx2,
        ["avx2"],
        |xs| {
            let (blocks, rest) = xs.as_chunks_mut::<32>();
            for values in blocks {
                let vectors = values.as_mut_ptr().cast::<[__m256d; 8]>();
                // SAFETY: 32 doubles are eight vectors, and all bit patterns are valid in both.
                let x = unsafe { vectors.read_unaligned() };
                let fields: [_; 8] = array::from_fn(|i| _mm256_and_pd(x[i], _mm256_set1_pd(f64::INFINITY)));
                // The top halves of two vectors fit in one. A field of all ones, plus 1, is the least of all.
                let top = |i: usize| _mm256_castps_si256(_mm256_shuffle_ps::<0b11_01_11_01>(_mm256_castpd_ps(fields[i]), _mm256_castpd_ps(fields[i + 1])));
                let next = |i| _mm256_add_epi32(top(i), _mm256_set1_epi32(1 << 20));
                let least = _mm256_min_epi32(_mm256_min_epi32(next(0), next(2)), _mm256_min_epi32(next(4), next(6)));
                let is_odd = _mm256_cmpgt_epi32(_mm256_set1_epi32(2 << 20), least);
                match _mm256_movemask_epi8(is_odd) {
                    // SAFETY: as above.
                    0 => unsafe { vectors.write_unaligned(fields) },
                    _ => exactly(values),
                }
            }
            map(rest, textbook_ufp);
        }
    );
}
