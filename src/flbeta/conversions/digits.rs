//! Writing a number in its own base.

use alloc::format;
use alloc::string::{String, ToString};

use crate::flbeta::Flbeta;

impl Flbeta<'_> {
    /// The exact value with all p digits of base β, as d.dd…d × β^e.
    ///
    /// Up to base 36 a digit is one character. Above, it is a decimal number, with colons between.
    ///
    /// ```
    /// use ufp::flbeta::{Arithmetic, Format, Rounding};
    ///
    /// let root_of_two = |base| {
    ///     let fl = Arithmetic::new(Format::new(base, 4, -9, 9).unwrap(), Rounding::TiesToEven);
    ///     fl.round_int(2).sqrt().to_digit_string()
    /// };
    /// assert_eq!(root_of_two(16), "1.6a1 × 16^0");
    /// assert_eq!(root_of_two(60), "01.24:51:10 × 60^0");
    /// ```
    #[must_use]
    pub fn to_digit_string(self) -> String {
        let Some((negative, _, e)) = self.to_parts() else {
            return self.to_string();
        };
        let (base, p) = (self.fl.format().base(), self.fl.format().precision());
        let mut text = String::from(if negative { "-" } else { "" });
        for (index, digit) in self.digits().enumerate() {
            text.push_str(match index {
                1 => ".",
                2.. if base > 36 => ":",
                _ => "",
            });
            if base > 36 {
                text += &format!("{digit:0width$}", width = (base - 1).ilog10() as usize + 1);
            } else {
                text.extend(char::from_digit(digit, base));
            }
        }
        let exponent = if self.is_zero() { 0 } else { e + p as i32 - 1 };
        format!("{text} × {base}^{exponent}")
    }

    /// The exact value as a hexadecimal float with a leading 1, such as `-0x1.8p-3`.
    ///
    /// `None` unless the base is a power of two. [`parse`](crate::flbeta::Arithmetic::parse) reads it back.
    ///
    /// ```
    /// use ufp::flbeta::{Arithmetic, Format, Rounding};
    ///
    /// let fl = Arithmetic::new(Format::BINARY32, Rounding::TiesToEven);
    /// assert_eq!(fl.round_f64(0.1).to_hex_string().unwrap(), "0x1.99999ap-4");
    /// ```
    #[must_use]
    pub fn to_hex_string(self) -> Option<String> {
        let base = Some(self.fl.format().base()).filter(|base| base.is_power_of_two())?;
        let Some((negative, m, e)) = self.to_parts() else {
            return Some(self.to_string());
        };
        let sign = if negative { "-" } else { "" };
        let Some(top) = m.checked_ilog2() else {
            return Some(format!("{sign}0x0p+0"));
        };
        let fraction = format!(".{:032x}", m.unbounded_shl(u128::BITS - top));
        let exponent = i64::from(e) * i64::from(base.ilog2()) + i64::from(top);
        Some(format!(
            "{sign}0x1{}p{exponent:+}",
            fraction.trim_end_matches('0').trim_end_matches('.')
        ))
    }

    /// The p digits of the significand, most significant first.
    fn digits(self) -> impl Iterator<Item = u32> {
        let format = self.fl.format();
        let digit =
            move |place| (self.m / self.fl.radix.power(place) % u128::from(format.base())) as u32;
        (0..format.precision()).rev().map(digit)
    }
}
