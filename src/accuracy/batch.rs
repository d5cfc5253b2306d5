//! What is measured in one go.

use core::fmt;

use super::reference::sealed::References;
use super::{Error, Reference, WideReference};
use crate::Float;
use crate::any_slice::{AnySlice, with_slice};
use crate::float::sealed::Sealed;
use crate::round::Target;

/// Results beside their references, and perhaps their scales. It borrows them, whatever their types.
///
/// ```
/// use ufp::accuracy::{Batch, Report};
/// use ufp::round::Target;
///
/// // A sum of 1e4 and −9999.25, formed in `f32` and rounded to bfloat16, is off by 2 of its ulps.
/// let batch = Batch::new(&[0.7578125_f32], &[0.75])?;
/// let report = Report::new().ulps_of(Target::BFLOAT16);
/// let error = |accumulates_in| {
///     Ok(report.errors_in(batch.scaled(&[2e4], accumulates_in)?).next())
/// };
/// assert_eq!(error(Some(Target::BINARY32))?, Some(2.0));
/// assert_eq!(error(None)?, Some(2.0 / 32768.0));
/// # Ok::<(), ufp::accuracy::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Batch<'a> {
    pub(super) got: AnySlice<'a>,
    pub(super) want: References<'a>,
    pub(super) scales: Option<AnySlice<'a>>,
    /// That of `got`.
    pub(super) format: Target,
    pub(super) accumulator: Option<Target>,
}

impl<'a> Batch<'a> {
    /// Pairs each result with its reference.
    ///
    /// # Errors
    ///
    /// If the lengths differ.
    pub fn new<T: Float, W: Reference>(got: &'a [T], want: &'a [W]) -> Result<Batch<'a>, Error> {
        if got.len() != want.len() {
            return Err(Error::UnequalLengths {
                got: got.len(),
                want: want.len(),
            });
        }
        Ok(Batch {
            got: T::any_slice(got),
            want: W::references(want),
            scales: None,
            format: Target::of::<T>(),
            accumulator: None,
        })
    }

    /// Makes each element's unit at least the ulp of its [scale](super::Report::feed_scaled).
    ///
    /// That ulp has the precision of `accumulates_in`, or else of the results. For a kernel that
    /// sums in a wider format than it returns, the results' precision would excuse almost anything.
    ///
    /// # Errors
    ///
    /// If there is not one scale for each result.
    pub fn scaled<S: Float>(
        self,
        scales: &'a [S],
        accumulates_in: Option<Target>,
    ) -> Result<Batch<'a>, Error> {
        if scales.len() != self.len() {
            return Err(Error::UnequalScales {
                got: self.len(),
                scales: scales.len(),
            });
        }
        Ok(Batch {
            scales: Some(S::any_slice(scales)),
            accumulator: accumulates_in,
            ..self
        })
    }

    pub(super) fn len(&self) -> usize {
        self.got.len()
    }

    #[inline(always)]
    pub(super) fn result(&self, i: usize) -> f64 {
        widened(self.got, i)
    }

    #[inline(always)]
    pub(super) fn reference(&self, i: usize) -> WideReference {
        match self.want {
            References::Floats(xs) => widened(xs, i).into(),
            References::DoubleDoubles(xs) => xs[i].into(),
            References::Wide(xs) => xs[i],
        }
    }

    /// It is 0 if there is none.
    #[inline(always)]
    pub(super) fn scale(&self, i: usize) -> f64 {
        self.scales.map_or(0.0, |scales| widened(scales, i))
    }
}

#[inline(always)]
fn widened(xs: AnySlice<'_>, i: usize) -> f64 {
    with_slice!(xs, xs => Sealed::widened(xs[i]))
}

impl fmt::Debug for Batch<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Batch")
            .field("len", &self.len())
            .field("format", &self.format)
            .finish_non_exhaustive()
    }
}
