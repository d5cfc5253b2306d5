//! The element types.

/// A binary floating-point type that this crate has kernels for: `f64` or `f32`.
///
/// With the `half` feature, so are `half::f16` and `half::bf16`. Every back end handles those two
/// in integer lanes. The trait is sealed.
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

    /// A slice of any of the types.
    #[derive(Clone, Copy)]
    pub enum AnySlice<'a> {
        Binary64(&'a [f64]),
        Binary32(&'a [f32]),
        #[cfg(feature = "half")]
        Binary16(&'a [half::f16]),
        #[cfg(feature = "half")]
        Bfloat16(&'a [half::bf16]),
    }

    /// A mutable slice of any of the types.
    pub enum AnySliceMut<'a> {
        Binary64(&'a mut [f64]),
        Binary32(&'a mut [f32]),
        #[cfg(feature = "half")]
        Binary16(&'a mut [half::f16]),
        #[cfg(feature = "half")]
        Bfloat16(&'a mut [half::bf16]),
    }

    /// Generic code sees these names, so they avoid those of other float traits.
    pub trait Sealed: Sized {
        /// The kernels rely on this to have the size and alignment of `Self`.
        type StoredBits: crate::lane::Lane;

        const ENCODING: Encoding;
        /// The precision p.
        const SIGNIFICAND_BITS: i32;
        /// IEEE 754's emax.
        const TOP_EXPONENT: i32;

        fn any_slice(xs: &[Self]) -> AnySlice<'_>;
        fn any_slice_mut(xs: &mut [Self]) -> AnySliceMut<'_>;
        fn widened(x: Self) -> f64;
        fn stored_bits(x: Self) -> u64;
        fn with_stored_bits(bits: u64) -> Self;
    }
}

macro_rules! float {
    ($float:ty, $bits:ty, $encoding:ident) => {
        impl Float for $float {}

        impl sealed::Sealed for $float {
            type StoredBits = $bits;

            const ENCODING: sealed::Encoding = sealed::Encoding::$encoding;
            const SIGNIFICAND_BITS: i32 = <$float>::MANTISSA_DIGITS as i32;
            const TOP_EXPONENT: i32 = <$float>::MAX_EXP - 1;

            #[inline(always)]
            fn any_slice(xs: &[Self]) -> sealed::AnySlice<'_> {
                sealed::AnySlice::$encoding(xs)
            }

            #[inline(always)]
            fn any_slice_mut(xs: &mut [Self]) -> sealed::AnySliceMut<'_> {
                sealed::AnySliceMut::$encoding(xs)
            }

            #[inline(always)]
            fn widened(x: Self) -> f64 {
                x.into()
            }

            #[inline(always)]
            fn stored_bits(x: Self) -> u64 {
                x.to_bits() as u64
            }

            #[inline(always)]
            fn with_stored_bits(bits: u64) -> Self {
                Self::from_bits(bits as $bits)
            }
        }
    };
}

float!(f64, u64, Binary64);
float!(f32, u32, Binary32);
#[cfg(feature = "half")]
float!(half::f16, u16, Binary16);
#[cfg(feature = "half")]
float!(half::bf16, u16, Bfloat16);

/// Evaluates `$body` with `$T` as the type of an encoding.
macro_rules! with_type {
    (@ $float:ty as $T:ident => $body:expr) => {{
        type $T = $float;
        $body
    }};
    ($encoding:expr, $T:ident => $body:expr) => {
        match $encoding {
            Encoding::Binary64 => with_type!(@ f64 as $T => $body),
            Encoding::Binary32 => with_type!(@ f32 as $T => $body),
            #[cfg(feature = "half")]
            Encoding::Binary16 => with_type!(@ half::f16 as $T => $body),
            #[cfg(feature = "half")]
            Encoding::Bfloat16 => with_type!(@ half::bf16 as $T => $body),
        }
    };
}

pub(crate) use with_type;

/// The parts of a type's bit pattern, as masks.
#[derive(Clone, Copy)]
#[allow(dead_code, reason = "targets and features each use a part")]
pub(crate) struct Fields {
    pub(crate) fraction_bits: u32,
    pub(crate) fraction: u64,
    /// This is also +∞.
    pub(crate) exponent: u64,
    /// Everything but the sign.
    pub(crate) magnitude: u64,
    /// The bit that makes a NaN quiet.
    pub(crate) quiet: u64,
    bias: i32,
}

#[allow(dead_code, reason = "targets and features each use a part")]
impl Fields {
    pub(crate) const fn of<T: Float>() -> Fields {
        let fraction_bits = T::SIGNIFICAND_BITS as u32 - 1;
        let fraction = (1 << fraction_bits) - 1;
        let magnitude = (1 << (8 * size_of::<T>() - 1)) - 1;
        Fields {
            fraction_bits,
            fraction,
            exponent: magnitude - fraction,
            magnitude,
            quiet: 1 << (fraction_bits - 1),
            bias: T::TOP_EXPONENT,
        }
    }

    /// The bits of a power of two in the normal range.
    #[inline(always)]
    pub(crate) const fn two_to(self, exponent: i32) -> u64 {
        ((exponent + self.bias) as u64) << self.fraction_bits
    }
}

/// The same number, from a 16-bit type. This vectorises, and no mode of the FPU changes it.
#[cfg(feature = "half")]
#[inline(always)]
pub(crate) fn to_single<T: Float>(x: T) -> f32 {
    let (narrow, single) = const { (Fields::of::<T>(), Fields::of::<f32>()) };
    let bits = T::stored_bits(x) as u32;
    if narrow.bias == single.bias {
        return f32::from_bits(bits << 16);
    }
    let magnitude = bits & narrow.magnitude as u32;
    let moved = magnitude << (single.fraction_bits - narrow.fraction_bits);
    let widened = if magnitude <= narrow.fraction as u32 {
        let eta = single.two_to(1 - narrow.bias - narrow.fraction_bits as i32);
        (magnitude as i32 as f32 * f32::from_bits(eta as u32)).to_bits()
    } else if magnitude < narrow.exponent as u32 {
        moved + single.two_to(-narrow.bias) as u32
    } else {
        moved | single.exponent as u32
    };
    f32::from_bits(widened | (bits ^ magnitude) << 16)
}

/// Undoes [`to_single`], for a number that the 16-bit type holds. No mode of the FPU changes it.
#[cfg(feature = "half")]
#[inline(always)]
pub(crate) fn from_single<T: Float>(x: f32) -> T {
    let (narrow, single) = const { (Fields::of::<T>(), Fields::of::<f32>()) };
    let bits = x.to_bits();
    if narrow.bias == single.bias {
        // A NaN loses its payload, as in every other narrowing.
        let nan = bits & 1 << 31 | (single.exponent | single.quiet) as u32;
        let is_nan = bits & single.magnitude as u32 > single.exponent as u32;
        return T::with_stored_bits((if is_nan { nan } else { bits } >> 16).into());
    }
    let magnitude = bits & single.magnitude as u32;
    let spare_bits = single.fraction_bits - narrow.fraction_bits;
    let narrowed = if magnitude < single.two_to(1 - narrow.bias) as u32 {
        // The last place of σ is η, so the exact sum counts the ηs in its last bits.
        let sigma = single.two_to(1 - narrow.bias + spare_bits as i32) as u32;
        (f32::from_bits(magnitude) + f32::from_bits(sigma)).to_bits() - sigma
    } else if magnitude < single.exponent as u32 {
        (magnitude - single.two_to(-narrow.bias) as u32) >> spare_bits
    } else {
        magnitude >> spare_bits & narrow.magnitude as u32
    };
    T::with_stored_bits((narrowed | (bits ^ magnitude) >> 16).into())
}
