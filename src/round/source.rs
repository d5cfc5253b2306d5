//! The types that can be rounded.

use core::ops::Range;

use super::blocks::quantizer::Job;
use super::codes::code::sealed::{In, Out};
use super::{CodeError, Quantizer, Rounder, Target, blocks::tile as blocks, codes::code as codes};
use crate::backend::vector::Stream;
use crate::unoptimized::for_index;
use crate::{Backend, Float};

/// A type whose values can be rounded: `f64` or `f32`. The trait is sealed.
pub trait Source: Float + sealed::Sealed {}

mod sealed {
    use super::{CodeError, In, Job, Out, Quantizer, Rounder, Target};

    /// These methods are not generic, so the kernels compile in this crate.
    pub trait Sealed: Sized {
        /// Rounds `xs`, or else `out` itself, into `out`.
        #[track_caller]
        fn round_with(rounder: &Rounder, index: u64, xs: Option<&[Self]>, out: &mut [Self]);
        fn encode_with(
            rounder: &Rounder,
            index: u64,
            xs: &[Self],
            codes: Out<'_>,
        ) -> Result<(), CodeError>;
        fn decode_with(target: Target, codes: In<'_>, out: &mut [Self]) -> Result<(), CodeError>;
        fn run_blocks(quantizer: &Quantizer, job: Job<'_, Self>) -> Result<f32, CodeError>;
        fn largest_finite(xs: &[Self]) -> f64;
    }
}

macro_rules! sources {
    ($($float:ty),+) => {$(
        impl Source for $float {}

        impl sealed::Sealed for $float {
            #[inline(never)]
            fn round_with(rounder: &Rounder, index: u64, xs: Option<&[Self]>, out: &mut [Self]) {
                let stream = match xs {
                    Some(xs) => Stream::between(xs, out),
                    None => Stream::in_place(out),
                };
                rounder.run::<Self>(index, stream);
            }

            #[inline(never)]
            fn encode_with(rounder: &Rounder, index: u64, xs: &[Self], out: Out<'_>) -> Result<(), CodeError> {
                codes::encode(rounder, index, xs, out)
            }

            #[inline(never)]
            fn decode_with(target: Target, input: In<'_>, out: &mut [Self]) -> Result<(), CodeError> {
                codes::decode(target, input, out)
            }

            #[inline(never)]
            fn run_blocks(quantizer: &Quantizer, job: Job<'_, Self>) -> Result<f32, CodeError> {
                quantizer.run(job)
            }

            #[inline(never)]
            fn largest_finite(xs: &[Self]) -> f64 {
                blocks::largest_finite(Backend::best(), xs)
            }
        }
    )+};
}

sources!(f64, f32);

/// What this module's own generic code needs. Codes are made from `f32`, which holds all their values.
pub(super) trait Native: Source + From<f32> {
    /// Rounds to nearest.
    fn from_double(x: f64) -> Self;
    /// The slice itself, if this is `f32`.
    fn singles(xs: &[Self]) -> Option<&[f32]>;
    fn as_singles<'a>(xs: &'a [Self], buffer: &'a mut [f32], backend: Backend) -> &'a [f32];
    /// `fill` writes the values of a part of `out`.
    fn fill_from_singles(
        out: &mut [Self],
        backend: Backend,
        fill: &mut dyn FnMut(Range<usize>, &mut [f32]),
    );
}

impl Native for f32 {
    #[inline(always)]
    fn from_double(x: f64) -> f32 {
        x as f32
    }

    fn singles(xs: &[f32]) -> Option<&[f32]> {
        Some(xs)
    }

    fn as_singles<'a>(xs: &'a [f32], _: &'a mut [f32], _: Backend) -> &'a [f32] {
        xs
    }

    fn fill_from_singles(
        out: &mut [f32],
        _: Backend,
        fill: &mut dyn FnMut(Range<usize>, &mut [f32]),
    ) {
        fill(0..out.len(), out);
    }
}

impl Native for f64 {
    #[inline(always)]
    fn from_double(x: f64) -> f64 {
        x
    }

    fn singles(_: &[f64]) -> Option<&[f32]> {
        None
    }

    fn as_singles<'a>(xs: &'a [f64], buffer: &'a mut [f32], backend: Backend) -> &'a [f32] {
        convert(backend, xs, buffer, |x| x as f32);
        &buffer[..xs.len()]
    }

    fn fill_from_singles(
        out: &mut [f64],
        backend: Backend,
        fill: &mut dyn FnMut(Range<usize>, &mut [f32]),
    ) {
        let mut singles = [0.0; 512];
        for (start, out) in (0..)
            .step_by(singles.len())
            .zip(out.chunks_mut(singles.len()))
        {
            let singles = &mut singles[..out.len()];
            fill(start..start + out.len(), singles);
            convert(backend, singles, out, f64::from);
        }
    }
}

fn convert<X: Copy, Y>(backend: Backend, xs: &[X], out: &mut [Y], each: impl Fn(X) -> Y) {
    backend.vectorize(
        #[inline(always)]
        || {
            let (xs, out) = (xs, &mut out[..xs.len()]);
            for_index!(i < xs.len(), out[i] = each(xs[i]));
        },
    );
}
