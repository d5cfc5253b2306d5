//! The integers that hold codes.

use crate::backend::vector::Isa;
use crate::lane::Lane;

/// What holds a code: `u8` for formats of 8 bits or fewer, and `u16` for those of 16. It is sealed.
pub trait Code: sealed::Sealed + Copy {}

pub(super) mod sealed {
    /// Codes whose type is a run-time value, so that the loops compile in this crate.
    #[derive(Clone, Copy)]
    pub enum AnyCodes<'a> {
        Bytes(&'a [u8]),
        Halves(&'a [u16]),
    }

    /// The same, to be written.
    pub enum AnyCodesMut<'a> {
        Bytes(&'a mut [u8]),
        Halves(&'a mut [u16]),
    }

    pub trait Sealed: Sized + Into<u32> {
        fn any_codes(codes: &[Self]) -> AnyCodes<'_>;
        fn any_codes_mut(codes: &mut [Self]) -> AnyCodesMut<'_>;
    }
}

macro_rules! code {
    ($code:ty, $variant:ident) => {
        impl Code for $code {}

        impl sealed::Sealed for $code {
            fn any_codes(codes: &[Self]) -> sealed::AnyCodes<'_> {
                sealed::AnyCodes::$variant(codes)
            }

            fn any_codes_mut(codes: &mut [Self]) -> sealed::AnyCodesMut<'_> {
                sealed::AnyCodesMut::$variant(codes)
            }
        }
    };
}

code!(u8, Bytes);
code!(u16, Halves);

/// Vector loops take so many codes at a time. As bytes, they fill the widest vector.
pub(super) const GROUP: usize = 64;

/// The way between codes in memory and lanes of 32 bits.
pub(in crate::round) trait Stored: Code + Lane {
    fn load<I: Isa>(isa: I, codes: &[Self]) -> I::Vector<u32>;
    fn store<I: Isa>(isa: I, lanes: [I::Vector<u32>; 4], codes: &mut [Self]);
}

impl Stored for u8 {
    #[inline(always)]
    fn load<I: Isa>(isa: I, codes: &[u8]) -> I::Vector<u32> {
        isa.widen_bytes(codes)
    }

    #[inline(always)]
    fn store<I: Isa>(isa: I, [a, b, c, d]: [I::Vector<u32>; 4], codes: &mut [u8]) {
        let bytes = isa.narrow_halves(isa.narrow_words(a, b), isa.narrow_words(c, d));
        isa.store(bytes, codes);
    }
}

impl Stored for u16 {
    #[inline(always)]
    fn load<I: Isa>(isa: I, codes: &[u16]) -> I::Vector<u32> {
        isa.widen_halves(codes)
    }

    #[inline(always)]
    fn store<I: Isa>(isa: I, [a, b, c, d]: [I::Vector<u32>; 4], codes: &mut [u16]) {
        isa.store(isa.narrow_words(a, b), codes);
        isa.store(isa.narrow_words(c, d), &mut codes[I::BYTES / 2..]);
    }
}
