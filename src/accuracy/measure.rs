//! The error of one result.

use super::reference::sealed::Sealed;
use super::reference::{DoubleDouble, MAGNIFICATION, WideReference};
use crate::Float;
use crate::float::Fields;
use crate::round::target::{Overflow, Target};
use crate::unoptimized::{larger, smaller};

const SMALLEST: f64 = f64::from_bits(1);

/// |got − want| in ulps of the reference, measured in the format of the result.
///
/// A correctly rounded result scores at most 0.5.
///
/// | case | rule |
/// |---|---|
/// | `want` is a power of two | the unit is the gap above it, so the float below scores 0.5 |
/// | `want` is zero, or below the normal range of `T` | the unit is η, the smallest positive `T` |
/// | `want` is beyond the range of `T` | the unit is that of the largest `T` |
/// | `got` is the infinity that `want` is, or rounds to | 0 |
/// | both are NaN, or both are zeros of any sign | 0 |
/// | any other infinity or NaN | ∞ |
/// | the error itself exceeds the range of `f64` | `f64::MAX` |
///
/// So the result is never NaN, and is ∞ only for a mismatch. Otherwise its relative error is below
/// 2^−51, unless it is subnormal.
///
/// ```
/// use ufp::accuracy::ulp_error;
///
/// assert_eq!(ulp_error(1.0_f32, 1.0 + 0.25 * f64::from(f32::EPSILON)), 0.25);
/// assert_eq!(ulp_error(f32::from_bits(3), 0.0), 3.0);
/// assert_eq!(ulp_error(f32::NAN, 1.0), f64::INFINITY);
/// ```
#[must_use]
pub fn ulp_error<T: Float>(got: T, want: f64) -> f64 {
    Ruler::of(Target::of::<T>()).error(T::widened(got), want.into())
}

/// [`ulp_error`] against a [`DoubleDouble`], which has an example.
#[must_use]
pub fn ulp_error_double_double(got: f64, want: DoubleDouble) -> f64 {
    Ruler::of(Target::of::<f64>()).error(got, DoubleDouble::as_wide(want))
}

/// The units of a result's format.
#[derive(Clone, Copy)]
pub(super) struct Ruler {
    format: Target,
    /// ulp(1).
    epsilon: f64,
    eta: f64,
    /// η, or the floor if that is larger.
    least_unit: f64,
    /// The largest number's ufp.
    top_binade: f64,
    pub(super) signed_zeros: bool,
}

impl Ruler {
    #[inline(always)]
    pub(super) fn of(format: Target) -> Ruler {
        let two_to = |exponent: i32| f64::from_bits(Fields::of::<f64>().two_to(exponent));
        let epsilon = two_to(1 - format.precision() as i32);
        let eta = two_to(format.emin()) * epsilon;
        Ruler {
            format,
            epsilon,
            eta,
            least_unit: eta,
            top_binade: two_to(format.emax()),
            signed_zeros: false,
        }
    }

    #[inline(always)]
    pub(super) fn with(self, floor: f64, signed_zeros: bool) -> Ruler {
        Ruler {
            least_unit: larger!(floor, self.eta),
            signed_zeros,
            ..self
        }
    }

    /// The error, or ∞ for a mismatch.
    pub(super) fn error(&self, got: f64, want: WideReference) -> f64 {
        let rounded = want.rounded;
        if self.signed_zeros && self.is_wrong_zero(got, rounded) {
            return f64::INFINITY;
        }
        match want.magnified {
            // Beside a larger result or unit, the digits below η do not count.
            Some(magnified) if got.abs() < 1.0 && self.least_unit < 1.0 => {
                let ruler = Ruler {
                    least_unit: self.least_unit * MAGNIFICATION,
                    top_binade: self.top_binade * MAGNIFICATION,
                    ..*self
                };
                ruler.distance(got * MAGNIFICATION, magnified)
            }
            Some(_) => larger!(self.distance(got, rounded), SMALLEST),
            None => self.distance(got, rounded),
        }
    }

    #[inline(always)]
    pub(super) fn is_wrong_zero(&self, got: f64, want: DoubleDouble) -> bool {
        let opposed = got.is_sign_negative() != want.hi().is_sign_negative();
        (got == 0.0) & opposed & (2.0 * want.hi().abs() <= self.eta)
    }

    fn distance(&self, got: f64, want: DoubleDouble) -> f64 {
        let error = self.error_if_ordinary(got, want);
        let (hi, lo) = (want.hi(), want.lo());
        if error.is_finite() {
            error
        } else if got.is_finite() && hi.is_finite() {
            // Something overflowed. In quarters, only a truly enormous error does.
            let quarter = (got / 4.0 - hi / 4.0) - lo / 4.0;
            let error = quarter.abs() / self.unit(want) * 4.0;
            error.min(f64::MAX)
        } else if got == hi || got.is_nan() && hi.is_nan() || self.is_due_overflow(got, want) {
            0.0
        } else {
            f64::INFINITY
        }
    }

    /// Whether `want` overflows in rounding to nearest, and `got` is what the format gives then.
    fn is_due_overflow(&self, got: f64, want: DoubleDouble) -> bool {
        let (hi, half_unit) = (want.hi(), self.top_binade * self.epsilon / 2.0);
        let outward = if hi < 0.0 { -want.lo() } else { want.lo() };
        // Near zero, where it matters, this has the right sign.
        let past_midpoint = ((hi.abs() - self.format.max()) - half_unit) + outward;
        match self.format.overflow {
            Overflow::Infinity => got == f64::INFINITY.copysign(hi) && past_midpoint >= 0.0,
            Overflow::Nan => got.is_nan() && past_midpoint > 0.0,
            Overflow::Largest => false,
        }
    }

    /// The error without a branch, or something not finite where [`Ruler::error`] is needed.
    #[inline(always)]
    pub(super) fn error_if_ordinary(&self, got: f64, want: DoubleDouble) -> f64 {
        let difference = ((got - want.hi()) - want.lo()).abs();
        // Only a match may score 0, even if the quotient underflows.
        larger!(smaller!(difference, SMALLEST), difference / self.unit(want))
    }

    #[inline(always)]
    fn unit(&self, want: DoubleDouble) -> f64 {
        // If `lo` points toward zero from a power of two, the reference lies one binade down.
        let (hi, lo) = (want.hi().to_bits(), want.lo());
        let inward = (lo != 0.0) & (((lo.to_bits() ^ hi) as i64) < 0);
        let binade = hi.wrapping_sub(inward as u64) & const { f64::INFINITY.to_bits() };
        larger!(
            self.least_unit,
            smaller!(self.top_binade, f64::from_bits(binade)) * self.epsilon,
        )
    }
}
