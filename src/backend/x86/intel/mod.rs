//! The kernels for Intel's cores, which take a microcode assist of over 100 cycles to multiply a
//! subnormal, or to make one.
//!
//! ```text
//! if a sample of the slice has a value whose unit may be subnormal:
//!     run the lifted step, which keeps subnormals out of the arithmetic
//! else:
//!     run Rump's
//! ```
//!
//! Both are exact on any data, so a sample that misses costs only time. `docs/algorithms.md` derives
//! the lifted steps. They rest on one fact: for a power of two c and 0 ≤ u ≤ c, the bits of c + u less
//! those of c are u/c as a subnormal's fraction.

pub(in crate::backend) mod avx2;
pub(in crate::backend) mod avx512;
mod sample;
pub(in crate::backend) mod sse2;

/// The three kernels of a type, each of which chooses between those of `rump` and `lifted`.
///
/// `unless` names a test, and the kernels that take over if it holds.
macro_rules! choosing_kernels {
    ($float:ty, $feature:literal, $sample:expr, rump: $rump:expr, lifted: $lifted:expr $(, unless: $test:expr => $other:expr)?) => {{
        type Bits = <$float as Sealed>::StoredBits;

        /// # Safety
        ///
        /// As for `Kernel`.
        #[target_feature(enable = $feature)]
        unsafe fn kernel<const UNIT: usize>(src: *const Bits, dst: *mut Bits, len: usize) {
            let limit = const { Constants::of::<$float>().least_without_subnormals([Unit::Ufp, Unit::Ulp, Unit::Uls][UNIT]) };
            // SAFETY: the caller's promise.
            unsafe {
                $(if $test() {
                    return $other[UNIT](src, dst, len);
                })?
                match $sample(core::slice::from_raw_parts(src, len), limit) {
                    false => (const { $rump[UNIT] })(src, dst, len),
                    true => (const { $lifted[UNIT] })(src, dst, len),
                }
            }
        }
        [kernel::<0>, kernel::<1>, kernel::<2>]
    }};
}

use choosing_kernels;
