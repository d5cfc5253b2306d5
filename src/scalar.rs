//! The functions on one value. They use integer code: a mode switch costs more than it saves.

use crate::Float;
#[cfg(feature = "half")]
use crate::bits::{bfloat16, binary16};
use crate::bits::{binary32, binary64};
use crate::float::sealed::Encoding;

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

macro_rules! generic_function {
    ($unit:ident, $of_f64:ident, $of_42:literal) => {
        #[doc = concat!("[`", stringify!($of_f64), "`] for any [`Float`], and as quick.")]
        ///
        /// ```
        #[doc = concat!("assert_eq!(ufp::", stringify!($unit), "(42.0_f32), ", $of_42, ");")]
        /// ```
        #[inline]
        #[must_use]
        pub fn $unit<T: Float>(x: T) -> T {
            let bits = T::stored_bits(x);
            T::with_stored_bits(match T::ENCODING {
                Encoding::Binary64 => binary64::$unit(bits),
                Encoding::Binary32 => binary32::$unit(bits as u32).into(),
                #[cfg(feature = "half")]
                Encoding::Binary16 => binary16::$unit(bits as u16).into(),
                #[cfg(feature = "half")]
                Encoding::Bfloat16 => bfloat16::$unit(bits as u16).into(),
            })
        }
    };
}

generic_function!(ufp, ufp_f64, "32.0");
generic_function!(ulp, ulp_f64, "32.0 * f32::EPSILON");
generic_function!(uls, uls_f64, "2.0");
