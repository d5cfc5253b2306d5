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

    fn new(value: u128) -> Wide {
        Wide::from(value)
    }

    fn low(self) -> u128 {
        self.wrapping_to()
    }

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
