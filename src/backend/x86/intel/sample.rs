//! A look at evenly spaced vectors of a slice, for a magnitude that is small but not zero.

use core::arch::x86_64::{_mm_set1_epi64x, _mm256_set1_epi64x, _mm512_set1_epi64};

use crate::backend::x86::text::lines;
use crate::lane::Lane;

/// The distance between the vectors that are sampled, in a slice of so many.
#[inline]
fn stride(vectors: usize) -> usize {
    // Any denser, the sample would add more than 5% to the time of ordinary data. Within that, a short
    // slice gets a few vectors, since its end may be padding.
    let usual = (vectors / 3).clamp(16, 47);
    // What 128 vectors miss is too rare to cost much, however long the slice.
    let stride = usual.max(vectors / 128);
    // An odd one meets every column of a matrix whose width is a power of two.
    stride | 1
}

/// Defines a function that says whether a sampled value has 0 < |x| ≤ `limit`, a power of two.
///
/// It starts at the last vector. `look` adds the mask to each magnitude, which takes one away and sets the
/// sign, except for zero. So as signed integers the smallest come first and zero last, and `{least}` keeps
/// the minimum of each word. `verdict` sets a bit of eax for each word below that of `{limit}`.
macro_rules! sampler {
    ($name:ident, $feature:literal, $class:ident, $splat:ident, look: $look:expr, verdict: $verdict:expr $(, $mask:tt)?) => {
        #[inline]
        #[target_feature(enable = $feature)]
        pub(super) fn $name<L: Lane>(xs: &[L], limit: u64) -> bool {
            let splat = |bits| $splat(L::repeat(bits) as i64);
            let sign = 1 << (L::BITS - 1);
            let (magnitude, mut _x) = (splat(sign - 1), splat(0));
            let bytes = size_of_val(&magnitude);
            let Some(last) = size_of_val(xs).checked_sub(bytes) else {
                return false;
            };
            let below: u32;
            // SAFETY: each offset is from 0 to `last`. This is integer code, which heeds no mode.
            unsafe {
                core::arch::asm!(
                    "2:",
                    $look,
                    "sub {offset}, {stride}",
                    "jae 2b",
                    $verdict,
                    src = in(reg) xs.as_ptr(),
                    offset = inout(reg) last => _,
                    stride = in(reg) stride(last / bytes) * bytes,
                    magnitude = in($class) magnitude,
                    least = inout($class) magnitude => _x,
                    // Only a lane's top word counts, so the others are the least that there is.
                    limit = inout($class) splat(sign | limit | 0x8000_8000_8000 >> (64 - L::BITS)) => _x,
                    x = out($class) _x,
                    out("eax") below,
                    $(out($mask) _,)?
                    options(nostack, readonly, pure),
                );
            }
            below != 0
        }
    };
}

sampler!(
    sse2, "sse2", xmm_reg, _mm_set1_epi64x,
    look: lines!(
        "movups {x}, [{src} + {offset}]",
        "pand   {x}, {magnitude}",
        "paddq  {x}, {magnitude}",
        "pminsw {least}, {x}",
    ),
    verdict: lines!("pcmpgtw {limit}, {least}", "pmovmskb eax, {limit}")
);

sampler!(
    avx2, "avx2", ymm_reg, _mm256_set1_epi64x,
    look: lines!(
        "vpand   {x}, {magnitude}, [{src} + {offset}]",
        "vpaddq  {x}, {x}, {magnitude}",
        "vpminsw {least}, {least}, {x}",
    ),
    verdict: lines!("vpcmpgtw {x}, {limit}, {least}", "vpmovmskb eax, {x}")
);

sampler!(
    avx512, "avx512bw", zmm_reg, _mm512_set1_epi64,
    look: lines!(
        "vpandq  {x}, {magnitude}, [{src} + {offset}]",
        "vpaddq  {x}, {x}, {magnitude}",
        "vpminsw {least}, {least}, {x}",
    ),
    verdict: lines!("vpcmpgtw k1, {limit}, {least}", "kmovd eax, k1"),
    "k1"
);

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::*;
    use crate::Float;
    use crate::backend::constants::Constants;
    use crate::backend::x86::cpu::{Level, level};

    /// `sees` is a sampler with vectors of so many `bytes`.
    fn check<T: Float>(bytes: usize, sees: impl Fn(&[T::StoredBits], u64) -> bool) {
        let (c, lanes) = (Constants::of::<T>(), bytes / size_of::<T>());
        let signed = |bits: u64| [bits, bits + c.magnitude + 1].map(T::StoredBits::truncate);
        for limit in [c.min_normal, c.small] {
            let others = [
                0,
                limit + 1,
                limit + 0x8001,
                c.p1,
                c.max,
                c.exponent,
                c.magnitude,
            ];
            let others: Vec<_> = others
                .into_iter()
                .flat_map(signed)
                .cycle()
                .take(100 * lanes + 1)
                .collect();
            assert!(!sees(&others, limit) && !sees(&[], limit));
            // Every 33rd vector is sampled, from the end.
            for small in [1, c.fraction, limit - 1].into_iter().flat_map(signed) {
                for (from_the_end, at) in (0..others.len()).rev().enumerate() {
                    let mut xs = others.clone();
                    xs[at] = small;
                    let is_sampled = (from_the_end / lanes).is_multiple_of(33);
                    assert_eq!(sees(&xs, limit), is_sampled, "at {at}");
                }
            }
        }
    }

    #[test]
    fn a_sample_sees_small_values_and_no_others() {
        // SAFETY: each sampler runs only on a CPU that has its level.
        unsafe {
            check::<f64>(16, |xs, limit| sse2(xs, limit));
            check::<f32>(16, |xs, limit| sse2(xs, limit));
            if level() >= Level::Avx2 {
                check::<f64>(32, |xs, limit| avx2(xs, limit));
                check::<f32>(32, |xs, limit| avx2(xs, limit));
            }
            if level() == Level::Avx512 {
                check::<f64>(64, |xs, limit| avx512(xs, limit));
                check::<f32>(64, |xs, limit| avx512(xs, limit));
            } else {
                std::println!("not run: the samplers whose vectors this CPU lacks");
            }
        }
    }
}
