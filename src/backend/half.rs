//! The units of `f16` and `bf16`, in integer vectors. Few CPUs have arithmetic on them.

use core::marker::PhantomData;

use half::{bf16, f16};

use super::vector::{AnyIsa, Isa, Stream, Task, Vector};
use crate::bits::{bfloat16, binary16};
use crate::float::Fields;
use crate::float::sealed::Encoding;
use crate::{Float, Unit};

/// Below this length, the integer reference is done before a vector is filled.
const SHORT: usize = 8;

/// # Safety
///
/// The CPU has `isa`, and the pointers are as for a `Kernel`.
pub(super) unsafe fn map(
    isa: AnyIsa,
    encoding: Encoding,
    unit: Unit,
    src: *const u16,
    dst: *mut u16,
    len: usize,
) {
    let isa = if len < SHORT { AnyIsa::Scalar } else { isa };
    // SAFETY: the caller's promise.
    unsafe {
        let stream = Stream::new(src, dst, len);
        match encoding {
            Encoding::Binary16 => isa.run(Units::<f16> {
                unit,
                stream,
                float: PhantomData,
            }),
            _ => isa.run(Units::<bf16> {
                unit,
                stream,
                float: PhantomData,
            }),
        }
    }
}

struct Units<'a, T> {
    unit: Unit,
    stream: Stream<'a, u16>,
    float: PhantomData<T>,
}

impl<T: Float> Task for Units<'_, T> {
    type Output = ();

    #[inline(always)]
    #[rustfmt::skip]
    fn in_vectors<I: Isa>(self, isa: I) {
        let (Units { unit, stream, .. }, f) = (self, const { Fields::of::<T>() });
        match unit {
            Unit::Ufp => stream.map(isa, #[inline(always)] |_, x| ufp(x, f)),
            Unit::Ulp => stream.map(isa, #[inline(always)] |_, x| ulp(x, f)),
            Unit::Uls => stream.map(isa, #[inline(always)] |_, x| uls(x, f)),
        }
    }

    fn in_scalars(self) {
        let Units { unit, stream, .. } = self;
        match (T::ENCODING, unit) {
            (Encoding::Binary16, Unit::Ufp) => stream.map_each(binary16::ufp),
            (Encoding::Binary16, Unit::Ulp) => stream.map_each(binary16::ulp),
            (Encoding::Binary16, Unit::Uls) => stream.map_each(binary16::uls),
            (_, Unit::Ufp) => stream.map_each(bfloat16::ufp),
            (_, Unit::Ulp) => stream.map_each(bfloat16::ulp),
            (_, Unit::Uls) => stream.map_each(bfloat16::uls),
        }
    }
}

#[inline(always)]
fn ufp<V: Vector>(x: V, f: Fields) -> V {
    let a = x.and(x.splat(f.magnitude));
    // All places below the significand's leading bit.
    let mut below = a.min(x.splat(f.fraction + 1)).shr(1);
    for count in [1, 2, 4, 8] {
        if count < f.fraction_bits {
            below = below.or(below.shr(count));
        }
    }
    keep_nan(a, a.without(below), f)
}

#[inline(always)]
fn ulp<V: Vector>(x: V, f: Fields) -> V {
    let a = x.and(x.splat(f.magnitude));
    let is_finite = x.splat(f.exponent).exceeds(a);
    keep_nan(a, V::select(is_finite, place_value(a, x.splat(0), f), a), f)
}

#[inline(always)]
fn uls<V: Vector>(x: V, f: Fields) -> V {
    let (a, zero) = (x.and(x.splat(f.magnitude)), x.splat(0));
    let significand = a.or(x.splat(f.fraction + 1));
    let last_bit = significand.and(zero.sub(significand));
    // Its top four bits differ after each shift, so they name the shift.
    const DE_BRUIJN: u16 = 0x09af;
    const PLACES: [u8; 16] = {
        let (mut places, mut place) = ([0; 16], 0);
        while place < 16 {
            places[(DE_BRUIJN << place >> 12) as usize] = place;
            place += 1;
        }
        places
    };
    let place = last_bit
        .mul(x.splat(DE_BRUIJN.into()))
        .shr(12)
        .look_up(PLACES);
    keep_nan(a, place_value(a, place, f), f)
}

/// The value of bit `place` in the significand of `a`, or 0 if `a` is.
#[inline(always)]
fn place_value<V: Vector>(a: V, place: V, f: Fields) -> V {
    let (one, fraction_bits) = (a.splat(1), u64::from(f.fraction_bits));
    let min_normal = a.splat(f.fraction + 1);
    let above_eta = a
        .max(min_normal)
        .sub(min_normal)
        .shr(f.fraction_bits)
        .add(place);
    let if_subnormal = one.shl_each(above_eta.min(a.splat(fraction_bits)));
    let if_normal = above_eta
        .sub(a.splat(fraction_bits - 1))
        .shl(f.fraction_bits);
    if_normal.max(if_subnormal).min(a)
}

#[inline(always)]
fn keep_nan<V: Vector>(a: V, unit: V, f: Fields) -> V {
    let is_number = a.splat(f.exponent + 1).exceeds(a);
    V::select(is_number, unit, a.or(a.splat(f.quiet)))
}
