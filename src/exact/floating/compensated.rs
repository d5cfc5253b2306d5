//! Arithmetic in pairs of `f64` that keeps account of all that it loses.
//!
//! Each method keeps |exact − (sum + errors)| ≤ doubt, were the doubt itself not rounded. It is
//! made of sums and products of magnitudes, none of which underflows. So fewer than 2^50 roundings
//! cannot halve it, and [`Compensated::rounded`] allows for twice the doubt.
//!
//! Where nothing is lost, the doubt stays zero. That decides ties, which are common among few terms.
//! An overflow, ∞ or NaN leaves a field that is not finite, and then no rounding is sure.

use crate::exact::error_free::{two_product, two_sum};
use crate::exact::integer::Leading;
use crate::float::Fields;
use crate::unoptimized::{for_index, larger};
use crate::{Float, Rounding};

/// A product below this may have lost something to underflow, but less than this.
const TINY: f64 = f64::from_bits(Fields::of::<f64>().two_to(-960));

/// A real number that is `sum + errors`, give or take `doubt`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Compensated {
    pub(super) sum: f64,
    pub(super) errors: f64,
    pub(super) doubt: f64,
}

impl Compensated {
    /// Once it has a term, a zero has the sign that IEEE 754 gives.
    pub(crate) const EMPTY: Compensated = Compensated::exactly(-0.0, 0.0);

    #[inline(always)]
    const fn exactly(sum: f64, errors: f64) -> Compensated {
        Compensated {
            sum,
            errors,
            doubt: 0.0,
        }
    }

    /// a·b.
    #[inline(always)]
    pub(super) fn product(a: f64, b: f64) -> Compensated {
        let (sum, error) = two_product(a, b);
        let may_underflow = (sum.abs() < TINY) & (a != 0.0) & (b != 0.0);
        Compensated {
            sum,
            errors: if may_underflow { 0.0 } else { error },
            doubt: if may_underflow { TINY } else { 0.0 },
        }
    }

    /// a − b, which is [normalized](Self::normalized).
    #[inline(always)]
    pub(super) fn difference(a: f64, b: f64) -> Compensated {
        let (sum, error) = two_sum(a, -b);
        Compensated::exactly(sum, error)
    }

    #[inline(always)]
    pub(crate) fn plus(self, x: f64) -> Compensated {
        let (sum, error) = two_sum(self.sum, x);
        Compensated { sum, ..self }.plus_error(error)
    }

    /// The one step of any sum that loses something.
    #[inline(always)]
    fn plus_error(self, error: f64) -> Compensated {
        let (errors, lost) = two_sum(self.errors, error);
        Compensated { errors, ..self }.doubted(lost.abs())
    }

    #[inline(always)]
    fn doubted(self, more: f64) -> Compensated {
        Compensated {
            doubt: self.doubt + more,
            ..self
        }
    }

    #[inline(always)]
    pub(super) fn add(self, other: Compensated) -> Compensated {
        self.plus(other.sum)
            .plus_error(other.errors)
            .doubted(other.doubt)
    }

    #[inline(always)]
    pub(super) fn sub(self, other: Compensated) -> Compensated {
        self.add(Compensated {
            sum: -other.sum,
            errors: -other.errors,
            doubt: other.doubt,
        })
    }

    /// For a `count` of 1 or more.
    #[inline(always)]
    pub(super) fn times(self, count: f64) -> Compensated {
        Compensated::product(self.sum, count)
            .add(Compensated::product(self.errors, count))
            .doubted(self.doubt * count)
    }

    /// For a [normalized](Self::normalized) number s + e, whose doubt it ignores.
    ///
    /// (s + e)² = s² + 2se + e². Rounding 2se loses at most 2^−53 of it, and e² is at most 2^−54
    /// of it.
    #[inline(always)]
    pub(super) fn square_of_pair(self) -> Compensated {
        let twice = 2.0 * self.sum;
        Compensated::product(self.sum, self.sum)
            .plus_error(twice * self.errors)
            .doubted(scaled(self.errors.abs(), twice.abs() * f64::EPSILON))
    }

    /// Moving v by up to d moves v² by up to d·(2|v| + d).
    #[inline(always)]
    pub(super) fn squared(self) -> Compensated {
        let pair = self.normalized();
        pair.square_of_pair()
            .doubted(scaled(self.doubt, 2.0 * pair.sum.abs() + self.doubt))
    }

    /// The quotient by a `count` of 1 or more.
    ///
    /// Any guess g is off by |v − g·count| / count, so the way to it needs no proof.
    #[inline(always)]
    pub(super) fn over(self, count: f64) -> Compensated {
        let first = self.normalized().sum / count;
        let remainder = self.sub(Compensated::product(first, count));
        let guess = Compensated::exactly(first, remainder.approximately() / count);
        let miss = self.sub(guess.times(count));
        guess.doubted(scaled(miss.largest_magnitude(), 1.0 / count))
    }

    /// The square root of a number that is not negative.
    ///
    /// Any guess g > 0 is off by |v − g²| / (√v + g) ≤ |v − g²| / g.
    #[inline(always)]
    pub(super) fn root(self) -> Compensated {
        let inverse = inverse_root(self.approximately());
        // Newton's step. After one, a root that is an `f64` is met exactly, and leaves no doubt.
        let step = {
            #[inline(always)]
            |root| self.sub(Compensated::product(root, root)).approximately() * (0.5 * inverse)
        };
        let rough = self.approximately() * inverse;
        let near = rough + step(rough);
        let guess = Compensated::exactly(near, step(near)).normalized();
        let miss = self.sub(guess.square_of_pair());
        guess.doubted(scaled(
            miss.largest_magnitude(),
            1.0 / larger!(guess.sum, 0.0),
        ))
    }

    /// The bits of the nearest `T` to the exact number, if the doubt leaves only one.
    #[inline(always)]
    pub(crate) fn rounded<T: Float>(self) -> Option<u64> {
        let Compensated {
            sum: near,
            errors: rest,
            doubt,
        } = self.normalized();
        // The exact number is closer to `near` than this. The factor outweighs the line's own roundings.
        let reach = (rest.abs() + 2.0 * doubt) * (1.0 + 4.0 * f64::EPSILON);
        let is_nearest = (near - reach == near) & (near + reach == near);
        // `near` may be a tie in a narrower type, which the sign of the rest then breaks.
        let has_side = const { size_of::<T>() == 8 } | (2.0 * doubt < rest.abs());
        let is_sure = ((doubt == 0.0) | (is_nearest & has_side)) & rest.is_finite();
        let bits = narrowed::<T>(near, rest);
        if is_sure { Some(bits) } else { None }
    }

    /// The same number, with the nearest `f64` as its sum.
    #[inline(always)]
    fn normalized(self) -> Compensated {
        let (near, errors) = two_sum(self.sum, self.errors);
        Compensated {
            // Adding +0 would turn −0 into +0.
            sum: if self.errors == 0.0 { self.sum } else { near },
            errors,
            doubt: self.doubt,
        }
    }

    #[inline(always)]
    fn approximately(self) -> f64 {
        self.sum + self.errors
    }

    #[inline(always)]
    fn largest_magnitude(self) -> f64 {
        self.approximately().abs() + self.doubt
    }
}

/// `doubt·factor`, which no underflow makes smaller. No doubt stays none.
#[inline(always)]
fn scaled(doubt: f64, factor: f64) -> f64 {
    if doubt == 0.0 {
        0.0
    } else {
        larger!(TINY, doubt * factor)
    }
}

/// 1/√x to 34 bits, since `core` has no square root. It is finite for 0.
#[inline(always)]
fn inverse_root(x: f64) -> f64 {
    // Halving and negating the bits does so to the logarithm, which is right to 4%.
    let mut y = f64::from_bits(0x5fe6_eb50_c7b5_37a9_u64.wrapping_sub(x.to_bits() >> 1));
    for_index!(_newton_step < 3, y *= 1.5 - 0.5 * (x * y * y));
    y
}

/// The bits of a `T`, from the nearest `f64` and a number with the sign of what that leaves out.
#[inline(always)]
fn narrowed<T: Float>(near: f64, rest: f64) -> u64 {
    let bits = near.to_bits();
    if const { size_of::<T>() == 8 } {
        return bits;
    }
    // Rounded to odd, it rounds to a narrower type as the exact number does.
    let is_inward = (rest != 0.0) & (((rest.to_bits() ^ bits) as i64) < 0);
    let odd = bits.wrapping_sub(is_inward as u64) | (rest != 0.0) as u64;
    if const { size_of::<T>() == 4 } {
        return (f64::from_bits(odd) as f32).to_bits().into();
    }
    let double = const { Fields::of::<f64>() };
    let significand = u128::from(odd & double.fraction | (double.fraction + 1));
    let exponent = ((odd & double.exponent) >> double.fraction_bits) as i32 - 1075;
    // Zero and the subnormals pass for tiny normal numbers, which round to the same zero.
    Leading::new(near.is_sign_negative(), significand << 9, exponent - 9)
        .round::<T>(Rounding::TiesToEven)
}
