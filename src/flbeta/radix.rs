//! Counting and shifting base-β digits.

use super::lost::Lost;
use super::word::Word;

#[derive(Clone)]
pub(super) struct Radix {
    /// log2 β if β is a power of two, else 0.
    bits_per_digit: u32,
    /// The largest k with β^k < 2^128.
    top: u32,
    /// β^k, up to `top`.
    powers: [u128; 128],
    /// The digits of the smallest integer of each bit length.
    least_digits: [u8; 129],
}

impl Radix {
    pub(super) const fn new(base: u32) -> Radix {
        let mut radix = Radix {
            bits_per_digit: if base.is_power_of_two() {
                base.ilog2()
            } else {
                0
            },
            top: 0,
            powers: [1; 128],
            least_digits: [0; 129],
        };
        while let Some(next) = radix.powers[radix.top as usize].checked_mul(base as u128) {
            radix.top += 1;
            radix.powers[radix.top as usize] = next;
        }
        let (mut bit, mut digits) = (0, 0);
        while bit < 128 {
            if digits <= radix.top && radix.powers[digits as usize] <= 1 << bit {
                digits += 1;
            }
            bit += 1;
            radix.least_digits[bit] = digits as u8;
        }
        radix
    }

    /// β^k, which must be below 2^128.
    #[inline]
    pub(super) const fn power(&self, k: u32) -> u128 {
        debug_assert!(k <= self.top);
        self.powers[k as usize]
    }

    /// Whether a `u128` holds every integer of so many digits.
    pub(super) const fn fits_u128(&self, digits: u32) -> bool {
        match self.bits_per_digit {
            0 => digits <= self.top,
            bits => digits * bits <= u128::BITS,
        }
    }

    /// The number of digits in `m`; zero has none.
    #[inline(always)]
    pub(super) fn digits<W: Word>(&self, mut m: W) -> u32 {
        if self.bits_per_digit == 1 {
            return m.bit_len();
        }
        let mut dropped = 0;
        while m.bit_len() > u128::BITS {
            m = m / W::new(self.power(self.top));
            dropped += self.top;
        }
        let least = u32::from(self.least_digits[m.bit_len() as usize]);
        dropped + least + u32::from(least <= self.top && m.low() >= self.power(least))
    }

    /// m·β^k, which must fit.
    #[inline(always)]
    pub(super) fn shift_left<W: Word>(&self, mut m: W, mut k: u32) -> W {
        if self.bits_per_digit != 0 {
            return m << (k * self.bits_per_digit);
        }
        while k > self.top {
            m = m * W::new(self.power(self.top));
            k -= self.top;
        }
        m * W::new(self.power(k))
    }

    /// Divides `m` plus the fraction `lost` by β^k, for any k ≥ 1.
    #[inline(always)]
    pub(super) fn shift_right<W: Word>(&self, m: W, lost: Lost, k: u64) -> (W, Lost) {
        if k > u64::from(self.top) {
            return self.shift_far_right(m, lost, k);
        }
        if self.bits_per_digit != 0 {
            let bits = k as u32 * self.bits_per_digit;
            return (m >> bits, lost.after_shift(m.low(), bits));
        }
        let divisor = self.power(k as u32);
        let quotient = m / W::new(divisor);
        let remainder = m.low().wrapping_sub(quotient.low().wrapping_mul(divisor));
        (quotient, lost.after_division(remainder, divisor))
    }

    #[inline(never)]
    fn shift_far_right<W: Word>(&self, m: W, lost: Lost, k: u64) -> (W, Lost) {
        if k > u64::from(self.digits(m)) {
            let nothing = m == W::ZERO && lost == Lost::ZERO;
            return (
                W::ZERO,
                if nothing {
                    Lost::ZERO
                } else {
                    Lost::BELOW_HALF
                },
            );
        }
        let step = u64::from(self.top);
        let (m, lost) = self.shift_right(m, lost, step);
        self.shift_right(m, lost, k - step)
    }
}
