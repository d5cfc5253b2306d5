//! Telling the print of a float from a number in its own right.

use ufp::flbeta::{Arithmetic, Format, Rounding};

use crate::files::Dtype;

/// Whether `nearest`, a number of `dtype`, prints as `text`: at that length, or as its shortest form.
pub(super) fn is_print(text: &str, nearest: f64, dtype: Dtype) -> bool {
    if text.contains('x') {
        // Hex is exact.
        return false;
    }
    // Only digits are compared below, and a format that saturates has 6 for the nearest to 60.
    let is_far_beyond = |x: f64| x.abs() > 2.0 * nearest.abs();
    if dtype.byte_format().is_some() && text.parse().is_ok_and(is_far_beyond) {
        return false;
    }
    let digits = significant_digits(text);
    let is_text = |print: String| {
        significant_digits(&print).trim_end_matches('0') == digits.trim_end_matches('0')
    };
    // No `f64` has more digits, so the rest must be zeros.
    let places = digits.len().saturating_sub(1).min(800);
    if is_text(format!("{nearest:.places$e}")) {
        return true;
    }
    // A shortest form can differ from that at a tie or a power of two. It may be a wider type's.
    let own = || {
        let target = dtype.target();
        let format = Format::ieee(2, target.precision(), target.emin(), target.emax()).ok()?;
        let fl = Arithmetic::new(format, Rounding::TiesToEven);
        Some(format!("{:e}", fl.round_f64(nearest)))
    };
    let is_shortest =
        |print: String| significant_digits(&print).len() == digits.len() && is_text(print);
    digits.len() <= 17 && is_shortest(format!("{nearest:e}"))
        || digits.len() <= 9 && dtype.size() <= 4 && is_shortest(format!("{:e}", nearest as f32))
        || digits.len() <= 5 && dtype.size() <= 2 && own().is_some_and(is_shortest)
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
