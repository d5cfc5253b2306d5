//! The numbers that describe an interval.

use super::Interval;
use crate::flbeta::integers::lost::Lost;
use crate::flbeta::integers::word::{Wide, Word};
use crate::flbeta::{Arithmetic, Flbeta};

impl<'a> Interval<'a> {
    /// The distance between its bounds, rounded up. It is NaN if the interval is empty.
    #[must_use]
    pub fn width(self) -> Flbeta<'a> {
        self.bounds
            .map_or(self.outward.up.nan(), |[a, b]| (b - a).abs())
    }

    /// Its centre, rounded once to nearest, with ties to even. It is NaN if the interval is empty.
    ///
    /// That of the whole line is 0, and that of a half line the last finite number on its side.
    #[must_use]
    pub fn midpoint(self) -> Flbeta<'a> {
        let fl = &self.outward.nearest;
        match self.bounds {
            None => fl.nan(),
            Some([a, b]) if a == -b => fl.zero(),
            Some([a, _]) if !a.is_finite() => -fl.max(),
            Some([_, b]) if !b.is_finite() => fl.max(),
            // Adding 0 drops a zero's sign.
            Some([a, b]) => half_sum(fl, a, b) + fl.zero(),
        }
    }
}

/// (a + b)/2 for finite a ≠ −b. No formula rounds only once in every base.
fn half_sum<'a>(fl: &'a Arithmetic, a: Flbeta<'_>, b: Flbeta<'_>) -> Flbeta<'a> {
    let (high, low) = if a.abs() >= b.abs() { (a, b) } else { (b, a) };
    let radix = &fl.radix;
    // With p + 1 more digits, p remain after any cancellation and the halving.
    let more = fl.format().precision() + 1;
    let e = i64::from(high.e) - i64::from(more);
    let (aligned, lost) = match i64::from(low.e) - e {
        _ if low.m == 0 => (Wide::ZERO, Lost::ZERO),
        up @ 0.. => (radix.shift_left(Wide::new(low.m), up as u32), Lost::ZERO),
        down => radix.shift_right(Wide::new(low.m), Lost::ZERO, down.unsigned_abs()),
    };
    let opposed = high.negative != low.negative;
    let sum = radix.shift_left(Wide::new(high.m), more).plus_or_minus(
        opposed,
        aligned,
        lost != Lost::ZERO,
    );
    let lost = if opposed { lost.complement() } else { lost };
    fl.round(
        high.negative,
        sum >> 1,
        lost.after_division(sum.low() & 1, 2),
        e,
    )
}
