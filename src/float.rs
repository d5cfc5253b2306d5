//! The element types.

/// A binary floating-point type that this crate has kernels for: `f64` or `f32`.
///
/// The trait is sealed.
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
    }

    pub trait Sealed {
        /// The kernels rely on this for the size and alignment of `Self`.
        const ENCODING: Encoding;
    }
}

macro_rules! float {
    ($float:ty, $encoding:ident) => {
        impl Float for $float {}

        impl sealed::Sealed for $float {
            const ENCODING: sealed::Encoding = sealed::Encoding::$encoding;
        }
    };
}

float!(f64, Binary64);
float!(f32, Binary32);
