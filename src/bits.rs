//! The reference: ufp, ulp and uls of one bit pattern, in integer code.
//!
//! A NaN keeps its payload, loses its sign and turns quiet, as it does on the FPU. So all back
//! ends agree bit for bit.

macro_rules! encoding {
    ($name:ident, $bits:ty, precision: $precision:expr) => {
        pub(crate) mod $name {
            const FRACTION_BITS: u32 = $precision - 1;
            const MIN_NORMAL: $bits = 1 << FRACTION_BITS;
            const FRACTION: $bits = MIN_NORMAL - 1;
            const MAGNITUDE: $bits = <$bits>::MAX >> 1;
            /// The exponent field, which is also +∞.
            const EXPONENT: $bits = MAGNITUDE & !FRACTION;

            #[inline]
            pub(crate) const fn ufp(x: $bits) -> $bits {
                let exponent = x & EXPONENT;
                if is_finite_from(MIN_NORMAL, exponent) {
                    return exponent;
                }
                rarely();
                match x & MAGNITUDE {
                    x @ 1..MIN_NORMAL => 1 << x.ilog2(),
                    x => special(x),
                }
            }

            #[inline]
            pub(crate) const fn ulp(x: $bits) -> $bits {
                const LAST_PLACE: $bits = FRACTION_BITS as $bits * MIN_NORMAL;
                let exponent = x & EXPONENT;
                if is_finite_from(LAST_PLACE + MIN_NORMAL, exponent) {
                    return exponent - LAST_PLACE;
                }
                rarely();
                match x & MAGNITUDE {
                    x @ 1..EXPONENT => place_value(x, 0),
                    x => special(x),
                }
            }

            #[inline]
            pub(crate) const fn uls(x: $bits) -> $bits {
                match x & MAGNITUDE {
                    x @ 1..EXPONENT => place_value(x, (x | MIN_NORMAL).trailing_zeros()),
                    x => special(x),
                }
            }

            /// Tests `least <= x < ∞` with one comparison.
            #[inline]
            const fn is_finite_from(least: $bits, x: $bits) -> bool {
                x.wrapping_sub(least) < EXPONENT - least
            }

            /// The value of bit `place` in the significand of a positive finite `x`.
            #[inline]
            const fn place_value(x: $bits, place: u32) -> $bits {
                let above_eta = ((x >> FRACTION_BITS) as u32).saturating_sub(1) + place;
                if above_eta < FRACTION_BITS {
                    1 << above_eta
                } else {
                    ((above_eta - FRACTION_BITS + 1) as $bits) << FRACTION_BITS
                }
            }

            /// Any unit of +0, +∞ or a NaN without its sign.
            #[inline]
            const fn special(x: $bits) -> $bits {
                if x > EXPONENT { x | MIN_NORMAL >> 1 } else { x }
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
