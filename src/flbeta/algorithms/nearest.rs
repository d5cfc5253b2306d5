//! ufp and ulp in round-to-nearest, by a short search.

use alloc::vec::Vec;

use super::hypotheses::is_nearest;
use super::scaling::Scaling;
use super::{HypothesisError, power, precision};
use crate::flbeta::{Arithmetic, Flbeta};

/// ufp and ulp in either nearest mode, from basic operations and comparisons.
///
/// `q = β^(p−1)·|x|` has ufp(x) as its last place. A short search finds a `g` that moves `q` by
/// just one place, and then `(q + g) − q` is the answer. The search takes one select in base 3,
/// two up to base 10, and at most five. Binary needs none.
///
/// ```
/// use ufp::flbeta::algorithms::Nearest;
/// use ufp::flbeta::{Arithmetic, Format, Rounding};
///
/// let fl = Arithmetic::new(Format::DECIMAL32, Rounding::TiesToEven);
/// assert_eq!(Nearest::new(&fl)?.ulp(fl.round_int(42)), fl.parse("1e-5")?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Nearest<'a> {
    /// β^(p−1).
    shift: Flbeta<'a>,
    method: Method<'a>,
    scaling: Scaling<'a>,
}

#[derive(Clone, Debug)]
enum Method<'a> {
    /// In binary, the three operations of the directed algorithm work as they are.
    Binary {
        phi: Flbeta<'a>,
        p1: Flbeta<'a>,
    },
    Search {
        divisors: Vec<Flbeta<'a>>,
    },
}

impl<'a> Nearest<'a> {
    /// Stores the constants for `fl`.
    ///
    /// # Errors
    ///
    /// Unless the mode is a nearest one, Emin ≤ −p, Emax ≥ 1 and Emax ≥ Emin + 2p.
    pub fn new(fl: &'a Arithmetic) -> Result<Nearest<'a>, HypothesisError> {
        if !is_nearest(fl) {
            return Err(HypothesisError::NotNearest);
        }
        let scaling = Scaling::new(fl)?;
        let (one, p) = (power(fl, 0), precision(fl));
        let shift = power(fl, p - 1);
        let method = match fl.format().base() {
            2 => Method::Binary {
                phi: shift + one,
                p1: one - power(fl, -p),
            },
            base => Method::Search {
                divisors: divisors(base)
                    .into_iter()
                    .map(|s| fl.round_int(s.into()))
                    .collect(),
            },
        };
        Ok(Nearest {
            shift,
            method,
            scaling,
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

    pub(super) fn first_place(&self, f: Flbeta<'a>) -> Flbeta<'a> {
        match self.method {
            Method::Binary { phi, p1 } => {
                let q = phi * f;
                q - p1 * q
            }
            Method::Search { ref divisors } => {
                let q = self.shift * f;
                let mut g = f;
                for &s in divisors {
                    let t = g / s;
                    if q + t > q {
                        g = t;
                    }
                }
                (q + g) - q
            }
        }
    }
}

/// The steps of the search. None exceeds the base, so all are exact even with one digit.
fn divisors(base: u32) -> Vec<u64> {
    if base == 3 {
        return Vec::from([2]);
    }
    let mut divisors = Vec::new();
    // A bound on g / ufp. The last two steps cope with anything below 10.
    let mut bound = if base <= 10 { 9 } else { u64::from(base) };
    while bound > 9 {
        // Dividing by 2c − 1 takes a bound of c·(2c − 1) down to c.
        let mut c = (bound / 2).isqrt();
        while c * (2 * c - 1) < bound {
            c += 1;
        }
        divisors.push(2 * c - 1);
        bound = c;
    }
    divisors.extend([4, 2]);
    divisors
}

#[cfg(test)]
mod tests {
    use super::divisors;

    #[test]
    fn selects_by_base() {
        let bases = [3, 4, 10, 11, 153, 154, 46_665, 46_666, u32::MAX];
        assert_eq!(
            bases.map(|base| divisors(base).len()),
            [1, 2, 2, 3, 3, 4, 4, 5, 5]
        );
    }
}
