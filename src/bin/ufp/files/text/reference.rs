//! References in text, which keep the digits that a result's type has no room for.

use ufp::accuracy::WideReference;
use ufp::flbeta::{Arithmetic, Rounding};

use crate::files::{Dtype, Element, wide};

/// Reads references, and counts those that deserve a word.
#[derive(Default)]
pub(super) struct References {
    wide: u64,
    /// Prints that an `f64` would have read as another number.
    narrowed: u64,
}

impl References {
    /// `stated` is the text's own type.
    pub(super) fn read(
        &mut self,
        text: &str,
        [results, stated]: [Dtype; 2],
    ) -> Option<WideReference> {
        let nearest = results.nearest(text)?;
        // E4M3 overflows to NaN, of which a number is no print.
        if is_print(text, nearest, results.precision()) && nearest.is_nan() == text.ends_with("nan")
        {
            if stated.size() > results.size() && !nearest.is_nan() {
                self.narrowed += u64::from(f64::from_text(text)? != nearest);
            }
            return Some(nearest.into());
        }
        let fl = const { Arithmetic::new(wide::FORMAT, Rounding::TowardZero) };
        let kept = fl.parse(text).ok()?;
        let wide = wide::reference(kept, fl.take_flags().inexact());
        self.wide += u64::from(wide != nearest.into());
        Some(wide)
    }

    pub(super) fn notes(&self) -> impl Iterator<Item = String> {
        let References { wide, narrowed } = self;
        let notes = [
            (*wide > 0).then(|| format!("{wide} of its values have more digits than a result, and were read wide; --want-dtype rounds them")),
            (*narrowed > 0).then(|| format!("{narrowed} of its values were read as prints of the results' type; --want-dtype f64 takes them as written")),
        ];
        notes.into_iter().flatten()
    }
}

/// Whether `text` is merely how a program would write `nearest`, a number of so many bits.
fn is_print(text: &str, nearest: f64, precision: u32) -> bool {
    if text.contains('x') {
        // Hex is exact.
        return false;
    }
    let digits = significant_digits(text);
    let round_trip = (1_u64 << precision).ilog10() as usize + 2;
    // No `f64` has more digits, so the rest must be zeros.
    let places = digits.len().saturating_sub(1).min(800);
    digits.len() <= round_trip
        || significant_digits(&format!("{nearest:.places$e}")).trim_end_matches('0')
            == digits.trim_end_matches('0')
}

/// Zeros at the end only count after a point.
fn significant_digits(text: &str) -> String {
    let significand = text.split(['e', 'E']).next().unwrap_or(text);
    let digits = significand.chars().filter(char::is_ascii_digit);
    let mut digits: String = digits.skip_while(|&digit| digit == '0').collect();
    if !significand.contains('.') {
        digits.truncate(digits.trim_end_matches('0').len());
    }
    digits
}
