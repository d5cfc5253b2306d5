//! What the bits of a code mean.

use super::error::CodeError;
use crate::float::Fields;
use crate::round::values::{Overflow, Target};
use crate::unoptimized::smaller;

pub(super) const SINGLE: Fields = Fields::of::<f32>();

/// A code is a sign bit, an exponent field and a fraction, in its low bits.
#[derive(Clone, Copy)]
pub(in crate::round) struct Layout {
    pub(super) width: u32,
    /// The bits of an `f32` below the format's fraction.
    pub(super) spare_bits: u32,
    /// The smallest normal number and the largest, as the bits of an `f32`.
    pub(super) min_normal: u32,
    pub(super) max: u32,
    /// The codes of the largest number, and of ∞. A format without ∞ has no such magnitude.
    pub(super) largest: u32,
    infinity: u32,
    pub(super) nan: Option<u32>,
    /// Otherwise that code is the only NaN.
    pub(super) has_minus_zero: bool,
}

impl Layout {
    #[inline]
    pub(in crate::round) fn of(target: Target) -> Result<Layout, CodeError> {
        let width = target.width().ok_or(CodeError::NoCodes(target))?;
        let (sign, fraction_bits) = (1 << (width - 1), target.precision() - 1);
        let top_field = sign - (1 << fraction_bits);
        let quiet = 1 << (fraction_bits - 1);
        let (largest, infinity, nan) = match target.overflow {
            Overflow::Infinity => (top_field - 1, top_field, Some(top_field | quiet)),
            Overflow::Nan => (sign - 2, sign, Some(sign - 1)),
            Overflow::UnsignedNan => (sign - 1, sign, Some(sign)),
            Overflow::Largest => (sign - 1, sign, None),
        };
        Ok(Layout {
            width,
            spare_bits: SINGLE.fraction_bits - fraction_bits,
            min_normal: SINGLE.two_to(target.emin()) as u32,
            max: (target.max() as f32).to_bits(),
            largest,
            infinity,
            nan,
            has_minus_zero: target.overflow != Overflow::UnsignedNan,
        })
    }

    /// As [`of`](Self::of), if `C` is the type for its codes.
    #[inline]
    pub(super) fn held_in<C>(target: Target) -> Result<Layout, CodeError> {
        let layout = Layout::of(target)?;
        let fits = layout.width.div_ceil(8) as usize == size_of::<C>();
        fits.then_some(layout)
            .ok_or(CodeError::WrongCodeType(target))
    }

    /// Whether its codes are the upper halves of `f32`.
    #[inline(always)]
    pub(super) fn is_bfloat16(&self) -> bool {
        self.min_normal == 1 << SINGLE.fraction_bits
    }

    /// The value of a code. Not for bfloat16.
    ///
    /// Moved into place and given the bias of `f32`, the code of a normal number is its value. That
    /// of a subnormal x gains a leading bit, and reads as y = (min_normal + x)/2. In both cases
    ///
    /// ```text
    /// x = min(y, 2·y − min_normal)
    /// ```
    ///
    /// since the second is the smaller just where y < min_normal.
    #[inline(always)]
    pub(in crate::round) fn value_of(&self, code: u32) -> f32 {
        let sign = 1 << (self.width - 1);
        let magnitude = code & (sign - 1);
        let y = f32::from_bits((magnitude << self.spare_bits).wrapping_add(self.rebias()));
        let size = smaller!(y, y - f32::from_bits(self.min_normal) + y).abs();
        let is_nan = (magnitude > self.largest) | !self.has_minus_zero & (code == sign);
        let size = if is_nan { f32::NAN } else { size };
        let size = if magnitude == self.infinity {
            f32::INFINITY
        } else {
            size
        };
        f32::from_bits(size.to_bits() | code >> (self.width - 1) << 31)
    }

    /// What the exponent field of an `f32` has more than that of a code, in its place.
    #[inline(always)]
    pub(super) fn rebias(&self) -> u32 {
        self.min_normal - (1 << SINGLE.fraction_bits)
    }
}
