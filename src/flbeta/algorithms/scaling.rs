//! Extends an algorithm for 0 < f < β^Emax to the whole format.

use super::hypotheses::require_range;
use super::{HypothesisError, of_magnitude, power, precision};
use crate::flbeta::{Arithmetic, Flbeta};

#[derive(Clone, Copy, Debug)]
pub(super) struct Scaling<'a> {
    /// β^Emax.
    huge: Flbeta<'a>,
    /// β^p.
    scale: Flbeta<'a>,
}

impl<'a> Scaling<'a> {
    /// Checks that the constants exist, and that scaling keeps a huge number normal.
    pub(super) fn new(fl: &'a Arithmetic) -> Result<Scaling<'a>, HypothesisError> {
        let p = precision(fl);
        require_range(fl, -p, (fl.format().emin() + 2 * p).max(1))?;
        Ok(Scaling {
            huge: power(fl, fl.format().emax()),
            scale: power(fl, p),
        })
    }

    /// The ulp by an algorithm for ufp. `shift` is β^(p−1).
    #[track_caller]
    pub(super) fn ulp_by(
        &self,
        x: Flbeta<'_>,
        shift: Flbeta<'a>,
        ufp: impl Fn(Flbeta<'a>) -> Flbeta<'a>,
    ) -> Flbeta<'a> {
        self.apply(x, |f| {
            ufp(f.maximum(shift.arithmetic().min_normal())) / shift
        })
    }

    #[track_caller]
    pub(super) fn apply(
        &self,
        x: Flbeta<'_>,
        unit: impl Fn(Flbeta<'a>) -> Flbeta<'a>,
    ) -> Flbeta<'a> {
        let Scaling { huge, scale } = *self;
        of_magnitude(scale.arithmetic(), x, |f| {
            if f < huge {
                unit(f)
            } else {
                unit(f / scale) * scale
            }
        })
    }
}
