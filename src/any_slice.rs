//! Slices whose element type is a run-time value.
//!
//! A generic public function only wraps its slices in these, and calls a function that is not
//! generic. So the kernels compile once, in this crate and under its profile.

use core::ops::Range;

use crate::float::sealed::Sealed;
use crate::unoptimized::for_index;
use crate::{Backend, Float};

/// It is `pub` only because the sealed float trait names it.
#[derive(Clone, Copy)]
pub enum AnySlice<'a> {
    Binary64(&'a [f64]),
    Binary32(&'a [f32]),
    #[cfg(feature = "half")]
    Binary16(&'a [half::f16]),
    #[cfg(feature = "half")]
    Bfloat16(&'a [half::bf16]),
}

/// Evaluates `$body` with `$xs` as the slice within an [`AnySlice`].
macro_rules! with_slice {
    ($any:expr, $xs:ident => $body:expr) => {
        match $any {
            AnySlice::Binary64($xs) => $body,
            AnySlice::Binary32($xs) => $body,
            #[cfg(feature = "half")]
            AnySlice::Binary16($xs) => $body,
            #[cfg(feature = "half")]
            AnySlice::Bfloat16($xs) => $body,
        }
    };
}

pub(crate) use with_slice;

impl<'a> AnySlice<'a> {
    pub(crate) fn len(self) -> usize {
        with_slice!(self, xs => xs.len())
    }

    pub(crate) fn part(self, range: Range<usize>) -> AnySlice<'a> {
        with_slice!(self, xs => Sealed::any_slice(&xs[range]))
    }

    /// Whether every number is +0.
    pub(crate) fn is_blank(self, backend: Backend) -> bool {
        #[inline(always)]
        fn of<T: Float>(xs: &[T]) -> bool {
            let mut bits = 0;
            for_index!(i < xs.len(), bits |= T::widened(xs[i]).to_bits());
            bits == 0
        }
        with_slice!(self, xs => backend.vectorize(#[inline(always)] || of(xs)))
    }

    /// The same numbers, as many as `out` holds.
    pub(crate) fn write_doubles(self, backend: Backend, out: &mut [f64]) {
        #[inline(always)]
        fn widen<T: Float>(xs: &[T], out: &mut [f64]) {
            let xs = &xs[..out.len()];
            for_index!(i < out.len(), out[i] = T::widened(xs[i]));
        }
        match self {
            AnySlice::Binary64(xs) => out.copy_from_slice(&xs[..out.len()]),
            AnySlice::Binary32(xs) => backend.vectorize(
                #[inline(always)]
                || widen(xs, out),
            ),
            #[cfg(feature = "half")]
            _ => self
                .part(0..out.len())
                .widened(backend, &mut |range, singles| {
                    AnySlice::Binary32(singles).write_doubles(backend, &mut out[range]);
                }),
        }
    }
}

/// Vector code takes the 16-bit types as `f32`, so that it is compiled for two types and not four.
#[cfg(feature = "half")]
impl AnySlice<'_> {
    pub(crate) fn precision(self) -> i32 {
        fn of<T: Float>(_: &[T]) -> i32 {
            T::SIGNIFICAND_BITS
        }
        with_slice!(self, xs => of(xs))
    }

    /// Hands the same numbers to `consume`, in chunks of up to 2048 with their places. They must have 16 bits.
    #[inline(never)]
    pub(crate) fn widened(self, backend: Backend, consume: &mut dyn FnMut(Range<usize>, &[f32])) {
        // Clearing the large buffer would cost a short slice more than its sum.
        let buffer: &mut [f32] = if self.len() <= 256 {
            &mut [0.0; 256]
        } else {
            &mut [0.0; 2048]
        };
        for start in (0..self.len()).step_by(buffer.len()) {
            let range = start..self.len().min(start + buffer.len());
            consume(range.clone(), self.part(range).widen_into(buffer, backend));
        }
    }

    fn widen_into(self, buffer: &mut [f32], backend: Backend) -> &[f32] {
        #[inline(always)]
        fn widen<T: Float>(xs: &[T], out: &mut [f32]) {
            for_index!(i < xs.len(), out[i] = crate::float::to_single(xs[i]));
        }
        let out = &mut buffer[..self.len()];
        backend.vectorize(
            #[inline(always)]
            || match self {
                AnySlice::Binary16(xs) => widen(xs, &mut out[..xs.len()]),
                AnySlice::Bfloat16(xs) => widen(xs, &mut out[..xs.len()]),
                _ => unreachable!("wider types need no buffer"),
            },
        );
        out
    }
}
