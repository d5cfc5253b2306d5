//! Comparisons, minimum and maximum. None raises a flag.

use core::cmp::Ordering::{self, Greater, Less};

use crate::flbeta::Flbeta;

impl PartialEq<Flbeta<'_>> for Flbeta<'_> {
    #[track_caller]
    fn eq(&self, other: &Flbeta<'_>) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

/// IEEE 754's quiet comparisons: −0 equals +0, NaN is unordered, and no flag is raised.
impl PartialOrd<Flbeta<'_>> for Flbeta<'_> {
    #[track_caller]
    fn partial_cmp(&self, other: &Flbeta<'_>) -> Option<Ordering> {
        let (a, b) = (*self, self.fl.adopt(*other));
        if a.is_nan() || b.is_nan() {
            None
        } else if a.is_zero() && b.is_zero() {
            Some(Ordering::Equal)
        } else {
            Some(a.total_cmp(b))
        }
    }
}

impl<'a> Flbeta<'a> {
    /// IEEE 754's totalOrder: −NaN, −∞, …, −0, +0, …, +∞, +NaN.
    #[must_use]
    #[track_caller]
    pub fn total_cmp(self, other: Flbeta<'_>) -> Ordering {
        let (a, b) = (self, self.fl.adopt(other));
        let magnitudes = (a.class, a.e, a.m).cmp(&(b.class, b.e, b.m));
        b.negative.cmp(&a.negative).then(if a.negative {
            magnitudes.reverse()
        } else {
            magnitudes
        })
    }

    /// The smaller one, with −0 below +0. It is NaN if either is.
    #[must_use]
    #[track_caller]
    pub fn minimum(self, other: Flbeta<'_>) -> Flbeta<'a> {
        self.choose(other, Flbeta::total_cmp, Less)
    }

    /// As [`minimum`](Self::minimum), but a number wins over NaN.
    #[must_use]
    #[track_caller]
    pub fn minimum_number(self, other: Flbeta<'_>) -> Flbeta<'a> {
        self.ignoring_nan(other, Flbeta::minimum)
    }

    /// The one of smaller magnitude, or else the [`minimum`](Self::minimum).
    #[must_use]
    #[track_caller]
    pub fn minimum_magnitude(self, other: Flbeta<'_>) -> Flbeta<'a> {
        self.choose(other, Flbeta::magnitude_cmp, Less)
    }

    /// As [`minimum_magnitude`](Self::minimum_magnitude), but a number wins over NaN.
    #[must_use]
    #[track_caller]
    pub fn minimum_magnitude_number(self, other: Flbeta<'_>) -> Flbeta<'a> {
        self.ignoring_nan(other, Flbeta::minimum_magnitude)
    }

    /// The larger one, with −0 below +0. It is NaN if either is.
    #[must_use]
    #[track_caller]
    pub fn maximum(self, other: Flbeta<'_>) -> Flbeta<'a> {
        self.choose(other, Flbeta::total_cmp, Greater)
    }

    /// As [`maximum`](Self::maximum), but a number wins over NaN.
    #[must_use]
    #[track_caller]
    pub fn maximum_number(self, other: Flbeta<'_>) -> Flbeta<'a> {
        self.ignoring_nan(other, Flbeta::maximum)
    }

    /// The one of larger magnitude, or else the [`maximum`](Self::maximum).
    #[must_use]
    #[track_caller]
    pub fn maximum_magnitude(self, other: Flbeta<'_>) -> Flbeta<'a> {
        self.choose(other, Flbeta::magnitude_cmp, Greater)
    }

    /// As [`maximum_magnitude`](Self::maximum_magnitude), but a number wins over NaN.
    #[must_use]
    #[track_caller]
    pub fn maximum_magnitude_number(self, other: Flbeta<'_>) -> Flbeta<'a> {
        self.ignoring_nan(other, Flbeta::maximum_magnitude)
    }

    fn magnitude_cmp(self, other: Self) -> Ordering {
        self.abs()
            .total_cmp(other.abs())
            .then(self.total_cmp(other))
    }

    #[track_caller]
    fn choose(
        self,
        other: Flbeta<'_>,
        compare: fn(Self, Self) -> Ordering,
        wanted: Ordering,
    ) -> Self {
        let other = self.fl.adopt(other);
        match compare(other, self) {
            _ if self.is_nan() || other.is_nan() => self.fl.nan(),
            order if order == wanted => other,
            _ => self,
        }
    }

    #[track_caller]
    fn ignoring_nan(self, other: Flbeta<'_>, choose: fn(Self, Self) -> Self) -> Self {
        match self.fl.adopt(other) {
            other if other.is_nan() => choose(self, self),
            other if self.is_nan() => other,
            other => choose(self, other),
        }
    }
}
