//! The integers that hold an exact intermediate result. Neither allocates.

use core::ops::{Add, Div, Mul, Shl, Shr, Sub};

/// Holds 2p + 2 digits of any format, which is at most 320 bits.
pub(super) type Wide = ruint::Uint<320, 5>;

/// `u128` where that has room for an operation, and [`Wide`] elsewhere.
pub(super) trait Word:
    Copy
    + Ord
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    const ZERO: Self;

    fn new(value: u128) -> Self;
    /// The significand of a format whose products fit this word.
    fn significand(m: u128) -> Self;
    /// The low 128 bits.
    fn low(self) -> u128;
    fn bit_len(self) -> u32;
    fn floor_sqrt(self) -> Self;
}

impl Word for u128 {
    const ZERO: u128 = 0;

    #[inline]
    fn new(value: u128) -> u128 {
        value
    }

    /// Shows the compiler that half of the bits are zero.
    #[inline]
    fn significand(m: u128) -> u128 {
        debug_assert!(m <= u64::MAX.into());
        (m as u64).into()
    }

    #[inline]
    fn low(self) -> u128 {
        self
    }

    #[inline]
    fn bit_len(self) -> u32 {
        u128::BITS - self.leading_zeros()
    }

    #[inline]
    fn floor_sqrt(self) -> u128 {
        self.isqrt()
    }
}

impl Word for Wide {
    const ZERO: Wide = Wide::ZERO;

    #[inline]
    fn new(value: u128) -> Wide {
        Wide::from_limbs([value as u64, (value >> 64) as u64, 0, 0, 0])
    }

    #[inline]
    fn significand(m: u128) -> Wide {
        Word::new(m)
    }

    #[inline]
    fn low(self) -> u128 {
        let [low, high, ..] = self.into_limbs();
        u128::from(high) << 64 | u128::from(low)
    }

    #[inline]
    fn bit_len(self) -> u32 {
        Wide::bit_len(&self) as u32
    }

    /// Newton's iteration from above, seeded by the root of the leading bits. Not for zero.
    fn floor_sqrt(self) -> Wide {
        let dropped = Word::bit_len(self).saturating_sub(u128::BITS).div_ceil(2);
        let mut root = Wide::from((self >> (2 * dropped)).low().isqrt() + 1) << dropped;
        loop {
            let next = (root + self / root) >> 1;
            if next >= root {
                return root;
            }
            root = next;
        }
    }
}
