//! The types that a reference may have.

use core::cmp::Ordering;

use crate::any_slice::AnySlice;
use crate::float::Fields;
use crate::unoptimized::for_index;
use crate::{Backend, Float, in_default_environment, ulp_f64};

/// 2^200, which lifts a tiny reference clear of underflow.
pub(super) const MAGNIFICATION: f64 = f64::from_bits((1023 + 200) << 52);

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
    #[inline]
    #[must_use]
    pub const fn new(hi: f64, lo: f64) -> DoubleDouble {
        // Subnormals only meet integer operations here, since the thread may flush them.
        const fn size(x: f64) -> u64 {
            x.abs().to_bits()
        }
        const INFINITY: u64 = size(f64::INFINITY);
        // Adding a zero could lose the sign of a zero.
        if size(hi) >= INFINITY || size(lo) == 0 {
            return DoubleDouble { hi, lo: 0.0 };
        }
        if size(lo) >= INFINITY {
            return DoubleDouble { hi: lo, lo: 0.0 };
        }
        let (hi, lo) = if size(hi) >= size(lo) {
            (hi, lo)
        } else {
            (lo, hi)
        };
        match (size(hi) >> 52, size(lo) >> 52) {
            (upper, lower) if upper > lower + 54 => DoubleDouble { hi, lo },
            (_, 54..) => DoubleDouble::sum(hi, lo),
            _ => {
                let sum = DoubleDouble::sum(magnified(hi), magnified(lo));
                DoubleDouble {
                    hi: reduced(sum.hi),
                    lo: reduced(sum.lo),
                }
            }
        }
    }

    const fn sum(large: f64, small: f64) -> DoubleDouble {
        // A sum beyond the range still has two finite parts.
        let hi = (large + small).clamp(f64::MIN, f64::MAX);
        DoubleDouble {
            hi,
            lo: small - (hi - large),
        }
    }

    /// The finite `f64` nearest to the sum, unless a part was infinite or NaN.
    #[inline(always)]
    #[must_use]
    pub const fn hi(self) -> f64 {
        self.hi
    }

    /// What the sum has beyond [`hi`](Self::hi).
    #[inline(always)]
    #[must_use]
    pub const fn lo(self) -> f64 {
        self.lo
    }
}

/// η times [`MAGNIFICATION`].
const MAGNIFIED_ETA: f64 = f64::from_bits(1) * MAGNIFICATION;

const fn magnified(x: f64) -> f64 {
    match x.abs().to_bits() {
        steps if steps < 1 << 52 => (steps as f64 * MAGNIFIED_ETA).copysign(x),
        _ => x * MAGNIFICATION,
    }
}

/// Undoes [`magnified`].
const fn reduced(x: f64) -> f64 {
    match (x.abs() / MAGNIFIED_ETA) as u64 {
        steps if steps < 1 << 52 => f64::from_bits(steps).copysign(x),
        _ => x / MAGNIFICATION,
    }
}

impl From<f64> for DoubleDouble {
    #[inline(always)]
    fn from(hi: f64) -> DoubleDouble {
        DoubleDouble { hi, lo: 0.0 }
    }
}

/// A reference that is given as an `f64` and an offset in its ulps.
///
/// Unlike a [`DoubleDouble`], it keeps its digits near underflow.
///
/// ```
/// use ufp::accuracy::{WideReference, compare};
///
/// let eta = f64::from_bits(1);
/// assert_eq!(compare(&[eta], &[WideReference::new(eta, 0.25)])?.max(), 0.25);
/// # Ok::<(), ufp::accuracy::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WideReference {
    pub(super) rounded: DoubleDouble,
    /// Times [`MAGNIFICATION`], if `rounded` may have lost digits.
    pub(super) magnified: Option<DoubleDouble>,
}

impl WideReference {
    /// `near + ulps·ulp(near)`, where the ulp of zero is the smallest positive `f64`.
    ///
    /// If `near` is infinite or NaN, `ulps` is ignored.
    #[must_use]
    pub fn new(near: f64, ulps: f64) -> WideReference {
        in_default_environment(|| WideReference::of_offset(near, ulps))
    }

    /// The nearest [`DoubleDouble`]. It is the same number, unless that has digits near underflow.
    #[must_use]
    pub const fn rounded(self) -> DoubleDouble {
        self.rounded
    }

    /// All of its digits, and the factor by which those are magnified.
    #[inline]
    pub(super) fn digits(self) -> (DoubleDouble, f64) {
        match self.magnified {
            Some(magnified) => (magnified, MAGNIFICATION),
            None => (self.rounded, 1.0),
        }
    }

    fn of_offset(near: f64, ulps: f64) -> WideReference {
        if ulps == 0.0 {
            return near.into();
        }
        let eta = f64::from_bits(1);
        let (near, ulp) = match near {
            0.0 => (0.0_f64.copysign(ulps), eta),
            _ => (near, ulp_f64(near)),
        };
        // An offset must not vanish, or the reference would pass for a match.
        let offset = |ulp: f64| (ulps * ulp).abs().clamp(eta, f64::INFINITY).copysign(ulps);
        if !(0.0..f64::MIN_POSITIVE * MAGNIFICATION).contains(&ulp) {
            let rounded = DoubleDouble::new(near, offset(ulp));
            return WideReference {
                rounded,
                magnified: None,
            };
        }
        WideReference {
            rounded: DoubleDouble::new(near, ulps * ulp),
            magnified: Some(DoubleDouble::new(
                near * MAGNIFICATION,
                offset(ulp * MAGNIFICATION),
            )),
        }
    }

    /// ±`significand`·2^`exponent`. If digits were cut from a longer one, set its last bit.
    ///
    /// It keeps about 106 bits, and never lets an inexact value pass for a match or a tie.
    ///
    /// ```
    /// use ufp::accuracy::WideReference;
    ///
    /// assert_eq!(WideReference::from_parts(false, (1 << 54) + 1, -54), WideReference::new(1.0, 0.25));
    /// ```
    #[must_use]
    pub fn from_parts(negative: bool, significand: u128, exponent: i64) -> WideReference {
        in_default_environment(|| WideReference::of_parts(negative, significand, exponent))
    }

    fn of_parts(negative: bool, significand: u128, exponent: i64) -> WideReference {
        let sign = if negative { -1.0 } else { 1.0 };
        let two_to = |e: i64| f64::from_bits(Fields::of::<f64>().two_to(e as i32));
        let Some(first) = significand.checked_ilog2() else {
            return (sign * 0.0).into();
        };
        let (m, top) = (
            significand << (127 - first),
            exponent.saturating_add(first.into()),
        );
        let (near, rest, rest_exponent) = match top {
            // Beyond the range, it is so many ulps from the largest number.
            1024..=1900 => {
                let ulps = m as f64 * two_to(top - 127 - 971) - ((1_u64 << 53) - 1) as f64;
                return WideReference::of_offset(sign * f64::MAX, sign * ulps);
            }
            1901.. => return (sign * f64::INFINITY).into(),
            ..-1074 => (0.0, m, top.max(-1900) - 127 + 1074),
            _ => {
                let last = (top - 52).max(-1074);
                let dropped = 127 - (top - last);
                let near = f64::from_bits((((last + 1074) as u64) << 52) + (m >> dropped) as u64);
                (near, m & ((1 << dropped) - 1), -dropped)
            }
        };
        // Past the midpoint, the next number is nearer. The offset is then exact to more places.
        let unit = 1_u128.unbounded_shl(rest_exponent.unsigned_abs() as u32);
        let is_up = unit != 0 && rest > unit / 2 && near < f64::MAX;
        let (base, rest, direction) = match is_up {
            true => (near.next_up(), unit - rest, -sign),
            false => (near, rest, sign),
        };
        let widening = if near == 0.0 {
            1.0
        } else {
            ulp_f64(near) / ulp_f64(base)
        };
        let offset = sticky(rest) * two_to(rest_exponent);
        // From just below a half, the distance to the other neighbour would round to a half.
        let offset = if offset == 0.5_f64.next_down() {
            offset.next_down()
        } else {
            offset
        };
        WideReference::of_offset(sign * base, direction * widening * offset)
    }
}

/// The nearest `f64`, moved off a short number if it is inexact.
fn sticky(n: u128) -> f64 {
    let nearest = n as f64;
    match (nearest as u128).cmp(&n) {
        _ if nearest.to_bits() as u32 != 0 => nearest,
        Ordering::Less => nearest.next_up(),
        Ordering::Equal => nearest,
        Ordering::Greater => nearest.next_down(),
    }
}

impl From<DoubleDouble> for WideReference {
    #[inline(always)]
    fn from(rounded: DoubleDouble) -> WideReference {
        WideReference {
            rounded,
            magnified: None,
        }
    }
}

impl From<f64> for WideReference {
    #[inline(always)]
    fn from(hi: f64) -> WideReference {
        WideReference {
            rounded: DoubleDouble { hi, lo: 0.0 },
            magnified: None,
        }
    }
}

/// A type that references can have: any [`Float`], [`DoubleDouble`] or [`WideReference`].
///
/// The trait is sealed.
pub trait Reference: sealed::Sealed + Copy {}

pub(super) mod sealed {
    use super::{AnySlice, DoubleDouble, WideReference};

    /// References whose type is a run-time value, as in [`AnySlice`].
    #[derive(Clone, Copy)]
    pub enum References<'a> {
        Floats(AnySlice<'a>),
        DoubleDoubles(&'a [DoubleDouble]),
        Wide(&'a [WideReference]),
    }

    pub trait Sealed: Sized {
        fn references(xs: &[Self]) -> References<'_>;
        fn as_wide(x: Self) -> WideReference;
    }
}

use sealed::References;

impl References<'_> {
    pub(super) fn part(self, range: core::ops::Range<usize>) -> Self {
        match self {
            References::Floats(xs) => References::Floats(xs.part(range)),
            References::DoubleDoubles(xs) => References::DoubleDoubles(&xs[range]),
            References::Wide(xs) => References::Wide(&xs[range]),
        }
    }

    /// As many as `out` holds.
    pub(super) fn write_leading_parts(self, backend: Backend, out: &mut [f64]) {
        match self {
            References::Floats(xs) => xs.write_doubles(backend, out),
            References::DoubleDoubles(xs) => for_index!(i < out.len(), out[i] = xs[i].hi),
            References::Wide(xs) => for_index!(i < out.len(), out[i] = xs[i].rounded.hi),
        }
    }
}

impl<T: Float> Reference for T {}

impl<T: Float> sealed::Sealed for T {
    #[inline(always)]
    fn references(xs: &[T]) -> References<'_> {
        References::Floats(T::any_slice(xs))
    }

    #[inline(always)]
    fn as_wide(x: T) -> WideReference {
        WideReference::from(T::widened(x))
    }
}

impl Reference for DoubleDouble {}

impl sealed::Sealed for DoubleDouble {
    #[inline(always)]
    fn references(xs: &[DoubleDouble]) -> References<'_> {
        References::DoubleDoubles(xs)
    }

    #[inline(always)]
    fn as_wide(x: DoubleDouble) -> WideReference {
        x.into()
    }
}

impl Reference for WideReference {}

impl sealed::Sealed for WideReference {
    #[inline(always)]
    fn references(xs: &[WideReference]) -> References<'_> {
        References::Wide(xs)
    }

    #[inline(always)]
    fn as_wide(x: WideReference) -> WideReference {
        x
    }
}
