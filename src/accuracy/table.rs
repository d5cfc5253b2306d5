//! A report as text.

use core::fmt;

use super::{Bin, Element, Report};
use crate::{in_default_environment, ufp_f64};

const BAR_WIDTH: u64 = 40;

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        in_default_environment(|| self.write_table(f))
    }
}

impl Report {
    fn write_table(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "elements             {}", self.count())?;
        writeln!(f, "exact matches        {}", self.exact_matches())?;
        writeln!(f, "NaN mismatches       {}", self.nan_mismatches())?;
        write!(f, "infinity mismatches  {}", self.infinity_mismatches())?;
        if self.signed_zeros {
            write!(f, "\nzero sign mismatches {}", self.zero_sign_mismatches())?;
        }
        if let Some(first) = self.first_mismatch() {
            write!(f, "\nfirst mismatch       {first}")?;
        }
        if let Some(format) = self.ulps_of {
            write!(f, "\nulps of              {format}")?;
        }
        if self.floor > 0.0 {
            write!(f, "\nabsolute floor       {:?}", self.floor)?;
        }
        if self.allow_flush {
            write!(f, "\nflushing             allowed")?;
        }
        if self.is_scaled {
            write!(
                f,
                "\nunit                 the ulp of the reference or its scale"
            )?;
        }
        let Some(worst) = self.worst() else {
            return Ok(());
        };
        writeln!(f, "\nmax error            {:?} ulps", self.max())?;
        writeln!(f, "worst element        {worst}")?;
        writeln!(f, "mean error           {} ulps", Short(self.mean()))?;
        write!(f, "percentiles        ")?;
        for percent in [50.0, 90.0, 99.0, 99.9] {
            write!(f, "  {percent}% ≤ {}", Short(self.percentile(percent)))?;
        }

        write!(f, "\n\n{:>12}  {:>12}  {:>7}", "ulps", "count", "share")?;
        let tallest = self.rows().map(|row| row.count).max().unwrap_or(1);
        for Bin {
            lower,
            upper,
            count,
        } in self.rows()
        {
            let share = 100.0 * count as f64 / self.tally.measured() as f64;
            let bar = (u128::from(count) * u128::from(BAR_WIDTH)).div_ceil(tallest.into()) as usize;
            let (relation, edge) = match upper {
                0.0 => ('=', upper),
                f64::INFINITY => ('>', lower),
                _ => ('≤', upper),
            };
            write!(
                f,
                "\n  {relation} {:>8}  {count:>12}  {share:>6.2}%  {:#<bar$}",
                Short(edge),
                ""
            )?;
        }
        Ok(())
    }

    /// The histogram with one row per doubling.
    fn rows(&self) -> impl Iterator<Item = Bin> {
        let row_top = |bin: &Bin| {
            if ufp_f64(bin.upper) == bin.upper {
                bin.upper
            } else {
                2.0 * ufp_f64(bin.upper)
            }
        };
        let mut bins = self.histogram().peekable();
        core::iter::from_fn(move || {
            let mut row = bins.next()?;
            row.upper = row_top(&row);
            while let Some(bin) = bins.next_if(|bin| row_top(bin) == row.upper) {
                row.count += bin.count;
            }
            Some(row)
        })
    }
}

/// `index 7: got 0.5, want 0.25`.
impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "index {}: ", self.index)?;
        self.write_values(f)
    }
}

impl Element {
    pub(super) fn write_values(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Element { got, want, .. } = self;
        write!(f, "got {got:?}, want {:?}", want.hi())?;
        if want.lo() != 0.0 {
            write!(f, " + {:?}", want.lo())?;
        }
        Ok(())
    }
}

/// A number in a few characters.
struct Short(f64);

impl fmt::Display for Short {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (x, width) = (self.0, f.width().unwrap_or(0));
        if x < 1e6 && x * 64.0 % 1.0 == 0.0 {
            write!(f, "{x:>width$}")
        } else if (0.01..1e6).contains(&x) {
            write!(f, "{x:>width$.4}")
        } else {
            write!(f, "{x:>width$.2e}")
        }
    }
}
