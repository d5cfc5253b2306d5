//! A 256-bit word for binary128 and decimal128. Unlike `ruint`'s, its shifts and products do not branch.

use core::ops::{Add, Div, Mul, Shl, Shr, Sub};

use super::word::Word;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::flbeta) struct U256 {
    pub(in crate::flbeta) high: u128,
    pub(in crate::flbeta) low: u128,
}

impl U256 {
    /// The lowest comes first.
    #[inline(always)]
    fn limbs(self) -> [u64; 4] {
        [
            self.low as u64,
            (self.low >> 64) as u64,
            self.high as u64,
            (self.high >> 64) as u64,
        ]
    }

    #[inline(always)]
    fn from_limbs([a, b, c, d]: [u64; 4]) -> U256 {
        U256 {
            high: join(c, d),
            low: join(a, b),
        }
    }
}

#[inline(always)]
fn join(low: u64, high: u64) -> u128 {
    u128::from(high) << 64 | u128::from(low)
}

impl Word for U256 {
    const ZERO: U256 = U256 { high: 0, low: 0 };
    const BITS: u32 = 256;

    #[inline(always)]
    fn new(low: u128) -> U256 {
        U256 { high: 0, low }
    }

    #[inline(always)]
    fn low(self) -> u128 {
        self.low
    }

    #[inline(always)]
    fn fraction(self, bits: u32) -> u64 {
        match bits {
            ..128 => self.low.fraction(bits),
            128 => (self.low >> 64) as u64 | u64::from(self.low as u64 != 0),
            _ => self.high.fraction(bits - 128) | u64::from(self.low != 0),
        }
    }

    #[inline(always)]
    fn plus_or_minus(self, subtracts: bool, other: U256, borrow: bool) -> U256 {
        let flip = u128::from(subtracts).wrapping_neg();
        let (low, first) = self.low.overflowing_add(other.low ^ flip);
        let (low, second) = low.overflowing_add((subtracts & !borrow).into());
        U256 {
            high: self
                .high
                .wrapping_add(other.high ^ flip)
                .wrapping_add((first | second).into()),
            low,
        }
    }

    #[inline(always)]
    fn or_zero(self, is_kept: bool) -> U256 {
        U256 {
            high: self.high.or_zero(is_kept),
            low: self.low.or_zero(is_kept),
        }
    }

    #[inline(always)]
    fn bit_len(self) -> u32 {
        if self.high == 0 {
            self.low.bit_len()
        } else {
            128 + self.high.bit_len()
        }
    }
}

impl Add for U256 {
    type Output = U256;

    #[inline(always)]
    fn add(self, other: U256) -> U256 {
        let (low, carry) = self.low.overflowing_add(other.low);
        U256 {
            high: self.high + other.high + u128::from(carry),
            low,
        }
    }
}

impl Sub for U256 {
    type Output = U256;

    #[inline(always)]
    fn sub(self, other: U256) -> U256 {
        let (low, borrow) = self.low.overflowing_sub(other.low);
        U256 {
            high: self.high - other.high - u128::from(borrow),
            low,
        }
    }
}

impl Mul for U256 {
    type Output = U256;

    #[inline(always)]
    fn mul(self, other: U256) -> U256 {
        let halves = |x: u128| (x >> 64, u128::from(x as u64));
        let ((a, b), (c, d)) = (halves(self.low), halves(other.low));
        let (first_carry, lowest) = halves(b * d);
        let (second_carry, middle) = halves(a * d + first_carry);
        let (third_carry, middle) = halves(b * c + middle);
        let crossed = self.high * other.low + self.low * other.high;
        U256 {
            high: a * c + second_carry + third_carry + crossed,
            low: middle << 64 | lowest,
        }
    }
}

impl Div for U256 {
    type Output = U256;

    fn div(self, other: U256) -> U256 {
        let [a, b] = [self, other].map(|x| ruint::aliases::U256::from_limbs(x.limbs()));
        U256::from_limbs((a / b).into_limbs())
    }
}

impl Shl<u32> for U256 {
    type Output = U256;

    #[inline(always)]
    fn shl(self, count: u32) -> U256 {
        let [a, b, c, d] = self.limbs();
        let (padded, skipped) = ([0, 0, 0, 0, a, b, c, d], count as usize / 64 % 4);
        let limb = |i: usize| {
            (join(padded[i + 3 - skipped], padded[i + 4 - skipped]) << (count % 64) >> 64) as u64
        };
        U256::from_limbs([limb(0), limb(1), limb(2), limb(3)])
    }
}

impl Shr<u32> for U256 {
    type Output = U256;

    #[inline(always)]
    fn shr(self, count: u32) -> U256 {
        let [a, b, c, d] = self.limbs();
        let (padded, skipped) = ([a, b, c, d, 0, 0, 0, 0], count as usize / 64 % 4);
        let limb =
            |i: usize| (join(padded[i + skipped], padded[i + skipped + 1]) >> (count % 64)) as u64;
        U256::from_limbs([limb(0), limb(1), limb(2), limb(3)])
    }
}
