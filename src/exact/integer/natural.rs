//! Unsigned integers of a fixed capacity, times a power of two: the last steps of a mean or a variance.

use super::fixed_point::{FixedPoint, LIMBS};
use super::leading::Leading;

/// The square of a sum of floats has fewer digits than this, and so has a count times a total.
const CAPACITY: usize = LIMBS + 8;

/// The sum of `digits[i]·2^(32·i + exponent)`. The last of its `len` digits is not zero.
#[derive(Clone)]
pub(super) struct Natural {
    digits: [u32; CAPACITY],
    len: usize,
    exponent: i32,
}

/// A number that is `bits·2^exponent`, or if it `is_cut`, less than one last place more.
#[derive(Clone, Copy)]
pub(crate) struct FirstBits {
    bits: u128,
    is_cut: bool,
    pub(crate) exponent: i32,
}

impl FirstBits {
    /// For an even exponent. Cutting before an integer square root cuts the same root.
    pub(super) fn root(self) -> FirstBits {
        let root = self.bits.isqrt();
        FirstBits {
            bits: root,
            is_cut: self.is_cut || root * root != self.bits,
            exponent: self.exponent / 2,
        }
    }

    /// These round to two or more bits fewer as the whole number does.
    pub(crate) fn rounded_to_odd(self) -> u128 {
        self.bits | u128::from(self.is_cut)
    }
}

impl Natural {
    const ZERO: Natural = Natural {
        digits: [0; CAPACITY],
        len: 0,
        exponent: 0,
    };

    /// The magnitude of `fixed`, and whether that is negative.
    pub(super) fn of(fixed: &FixedPoint) -> (Natural, bool) {
        let negative = fixed.leading().is_some_and(Leading::is_negative);
        let (mut natural, mut carry) = (Natural::ZERO, 0);
        natural.exponent = fixed.lowest_exponent();
        for limb in fixed.used_limbs() {
            carry += if negative { -limb } else { limb };
            if natural.len == 0 && carry as u32 == 0 {
                natural.exponent += 32;
            } else {
                natural.digits[natural.len] = carry as u32;
                natural.len += 1;
            }
            carry >>= 32;
        }
        (natural.trimmed(), negative)
    }

    pub(super) fn from_count(count: u64) -> Natural {
        let mut natural = Natural {
            len: 2,
            ..Natural::ZERO
        };
        natural.digits[..2].copy_from_slice(&[count as u32, (count >> 32) as u32]);
        natural.trimmed()
    }

    /// `None` beyond the capacity.
    pub(super) fn times(&self, other: &Natural) -> Option<Natural> {
        let len = Some(self.len + other.len).filter(|&len| len <= CAPACITY)?;
        let mut product = Natural {
            len,
            exponent: self.exponent + other.exponent,
            ..Natural::ZERO
        };
        for (i, &ours) in self.digits[..self.len].iter().enumerate() {
            let mut carry = 0;
            for (digit, &theirs) in product.digits[i..]
                .iter_mut()
                .zip(&other.digits[..other.len])
            {
                carry += u64::from(*digit) + u64::from(ours) * u64::from(theirs);
                (*digit, carry) = (carry as u32, carry >> 32);
            }
            product.digits[i + other.len] = carry as u32;
        }
        Some(product.trimmed())
    }

    /// `None` below zero, or beyond the capacity.
    pub(super) fn minus(&self, other: &Natural) -> Option<Natural> {
        if other.len == 0 {
            return Some(self.clone());
        }
        // The exponents of a total and of a square differ by no multiple of 32.
        let exponent = self.exponent.min(other.exponent);
        let len = Some((self.end().max(other.end()) - exponent + 31) as usize / 32)
            .filter(|&len| len <= CAPACITY)?;
        let (mut difference, mut borrow) = (
            Natural {
                len,
                exponent,
                ..Natural::ZERO
            },
            0,
        );
        for (digit, place) in difference.digits[..len]
            .iter_mut()
            .zip((exponent..).step_by(32))
        {
            borrow += i64::from(self.digit_at(place)) - i64::from(other.digit_at(place));
            (*digit, borrow) = (borrow as u32, borrow >> 32);
        }
        (borrow == 0).then(|| difference.trimmed())
    }

    /// 127 or 128 bits of its quotient by both `divisors`, with an even exponent. `None` for zero.
    pub(super) fn first_bits(&self, divisors: [u64; 2]) -> Option<FirstBits> {
        // Cutting before a division, or between two, cuts the same quotient. Nine digits have over
        // 256 bits, of which the divisors take at most 128.
        const KEPT: usize = 9;
        if self.len == 0 {
            return None;
        }
        let low = self.end() - 32 * KEPT as i32;
        let mut top = Natural {
            len: KEPT,
            exponent: low,
            ..Natural::ZERO
        };
        for (digit, place) in top.digits[..KEPT].iter_mut().zip((low..).step_by(32)) {
            *digit = self.digit_at(place);
        }
        let mut is_cut = self.has_bits_below(low);
        for divisor in divisors.into_iter().filter(|&divisor| divisor > 1) {
            let mut rest = 0_u128;
            for digit in top.digits[..KEPT].iter_mut().rev() {
                let dividend = rest << 32 | u128::from(*digit);
                *digit = (dividend / u128::from(divisor)) as u32;
                rest = dividend - u128::from(*digit) * u128::from(divisor);
            }
            is_cut |= rest != 0;
        }
        let top = top.trimmed();
        let first = top.end() - top.digits[top.len - 1].leading_zeros() as i32;
        let last = (first - 127) & !1;
        let bits = (0..4).rfold(0, |bits, i| {
            bits << 32 | u128::from(top.digit_at(last + 32 * i))
        });
        Some(FirstBits {
            bits,
            is_cut: is_cut || top.has_bits_below(last),
            exponent: last,
        })
    }

    /// The exponent just above its digits.
    fn end(&self) -> i32 {
        self.exponent + 32 * self.len as i32
    }

    /// The 32 bits from 2^`place` up.
    fn digit_at(&self, place: i32) -> u32 {
        let offset = place - self.exponent;
        let digit = |index: i32| {
            usize::try_from(index)
                .ok()
                .and_then(|index| self.digits.get(index))
                .map_or(0, |&digit| u64::from(digit))
        };
        ((digit((offset >> 5) + 1) << 32 | digit(offset >> 5)) >> (offset & 31)) as u32
    }

    fn has_bits_below(&self, place: i32) -> bool {
        (1..)
            .map(|i| place - 32 * i)
            .take_while(|low| low + 32 > self.exponent)
            .any(|low| self.digit_at(low) != 0)
    }

    fn trimmed(mut self) -> Natural {
        let last = self.digits[..self.len]
            .iter()
            .rposition(|&digit| digit != 0);
        self.len = last.map_or(0, |last| last + 1);
        self
    }
}
