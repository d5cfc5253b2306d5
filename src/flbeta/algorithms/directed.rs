//! Rump's algorithm.

use super::hypotheses::is_nearest;
use super::scaling::Scaling;
use super::{HypothesisError, power, precision};
use crate::flbeta::{Arithmetic, Flbeta, Rounding};

/// ufp and ulp in a directed rounding mode, by Theorem 1.1 of Rump's paper.
///
/// With φ = β^(p−1) + 1 and p1 = 1 − β^−p, it is `q = φ·|x|`, then `q − p1·q`.
///
/// ```
/// use ufp::flbeta::algorithms::Directed;
/// use ufp::flbeta::{Arithmetic, Format, Rounding};
///
/// let fl = Arithmetic::new(Format::new(60, 2, -2, 2)?, Rounding::TowardPositive);
/// assert_eq!(Directed::new(&fl)?.ufp(fl.round_int(3599)), fl.round_int(60));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Directed<'a> {
    phi: Flbeta<'a>,
    /// φ·β^(1−p), which turns ufp into ulp.
    scaled_phi: Flbeta<'a>,
    p1: Flbeta<'a>,
    scaling: Scaling<'a>,
}

impl<'a> Directed<'a> {
    /// Stores the constants for `fl`.
    ///
    /// # Errors
    ///
    /// Unless the mode is directed, Emin ≤ −p, Emax ≥ 1 and Emax ≥ Emin + 2p.
    pub fn new(fl: &'a Arithmetic) -> Result<Directed<'a>, HypothesisError> {
        if is_nearest(fl) {
            return Err(HypothesisError::NotDirected);
        }
        let scaling = Scaling::new(fl)?;
        let (one, p) = (power(fl, 0), precision(fl));
        // Rounding up takes a negative q toward zero.
        let sign = if fl.rounding() == Rounding::TowardPositive {
            -one
        } else {
            one
        };
        Ok(Directed {
            phi: sign * (power(fl, p - 1) + one),
            scaled_phi: sign * (one + power(fl, 1 - p)),
            p1: one - power(fl, -p),
            scaling,
        })
    }

    /// The unit in the first place of `x`.
    #[must_use]
    #[track_caller]
    pub fn ufp(&self, x: Flbeta<'_>) -> Flbeta<'a> {
        self.scaling.apply(x, |f| self.gap_below(self.phi * f))
    }

    /// The unit in the last place of `x`.
    #[must_use]
    #[track_caller]
    pub fn ulp(&self, x: Flbeta<'_>) -> Flbeta<'a> {
        self.scaling
            .apply(x, |f| self.gap_below(self.scaled_phi * f))
    }

    fn gap_below(&self, q: Flbeta<'a>) -> Flbeta<'a> {
        (q - self.p1 * q).abs()
    }
}
