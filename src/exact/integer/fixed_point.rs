//! A fixed-point number that covers every product of two `f64`.
//!
//! Each limb stands for 32 bits but has 64, so carries can wait. An addition then touches two limbs
//! and has no branch:
//!
//! ```text
//! limb, shift = (e − LOWEST) div and mod 32
//! limbs[limb]     += (m·2^shift) mod 2^32
//! limbs[limb + 1] += (m·2^shift) div 2^32
//! ```
//!
//! The bookkeeping is left out of that loop. A caller [reserves](FixedPoint::reserve) room for a
//! batch of additions, makes them, and [notes](FixedPoint::cover_exponents) which limbs they reach.

use core::ops::Range;

use super::leading::Leading;
use crate::unoptimized::{larger, smaller};

/// The exponent of the lowest bit: that of η·η.
const LOWEST: i32 = -2 * 1074;
const DIGIT_BITS: u32 = 32;
/// Products are below 2^2048, which leaves over 90 bits for carries.
pub(super) const LIMBS: usize = 134;
/// An addition moves a limb by at most 2^52, and a carried limb is at most 2^31.
pub(super) const ADDITIONS_PER_CARRY: usize = (1 << 11) - 1;

/// The sum of `limbs[i]·2^(32·i + LOWEST)`. Limbs have signs, and carries wait in their upper halves.
#[derive(Clone)]
pub(super) struct FixedPoint {
    limbs: [i64; LIMBS],
    /// All other limbs are zero, so a short sum is read quickly.
    used: Range<usize>,
    /// The additions that fit before the next carry.
    room: usize,
    /// A carry has left the last limb.
    has_overflowed: bool,
}

/// m·2^e with |m| < 2^53, cut at a boundary between two limbs.
#[derive(Clone, Copy)]
pub(super) struct Aligned {
    pub(super) limbs: [u8; 2],
    pub(super) pieces: [i64; 2],
}

impl Aligned {
    #[inline(always)]
    pub(super) fn new(m: i64, e: i32) -> Aligned {
        let (low, shift) = place(e);
        // Were this seen to be `low + 1`, one wide store would serve both and stall the next load.
        let (high, _) = place(e + DIGIT_BITS as i32);
        Aligned {
            limbs: [low as u8, high as u8],
            pieces: [(m << shift) as u32 as i64, m >> (DIGIT_BITS - shift)],
        }
    }
}

impl FixedPoint {
    pub(super) const ZERO: FixedPoint = FixedPoint {
        limbs: [0; LIMBS],
        used: Range {
            start: LIMBS,
            end: 0,
        },
        room: ADDITIONS_PER_CARRY,
        has_overflowed: false,
    };

    pub(super) fn from_digits(digits: [i32; LIMBS]) -> FixedPoint {
        FixedPoint {
            limbs: digits.map(i64::from),
            used: 0..LIMBS,
            ..FixedPoint::ZERO
        }
    }

    /// The limbs with all carries made, which are the same for equal numbers. `None` after an overflow.
    pub(super) fn to_digits(&self) -> Option<[i32; LIMBS]> {
        let mut carried = self.clone();
        carried.carry();
        (!carried.has_overflowed).then(|| carried.limbs.map(|limb| limb as i32))
    }

    #[inline]
    pub(super) fn has_overflowed(&self) -> bool {
        self.has_overflowed
    }

    /// Prepares for up to [`ADDITIONS_PER_CARRY`] additions.
    #[inline(always)]
    pub(super) fn reserve(&mut self, additions: usize) {
        if self.room < additions {
            self.carry();
        }
        self.room -= additions;
    }

    /// Notes additions with exponents from `low` to `high`, before the next carry.
    #[inline(always)]
    pub(super) fn cover_exponents(&mut self, low: i32, high: i32) {
        if low <= high {
            let ((first, _), (last, _)) = (place(low), place(high));
            self.cover(first..last + 2);
        }
    }

    #[inline(always)]
    pub(super) fn add_reserved(&mut self, Aligned { limbs, pieces }: Aligned) {
        self.limbs[limbs[0] as usize] += pieces[0];
        self.limbs[limbs[1] as usize] += pieces[1];
    }

    /// Adds m·2^e for any m, with its own bookkeeping.
    #[inline(always)]
    pub(super) fn add_word(&mut self, m: i64, e: i32) {
        let (limb, shift) = place(e);
        let moved = i128::from(m) << shift;
        self.reserve(1);
        self.cover(limb..limb + 3);
        self.limbs[limb] += i64::from(moved as u32);
        self.limbs[limb + 1] += i64::from((moved >> DIGIT_BITS) as u32);
        self.limbs[limb + 2] += (moved >> (2 * DIGIT_BITS)) as i64;
    }

    pub(super) fn merge(&mut self, other: &FixedPoint) {
        self.carry();
        self.has_overflowed |= other.has_overflowed;
        let mut carry = 0;
        for (limb, theirs) in (other.used.start..).zip(other.used_limbs()) {
            let digit;
            (digit, carry) = split(theirs + carry);
            match self.limbs.get_mut(limb) {
                Some(ours) => *ours += digit,
                None => self.has_overflowed |= digit != 0,
            }
        }
        self.cover(other.used.start..LIMBS.min(other.used.end + 2));
        self.carry();
    }

    /// Those in use from the lowest, and then two zeros, which take up any carry.
    #[inline(always)]
    pub(super) fn used_limbs(&self) -> impl Iterator<Item = i64> {
        (self.used.start..self.used.end + 2).map(|limb| *self.limbs.get(limb).unwrap_or(&0))
    }

    /// That of the first of the [`used_limbs`](Self::used_limbs).
    #[inline(always)]
    pub(super) fn lowest_exponent(&self) -> i32 {
        exponent_of(self.used.start)
    }

    /// Its sign and leading bits, or `None` for zero. It makes no carries, and mostly reads few limbs.
    ///
    /// Limbs are appended to m from the top down, until it has 91 bits. A limb is below 2^63, so all
    /// the others together move m by less than 2^32. At that length, floats and their midpoints are
    /// multiples of 2^34. So the number rounds as the nearest such multiple does, when that is moved
    /// by one towards it. More limbs are read only until they show on which side it lies.
    #[inline(always)]
    pub(super) fn leading(&self) -> Option<Leading> {
        let mut limb = self.used.end;
        // Goes on down until m is outside −2^bits..2^bits, or nothing is left.
        let mut extend = |mut m: i128, bits: u32| {
            while (m + (1 << bits)) as u128 >> (bits + 1) == 0 && limb > self.used.start {
                limb -= 1;
                m = (m << DIGIT_BITS) + i128::from(self.limbs[limb]);
            }
            (m, exponent_of(limb))
        };
        let (m, e) = extend(0, 90);
        // If it is shorter, nothing is left.
        let shift = 90_u32.saturating_sub(m.unsigned_abs().checked_ilog2()?);
        let (m, e) = (m << shift, e - shift as i32);
        let nearest = (m + (1 << 33)) >> 34 << 34;
        let (beyond, _) = extend(m - nearest, 32);
        let stand_in = nearest + beyond.signum();
        Some(Leading::new(stand_in < 0, stand_in.unsigned_abs(), e))
    }

    #[inline(always)]
    fn cover(&mut self, limbs: Range<usize>) {
        self.used = smaller!(self.used.start, limbs.start)..larger!(self.used.end, limbs.end);
    }

    /// Brings every limb back to a digit.
    #[inline(never)]
    fn carry(&mut self) {
        let (mut limb, mut carry) = (self.used.start, 0);
        while limb < LIMBS && (limb < self.used.end || carry != 0) {
            (self.limbs[limb], carry) = split(self.limbs[limb] + carry);
            limb += 1;
            self.used.end = self.used.end.max(limb);
        }
        self.has_overflowed |= carry != 0;
        self.room = ADDITIONS_PER_CARRY;
    }
}

/// The limb of the bit 2^e, and its place there.
#[inline(always)]
fn place(e: i32) -> (usize, u32) {
    let bit = (e - LOWEST) as u32;
    ((bit / DIGIT_BITS) as usize, bit % DIGIT_BITS)
}

/// That of a limb's lowest bit.
#[inline(always)]
fn exponent_of(limb: usize) -> i32 {
    LOWEST + DIGIT_BITS as i32 * limb as i32
}

/// A digit from −2^31 to 2^31 − 1, and the carry. With such digits no sign needs extending.
#[inline(always)]
fn split(limb: i64) -> (i64, i64) {
    let digit = i64::from(limb as i32);
    (digit, (limb - digit) >> DIGIT_BITS)
}
