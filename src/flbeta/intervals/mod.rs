//! Intervals with outward rounding.

mod measures;
mod operators;
mod text;

use super::{Arithmetic, Flbeta, Format, Rounding};

/// The two directed arithmetics of a format, which make its [`Interval`]s.
#[derive(Clone, Debug)]
pub struct Outward {
    down: Arithmetic,
    up: Arithmetic,
    /// For midpoints.
    nearest: Arithmetic,
}

impl Outward {
    /// For intervals whose bounds have this format.
    #[must_use]
    pub const fn new(format: Format) -> Outward {
        Outward {
            down: Arithmetic::new(format, Rounding::TowardNegative),
            up: Arithmetic::new(format, Rounding::TowardPositive),
            nearest: Arithmetic::new(format, Rounding::TiesToEven),
        }
    }

    fn empty(&self) -> Interval<'_> {
        Interval {
            outward: self,
            bounds: None,
        }
    }

    /// The tightest interval around the reals from `lower` to `upper`, which may have any formats.
    ///
    /// It is empty if a bound is NaN, or if `lower` is still the larger after rounding.
    #[must_use]
    pub fn between(&self, lower: Flbeta<'_>, upper: Flbeta<'_>) -> Interval<'_> {
        let (lower, upper) = (self.down.convert(lower), self.up.convert(upper));
        let infinity = self.up.infinity();
        let has_a_real = lower <= upper && lower < infinity && upper > -infinity;
        Interval {
            outward: self,
            bounds: has_a_real.then_some([lower, upper]),
        }
    }
}

/// A closed set of reals between two numbers of a format. It may be unbounded, or empty.
///
/// An operation gives the tightest interval that holds its result for all operands where it is
/// defined. So [1, 2] / [0, 1] is [1, ∞], [1, 2] / [−1, 1] is the whole line, a division by [0, 0] is
/// empty, and a square root leaves out what is negative. Mixing formats panics.
///
/// ```
/// use ufp::flbeta::{Format, Outward};
///
/// let three_digits = Outward::new(Format::new(10, 3, -9, 9)?);
/// let root = three_digits.parse("2")?.sqrt();
/// assert_eq!(format!("{root} {}", root * root), "[1.41, 1.42] [1.98, 2.02]");
/// assert!((root * root).encloses(three_digits.parse("2")?));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
pub struct Interval<'a> {
    outward: &'a Outward,
    /// The lower one rounds down, and the upper one up.
    bounds: Option<[Flbeta<'a>; 2]>,
}

impl<'a> Interval<'a> {
    /// The lower and the upper bound, or `None` if it is empty.
    #[must_use]
    pub fn bounds(self) -> Option<[Flbeta<'a>; 2]> {
        self.bounds
    }

    /// Whether it holds `x`, which may have any format. It never holds ∞ or NaN.
    #[must_use]
    pub fn contains(self, x: Flbeta<'_>) -> bool {
        x.is_finite() && self.encloses(self.outward.between(x, x))
    }

    /// Whether it holds all of `other`.
    #[must_use]
    #[track_caller]
    pub fn encloses(self, other: Interval<'_>) -> bool {
        match (self.bounds, other.bounds) {
            (Some([a, b]), Some([c, d])) => a <= c && d <= b,
            (_, others) => others.is_none(),
        }
    }

    /// The smallest interval that holds both.
    #[must_use]
    #[track_caller]
    pub fn hull(self, other: Interval<'_>) -> Interval<'a> {
        match (self.bounds, other.bounds) {
            (Some([a, b]), Some([c, d])) => self.outward.between(a.minimum(c), b.maximum(d)),
            (None, Some([c, d])) => {
                let Outward { down, up, .. } = self.outward;
                self.outward.between(down.adopt(c), up.adopt(d))
            }
            (_, None) => self,
        }
    }

    /// What both hold.
    #[must_use]
    #[track_caller]
    pub fn intersection(self, other: Interval<'_>) -> Interval<'a> {
        match (self.bounds, other.bounds) {
            (Some([a, b]), Some([c, d])) => self.outward.between(a.maximum(c), b.minimum(d)),
            _ => self.outward.empty(),
        }
    }
}

/// Equal as sets.
impl PartialEq<Interval<'_>> for Interval<'_> {
    #[track_caller]
    fn eq(&self, other: &Interval<'_>) -> bool {
        self.encloses(*other) && other.encloses(*self)
    }
}
