//! Sums in big integers, rounded by searching the type's numbers for the two neighbours.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use ufp::Rounding;

use crate::common::ROUNDINGS;

pub(crate) trait Real: ufp::Float + Into<f64> + std::fmt::Debug {
    const SIGN: u64 = 1 << (8 * size_of::<Self>() - 1);
    const FRACTION_BITS: u32;
    const INFINITY: u64 = (Self::SIGN - 1) >> Self::FRACTION_BITS << Self::FRACTION_BITS;

    fn new(bits: u64) -> Self;
    fn bits(self) -> u64;
}

macro_rules! real {
    ($($float:ty),+) => {$(
        impl Real for $float {
            const FRACTION_BITS: u32 = <$float>::MANTISSA_DIGITS - 1;

            fn new(bits: u64) -> Self {
                Self::from_bits(bits as _)
            }
            fn bits(self) -> u64 {
                self.to_bits().into()
            }
        }
    )+};
}

real!(f64, f32);
#[cfg(feature = "half")]
real!(half::f16, half::bf16);

/// m and e with x = m·2^(e − 1200).
fn parts(x: f64) -> (BigInt, usize) {
    assert!(x.is_finite());
    let (m, e, sign) = num_traits::Float::integer_decode(x);
    (BigInt::from(m) * sign, (e + 1200) as usize)
}

/// In units of 2^−2400.
pub(crate) fn dot<T: Real>(xs: &[T], ys: &[T]) -> BigInt {
    let product = |(&x, &y): (&T, &T)| {
        let ((a, i), (b, j)) = (parts(x.into()), parts(y.into()));
        (a * b) << (i + j)
    };
    xs.iter().zip(ys).map(product).sum()
}

pub(crate) fn sum<T: Real>(xs: &[T]) -> BigInt {
    xs.iter()
        .map(|&x| parts(x.into()))
        .map(|(m, e)| m << (e + 1200))
        .sum()
}

/// The bits in each of the [`ROUNDINGS`], for a sum with terms of both signs or no zero result.
pub(crate) fn rounded<T: Real>(exact: &BigInt) -> [u64; 5] {
    let finite = |bits| sum(&[T::new(bits)]);
    // ∞ stands where the next number would.
    let value = |bits| {
        if bits == T::INFINITY {
            2 * finite(bits - 1) - finite(bits - 2)
        } else {
            finite(bits)
        }
    };
    let magnitude = exact.abs();
    let (mut below, mut above) = (0, T::INFINITY);
    while above - below > 1 {
        let middle = below.midpoint(above);
        *(if value(middle) <= magnitude {
            &mut below
        } else {
            &mut above
        }) = middle;
    }
    let against_middle = (&magnitude * 2_u8).cmp(&(value(below) + value(above)));
    ROUNDINGS.map(|mode| {
        let away = match mode {
            _ if magnitude == value(below) => false,
            Rounding::TiesToEven if against_middle.is_eq() => above % 2 == 0,
            Rounding::TiesToEven | Rounding::TiesToAway => against_middle.is_ge(),
            Rounding::TowardZero => false,
            Rounding::TowardPositive => exact.is_positive(),
            Rounding::TowardNegative => exact.is_negative(),
        };
        let negative = exact.is_negative() || exact.is_zero() && mode == Rounding::TowardNegative;
        (if away { above } else { below }) | (u64::from(negative) * T::SIGN)
    })
}
