//! What the algorithms require of an arithmetic.

use core::fmt;

use crate::flbeta::{Arithmetic, Rounding};

/// The hypothesis of an algorithm that an arithmetic fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HypothesisError {
    /// The algorithm needs a directed rounding mode.
    NotDirected,
    /// The algorithm needs one of the two nearest modes.
    NotNearest,
    /// Emin must be at most this.
    EminAbove(i32),
    /// Emax must be at least this.
    EmaxBelow(i32),
}

pub(super) fn is_nearest(fl: &Arithmetic) -> bool {
    matches!(fl.rounding(), Rounding::TiesToEven | Rounding::TiesToAway)
}

pub(super) fn require_range(fl: &Arithmetic, emin: i32, emax: i32) -> Result<(), HypothesisError> {
    if fl.format().emin() > emin {
        Err(HypothesisError::EminAbove(emin))
    } else if fl.format().emax() < emax {
        Err(HypothesisError::EmaxBelow(emax))
    } else {
        Ok(())
    }
}

impl fmt::Display for HypothesisError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the algorithm needs ")?;
        match self {
            Self::NotDirected => f.write_str("a directed rounding mode, not rounding to nearest"),
            Self::NotNearest => f.write_str("rounding to nearest, not a directed rounding mode"),
            Self::EminAbove(limit) => write!(f, "Emin ≤ {limit}"),
            Self::EmaxBelow(limit) => write!(f, "Emax ≥ {limit}"),
        }
    }
}

impl core::error::Error for HypothesisError {}
