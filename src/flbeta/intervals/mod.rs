//! Intervals with outward rounding.

use core::fmt;
use core::ops::{Add, Div, Mul, Neg, Sub};

use super::{Arithmetic, Flbeta, Format, ParseError, Rounding};

/// The two directed arithmetics of a format, which make its [`Interval`]s.
#[derive(Clone, Debug)]
pub struct Outward {
    down: Arithmetic,
    up: Arithmetic,
}

impl Outward {
    /// For intervals whose bounds have this format.
    #[must_use]
    pub const fn new(format: Format) -> Outward {
        Outward {
            down: Arithmetic::new(format, Rounding::TowardNegative),
            up: Arithmetic::new(format, Rounding::TowardPositive),
        }
    }

    /// The tightest interval around the number in `text`. ∞ and NaN give the empty one.
    ///
    /// # Errors
    ///
    /// As for [`Arithmetic::parse`].
    pub fn parse(&self, text: &str) -> Result<Interval<'_>, ParseError> {
        Ok(self.between(self.down.parse(text)?, self.up.parse(text)?))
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

    /// The square roots of its members that are not negative.
    #[must_use]
    pub fn sqrt(self) -> Interval<'a> {
        let Some([a, b]) = self.bounds else {
            return self;
        };
        self.outward
            .between(a.maximum(a.arithmetic().zero()).sqrt(), b.sqrt())
    }

    /// The hull of `operation` at all corners of `self` × `others`, in each of which it is monotone.
    #[track_caller]
    fn hull_of_corners<'b>(
        self,
        others: impl IntoIterator<Item = [Flbeta<'b>; 2]>,
        operation: impl Fn(Flbeta<'a>, Flbeta<'b>) -> Flbeta<'a>,
    ) -> Interval<'a> {
        let Outward { down, up } = self.outward;
        let (mut lower, mut upper) = (down.infinity(), -up.infinity());
        for y in others.into_iter().flatten() {
            for x in self.bounds.into_iter().flatten() {
                // A corner such as 0·∞, 0/0 or ∞/∞ adds only zero to what the others give.
                let in_mode = |fl: &'a Arithmetic| {
                    Some(operation(fl.convert(x), y))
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
            _ => Interval {
                bounds: None,
                ..self
            },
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
        self.hull_of_corners(other.bounds, |x, y| x * y)
    }
}

impl<'a> Div<Interval<'_>> for Interval<'a> {
    type Output = Interval<'a>;

    #[track_caller]
    fn div(self, other: Interval<'_>) -> Interval<'a> {
        // The divisor's two sides, each of which ends at the zero of its own sign.
        let zero = other.outward.up.zero();
        let sides = other.bounds.map(|[c, d]| {
            [
                (c < zero).then(|| [c, d.minimum(-zero)]),
                (d > zero).then(|| [c.maximum(zero), d]),
            ]
        });
        self.hull_of_corners(sides.into_iter().flatten().flatten(), |x, y| x / y)
    }
}

/// Equal as sets.
impl PartialEq<Interval<'_>> for Interval<'_> {
    #[track_caller]
    fn eq(&self, other: &Interval<'_>) -> bool {
        self.encloses(*other) && other.encloses(*self)
    }
}

/// `[1.41, 1.42]` or `[empty]`. The decimals are rounded outward too.
impl fmt::Display for Interval<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Outward { down, up } = self.outward;
        // The shortest text that rounds up to the lower bound is not above it. Adding 0 drops a zero's sign.
        match self.bounds {
            Some([a, b]) => write!(
                f,
                "[{}, {}]",
                up.convert(a) + up.zero(),
                down.convert(b + up.zero())
            ),
            None => f.write_str("[empty]"),
        }
    }
}

impl fmt::Debug for Interval<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
