//! The functions on one value. They use integer code: a mode switch costs more than it saves.

use crate::bits::{binary32, binary64};

macro_rules! scalar_functions {
    ($float:ident, $encoding:ident, $ufp:ident, $ulp:ident, $uls:ident) => {
        /// The unit in the first place of `x`: the largest power of two not above `|x|`.
        ///
        /// ±0 gives +0, ±∞ gives +∞, and NaN gives NaN.
        ///
        /// ```
        #[doc = concat!("assert_eq!(ufp::", stringify!($ufp), "(-42.0), 32.0);")]
        /// ```
        #[inline]
        #[must_use]
        pub const fn $ufp(x: $float) -> $float {
            $float::from_bits($encoding::ufp(x.to_bits()))
        }

        /// The unit in the last place of `x`: the spacing of the numbers in its binade.
        ///
        /// At a power of two that is the gap away from zero, and at the largest number it is
        /// finite. ±0 gives +0, ±∞ gives +∞, and NaN gives NaN.
        ///
        /// ```
        #[doc = concat!("assert_eq!(ufp::", stringify!($ulp), "(-1.0), ", stringify!($float), "::EPSILON);")]
        /// ```
        #[inline]
        #[must_use]
        pub const fn $ulp(x: $float) -> $float {
            $float::from_bits($encoding::ulp(x.to_bits()))
        }

        /// The unit in the least significant place of `x`: the largest power of two that
        /// divides it.
        ///
        /// ±0 gives +0, ±∞ gives +∞, and NaN gives NaN.
        ///
        /// ```
        #[doc = concat!("assert_eq!(ufp::", stringify!($uls), "(-42.0), 2.0);")]
        /// ```
        #[inline]
        #[must_use]
        pub const fn $uls(x: $float) -> $float {
            $float::from_bits($encoding::uls(x.to_bits()))
        }
    };
}

scalar_functions!(f64, binary64, ufp_f64, ulp_f64, uls_f64);
scalar_functions!(f32, binary32, ufp_f32, ulp_f32, uls_f32);
