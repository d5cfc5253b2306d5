//! Conversions from and to other numbers, each rounded once.

use super::rescale::Exact;
use crate::flbeta::integers::lost::Lost;
use crate::flbeta::integers::word::Wide;
use crate::flbeta::model::number::Class;
use crate::flbeta::{Arithmetic, Flbeta, Format, Rounding};

const F64_FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
const F64_EMIN: i32 = Format::BINARY64.emin();

impl Arithmetic {
    /// ±m·β^e, rounded once.
    #[must_use]
    pub fn number(&self, negative: bool, m: u128, e: i32) -> Flbeta<'_> {
        self.round(negative, m, Lost::ZERO, e.into())
    }

    /// An integer, rounded once. [`number`](Self::number) takes a `u128`.
    #[must_use]
    pub fn round_int(&self, n: i128) -> Flbeta<'_> {
        self.number(n < 0, n.unsigned_abs(), 0)
    }

    /// The exact value of an `f64`, rounded once.
    ///
    /// `round_f64(0.1)` starts from a binary approximation; [`parse`](Self::parse) does not.
    #[must_use]
    pub fn round_f64(&self, x: f64) -> Flbeta<'_> {
        let (bits, negative) = (x.to_bits(), x.is_sign_negative());
        let fraction = u128::from(bits) & ((1 << F64_FRACTION_BITS) - 1);
        match (bits << 1 >> (F64_FRACTION_BITS + 1)) as i32 {
            0x7ff if fraction == 0 => self.special(Class::Infinite, negative),
            0x7ff => self.special(Class::Nan, negative),
            0 => self.round_scaled(negative, fraction, 2, F64_EMIN),
            field => {
                let m = fraction | 1 << F64_FRACTION_BITS;
                self.round_scaled(negative, m, 2, F64_EMIN + field - 1)
            }
        }
    }

    /// A number of any arithmetic, rounded once to this one.
    ///
    /// Within one format nothing is rounded, and this only changes the mode of what follows.
    #[must_use]
    pub fn convert(&self, x: Flbeta<'_>) -> Flbeta<'_> {
        match x.class {
            Class::Nonzero => self.round_scaled(x.negative, x.m, x.fl.format().base(), x.e),
            class => self.special(class, x.negative),
        }
    }

    /// ±m·base^e.
    fn round_scaled(&self, negative: bool, m: u128, base: u32, e: i32) -> Flbeta<'_> {
        if m == 0 || base == self.format().base() {
            return self.number(negative, m, e);
        }
        self.round_exact(negative, &Exact::new(m, base, e.into()))
            .expect("only a text can be too close to call")
    }

    /// `None` if the value is a text that is too close to a rounding boundary to call.
    pub(in crate::flbeta) fn round_exact(
        &self,
        negative: bool,
        value: &Exact<'_>,
    ) -> Option<Flbeta<'_>> {
        let format = self.format();
        let p = i64::from(format.precision());
        // This leaves from p to p + 3 digits.
        let e = value.log_estimate(format.base()) - (p - 1);
        let in_reach = i64::from(format.emin()) - p - 4..=i64::from(format.emax());
        if !in_reach.contains(&e) {
            // Any number so far out of range rounds the same way.
            return Some(self.round(negative, self.max_significand, Lost::ZERO, e));
        }
        let (m, lost) = value.in_units_of(format.base(), e)?;
        let m = Wide::from_le_slice(&m.to_le_bytes());
        Some(self.round(negative, m, lost, e))
    }
}

impl Flbeta<'_> {
    /// The nearest `f64`, ties to even, whatever this number's own mode. It raises no flag.
    ///
    /// For another mode, [`convert`](Arithmetic::convert) to [`Format::BINARY64`] first.
    #[must_use]
    pub fn to_f64(self) -> f64 {
        let bits = if self.fl.format() == Format::BINARY64 {
            self.to_bits()
        } else {
            let nearest = const { Arithmetic::new(Format::BINARY64, Rounding::TiesToEven) };
            nearest.convert(self).to_bits()
        };
        f64::from_bits(bits.expect("binary64 has bit patterns") as u64)
    }
}
