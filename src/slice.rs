//! The functions on slices.

use crate::backend::assert_equal_lengths;
use crate::scalar::{ufp_f32, ufp_f64, ulp_f32, ulp_f64, uls_f32, uls_f64};
use crate::{Backend, Unit};

/// Up to this length, inlined integer code is done before a kernel has paid for its call.
const SHORT: usize = 16;

macro_rules! slice_functions {
    ($float:ident, $unit:ident, $scalar:ident, $slice:ident, $into:ident, $of_3_and_1:literal) => {
        #[doc = concat!("Replaces each element by its [`", stringify!($scalar), "`].")]
        ///
        /// Runs the kernel of [`Backend::best`], or integer code on a very short slice.
        ///
        /// ```
        /// let mut xs = [3.0, -1.0];
        #[doc = concat!("ufp::", stringify!($slice), "(&mut xs);")]
        #[doc = concat!("assert_eq!(xs, ", $of_3_and_1, ");")]
        /// ```
        #[inline]
        pub fn $slice(xs: &mut [$float]) {
            if xs.len() > SHORT {
                return Backend::best().apply(Unit::$unit, xs);
            }
            for x in xs {
                *x = $scalar(*x);
            }
        }

        #[doc = concat!("Writes the [`", stringify!($scalar), "`] of each element of `xs` to `out`.")]
        ///
        /// Runs the kernel of [`Backend::best`], or integer code on a very short slice.
        ///
        /// # Panics
        ///
        /// If the lengths differ, before anything is written.
        ///
        /// ```
        /// let mut out = [0.0; 2];
        #[doc = concat!("ufp::", stringify!($into), "(&[3.0, -1.0], &mut out);")]
        #[doc = concat!("assert_eq!(out, ", $of_3_and_1, ");")]
        /// ```
        #[inline]
        #[track_caller]
        pub fn $into(xs: &[$float], out: &mut [$float]) {
            if xs.len() > SHORT {
                return Backend::best().apply_into(Unit::$unit, xs, out);
            }
            assert_equal_lengths(xs.len(), out.len());
            for (x, out) in xs.iter().zip(out) {
                *out = $scalar(*x);
            }
        }
    };
}

slice_functions! { f64, Ufp, ufp_f64, ufp_f64_slice, ufp_f64_into, "[2.0, 1.0]" }
slice_functions! { f32, Ufp, ufp_f32, ufp_f32_slice, ufp_f32_into, "[2.0, 1.0]" }
slice_functions! { f64, Ulp, ulp_f64, ulp_f64_slice, ulp_f64_into, "[2.0 * f64::EPSILON, f64::EPSILON]" }
slice_functions! { f32, Ulp, ulp_f32, ulp_f32_slice, ulp_f32_into, "[2.0 * f32::EPSILON, f32::EPSILON]" }
slice_functions! { f64, Uls, uls_f64, uls_f64_slice, uls_f64_into, "[1.0, 1.0]" }
slice_functions! { f32, Uls, uls_f32, uls_f32_slice, uls_f32_into, "[1.0, 1.0]" }
