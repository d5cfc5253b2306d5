//! Results in text, each of which must be a number of its type.

use anyhow::{Result, ensure};
use ufp::Rounding;
use ufp::round::Rounder;

use super::print::is_print;
use super::quoted;
use crate::files::{Dtype, rounded_to_odd};

/// Checks results, and notices if they all look like those of a narrower type.
pub(super) struct Results {
    /// Every value so far is a print of this type.
    narrower: Option<Dtype>,
    /// That type would have read one of them as another number.
    narrower_differs: bool,
}

impl Results {
    pub(super) fn new(narrower: Option<Dtype>) -> Results {
        Results {
            narrower,
            narrower_differs: false,
        }
    }

    /// `x` is the number of `dtype` that is nearest to `text`.
    pub(super) fn check(&mut self, text: &str, x: f64, dtype: Dtype) -> Result<()> {
        ensure_held(text, x, dtype)?;
        if let Some(narrower) = self.narrower.filter(|_| x.is_finite()) {
            match narrower.nearest(text) {
                Some(narrow) if narrow == x => {}
                Some(narrow) if is_print(text, narrow, narrower) => self.narrower_differs = true,
                _ => self.narrower = None,
            }
        }
        Ok(())
    }

    pub(super) fn likely_type(&self) -> Option<Dtype> {
        self.narrower.filter(|_| self.narrower_differs)
    }
}

/// Rounded to the type, a result that it cannot hold would match a reference that it is far from.
fn ensure_held(text: &str, x: f64, dtype: Dtype) -> Result<()> {
    const ADVICE: &str = "so it is no result of that type; check --dtype";
    let Some(format) = dtype.byte_format() else {
        let is_word = || text.ends_with(['f', 'n', 'y']) && !text.contains('x');
        ensure!(
            x.is_finite() || is_word(),
            "{} is beyond the range of {dtype}, {ADVICE}",
            quoted(text)
        );
        return Ok(());
    };
    // With so few numbers, rounding would change a result by a tenth or more.
    let written = rounded_to_odd(text).unwrap_or(f64::NAN);
    let is_held = match written.is_nan() {
        true => Rounder::new(format, Rounding::TiesToEven)
            .encode(&[written], &mut [0_u8])
            .is_ok(),
        false => written == x || x.is_finite() && is_print(text, x, dtype),
    };
    let cause = match written.abs() > format.max() {
        true => "beyond the range",
        false => "no number",
    };
    ensure!(is_held, "{} is {cause} of {dtype}, {ADVICE}", quoted(text));
    Ok(())
}
