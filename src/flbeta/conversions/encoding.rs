//! The bit patterns of IEEE 754's binary interchange formats.

use crate::flbeta::model::number::Class;
use crate::flbeta::{Arithmetic, Flbeta, Format};

impl Format {
    /// The width of a bit pattern, if the format is laid out as IEEE 754's binary ones are.
    ///
    /// That takes base 2, p ≥ 2, IEEE's emax = 2^k − 1 and emin = 1 − emax, and at most 128 bits.
    /// All binary constants of this type have it, bfloat16 too.
    #[must_use]
    pub const fn bit_width(self) -> Option<u32> {
        let shift = self.precision() as i32 - 1;
        let (emin, emax) = (self.emin() + shift, self.emax() + shift);
        if self.base() != 2 || shift == 0 || emin != 1 - emax || (emax + 1).count_ones() != 1 {
            return None;
        }
        let width = self.precision() + (emax + 1).ilog2() + 1;
        if width <= u128::BITS {
            Some(width)
        } else {
            None
        }
    }
}

impl Arithmetic {
    /// The number with this bit pattern. Every NaN becomes the one NaN, with its sign.
    ///
    /// `None` if the format has no [`bit_width`](Format::bit_width), or `bits` is wider.
    ///
    /// ```
    /// use ufp::flbeta::{Arithmetic, Format, Rounding};
    ///
    /// let fl = Arithmetic::new(Format::BINARY16, Rounding::TiesToEven);
    /// assert_eq!(fl.from_bits(0x7bff), Some(fl.max()));
    /// assert_eq!(fl.round_int(-2).to_bits(), Some(0xc000));
    /// ```
    #[must_use]
    #[allow(
        clippy::wrong_self_convention,
        reason = "a number is made by its arithmetic"
    )]
    pub fn from_bits(&self, bits: u128) -> Option<Flbeta<'_>> {
        let sign_place = self.format().bit_width()? - 1;
        let (negative, magnitude) = match bits >> sign_place {
            0 => (false, bits),
            1 => (true, bits - (1 << sign_place)),
            _ => return None,
        };
        let hidden = self.min_normal_significand;
        let (field, fraction) = (
            (magnitude >> hidden.ilog2()) as i64,
            magnitude & (hidden - 1),
        );
        let e = (i64::from(self.format().emin()) + field - 1) as i32;
        Some(match field {
            0 => self.finite(negative, fraction, e + 1),
            _ if e <= self.format().emax() => self.finite(negative, hidden + fraction, e),
            _ if fraction == 0 => self.special(Class::Infinite, negative),
            _ => self.special(Class::Nan, negative),
        })
    }
}

impl Flbeta<'_> {
    /// The bit pattern, if the format has a [`bit_width`](Format::bit_width).
    ///
    /// NaN is quiet and has no payload.
    #[must_use]
    pub fn to_bits(self) -> Option<u128> {
        let (format, hidden) = (self.fl.format(), self.fl.min_normal_significand);
        let sign = u128::from(self.negative) << (format.bit_width()? - 1);
        // A normal significand's leading bit carries into the exponent field.
        let encode = |m: u128, e: i32| u128::from(e.abs_diff(format.emin())) * hidden + m;
        let magnitude = match self.class {
            Class::Nan => encode(hidden + hidden / 2, format.emax() + 1),
            Class::Infinite => encode(hidden, format.emax() + 1),
            Class::Zero | Class::Nonzero => encode(self.m, self.e),
        };
        Some(sign | magnitude)
    }
}
