//! The bit patterns of the formats with 16 bits or fewer. Every method vectorises.

use core::ops::{Add, Sub};

use crate::Float;
use crate::float::Fields;
use crate::round::values::target::{Overflow, Target};
use crate::unoptimized::{larger, smaller};

const SINGLE: Fields = Fields::of::<f32>();

/// A code is a sign bit, an exponent field and a fraction, in its low bits.
#[derive(Clone, Copy)]
pub(in crate::round) struct Layout {
    pub(in crate::round) width: u32,
    pub(in crate::round) fraction_bits: u32,
    pub(in crate::round) emin: i32,
    pub(in crate::round) max: f32,
    /// The codes of the largest number, and of ∞. A format without ∞ has no such magnitude.
    pub(in crate::round) largest: u32,
    infinity: u32,
    pub(in crate::round) nan: Option<u32>,
    /// −0 and −NaN do not exist.
    is_unsigned_at_zero: bool,
}

impl Layout {
    pub(in crate::round) fn of(target: Target) -> Option<Layout> {
        let (width, fraction_bits) = (target.width()?, target.precision() - 1);
        let sign = 1 << (width - 1);
        let top_field = sign - (1 << fraction_bits);
        let (largest, infinity, nan) = match target.overflow {
            Overflow::Infinity => (
                top_field - 1,
                top_field,
                Some(top_field | 1 << (fraction_bits - 1)),
            ),
            Overflow::Nan => (sign - 2, sign, Some(sign - 1)),
            Overflow::UnsignedNan => (sign - 1, sign, Some(sign)),
            Overflow::Largest => (sign - 1, sign, None),
        };
        Some(Layout {
            width,
            fraction_bits,
            emin: target.emin(),
            max: target.max() as f32,
            largest,
            infinity,
            nan,
            is_unsigned_at_zero: target.overflow == Overflow::UnsignedNan,
        })
    }

    /// Whether its codes are the upper halves of `f32`.
    #[inline(always)]
    pub(in crate::round) fn is_bfloat16(&self) -> bool {
        self.emin == -126
    }

    /// Whether the tasks of `coding.rs` take it.
    pub(in crate::round) fn is_usual(&self) -> bool {
        !self.is_bfloat16() && !self.is_unsigned_at_zero
    }

    /// The code of a number of this format, or of ∞ or NaN. Not for bfloat16.
    #[inline(always)]
    pub(in crate::round) fn code_of(&self, x: f32) -> u32 {
        let size = x.abs();
        let special = if size.is_nan() {
            self.nan.unwrap_or(0)
        } else {
            self.infinity
        };
        let magnitude = if size.is_finite() {
            self.nearest(size).0
        } else {
            special
        };
        let sign = x.to_bits() >> 31 << (self.width - 1);
        let is_unsigned = self.is_unsigned_at_zero & (magnitude == 0);
        magnitude | if is_unsigned { 0 } else { sign }
    }

    /// The code nearest to a magnitude that is in range, ties to even, and its value. Not for bfloat16.
    ///
    /// Adding σ, a multiple of the magnitude's ufp, leaves the rounded significand in σ's last bits.
    #[inline(always)]
    pub(in crate::round) fn nearest<T>(&self, size: T) -> (u32, T)
    where
        T: Float + Add<Output = T> + Sub<Output = T> + PartialOrd,
    {
        let fields = const { Fields::of::<T>() };
        let spare_bits = fields.fraction_bits - self.fraction_bits;
        let least = T::with_stored_bits(fields.two_to(self.emin));
        let ufp = larger!(
            T::with_stored_bits(T::stored_bits(size) & fields.exponent),
            least
        );
        let sigma = T::with_stored_bits(
            T::stored_bits(ufp).wrapping_add((spare_bits as u64) << fields.fraction_bits),
        );
        let significand =
            (T::stored_bits(size + sigma) as u32).wrapping_sub(T::stored_bits(sigma) as u32);
        let field = if const { size_of::<T>() == 4 } {
            (T::stored_bits(ufp) as u32).wrapping_sub(T::stored_bits(least) as u32) >> spare_bits
        } else {
            (T::stored_bits(ufp).wrapping_sub(T::stored_bits(least)) >> spare_bits) as u32
        };
        (field.wrapping_add(significand), size + sigma - sigma)
    }

    /// The value of a code. Not for bfloat16.
    #[inline(always)]
    pub(in crate::round) fn value_of(&self, code: u32) -> f32 {
        let sign = 1 << (self.width - 1);
        let (magnitude, min_normal) = (code & (sign - 1), SINGLE.two_to(self.emin) as u32);
        let moved = magnitude << (SINGLE.fraction_bits - self.fraction_bits);
        // Read as a normal number, a subnormal is half the smallest normal one and half itself.
        let as_normal =
            f32::from_bits(moved.wrapping_add(min_normal - (1 << SINGLE.fraction_bits)));
        let size = smaller!(
            as_normal,
            as_normal - f32::from_bits(min_normal) + as_normal
        )
        .abs();
        let is_nan = (magnitude > self.largest) | self.is_unsigned_at_zero & (code == sign);
        let size = if is_nan { f32::NAN } else { size };
        let size = if magnitude == self.infinity {
            f32::INFINITY
        } else {
            size
        };
        f32::from_bits(size.to_bits() | code >> (self.width - 1) << 31)
    }
}
