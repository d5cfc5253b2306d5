//! The reference: ufp, ulp and uls of one bit pattern, in integer code.
//!
//! A NaN keeps its payload, loses its sign and turns quiet, as it does on the FPU. So all back
//! ends agree bit for bit.
//!
//! The fields are masked one by one. LLVM turns a mask of all but the sign into a float
//! instruction, which costs a trip through a vector register.

macro_rules! encoding {
    ($name:ident, $bits:ty, precision: $precision:expr) => {
        pub(crate) mod $name {
            const FRACTION_BITS: u32 = $precision - 1;
            const MIN_NORMAL: $bits = 1 << FRACTION_BITS;
            const FRACTION: $bits = MIN_NORMAL - 1;
            /// The exponent field, which is also +∞.
            const EXPONENT: $bits = <$bits>::MAX >> 1 & !FRACTION;

            #[inline]
            pub(crate) const fn ufp(x: $bits) -> $bits {
                let (exponent, fraction) = (x & EXPONENT, x & FRACTION);
                if exponent == 0 {
                    rarely();
                    return if fraction == 0 {
                        0
                    } else {
                        1 << fraction.ilog2()
                    };
                }
                if exponent == EXPONENT {
                    rarely();
                    return if fraction == 0 {
                        EXPONENT
                    } else {
                        nan(fraction)
                    };
                }
                exponent
            }

            #[inline]
            pub(crate) const fn ulp(x: $bits) -> $bits {
                const LAST_PLACE: $bits = FRACTION_BITS as $bits * MIN_NORMAL;
                let exponent = x & EXPONENT;
                if LAST_PLACE < exponent && exponent < EXPONENT {
                    return exponent - LAST_PLACE;
                }
                rarely();
                match (exponent, x & FRACTION) {
                    (0 | EXPONENT, 0) => exponent,
                    (EXPONENT, payload) => nan(payload),
                    _ => place_value(exponent, 0),
                }
            }

            #[inline]
            pub(crate) const fn uls(x: $bits) -> $bits {
                match (x & EXPONENT, x & FRACTION) {
                    (exponent, 0) => exponent,
                    (EXPONENT, payload) => nan(payload),
                    (exponent, fraction) => place_value(exponent, fraction.trailing_zeros()),
                }
            }

            /// The value of bit `place` in the significand of a finite number.
            #[inline]
            const fn place_value(exponent: $bits, place: u32) -> $bits {
                let above_eta = ((exponent >> FRACTION_BITS) as u32).saturating_sub(1) + place;
                if above_eta < FRACTION_BITS {
                    1 << above_eta
                } else {
                    ((above_eta - FRACTION_BITS + 1) as $bits) << FRACTION_BITS
                }
            }

            #[inline]
            const fn nan(payload: $bits) -> $bits {
                EXPONENT | MIN_NORMAL >> 1 | payload
            }

            /// Marks a branch as unlikely, which keeps it out of the caller's hot loop.
            #[cold]
            #[inline]
            const fn rarely() {}
        }
    };
}

encoding!(binary64, u64, precision: 53);
encoding!(binary32, u32, precision: 24);
#[cfg(feature = "half")]
encoding!(binary16, u16, precision: 11);
#[cfg(feature = "half")]
encoding!(bfloat16, u16, precision: 8);
