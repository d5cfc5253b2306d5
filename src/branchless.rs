//! ufp and ulp for the middle of your own loop, which can still be vectorised around them.
//!
//! ```
//! use ufp::branchless::ufp_f64;
//!
//! // Each square, and a bound on its rounding error.
//! let (mut xs, mut bounds) = ([0.1, 3.0], [0.0; 2]);
//! for (x, bound) in xs.iter_mut().zip(&mut bounds) {
//!     *x *= *x;
//!     *bound = f64::EPSILON / 2.0 * ufp_f64(*x);
//! }
//! assert_eq!(bounds, [2f64.powi(-60), 2f64.powi(-50)]);
//! ```
//!
//! They equal [`ufp_f64`](crate::ufp_f64) and its kin on every bit pattern, except that a NaN may give any NaN.
//!
//! They are plain arithmetic, so they **assume the default floating-point mode**: rounding to nearest, with
//! subnormals and without traps. Like any arithmetic they may raise flags, and Intel's cores are slow where an
//! argument or a result is subnormal. A target whose arithmetic may not be IEEE 754's, such as x87, gets the integer code.

/// x87 keeps extra bits, and 32-bit ARM's vectors flush subnormals. These targets are known to do neither.
const IS_IEEE: bool = cfg!(any(
    target_arch = "x86_64",
    all(target_arch = "x86", target_feature = "sse2"),
    target_arch = "aarch64",
    target_arch = "arm64ec",
    target_arch = "loongarch64",
    target_arch = "powerpc64",
    target_arch = "riscv64",
    target_arch = "s390x",
    target_family = "wasm",
));

// Each `if` below is one minimum or maximum on x86, and takes its `else` for a NaN.
macro_rules! branchless_functions {
    ($float:ident, $ufp:ident, $ulp:ident) => {
        #[doc = concat!("[`", stringify!($ufp), "`](crate::", stringify!($ufp), ") without a branch, in the default floating-point mode.")]
        ///
        /// ```
        #[doc = concat!("assert_eq!(ufp::branchless::", stringify!($ufp), "(-42.0), 32.0);")]
        /// ```
        #[inline(always)]
        #[must_use]
        pub const fn $ufp(x: $float) -> $float {
            const PHI: $float = 1.0 / $float::EPSILON + 1.0;
            const P1: $float = 1.0 - $float::EPSILON / 2.0;
            if !IS_IEEE {
                return crate::$ufp(x);
            }
            // Rump's three operations, which in binary also work to nearest.
            let a = x.abs();
            let q = PHI * a;
            let r = P1 * q;
            let ufp = q - r;
            // That is NaN if q overflows. Then the exponent field is the answer, unless x is NaN too.
            let field = $float::from_bits(x.to_bits() & $float::INFINITY.to_bits());
            let fallback = if field < a { field } else { a };
            if ufp > fallback { ufp } else { fallback }
        }

        #[doc = concat!("[`", stringify!($ulp), "`](crate::", stringify!($ulp), ") without a branch, in the default floating-point mode.")]
        ///
        /// ```
        #[doc = concat!("assert_eq!(ufp::branchless::", stringify!($ulp), "(-1.0), ", stringify!($float), "::EPSILON);")]
        /// ```
        #[inline(always)]
        #[must_use]
        pub const fn $ulp(x: $float) -> $float {
            const ETA: $float = $float::from_bits(1);
            if !IS_IEEE {
                return crate::$ulp(x);
            }
            // max(η, ε·ufp x). For a subnormal η wins, so the exponent field can stand for ufp.
            let scaled = $float::EPSILON * $float::from_bits(x.to_bits() & $float::INFINITY.to_bits());
            let ulp = if scaled > ETA { scaled } else { ETA };
            // Only zero is below its ulp.
            if ulp < x.abs() { ulp } else { x.abs() }
        }
    };
}

branchless_functions!(f64, ufp_f64, ulp_f64);
branchless_functions!(f32, ufp_f32, ulp_f32);
