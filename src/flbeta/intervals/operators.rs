//! The arithmetic of intervals. Each result is the tightest.

use core::ops::{Add, Div, Mul, Neg, Sub};

use super::{Interval, Outward};
use crate::flbeta::model::number::Class;
use crate::flbeta::{Arithmetic, Flbeta, Rounding};

impl<'a> Interval<'a> {
    /// The square roots of its members that are not negative.
    #[must_use]
    pub fn sqrt(self) -> Interval<'a> {
        let Some([a, b]) = self.bounds else {
            return self;
        };
        self.outward
            .between(a.maximum(a.arithmetic().zero()).sqrt(), b.sqrt())
    }

    /// The magnitudes of its members.
    #[must_use]
    pub fn abs(self) -> Interval<'a> {
        self.bounds.map_or(self, |[a, b]| {
            let least = a.maximum(-b).maximum(a.arithmetic().zero());
            self.outward.between(least, b.maximum(-a))
        })
    }

    /// The squares of its members. That of [−5, 3] is [0, 25], where `x * x` is [−15, 25].
    #[must_use]
    pub fn sqr(self) -> Interval<'a> {
        let bounds = self.abs().bounds;
        bounds.map_or(self, |[a, b]| self.outward.between(a * a, b * b))
    }

    /// The reciprocals of its members that are not zero.
    #[must_use]
    pub fn recip(self) -> Interval<'a> {
        self.hull_of_corners(self.sides(), |fl, _, y| fl.reciprocal(y))
    }

    /// `self * b + c`, with each bound rounded once.
    #[must_use]
    #[track_caller]
    pub fn mul_add(self, b: Interval<'_>, c: Interval<'_>) -> Interval<'a> {
        let Some([lower, upper]) = c.bounds else {
            return self.outward.empty();
        };
        self.hull_of_corners(b.bounds, |fl, x, y| {
            let is_lower = fl.rounding() == Rounding::TowardNegative;
            let z = fl.adopt(if is_lower { lower } else { upper });
            // 0·∞ stands for zero, and ∞ − ∞ is unbounded as `z` is.
            Some(x.mul_add(y, z)).filter(|r| !r.is_nan()).unwrap_or(z)
        })
    }

    /// Its parts below and above zero, each of which ends at the zero of its own sign.
    fn sides(self) -> impl Iterator<Item = [Flbeta<'a>; 2]> {
        let zero = self.outward.up.zero();
        let sides = self.bounds.map(|[c, d]| {
            [
                (c < zero).then(|| [c, d.minimum(-zero)]),
                (d > zero).then(|| [c.maximum(zero), d]),
            ]
        });
        sides.into_iter().flatten().flatten()
    }

    /// The hull of `operation` at all corners of `self` × `others`, in each of which it is monotone.
    #[track_caller]
    fn hull_of_corners<'b>(
        self,
        others: impl IntoIterator<Item = [Flbeta<'b>; 2]>,
        operation: impl Fn(&'a Arithmetic, Flbeta<'a>, Flbeta<'b>) -> Flbeta<'a>,
    ) -> Interval<'a> {
        let Outward { down, up, .. } = self.outward;
        let (mut lower, mut upper) = (down.infinity(), -up.infinity());
        for y in others.into_iter().flatten() {
            for x in self.bounds.into_iter().flatten() {
                // A corner such as 0·∞, 0/0 or ∞/∞ adds only zero to what the others give.
                let in_mode = |fl: &'a Arithmetic| {
                    Some(operation(fl, fl.convert(x), y))
                        .filter(|z| !z.is_nan())
                        .unwrap_or(fl.zero())
                };
                (lower, upper) = (lower.minimum(in_mode(down)), upper.maximum(in_mode(up)));
            }
        }
        self.outward.between(lower, upper)
    }
}

impl<'a> Neg for Interval<'a> {
    type Output = Interval<'a>;

    fn neg(self) -> Interval<'a> {
        self.bounds
            .map_or(self, |[a, b]| self.outward.between(-b, -a))
    }
}

impl<'a> Add<Interval<'_>> for Interval<'a> {
    type Output = Interval<'a>;

    #[track_caller]
    fn add(self, other: Interval<'_>) -> Interval<'a> {
        match (self.bounds, other.bounds) {
            (Some([a, b]), Some([c, d])) => self.outward.between(a + c, b + d),
            _ => self.outward.empty(),
        }
    }
}

impl<'a> Sub<Interval<'_>> for Interval<'a> {
    type Output = Interval<'a>;

    #[track_caller]
    fn sub(self, other: Interval<'_>) -> Interval<'a> {
        self + -other
    }
}

impl<'a> Mul<Interval<'_>> for Interval<'a> {
    type Output = Interval<'a>;

    #[track_caller]
    fn mul(self, other: Interval<'_>) -> Interval<'a> {
        self.hull_of_corners(other.bounds, |_, x, y| x * y)
    }
}

impl<'a> Div<Interval<'_>> for Interval<'a> {
    type Output = Interval<'a>;

    #[track_caller]
    fn div(self, other: Interval<'_>) -> Interval<'a> {
        self.hull_of_corners(other.sides(), |_, x, y| x / y)
    }
}

impl Arithmetic {
    /// 1/`x`, rounded once, also where the format lacks 1.
    fn reciprocal(&self, x: Flbeta<'_>) -> Flbeta<'_> {
        let x = self.adopt(x);
        match x.class {
            Class::Nonzero => (self.routines.quotient)(&self.finite(false, 1, 0), &x),
            _ => self.eta() / x,
        }
    }
}
