//! ufp and ulp in round-to-nearest without a loop: Problems 1.1 and 1.2 of Rump's paper.

use super::scaling::Scaling;
use super::{HypothesisError, Nearest, power, precision};
use crate::flbeta::{Arithmetic, Flbeta};

/// ufp and ulp in either nearest mode, in the same few operations for every base.
///
/// `q = β^(p−1)·|x|` has ufp(x) as its last place, so adding to `q` and taking it away again gives
/// j·ufp(x) for one digit j. Casting out nines, by IEEE 754's `remainder`, finds j. Binary keeps
/// the three operations of [`Nearest`].
///
/// ```
/// use ufp::flbeta::algorithms::ByRemainder;
/// use ufp::flbeta::{Arithmetic, Format, Rounding};
///
/// let fl = Arithmetic::new(Format::new(1000, 2, -4, 4)?, Rounding::TiesToEven);
/// assert_eq!(ByRemainder::new(&fl)?.ufp(fl.round_int(987_654)), fl.round_int(1000));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct ByRemainder<'a> {
    /// β^(p−1).
    shift: Flbeta<'a>,
    /// (⌊β/2⌋ + 1)/β, the first digit above one half.
    c: Flbeta<'a>,
    /// M = (β − 1)·η.
    modulus: Flbeta<'a>,
    binary: Option<Nearest<'a>>,
    scaling: Scaling<'a>,
}

impl<'a> ByRemainder<'a> {
    /// Stores the constants for `fl`.
    ///
    /// # Errors
    ///
    /// Unless the mode is a nearest one, Emin ≤ −p, Emax ≥ 1 and Emax ≥ Emin + 2p.
    pub fn new(fl: &'a Arithmetic) -> Result<ByRemainder<'a>, HypothesisError> {
        let nearest = Nearest::new(fl)?;
        let base = u128::from(fl.format().base());
        Ok(ByRemainder {
            shift: power(fl, precision(fl) - 1),
            c: fl.number(false, base / 2 + 1, -1),
            modulus: fl.number(false, base - 1, fl.format().emin()),
            binary: (base == 2).then_some(nearest),
            scaling: Scaling::new(fl)?,
        })
    }

    /// The unit in the first place of `x`.
    #[must_use]
    #[track_caller]
    pub fn ufp(&self, x: Flbeta<'_>) -> Flbeta<'a> {
        self.scaling.apply(x, |f| self.first_place(f))
    }

    /// The unit in the last place of `x`.
    #[must_use]
    #[track_caller]
    pub fn ulp(&self, x: Flbeta<'_>) -> Flbeta<'a> {
        self.scaling.ulp_by(x, self.shift, |f| self.first_place(f))
    }

    fn first_place(&self, f: Flbeta<'a>) -> Flbeta<'a> {
        if let Some(binary) = &self.binary {
            return binary.first_place(f);
        }
        let fl = f.arithmetic();
        let q = self.shift * f;
        let g = (q + self.c * f) - q;
        let mut r = g.remainder(self.modulus);
        if r <= fl.zero() {
            r += self.modulus;
        }
        g / (r / fl.eta())
    }
}
