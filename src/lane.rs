//! The unsigned integers that floats are stored in.

/// `u16`, `u32` or `u64`, and `u8` for loads and stores alone. It is `pub` only because the sealed float trait names it.
pub trait Lane: Copy + Default + Into<u64> + 'static {
    const BITS: u32;

    /// The low end of `bits`.
    fn truncate(bits: u64) -> Self;

    /// The low end of `bits`, repeated to fill 64.
    #[inline(always)]
    fn repeat(bits: u64) -> u64 {
        let all_ones = u64::MAX >> (64 - Self::BITS);
        (bits & all_ones) * (u64::MAX / all_ones)
    }
}

macro_rules! lanes {
    ($($lane:ty),+) => {$(
        impl Lane for $lane {
            const BITS: u32 = <$lane>::BITS;

            #[inline(always)]
            fn truncate(bits: u64) -> Self {
                bits as $lane
            }
        }
    )+};
}

lanes!(u8, u16, u32, u64);
