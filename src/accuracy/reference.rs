//! The types that a reference may have.

use crate::Float;

/// The unevaluated sum of two `f64`: a reference of about 106 bits for `f64` results.
///
/// ```
/// use ufp::accuracy::{DoubleDouble, ulp_error_double_double};
///
/// let pi = DoubleDouble::new(std::f64::consts::PI, 1.2246467991473532e-16);
/// let error = ulp_error_double_double(std::f64::consts::PI, pi);
/// assert!((0.275..0.276).contains(&error));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DoubleDouble {
    hi: f64,
    lo: f64,
}

impl DoubleDouble {
    /// The exact sum `hi + lo`. The parts may overlap, and may come in either order.
    ///
    /// If `hi` is infinite or NaN, `lo` is ignored.
    #[must_use]
    pub const fn new(hi: f64, lo: f64) -> DoubleDouble {
        if !hi.is_finite() {
            return DoubleDouble { hi, lo: 0.0 };
        }
        if !lo.is_finite() {
            return DoubleDouble { hi: lo, lo: 0.0 };
        }
        let (large, small) = if hi.abs() >= lo.abs() {
            (hi, lo)
        } else {
            (lo, hi)
        };
        // A sum beyond the range still has two finite parts.
        let hi = (large + small).clamp(f64::MIN, f64::MAX);
        DoubleDouble {
            hi,
            lo: small - (hi - large),
        }
    }

    /// The finite `f64` nearest to the sum, unless a part was infinite or NaN.
    #[must_use]
    pub const fn hi(self) -> f64 {
        self.hi
    }

    /// What the sum has beyond [`hi`](Self::hi).
    #[must_use]
    pub const fn lo(self) -> f64 {
        self.lo
    }
}

impl From<f64> for DoubleDouble {
    #[inline(always)]
    fn from(hi: f64) -> DoubleDouble {
        DoubleDouble { hi, lo: 0.0 }
    }
}

/// A type that references can have: any [`Float`], or [`DoubleDouble`]. The trait is sealed.
pub trait Reference: sealed::Sealed + Copy {}

pub(super) mod sealed {
    pub trait Sealed {
        fn as_double_double(x: Self) -> super::DoubleDouble;
    }
}

impl<T: Float> Reference for T {}

impl<T: Float> sealed::Sealed for T {
    #[inline(always)]
    fn as_double_double(x: T) -> DoubleDouble {
        T::widened(x).into()
    }
}

impl Reference for DoubleDouble {}

impl sealed::Sealed for DoubleDouble {
    #[inline(always)]
    fn as_double_double(x: DoubleDouble) -> DoubleDouble {
        x
    }
}
