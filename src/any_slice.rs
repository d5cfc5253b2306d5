//! Slices whose element type is a run-time value.
//!
//! A generic public function only wraps its slices in these, and calls a function that is not
//! generic. So the kernels compile once, in this crate and under its profile.

use core::ops::Range;

use crate::float::sealed::Sealed;
pub(crate) use crate::float::sealed::{AnySlice, AnySliceMut};
#[cfg(feature = "half")]
use crate::float::{from_single, to_single};
use crate::unoptimized::for_index;
use crate::{Backend, Float};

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

/// As [`with_slice`], for an [`AnySliceMut`].
macro_rules! with_slice_mut {
    ($any:expr, $xs:ident => $body:expr) => {
        match $any {
            AnySliceMut::Binary64($xs) => $body,
            AnySliceMut::Binary32($xs) => $body,
            #[cfg(feature = "half")]
            AnySliceMut::Binary16($xs) => $body,
            #[cfg(feature = "half")]
            AnySliceMut::Bfloat16($xs) => $body,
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

    /// The same numbers, which `f32` must hold: the slice itself, or else the start of `buffer`.
    pub(crate) fn as_singles(self, backend: Backend, buffer: &'a mut [f32]) -> &'a [f32] {
        match self {
            AnySlice::Binary64(xs) => convert(backend, xs, buffer, |x| x as f32),
            AnySlice::Binary32(xs) => return xs,
            #[cfg(feature = "half")]
            AnySlice::Binary16(xs) => convert(backend, xs, buffer, to_single),
            #[cfg(feature = "half")]
            AnySlice::Bfloat16(xs) => convert(backend, xs, buffer, to_single),
        }
        &buffer[..self.len()]
    }

    /// The same numbers, as many as `out` holds.
    pub(crate) fn write_doubles(self, backend: Backend, out: &mut [f64]) {
        match self {
            AnySlice::Binary64(xs) => out.copy_from_slice(&xs[..out.len()]),
            AnySlice::Binary32(xs) => convert(backend, &xs[..out.len()], out, f64::from),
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
        in_tiles::<f32, 2048>(self.len(), |range, buffer| {
            consume(range.clone(), self.part(range).as_singles(backend, buffer));
        });
    }
}

impl AnySliceMut<'_> {
    pub(crate) fn as_ref(&self) -> AnySlice<'_> {
        with_slice_mut!(self, xs => Sealed::any_slice(xs))
    }

    pub(crate) fn len(&self) -> usize {
        self.as_ref().len()
    }

    pub(crate) fn part(&mut self, range: Range<usize>) -> AnySliceMut<'_> {
        with_slice_mut!(self, xs => Sealed::any_slice_mut(&mut xs[range]))
    }

    /// Takes on these numbers, which its type must hold.
    pub(crate) fn copy_from_singles(self, backend: Backend, singles: &[f32]) {
        match self {
            AnySliceMut::Binary64(out) => convert(backend, singles, out, f64::from),
            AnySliceMut::Binary32(out) => out.copy_from_slice(singles),
            #[cfg(feature = "half")]
            AnySliceMut::Binary16(out) => convert(backend, singles, out, from_single),
            #[cfg(feature = "half")]
            AnySliceMut::Bfloat16(out) => convert(backend, singles, out, from_single),
        }
    }
}

/// Cuts `0..len` into ranges of at most `N`, and hands each to `visit` with a buffer as long.
///
/// So one loop hands its results to the next in the first cache.
#[inline(always)]
pub(crate) fn in_tiles<X: Copy + Default, const N: usize>(
    len: usize,
    mut visit: impl FnMut(Range<usize>, &mut [X]),
) {
    with_buffer::<X, N>(
        len,
        #[inline(always)]
        |buffer| {
            for start in (0..len).step_by(N) {
                let end = len.min(start + N);
                visit(start..end, &mut buffer[..end - start]);
            }
        },
    );
}

/// Lends `work` room for `len` items, or for `N` if that is less.
#[inline(always)]
pub(crate) fn with_buffer<X: Copy + Default, const N: usize>(
    len: usize,
    work: impl FnOnce(&mut [X]),
) {
    // Clearing the large buffer would cost a short slice more than its work.
    let buffer: &mut [X] = if len <= 256 {
        &mut [X::default(); 256]
    } else {
        &mut [X::default(); N]
    };
    work(buffer);
}

/// Writes `each` of `xs` to the start of `out`, in vectors.
pub(crate) fn convert<X: Copy, Y>(
    backend: Backend,
    xs: &[X],
    out: &mut [Y],
    each: impl Fn(X) -> Y,
) {
    #[inline(always)]
    fn all<X: Copy, Y>(xs: &[X], out: &mut [Y], each: impl Fn(X) -> Y) {
        for_index!(i < xs.len(), out[i] = each(xs[i]));
    }
    backend.vectorize(
        #[inline(always)]
        || all(xs, &mut out[..xs.len()], each),
    );
}
