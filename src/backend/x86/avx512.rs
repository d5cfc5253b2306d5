//! `avx512`: 512-bit vectors, with the rounding mode embedded in each instruction.

use core::arch::x86_64::{_mm_add_round_sd, _mm_castpd_si128, _mm_cvtsi128_si64, _mm_set_sd};

use super::{avx2, cpu};
use crate::backend::constants::Constants;
use crate::backend::kernels::Kernels;
use crate::backend::vector::avx512::{Avx512, TOWARD_ZERO, TowardZero};
use crate::backend::vector::{AnyIsa, Stream};
use crate::lane::Lane;
use crate::{Float, Unit};

/// Right below β^Emax.
#[inline(always)]
pub(in crate::backend) fn quick_ufp<V: TowardZero>(x: V, c: Constants) -> V {
    let a = x.and(x.splat(c.magnitude));
    let q = a.mul_toward_zero(x.splat(c.phi));
    a.mul_add_toward_zero(x.splat(c.minus_scale), q)
}

/// Whether a block has only finite values below β^Emax.
#[inline(always)]
pub(in crate::backend) fn is_modest<V: TowardZero>(block: [V; 8], c: Constants) -> bool {
    let magnitude = block[0].splat(c.magnitude);
    let mut largest = block[0].and(magnitude);
    for x in &block[1..] {
        largest = largest.max(x.and(magnitude));
    }
    !V::any(largest.exceeds(largest.splat(c.huge - 1)))
}

/// Where the quick step overflows, it gives zero or sets the sign. The exponent field wins then.
#[inline(always)]
pub(in crate::backend) fn ufp<V: TowardZero>(x: V, c: Constants) -> V {
    quick_ufp(x, c).max(x.and(x.splat(c.exponent)))
}

#[inline(always)]
pub(in crate::backend) fn ulp<V: TowardZero>(x: V, c: Constants) -> V {
    let q = x.mul_toward_zero(x.splat(c.scaled_phi));
    // p1·q is the predecessor of q. An integer decrement spares Intel's busiest port.
    let r = q.sub(x.splat(1));
    // This drops the sign. For zero, whose decrement is a NaN, it gives q.
    q.sub_toward_zero(r).smaller_magnitude(q)
}

#[inline(always)]
pub(in crate::backend) fn uls<V: TowardZero>(x: V, c: Constants) -> V {
    let a = x.and(x.splat(c.magnitude));
    let without_last_bit = a.and(a.add(x.splat(c.magnitude)));
    let zero = x.splat(0);
    let no_fraction = x.and(x.splat(c.fraction)).equals(zero);
    a.sub_toward_zero(V::select(no_fraction, zero, without_last_bit))
}

/// Whether the caller has set FTZ or DAZ. Adding η to η is several times quicker than `stmxcsr`.
#[inline]
#[target_feature(enable = "avx512f")]
fn flushes_subnormals() -> bool {
    static ETA: f64 = f64::from_bits(1);
    // SAFETY: it is a reference. The read is volatile so that the compiler cannot know the sum.
    let eta = _mm_set_sd(unsafe { (&raw const ETA).read_volatile() });
    _mm_cvtsi128_si64(_mm_castpd_si128(_mm_add_round_sd::<TOWARD_ZERO>(eta, eta))) == 0
}

/// Embedded rounding still obeys the flush modes, and only MXCSR turns them off.
///
/// # Safety
///
/// As for `Kernel`.
#[cold]
#[inline(never)]
unsafe fn with_mxcsr_switch<L: Lane>(src: *const L, dst: *mut L, len: usize, unit: Unit) {
    // SAFETY: the caller's promise, and AVX-512 implies AVX2 and FMA.
    unsafe { avx2::KERNELS.run(unit, src, dst, len) }
}

/// # Safety
///
/// As for `Kernel`.
#[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl")]
unsafe fn kernel<T: Float, const UNIT: usize>(
    src: *const T::StoredBits,
    dst: *mut T::StoredBits,
    len: usize,
) {
    let unit = [Unit::Ufp, Unit::Ulp, Unit::Uls][UNIT];
    if flushes_subnormals() {
        // SAFETY: the caller's promise.
        return unsafe { with_mxcsr_switch(src, dst, len, unit) };
    }
    // SAFETY: the caller's promise.
    let stream = unsafe { Stream::new(src, dst, len) };
    let (isa, c) = (Avx512::new(), const { Constants::of::<T>() });
    match unit {
        Unit::Ufp => stream.map_screened(
            isa,
            |block| is_modest(block, c),
            |_, x| quick_ufp(x, c),
            |_, x| ufp(x, c),
        ),
        Unit::Ulp => stream.map(isa, |_, x| ulp(x, c)),
        Unit::Uls => stream.map(isa, |_, x| uls(x, c)),
    }
}

pub(in crate::backend) static KERNELS: Kernels = Kernels {
    name: "avx512",
    is_supported: || cpu::level() == cpu::Level::Avx512,
    isa: AnyIsa::Avx512,
    binary64: [kernel::<f64, 0>, kernel::<f64, 1>, kernel::<f64, 2>],
    binary32: [kernel::<f32, 0>, kernel::<f32, 1>, kernel::<f32, 2>],
};
