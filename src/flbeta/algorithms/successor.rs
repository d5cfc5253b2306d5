//! ufp and ulp from the successor function.

use super::hypotheses::require_range;
use super::{HypothesisError, of_magnitude, power, precision};
use crate::flbeta::{Arithmetic, Flbeta};

/// ufp and ulp in any rounding mode, from `succ`. Every operation is exact.
///
/// ```
/// use ufp::flbeta::algorithms::BySuccessor;
/// use ufp::flbeta::{Arithmetic, Format, Rounding};
///
/// let fl = Arithmetic::new(Format::BINARY64, Rounding::TiesToAway);
/// assert_eq!(BySuccessor::new(&fl)?.ulp(fl.max()).to_f64(), 2f64.powi(971));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct BySuccessor<'a> {
    /// β^(p−1).
    shift: Flbeta<'a>,
    /// β^Emax.
    largest_ulp: Flbeta<'a>,
}

impl<'a> BySuccessor<'a> {
    /// Stores the constants for `fl`.
    ///
    /// # Errors
    ///
    /// Unless β^(p−1) is in the format and multiplies every subnormal without overflow:
    /// Emin ≤ p − 1, Emax ≥ 0 and Emax ≥ Emin + p − 2.
    pub fn new(fl: &'a Arithmetic) -> Result<BySuccessor<'a>, HypothesisError> {
        let (format, p) = (fl.format(), precision(fl));
        require_range(fl, p - 1, (format.emin() + p - 2).max(0))?;
        Ok(BySuccessor {
            shift: power(fl, p - 1),
            largest_ulp: power(fl, format.emax()),
        })
    }

    /// The unit in the first place of `x`.
    #[must_use]
    #[track_caller]
    pub fn ufp(&self, x: Flbeta<'_>) -> Flbeta<'a> {
        let (shift, fl) = (self.shift, self.shift.arithmetic());
        of_magnitude(fl, x, |f| {
            if f < fl.min_normal() {
                self.gap_above(shift * f)
            } else {
                shift * self.gap_above(f)
            }
        })
    }

    /// The unit in the last place of `x`.
    #[must_use]
    #[track_caller]
    pub fn ulp(&self, x: Flbeta<'_>) -> Flbeta<'a> {
        of_magnitude(self.shift.arithmetic(), x, |f| self.gap_above(f))
    }

    fn gap_above(&self, f: Flbeta<'a>) -> Flbeta<'a> {
        if f < f.arithmetic().max() {
            f.succ() - f
        } else {
            self.largest_ulp
        }
    }
}
