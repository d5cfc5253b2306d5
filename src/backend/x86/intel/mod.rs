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
//! Both are exact on any data, so a sample that misses costs only time.
//!
//! The lifted steps make a subnormal without the FPU. For a power of two c and 0 ≤ u < c, the fraction
//! field of c + u is u/c times the smallest normal number, m. With a = |x|, e its exponent field and
//! s = `small`, whose ulp is m:
//!
//! ```text
//! lower(u, c) = the fraction field of c + u
//!
//! ufp:  if a < m:  lower(the exponent field of (s with the fraction of a) − s, s)
//!       else:      e
//! ulp:  u = max(e, m)
//!       if u < s:  lower(u, s)
//!       else:      ε·u
//! uls:  u = uls(a with its exponent field raised to that of s), by the usual difference
//!       c = m, raised by as much, and at most s
//!       if u < c:  lower(u, c)
//!       else:      u with the raise taken from its exponent field
//! ```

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

#[cfg(test)]
mod tests {
    use super::sample;
    use crate::Unit;
    use crate::backend::constants::Constants;
    use crate::backend::kernels::Kernel;
    use crate::float::sealed::Sealed;

    /// The real kernels agree on all data, so these write their own number instead.
    unsafe fn mark<const NUMBER: u32>(_: *const u32, dst: *mut u32, _: usize) {
        // SAFETY: the test's slices are not empty.
        unsafe { dst.write(NUMBER) }
    }

    const RUMP: [Kernel<u32>; 3] = [mark::<0>, mark::<1>, mark::<2>];
    const LIFTED: [Kernel<u32>; 3] = [mark::<10>, mark::<11>, mark::<12>];

    #[test]
    fn the_lifted_step_runs_just_where_a_unit_may_be_subnormal() {
        let kernels: [Kernel<u32>; 3] =
            choosing_kernels!(f32, "sse2", sample::sse2, rump: RUMP, lifted: LIFTED);
        for (x, want) in [
            (0.0_f32, [0, 1, 2]),
            (1e-30, [0, 1, 2]),
            (1e-32, [0, 11, 12]),
            (-1e-40, [10, 11, 12]),
        ] {
            // A band of such values, between ordinary ones and padding.
            let xs = [[1_f32.to_bits(); 128], [x.to_bits(); 128], [0; 128]].concat();
            let mut out = xs.clone();
            let chosen = kernels.map(|kernel| {
                // SAFETY: the slices are equally long.
                unsafe { kernel(xs.as_ptr(), out.as_mut_ptr(), xs.len()) };
                out[0]
            });
            assert_eq!(chosen, want, "{x:e}");
        }
    }
}
