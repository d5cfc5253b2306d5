//! The error of one result.

use super::reference::{DoubleDouble, MAGNIFICATION, Reference, WideReference};
use crate::float::Fields;
use crate::round::{Overflow, Target};
use crate::unoptimized::{larger, smaller};
use crate::{Float, in_default_environment};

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
    ulp_error_against(got, want)
}

/// [`ulp_error`] against any [`Reference`].
///
/// It has a name of its own so that `ulp_error(got, want.into())` can infer its type.
///
/// ```
/// use ufp::accuracy::{WideReference, ulp_error_against};
///
/// assert_eq!(ulp_error_against(1.0_f32.next_up(), 1.0_f32), 1.0);
/// assert_eq!(ulp_error_against(1.0, WideReference::new(1.0, 0.25)), 0.25);
/// ```
#[must_use]
pub fn ulp_error_against<T: Float, W: Reference>(got: T, want: W) -> f64 {
    in_default_environment(|| Ruler::of(Target::of::<T>()).error(T::widened(got), W::as_wide(want)))
}

/// [`ulp_error`] against a [`DoubleDouble`], which has an example.
#[must_use]
pub fn ulp_error_double_double(got: f64, want: DoubleDouble) -> f64 {
    ulp_error_against(got, want)
}

/// The units of a result's format.
#[derive(Clone, Copy)]
pub(super) struct Ruler {
    pub(super) format: Target,
    /// ulp(1).
    epsilon: f64,
    pub(super) eta: f64,
    /// η, or the floor if that is larger.
    pub(super) least_unit: f64,
    /// The largest number's ufp.
    top_binade: f64,
    of_references: Ulps,
    of_scales: Ulps,
    pub(super) signed_zeros: bool,
    /// A zero is right for any reference below this: the smallest normal number, or else 0.
    flushes_below: f64,
}

/// How a unit grows with the number that it belongs to.
#[derive(Clone, Copy)]
struct Ulps {
    of_one: f64,
    /// Beyond this binade it grows no more.
    top_binade: f64,
}

impl Ulps {
    #[inline(always)]
    fn of(self, x: DoubleDouble) -> f64 {
        smaller!(self.top_binade, binade(x)) * self.of_one
    }
}

impl Ruler {
    #[inline(always)]
    pub(super) fn of(format: Target) -> Ruler {
        let epsilon = two_to(1 - format.precision() as i32);
        let eta = two_to(format.emin()) * epsilon;
        let top_binade = two_to(format.emax());
        let ulps = Ulps {
            of_one: epsilon,
            top_binade,
        };
        Ruler {
            format,
            epsilon,
            eta,
            least_unit: eta,
            top_binade,
            of_references: ulps,
            of_scales: ulps,
            signed_zeros: false,
            flushes_below: 0.0,
        }
    }

    #[inline]
    pub(super) fn with(self, floor: f64, signed_zeros: bool, allow_flush: bool) -> Ruler {
        Ruler {
            least_unit: larger!(floor, self.eta),
            signed_zeros: signed_zeros && self.format.overflow != Overflow::UnsignedNan,
            ..if allow_flush { self.flushing() } else { self }
        }
    }

    pub(super) fn flushing(self) -> Ruler {
        Ruler {
            flushes_below: self.smallest_normal(),
            ..self
        }
    }

    pub(super) fn smallest_normal(&self) -> f64 {
        self.eta / self.epsilon
    }

    /// Takes the ulp of a scale at this format's precision, and within the wider of the two ranges.
    #[inline]
    pub(super) fn accumulating_in(self, format: Target) -> Ruler {
        let of_scales = Ulps {
            of_one: two_to(1 - format.precision() as i32),
            top_binade: larger!(two_to(format.emax()), self.top_binade),
        };
        Ruler { of_scales, ..self }
    }

    /// Every unit is 1, and no zero has a wrong sign. The other matches and mismatches stay.
    pub(super) fn absolute(self) -> Ruler {
        let none = Ulps {
            of_one: 0.0,
            ..self.of_references
        };
        Ruler {
            least_unit: 1.0,
            of_references: none,
            of_scales: none,
            signed_zeros: false,
            ..self
        }
    }

    /// The least unit of an element with this scale. One that is not finite excuses nothing.
    #[inline(always)]
    pub(super) fn least_unit_for(&self, scale: f64) -> f64 {
        if scale.is_finite() {
            larger!(self.least_unit, self.of_scales.of(scale.into()))
        } else {
            self.least_unit
        }
    }

    #[inline(always)]
    pub(super) fn scaled_by(&self, scale: f64) -> Ruler {
        Ruler {
            least_unit: self.least_unit_for(scale),
            ..*self
        }
    }

    /// Whether a zero result may score otherwise than [`error_if_ordinary`](Self::error_if_ordinary) says.
    pub(super) fn has_rules_for_zeros(&self) -> bool {
        self.signed_zeros || self.flushes_below > 0.0
    }

    /// The error, or ∞ for a mismatch.
    pub(super) fn error(&self, got: f64, want: WideReference) -> f64 {
        let rounded = want.rounded;
        if got == 0.0 {
            let (digits, factor) = want.digits();
            let is_flushed = binade(digits) < self.flushes_below * factor;
            if self.is_wrong_sign(got, digits.hi()) && (is_flushed || self.rounds_to_zero(want)) {
                return f64::INFINITY;
            } else if is_flushed {
                return 0.0;
            }
        }
        match want.magnified {
            // Beside a larger result or unit, the digits below η do not count.
            Some(magnified) if got.abs() < 1.0 && self.least_unit < 1.0 => {
                let ruler = Ruler {
                    least_unit: self.least_unit * MAGNIFICATION,
                    of_references: Ulps {
                        top_binade: self.top_binade * MAGNIFICATION,
                        ..self.of_references
                    },
                    ..*self
                };
                ruler.distance(got * MAGNIFICATION, magnified)
            }
            Some(_) => larger!(self.distance(got, rounded), SMALLEST),
            None => self.distance(got, rounded),
        }
    }

    /// Whether both are NaN, or `got` is the overflow that `want` clearly gives.
    #[inline(always)]
    pub(super) fn is_special_match(&self, got: f64, want: f64) -> bool {
        let is_due = (want.abs() >= 2.0 * self.top_binade) & self.is_overflow(got, want);
        is_due | got.is_nan() & want.is_nan() | (got == want) & got.is_infinite()
    }

    /// Corrects an ordinary error, which is 0 for a special match, to [`error`](Self::error).
    ///
    /// It gives NaN for the rare pairs that the reference's leading part cannot decide.
    #[inline(always)]
    pub(super) fn settled(&self, ordinary: f64, got: f64, want: f64) -> f64 {
        let pick = |condition: bool, yes: f64, no: f64| if condition { yes } else { no };
        let size = want.abs();
        let is_flushed = size < self.flushes_below;
        let of_zero = pick(
            (size == self.flushes_below) & (size > 0.0),
            f64::NAN,
            ordinary,
        );
        let of_zero = pick(is_flushed, 0.0, of_zero);
        let is_wrong_sign = self.is_wrong_sign(got, want);
        let vanishes = is_flushed | (2.0 * size < self.eta);
        let of_zero = pick(is_wrong_sign & (2.0 * size == self.eta), f64::NAN, of_zero);
        let of_zero = pick(is_wrong_sign & vanishes, f64::INFINITY, of_zero);

        let overflows = size >= 2.0 * self.top_binade;
        let is_open = got.is_finite() & want.is_finite() | (size >= self.format.max()) & !overflows;
        let of_special = pick(is_open, f64::NAN, f64::INFINITY);
        pick(
            ordinary.is_finite(),
            pick(got == 0.0, of_zero, ordinary),
            of_special,
        )
    }

    /// For a `got` that is zero.
    #[inline(always)]
    fn is_wrong_sign(&self, got: f64, want: f64) -> bool {
        self.signed_zeros & (got.is_sign_negative() != want.is_sign_negative())
    }

    /// Whether |want| ≤ η/2, to its last digit.
    pub(super) fn rounds_to_zero(&self, want: WideReference) -> bool {
        let (digits, factor) = want.digits();
        (2.0 * digits.hi().abs(), outward(digits)) <= (self.eta * factor, 0.0)
    }

    /// Whether `got` is what the format gives for an overflow with the sign of `want`.
    #[inline(always)]
    fn is_overflow(&self, got: f64, want: f64) -> bool {
        let overflow = self.format.overflow;
        (overflow == Overflow::Infinity) & (got == f64::INFINITY.copysign(want))
            | matches!(overflow, Overflow::Nan | Overflow::UnsignedNan) & got.is_nan()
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
        // Near zero, where it matters, this has the right sign.
        let past_midpoint = ((hi.abs() - self.format.max()) - half_unit) + outward(want);
        // Only E4M3's largest number is even, and so wins the tie.
        let tie_overflows = self.format.overflow != Overflow::Nan;
        self.is_overflow(got, hi) && (past_midpoint > 0.0 || past_midpoint == 0.0 && tie_overflows)
    }

    /// The error without a branch, or something not finite where [`Ruler::error`] is needed.
    #[inline(always)]
    pub(super) fn error_if_ordinary(&self, got: f64, want: DoubleDouble) -> f64 {
        let difference = ((got - want.hi()) - want.lo()).abs();
        // Only a match may score 0, even if the quotient underflows.
        larger!(smaller!(difference, SMALLEST), difference / self.unit(want))
    }

    #[inline(always)]
    pub(super) fn unit(&self, want: DoubleDouble) -> f64 {
        larger!(self.least_unit, self.of_references.of(want))
    }
}

/// What the low part adds to the magnitude.
fn outward(x: DoubleDouble) -> f64 {
    if x.hi() < 0.0 { -x.lo() } else { x.lo() }
}

#[inline(always)]
fn two_to(exponent: i32) -> f64 {
    f64::from_bits(Fields::of::<f64>().two_to(exponent))
}

/// The ufp of a reference, or 0 if that is subnormal in `f64`.
#[inline(always)]
fn binade(want: DoubleDouble) -> f64 {
    // If `lo` points toward zero from a power of two, the reference lies one binade down.
    let (hi, lo) = (want.hi().to_bits(), want.lo());
    let inward = (lo != 0.0) & (((lo.to_bits() ^ hi) as i64) < 0);
    f64::from_bits(hi.wrapping_sub(inward as u64) & const { f64::INFINITY.to_bits() })
}
