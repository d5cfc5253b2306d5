//! References in text, which keep the digits that a result's type has no room for.

use ufp::accuracy::WideReference;
use ufp::flbeta::{Arithmetic, Rounding};

use super::print::is_print;
use crate::files::elements::wide;
use crate::files::{Dtype, Element};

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
        if is_print(text, nearest, results) {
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
