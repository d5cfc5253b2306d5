//! One number, taken apart.

use std::fmt;

use anyhow::{Context, Result};

use super::text::normalized;
use crate::flbeta::{Arithmetic, Flbeta, Format, Rounding};

/// The most decimal digits that are spent on an exact value.
const EXACT_DIGITS: usize = 64;

/// A number in two notations.
pub struct Quantity {
    /// Exact if that is short. Otherwise enough digits to tell it from its neighbours.
    pub decimal: String,
    /// m × β^e with the least m. `None` for zero, ∞ and NaN.
    pub exact: Option<String>,
    is_decimal_exact: bool,
}

/// What [`show`] finds. `Display` prints it.
pub struct Anatomy {
    /// The text that was given.
    pub input: String,
    /// Whether it had to be rounded.
    pub rounded: bool,
    /// All of the stored value's decimal digits, or 64 of them after a `≈`.
    pub expansion: String,
    /// The digits in base β.
    pub digits: String,
    /// The value itself under the name `stored`, then ufp, ulp, uls, pred and succ.
    pub quantities: [(&'static str, Quantity); 6],
    /// The columns in `digits` of the first, last and least significant places.
    marks: Option<[usize; 3]>,
}

/// Rounds `text` once to `format`, and describes the result.
pub fn show(text: &str, format: Format, rounding: Rounding) -> Result<Anatomy> {
    let reader = Arithmetic::new(format, rounding);
    let nearest = Arithmetic::new(format, Rounding::TiesToEven);
    let text = text.replace('−', "-");
    let x = reader
        .parse(&normalized(&text))
        .with_context(|| format!("{text:?} is not a number"))?;
    let x = nearest.convert(x);
    let names = ["stored", "ufp", "ulp", "uls", "pred", "succ"];
    let values = [x, x.ufp(), x.ulp(), x.uls(), x.pred(), x.succ()];
    Ok(Anatomy {
        input: text,
        rounded: reader.take_flags().inexact(),
        expansion: expansion(x),
        digits: x.to_digit_string(),
        quantities: std::array::from_fn(|i| (names[i], quantity(values[i]))),
        marks: marks(x),
    })
}

fn quantity(x: Flbeta<'_>) -> Quantity {
    let exact = x
        .to_parts()
        .filter(|_| !x.is_zero())
        .map(|(negative, mut m, mut e)| {
            let base = u128::from(x.arithmetic().format().base());
            while m.is_multiple_of(base) {
                (m, e) = (m / base, e + 1);
            }
            let sign = if negative { "-" } else { "" };
            if m == 1 {
                format!("{sign}{base}^{e}")
            } else {
                format!("{sign}{m} × {base}^{e}")
            }
        });
    let (format, emax) = (x.arithmetic().format(), 1 << 30);
    let in_decimal = |digits| {
        let format = Format::new(10, digits, -emax, emax).expect("it is within the limits");
        let decimal = Arithmetic::new(format, Rounding::TiesToEven);
        let text = decimal.convert(x).to_string();
        (text, decimal.take_flags())
    };
    let (long, flags) = in_decimal(if format.base() == 10 {
        format.precision()
    } else {
        20
    });
    let is_coarse = u128::from(format.base()).saturating_pow(format.precision()) < 100_000;
    let decimal = match flags.inexact() {
        false => long,
        // A coarse format's shortest decimal would be far from the value.
        true if is_coarse && !flags.overflow() && !flags.underflow() => in_decimal(6).0,
        true => x.to_string(),
    };
    Quantity {
        decimal,
        exact,
        is_decimal_exact: !flags.inexact(),
    }
}

fn expansion(x: Flbeta<'_>) -> String {
    let text = format!("{x:.*e}", EXACT_DIGITS - 1);
    let Some((digits, exponent)) = text.split_once('e') else {
        return text;
    };
    let fl = x.arithmetic().clone();
    fl.take_flags();
    if fl.parse(&text).is_ok() && !fl.take_flags().inexact() {
        format!(
            "{}e{exponent}",
            digits.trim_end_matches('0').trim_end_matches('.')
        )
    } else {
        format!("≈ {text}")
    }
}

fn marks(x: Flbeta<'_>) -> Option<[usize; 3]> {
    let digits: Vec<u32> = x.digits().collect();
    let first = digits.iter().position(|&digit| digit != 0)?;
    let least = digits.iter().rposition(|&digit| digit != 0)?;
    // Where each digit ends: every character, or in a large base each one before a separator.
    let text = x.to_digit_string();
    let wide = x.arithmetic().format().base() > 36;
    let is_digit = |column: usize| text.as_bytes()[column].is_ascii_alphanumeric();
    let ends: Vec<usize> = (0..text.find(' ')?)
        .filter(|&i| is_digit(i) && !(wide && is_digit(i + 1)))
        .collect();
    Some([ends[first], *ends.last()?, ends[least]])
}

impl fmt::Display for Anatomy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "{} ({})",
            self.input,
            if self.rounded { "rounded" } else { "exact" }
        )?;
        for (index, (name, quantity)) in self.quantities.iter().enumerate() {
            let relation = if quantity.is_decimal_exact {
                '='
            } else {
                '≈'
            };
            match &quantity.exact {
                Some(exact) => writeln!(f, "  {name:<8}{} {relation} {exact}", quantity.decimal)?,
                None => writeln!(f, "  {name:<8}{}", quantity.decimal)?,
            }
            if let Some(marks) = self.marks.filter(|_| index == 0) {
                writeln!(f, "  decimal {}\n  digits  {}", self.expansion, self.digits)?;
                for (column, place) in marks
                    .into_iter()
                    .zip(["first", "last", "least significant"])
                {
                    writeln!(f, "          {:column$}^ {place}", "")?;
                }
            }
        }
        Ok(())
    }
}
