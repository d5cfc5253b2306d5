//! The integers that hold an exact intermediate result. None allocates.

use core::hint::select_unpredictable;
use core::ops::{Add, Div, Mul, Shl, Shr, Sub};

/// Holds 2p + 2 digits of any format, which is at most 320 bits.
pub(in crate::flbeta) type Wide = ruint::Uint<320, 5>;

pub(in crate::flbeta) trait Word:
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
    const BITS: u32;

    /// For a value that fits.
    fn new(value: u128) -> Self;
    /// The low 128 bits.
    fn low(self) -> u128;
    fn bit_len(self) -> u32;

    /// The low `bits` bits as a fraction of 2^64, with an odd last bit if more follow. For 0 bits it is anything.
    #[inline(always)]
    fn fraction(self, bits: u32) -> u64 {
        let top = self << ((Self::BITS - bits) % Self::BITS);
        let leading = (top >> (Self::BITS - 64)).low() as u64;
        leading | u64::from(Self::BITS > 64 && top << (64 % Self::BITS) != Self::ZERO)
    }

    /// `self + other`, or else `self − other − borrow`, without a branch.
    #[inline(always)]
    fn plus_or_minus(self, subtracts: bool, other: Self, borrow: bool) -> Self {
        let taken = other + Self::new(borrow.into());
        self + other.or_zero(!subtracts) - taken.or_zero(subtracts)
    }

    /// `self` if it is kept, without a branch.
    #[inline(always)]
    fn or_zero(self, is_kept: bool) -> Self {
        select_unpredictable(is_kept, self, Self::ZERO)
    }

    /// A significand whose square fits. This shows the compiler that half of the bits are zero.
    #[inline(always)]
    fn factor(m: u128) -> Self {
        Self::new(m & u128::MAX >> 128_u32.saturating_sub(Self::BITS / 2))
    }
}

macro_rules! primitive_words {
    ($($word:ty),+) => {$(
        impl Word for $word {
            const ZERO: $word = 0;
            const BITS: u32 = <$word>::BITS;

            #[inline(always)]
            fn new(value: u128) -> $word {
                debug_assert!(<$word>::try_from(value).is_ok());
                value as $word
            }

            #[inline(always)]
            fn low(self) -> u128 {
                self.into()
            }

            #[inline(always)]
            fn plus_or_minus(self, subtracts: bool, other: $word, borrow: bool) -> $word {
                let flip = <$word>::from(subtracts).wrapping_neg();
                self.wrapping_add(other ^ flip).wrapping_add((subtracts & !borrow).into())
            }

            #[inline(always)]
            fn bit_len(self) -> u32 {
                <$word>::BITS - self.leading_zeros()
            }
        }
    )+};
}

primitive_words!(u64, u128);

impl Word for Wide {
    const ZERO: Wide = Wide::ZERO;
    const BITS: u32 = 320;

    #[inline]
    fn new(value: u128) -> Wide {
        Wide::from_limbs([value as u64, (value >> 64) as u64, 0, 0, 0])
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
}

/// The smallest word that has room for an operation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::flbeta) enum Width {
    U64,
    U128,
    U256,
    Wide,
}

impl Width {
    /// For integers of so many digits.
    pub(in crate::flbeta) const fn of(base: u32, digits: u32) -> Width {
        // log2 β rounded up to 1/256, which is exact for a power of two.
        let (mut log, mut square, mut step) = (
            base.ilog2() << 8,
            (base as u128) << (62 - base.ilog2()),
            128,
        );
        while step > 0 {
            square = (square * square).div_ceil(1 << 62);
            if square >> 63 != 0 {
                (square, log) = (square.div_ceil(2), log + step);
            }
            step /= 2;
        }
        match (digits * (log + !base.is_power_of_two() as u32)).div_ceil(256) {
            0..=64 => Width::U64,
            65..=128 => Width::U128,
            129..=256 => Width::U256,
            _ => Width::Wide,
        }
    }
}
