//! The element types.

/// A binary floating-point type that this crate has kernels for: `f64` or `f32`.
///
/// With the `half` feature, so are `half::f16` and `half::bf16`. Every back end handles those two
/// by integer code. The trait is sealed.
///
/// ```
/// use ufp::{Backend, Float, Unit};
///
/// fn ulp<T: Float>(x: T) -> T {
///     Backend::best().eval(Unit::Ulp, x)
/// }
/// assert_eq!((ulp(1.0_f32), ulp(1.0_f64)), (f32::EPSILON, f64::EPSILON));
/// ```
pub trait Float: sealed::Sealed + Copy {}

pub(crate) mod sealed {
    /// How a type is stored.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum Encoding {
        Binary64,
        Binary32,
        #[cfg(feature = "half")]
        Binary16,
        #[cfg(feature = "half")]
        Bfloat16,
    }

    /// Generic code sees these names, so they avoid those of other float traits.
    pub trait Sealed {
        /// The kernels rely on this for the size and alignment of `Self`.
        const ENCODING: Encoding;
        /// The precision p.
        const SIGNIFICAND_BITS: i32;
        /// IEEE 754's emax.
        const TOP_EXPONENT: i32;

        fn widened(x: Self) -> f64;
        fn stored_bits(x: Self) -> u64;
    }
}

macro_rules! float {
    ($float:ty, $encoding:ident) => {
        impl Float for $float {}

        impl sealed::Sealed for $float {
            const ENCODING: sealed::Encoding = sealed::Encoding::$encoding;
            const SIGNIFICAND_BITS: i32 = <$float>::MANTISSA_DIGITS as i32;
            const TOP_EXPONENT: i32 = <$float>::MAX_EXP - 1;

            #[inline(always)]
            fn widened(x: Self) -> f64 {
                x.into()
            }

            #[inline(always)]
            fn stored_bits(x: Self) -> u64 {
                x.to_bits().into()
            }
        }
    };
}

float!(f64, Binary64);
float!(f32, Binary32);
#[cfg(feature = "half")]
float!(half::f16, Binary16);
#[cfg(feature = "half")]
float!(half::bf16, Bfloat16);
