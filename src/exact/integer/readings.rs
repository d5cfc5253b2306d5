//! The floats that integer sums give, each rounded once and returned as its bits.

use super::leading::Leading;
use super::natural::{FirstBits, Natural};
use super::seen;
use super::sum::IntegerSum;
use crate::float::sealed::Encoding;
use crate::float::{Fields, with_type};
use crate::{Float, Rounding};

/// What to round of an exact quotient.
#[derive(Clone, Copy)]
pub(crate) enum Take {
    Value,
    Root,
}

impl IntegerSum {
    pub(crate) fn rounded(&self, encoding: Encoding, rounding: Rounding) -> u64 {
        with_type!(encoding, T => self.rounded_to::<T>(rounding))
    }

    /// The sum over `divisor`, to nearest. It is NaN for 0.
    pub(crate) fn divided_by(&self, divisor: u64, encoding: Encoding) -> u64 {
        match divisor {
            0 => nan(encoding),
            _ => self.quotient(divisor, Take::Value, encoding),
        }
    }

    /// The square root of a sum of squares, to nearest.
    pub(crate) fn root(&self, encoding: Encoding) -> u64 {
        self.quotient(1, Take::Root, encoding)
    }

    /// The first bits of the sum over `divisor`, and whether it is negative. `None` for 0, ∞ and NaN.
    pub(crate) fn first_bits(&self, divisor: u64) -> Option<(FirstBits, bool)> {
        if !self.is_finite() {
            return None;
        }
        let (magnitude, negative) = Natural::of(&self.finite);
        Some((magnitude.first_bits([divisor, 1])?, negative))
    }

    fn quotient(&self, divisor: u64, take: Take, encoding: Encoding) -> u64 {
        match self.first_bits(divisor) {
            Some((bits, negative)) => nearest(bits, negative, take, encoding),
            // Zero, ∞ and NaN are their own quotients and roots.
            None => self.rounded(encoding, Rounding::TiesToEven),
        }
    }

    fn is_finite(&self) -> bool {
        self.seen & seen::NAN == 0 && !self.finite.has_overflowed()
    }

    #[inline(always)]
    fn rounded_to<T: Float>(&self, rounding: Rounding) -> u64 {
        let fields = const { Fields::of::<T>() };
        let minus = fields.magnitude + 1;
        match self.seen & seen::NAN {
            seen::PLUS_INFINITY => fields.exponent,
            seen::MINUS_INFINITY => fields.exponent | minus,
            0 if !self.finite.has_overflowed() => match self.finite.leading() {
                Some(leading) => leading.round::<T>(rounding),
                None if self.has_negative_zero(rounding) => minus,
                None => 0,
            },
            _ => fields.exponent | fields.quiet,
        }
    }

    /// IEEE 754's sign for a sum that is exactly zero.
    #[inline(always)]
    fn has_negative_zero(&self, rounding: Rounding) -> bool {
        matches!(
            (self.seen, rounding),
            (seen::MINUS, _) | (seen::NONZERO, Rounding::TowardNegative)
        )
    }
}

/// The variance of n terms, (n·Σx² − (Σx)²) / (n·(n − ddof)), or its root, to nearest.
pub(crate) fn spread(
    n: u64,
    [sum, squares]: [&IntegerSum; 2],
    ddof: u64,
    take: Take,
    encoding: Encoding,
) -> u64 {
    if n <= ddof || !sum.is_finite() || !squares.is_finite() {
        return nan(encoding);
    }
    let ((sum, _), (squares, _)) = (Natural::of(&sum.finite), Natural::of(&squares.finite));
    let numerator = || {
        squares
            .times(&Natural::from_count(n))?
            .minus(&sum.times(&sum)?)
    };
    // Only bytes that no terms gave can make it negative or too long.
    let Some(numerator) = numerator() else {
        return nan(encoding);
    };
    let nonzero = numerator.first_bits([n, n - ddof]);
    nonzero.map_or(0, |bits| nearest(bits, false, take, encoding))
}

fn nearest(first: FirstBits, negative: bool, take: Take, encoding: Encoding) -> u64 {
    let first = match take {
        Take::Value => first,
        Take::Root => first.root(),
    };
    let leading = Leading::new(negative, first.rounded_to_odd(), first.exponent);
    with_type!(encoding, T => leading.round::<T>(Rounding::TiesToEven))
}

fn nan(encoding: Encoding) -> u64 {
    let fields = with_type!(encoding, T => Fields::of::<T>());
    fields.exponent | fields.quiet
}
