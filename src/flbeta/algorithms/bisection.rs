//! uls in any rounding mode: Problem 1.3 of Rump's paper.

use alloc::vec::Vec;

use super::hypotheses::is_nearest;
use super::{Directed, HypothesisError, Nearest, of_magnitude, power, precision};
use crate::flbeta::{Arithmetic, Flbeta};

/// uls in any rounding mode, from basic operations and comparisons.
///
/// `|x| / ulp(x)` is an integer. A bisection of ⌈log2 p⌉ selects strips its trailing zeros, and
/// `|x|` over what remains is the answer.
///
/// ```
/// use ufp::flbeta::algorithms::ByBisection;
/// use ufp::flbeta::{Arithmetic, Format, Rounding};
///
/// let fl = Arithmetic::new(Format::DECIMAL64, Rounding::TiesToEven);
/// assert_eq!(ByBisection::new(&fl)?.uls(fl.round_int(42_000)), fl.round_int(1000));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct ByBisection<'a> {
    ulp: Ulp<'a>,
    /// β^(p−1), whose last place is 1.
    shift: Flbeta<'a>,
    /// …, β^4, β^2, β.
    divisors: Vec<Flbeta<'a>>,
}

#[derive(Clone, Debug)]
enum Ulp<'a> {
    Directed(Directed<'a>),
    Nearest(Nearest<'a>),
}

impl<'a> ByBisection<'a> {
    /// Stores the constants for `fl`.
    ///
    /// # Errors
    ///
    /// Unless Emin ≤ −p, Emax ≥ 1 and Emax ≥ Emin + 2p.
    pub fn new(fl: &'a Arithmetic) -> Result<ByBisection<'a>, HypothesisError> {
        let ulp = if is_nearest(fl) {
            Ulp::Nearest(Nearest::new(fl)?)
        } else {
            Ulp::Directed(Directed::new(fl)?)
        };
        let steps = fl.format().precision().next_power_of_two().ilog2();
        Ok(ByBisection {
            ulp,
            shift: power(fl, precision(fl) - 1),
            divisors: (0..steps).rev().map(|step| power(fl, 1 << step)).collect(),
        })
    }

    /// The unit in the least significant place of `x`.
    #[must_use]
    #[track_caller]
    pub fn uls(&self, x: Flbeta<'_>) -> Flbeta<'a> {
        let shift = self.shift;
        of_magnitude(shift.arithmetic(), x, |f| {
            let mut m = f / match &self.ulp {
                Ulp::Directed(algorithm) => algorithm.ulp(f),
                Ulp::Nearest(algorithm) => algorithm.ulp(f),
            };
            for &s in &self.divisors {
                let t = m / s;
                let is_integer = (shift + t) - shift == t;
                if is_integer {
                    m = t;
                }
            }
            f / m
        })
    }
}
