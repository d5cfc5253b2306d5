//! Writing a number in decimal.

use alloc::format;
use alloc::string::{String, ToString};
use core::fmt;
use core::ops::Range;

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use super::rescale::Exact;
use crate::flbeta::integers::lost::Lost;
use crate::flbeta::model::number::Class;
use crate::flbeta::{Arithmetic, Flbeta, Rounding};

/// The decimal exponents that are written without an `e`.
const POSITIONAL: Range<i64> = -5..21;

/// The shortest decimal that [`Arithmetic::parse`] of this number's own arithmetic reads back to
/// it without overflow, and of those the nearest.
///
/// With a precision, as in `{:.3}`, the exact value is rounded to that many digits after the point,
/// ties to even. Numbers from 10^21 up are always written with an exponent.
impl fmt::Display for Flbeta<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, false)
    }
}

/// As [`Display`](fmt::Display), always with an exponent.
impl fmt::LowerExp for Flbeta<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, true)
    }
}

/// The decimal form, then the exact one: `0.1 (100·10^-3)`.
impl fmt::Debug for Flbeta<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")?;
        if self.class == Class::Nonzero {
            write!(f, " ({}·{}^{})", self.m, self.fl.format().base(), self.e)?;
        }
        Ok(())
    }
}

impl Flbeta<'_> {
    fn write(self, f: &mut fmt::Formatter<'_>, always_exponent: bool) -> fmt::Result {
        let magnitude = self.magnitude_text(f.precision(), always_exponent, Rounding::TiesToEven);
        f.pad_integral(!self.negative || self.is_nan(), "", &magnitude)
    }

    /// As `{:.places}` prints it, but in this direction, and with no sign on a zero.
    pub(in crate::flbeta) fn to_places(self, places: usize, rounding: Rounding) -> String {
        let magnitude = self.magnitude_text(Some(places), false, rounding);
        let is_zero = magnitude.chars().all(|c| matches!(c, '0' | '.'));
        let sign = if self.negative && !is_zero { "-" } else { "" };
        format!("{sign}{magnitude}")
    }

    fn magnitude_text(
        self,
        places: Option<usize>,
        always_exponent: bool,
        rounding: Rounding,
    ) -> String {
        match self.class {
            Class::Nan => "NaN".into(),
            Class::Infinite => "inf".into(),
            Class::Zero => {
                let zero = positional("0", 0, places.unwrap_or(0));
                if always_exponent { zero + "e0" } else { zero }
            }
            Class::Nonzero => self.digits_text(places, always_exponent, rounding),
        }
    }

    fn digits_text(
        self,
        places: Option<usize>,
        always_exponent: bool,
        rounding: Rounding,
    ) -> String {
        let estimate = self.exact().log_estimate(10);
        let first = estimate + self.decimal_at(estimate).0.ilog(&UBig::from(10_u8)) as i64;

        let Some(places) = places else {
            let (digits, last) = self.shortest(first);
            let digits = digits.to_string();
            let first = last + digits.len() as i64 - 1;
            let digits = digits.trim_end_matches('0');
            return if always_exponent || !POSITIONAL.contains(&first) {
                scientific(digits, first, digits.len() - 1)
            } else {
                positional(
                    digits,
                    first,
                    (digits.len() as i64 - 1 - first).max(0) as usize,
                )
            };
        };
        let with_exponent = always_exponent || first >= POSITIONAL.end;
        let last = if with_exponent { first } else { 0 } - places as i64;
        let (below, lost) = if first < last - 1 {
            (UBig::ZERO, Lost::BELOW_HALF)
        } else {
            self.decimal_at(last)
        };
        let increment = rounding.increments(self.negative, below.bit(0), lost);
        let digits = (below + u8::from(increment)).to_string();
        let layout = if with_exponent {
            scientific
        } else {
            positional
        };
        layout(&digits, last + digits.len() as i64 - 1, places)
    }

    /// The digits, and the exponent of the last. `first` is the exponent of the leading digit.
    fn shortest(self, first: i64) -> (UBig, i64) {
        // A copy, to keep the trials out of the user's flags.
        let reader = Arithmetic::new(self.fl.format(), self.fl.rounding());
        let attempt = |last: i64| {
            let (nearer, farther) = self.neighbours_at(last);
            [nearer, farther].into_iter().find(|digits| {
                let read = reader.round_exact(self.negative, &Exact::new(digits.clone(), 10, last));
                !reader.take_flags().overflow() && read == Some(self)
            })
        };
        // Two digits more than β^p has always read back, and adding a digit never hurts.
        let mut fine = first - i64::from(self.fl.max_significand.ilog10()) - 2;
        let mut coarse = first + 1;
        while coarse - fine > 1 {
            let middle = fine.midpoint(coarse);
            match attempt(middle) {
                Some(_) => fine = middle,
                None => coarse = middle,
            }
        }
        (attempt(fine).expect("this many digits read back"), fine)
    }

    /// The multiples of 10^last around the magnitude, the nearer first.
    fn neighbours_at(self, last: i64) -> (UBig, UBig) {
        let (below, lost) = self.decimal_at(last);
        let above = &below + UBig::ONE;
        if Rounding::TiesToEven.increments(false, below.bit(0), lost) {
            (above, below)
        } else {
            (below, above)
        }
    }

    fn decimal_at(self, last: i64) -> (UBig, Lost) {
        let decimal = self.exact().in_units_of(10, last);
        decimal.expect("only a text can be too close to call")
    }

    fn exact(self) -> Exact<'static> {
        Exact::new(self.m, self.fl.format().base(), self.e.into())
    }
}

/// `digits`, of which the first has the value 10^first, with `places` digits after the point.
fn positional(digits: &str, first: i64, places: usize) -> String {
    let digit_at = |exponent: i64| {
        let index = usize::try_from(first - exponent).ok();
        index
            .and_then(|i| digits.as_bytes().get(i))
            .map_or('0', |&digit| digit.into())
    };
    let mut text: String = (0..=first.max(0)).rev().map(digit_at).collect();
    if places > 0 {
        text.push('.');
        text.extend((1..=places as i64).map(|place| digit_at(-place)));
    }
    text
}

fn scientific(digits: &str, first: i64, places: usize) -> String {
    format!("{}e{first}", positional(digits, 0, places))
}
