//! Counting and shifting base-β digits.

use super::lost::Lost;
use super::word::Word;

#[derive(Clone)]
pub(in crate::flbeta) struct Radix {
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
    pub(in crate::flbeta) const fn new(base: u32) -> Radix {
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
    pub(in crate::flbeta) const fn power(&self, k: u32) -> u128 {
        debug_assert!(k <= self.top);
        self.powers[k as usize]
    }

    /// The number of digits in `m`; zero has none.
    #[inline(always)]
    pub(in crate::flbeta) fn digits<W: Word>(&self, mut m: W) -> u32 {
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
    pub(in crate::flbeta) fn shift_left<W: Word>(&self, mut m: W, mut k: u32) -> W {
        if self.bits_per_digit != 0 {
            return m << (k * self.bits_per_digit);
        }
        while k > self.top {
            m = m * W::new(self.power(self.top));
            k -= self.top;
        }
        m * W::new(self.power(k))
    }

    /// Divides `m` plus the fraction `lost` by β^k, for any k.
    #[inline(always)]
    pub(in crate::flbeta) fn shift_right<W: Word>(&self, m: W, lost: Lost, k: u64) -> (W, Lost) {
        if self.bits_per_digit != 0 {
            let bits = k * u64::from(self.bits_per_digit);
            if bits < W::BITS.into() {
                return Two::shift_right(self, m, lost, bits);
            }
        } else if k == 0 {
            return (m, lost);
        } else if k <= self.top_in::<W>().into() {
            let divisor = self.power(k as u32);
            let quotient = m / W::new(divisor);
            let remainder = m.low().wrapping_sub(quotient.low().wrapping_mul(divisor));
            let lost = match W::BITS {
                64 => lost.after_division(remainder as u64, divisor as u64),
                _ => lost.after_division(remainder, divisor),
            };
            return (quotient, lost);
        }
        self.shift_far_right(m, lost, k)
    }

    /// The largest k for which both `W` and the table hold β^k.
    #[inline(always)]
    fn top_in<W: Word>(&self) -> u32 {
        if W::BITS == 64 {
            u32::from(self.least_digits[64]) - 1
        } else {
            self.top
        }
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
        let step = u64::from(self.top_in::<W>());
        let (m, lost) = self.shift_right(m, lost, step);
        self.shift_right(m, lost, k - step)
    }
}

/// What is known of the base at compile time. The methods are those of [`Radix`].
pub(in crate::flbeta) trait Base {
    /// The digits that a sum keeps beyond p. One is enough.
    const GUARD_DIGITS: u32;

    fn digits<W: Word>(radix: &Radix, m: W) -> u32;
    fn shift_left<W: Word>(radix: &Radix, m: W, k: u32) -> W;
    fn shift_right<W: Word>(radix: &Radix, m: W, lost: Lost, k: u64) -> (W, Lost);
}

pub(in crate::flbeta) struct AnyBase;

impl Base for AnyBase {
    const GUARD_DIGITS: u32 = 1;

    #[inline(always)]
    fn digits<W: Word>(radix: &Radix, m: W) -> u32 {
        radix.digits(m)
    }

    #[inline(always)]
    fn shift_left<W: Word>(radix: &Radix, m: W, k: u32) -> W {
        radix.shift_left(m, k)
    }

    #[inline(always)]
    fn shift_right<W: Word>(radix: &Radix, m: W, lost: Lost, k: u64) -> (W, Lost) {
        radix.shift_right(m, lost, k)
    }
}

pub(in crate::flbeta) struct Two;

impl Base for Two {
    /// With a second one, rounding nearly always has a digit to cut, so that branch is predicted.
    const GUARD_DIGITS: u32 = 2;

    #[inline(always)]
    fn digits<W: Word>(_: &Radix, m: W) -> u32 {
        m.bit_len()
    }

    #[inline(always)]
    fn shift_left<W: Word>(_: &Radix, m: W, k: u32) -> W {
        m << k
    }

    #[inline(always)]
    fn shift_right<W: Word>(radix: &Radix, m: W, lost: Lost, k: u64) -> (W, Lost) {
        if k >= W::BITS.into() {
            return radix.shift_far_right(m, lost, k);
        }
        (m >> k as u32, lost.after_shift(m, k as u32))
    }
}
