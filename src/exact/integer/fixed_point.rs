//! A fixed-point number that covers every product of two `f64`.

use core::ops::Range;

use super::leading::Leading;
use crate::unoptimized::{larger, smaller};

/// The exponent of the lowest bit: that of η·η.
pub(crate) const LOWEST: i32 = -2 * 1074;
const DIGIT_BITS: u32 = 32;
/// Products are below 2^2048, which leaves over 90 bits for carries.
pub(crate) const LIMBS: usize = 134;
/// An addition moves a limb by at most 2^52, and a carried limb is at most 2^31.
pub(crate) const ADDITIONS_PER_CARRY: usize = (1 << 11) - 1;

/// The sum of `limbs[i]·2^(32·i + LOWEST)`. Carries wait in each limb's upper half.
#[derive(Clone)]
pub(crate) struct FixedPoint {
    pub(crate) limbs: [i64; LIMBS],
    /// All other limbs are zero.
    pub(crate) used: Range<usize>,
    /// The additions that fit before the next carry.
    room: usize,
    /// A carry has left the last limb.
    pub(crate) has_overflowed: bool,
}

/// m·2^e with |m| < 2^53, cut at a boundary between two limbs.
#[derive(Clone, Copy)]
pub(crate) struct Aligned {
    pub(crate) limbs: [u8; 2],
    pub(crate) pieces: [i64; 2],
}

impl Aligned {
    #[inline(always)]
    pub(crate) fn new(m: i64, e: i32) -> Aligned {
        let (limb, shift) = place(e);
        Aligned {
            // Were these seen to be neighbours, one wide store would serve both and stall the next load.
            limbs: [limb as u8, place(e + DIGIT_BITS as i32).0 as u8],
            pieces: [(m << shift) as u32 as i64, m >> (DIGIT_BITS - shift)],
        }
    }
}

impl FixedPoint {
    pub(crate) const ZERO: FixedPoint = FixedPoint {
        limbs: [0; LIMBS],
        used: Range {
            start: LIMBS,
            end: 0,
        },
        room: ADDITIONS_PER_CARRY,
        has_overflowed: false,
    };

    /// Prepares for up to [`ADDITIONS_PER_CARRY`] additions.
    #[inline(always)]
    pub(crate) fn reserve(&mut self, additions: usize) {
        if self.room < additions {
            self.carry();
        }
        self.room -= additions;
    }

    /// Notes additions with exponents from `low` to `high`, before the next carry.
    #[inline(always)]
    pub(crate) fn cover_exponents(&mut self, low: i32, high: i32) {
        if low <= high {
            self.cover(place(low).0..place(high).0 + 2);
        }
    }

    #[inline(always)]
    pub(crate) fn add_reserved(&mut self, Aligned { limbs, pieces }: Aligned) {
        self.limbs[limbs[0] as usize] += pieces[0];
        self.limbs[limbs[1] as usize] += pieces[1];
    }

    /// Adds m·2^e for any m. It counts as two additions, at e and e + 32.
    #[inline(always)]
    pub(crate) fn add_word_reserved(&mut self, m: i64, e: i32) {
        let (limb, shift) = place(e);
        let moved = i128::from(m) << shift;
        self.limbs[limb] += i64::from(moved as u32);
        self.limbs[limb + 1] += i64::from((moved >> DIGIT_BITS) as u32);
        self.limbs[limb + 2] += (moved >> (2 * DIGIT_BITS)) as i64;
    }

    pub(crate) fn merge(&mut self, other: &FixedPoint) {
        self.carry();
        self.has_overflowed |= other.has_overflowed;
        for (limb, digit) in other.digits() {
            match self.limbs.get_mut(limb) {
                Some(ours) => *ours += digit,
                None => self.has_overflowed |= digit != 0,
            }
        }
        self.cover(other.used.start..LIMBS.min(other.used.end + 2));
        self.carry();
    }

    #[inline(always)]
    fn cover(&mut self, limbs: Range<usize>) {
        self.used = smaller!(self.used.start, limbs.start)..larger!(self.used.end, limbs.end);
    }

    /// Brings every limb back to a digit.
    #[inline(never)]
    pub(crate) fn carry(&mut self) {
        let (mut limb, mut carry) = (self.used.start, 0);
        while limb < LIMBS && (limb < self.used.end || carry != 0) {
            (self.limbs[limb], carry) = split(self.limbs[limb] + carry);
            limb += 1;
            self.used.end = self.used.end.max(limb);
        }
        self.has_overflowed |= carry != 0;
        self.room = ADDITIONS_PER_CARRY;
    }

    /// Each limb's index with its digit after carrying, from the lowest. Two more hold any carry.
    #[inline(always)]
    fn digits(&self) -> impl Iterator<Item = (usize, i64)> {
        (self.used.start..self.used.end + 2).scan(0, |carry, limb| {
            let digit;
            (digit, *carry) = split(self.limbs.get(limb).unwrap_or(&0) + *carry);
            Some((limb, digit))
        })
    }

    /// Its sign and leading bits, or `None` for zero.
    #[inline(always)]
    pub(crate) fn leading(&self) -> Option<Leading> {
        // Appends limbs from the top down, until the number has so many bits. All that is left then
        // moves it by less than 2^32.
        let mut limb = self.used.end;
        let mut extend = |mut m: i128, bits: u32| {
            while (m + (1 << bits)) as u128 >> (bits + 1) == 0 && limb > self.used.start {
                limb -= 1;
                m = (m << DIGIT_BITS) + i128::from(self.limbs[limb]);
            }
            (m, LOWEST + 32 * limb as i32)
        };
        let (m, e) = extend(0, 90);
        // If it is shorter, nothing is left.
        let shift = 90_u32.saturating_sub(m.unsigned_abs().checked_ilog2()?);
        let mut m = m << shift;
        // Rounding can only change at a multiple of 2^34, so it is enough to know the side of one.
        let nearest = (m + (1 << 33)) >> 34 << 34;
        m = nearest + extend(m - nearest, 32).0.signum();
        Some(Leading::new(m < 0, m.unsigned_abs(), e - shift as i32))
    }
}

/// The limb of the bit 2^e, and its place there.
#[inline(always)]
fn place(e: i32) -> (usize, u32) {
    let bit = (e - LOWEST) as u32;
    ((bit / DIGIT_BITS) as usize, bit % DIGIT_BITS)
}

/// A digit from −2^31 to 2^31 − 1, and the carry. With such digits no sign needs extending.
#[inline(always)]
fn split(limb: i64) -> (i64, i64) {
    let digit = i64::from(limb as i32);
    (digit, (limb - digit) >> DIGIT_BITS)
}
