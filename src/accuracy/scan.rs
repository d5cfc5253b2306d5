//! The pass over the data: whole blocks by vector code, and anything unusual one by one.

use super::histogram::Histogram;
use super::measure::Ruler;
use super::reference::sealed::References;
use super::reference::{Reference, WideReference};
use super::tally::{Element, SUM_UNIT, Tally};
use crate::any_slice::AnySlice;
use crate::unoptimized::{for_index, larger};
use crate::{Backend, Float};

const BLOCK: usize = 512;
/// Up to this many, a vector sweep for each bin beats an increment for each element.
const FEW_BINS: u8 = 40;

/// The two slices have one length.
pub(super) fn scan(tally: &mut Tally, ruler: Ruler, got: AnySlice<'_>, want: References<'_>) {
    let mut scan = Scan {
        backend: Backend::best(),
        ruler,
        tally,
        errors: [0.0; BLOCK],
    };
    scan.any(got, want);
}

/// The errors come first, so that no vector of them lies across two cache lines.
#[repr(C, align(64))]
struct Scan<'a> {
    errors: [f64; BLOCK],
    backend: Backend,
    ruler: Ruler,
    tally: &'a mut Tally,
}

impl Scan<'_> {
    fn any(&mut self, got: AnySlice<'_>, want: References<'_>) {
        match got {
            AnySlice::Binary64(got) => self.against_any(got, want),
            AnySlice::Binary32(got) => self.against_any(got, want),
            #[cfg(feature = "half")]
            _ => got.widened(self.backend, &mut |range, got| {
                self.against_any(got, want.part(range))
            }),
        }
    }

    fn against_any<T: Float>(&mut self, got: &[T], want: References<'_>) {
        match want {
            References::Floats(AnySlice::Binary64(want)) => self.blocks(got, want),
            References::Floats(AnySlice::Binary32(want)) => self.blocks(got, want),
            #[cfg(feature = "half")]
            References::Floats(want) => want.widened(self.backend, &mut |range, want| {
                self.blocks(&got[range], want)
            }),
            References::DoubleDoubles(want) => self.blocks(got, want),
            References::Wide(want) => self.blocks(got, want),
        }
    }

    fn blocks<T: Float, W: Reference>(&mut self, got: &[T], want: &[W]) {
        let ((got, got_rest), (want, want_rest)) = (got.as_chunks(), want.as_chunks());
        for_index!(i < got.len(), self.block(&got[i], &want[i]));
        add_one_by_one(self.tally, self.ruler, got_rest, want_rest);
    }

    fn block<T: Float, W: Reference>(&mut self, got: &[T; BLOCK], want: &[W; BLOCK]) {
        let (backend, ruler, tally, errors) =
            (self.backend, self.ruler, &mut *self.tally, &mut self.errors);
        let is_ordinary = backend.vectorize(
            #[inline(always)]
            || measure(&ruler, got, want, errors),
        );
        let Some(max) = is_ordinary
            .then(|| add_errors(backend, tally, errors))
            .flatten()
        else {
            return add_one_by_one(tally, ruler, got, want);
        };
        if tally.is_new_worst(max) {
            let i = errors
                .iter()
                .position(|&error| error == max)
                .expect("it is one of them");
            tally.worst = Some(Element {
                index: tally.count + i as u64,
                got: T::widened(got[i]),
                want: W::as_wide(want[i]).rounded,
                error: max,
            });
        }
        tally.count += BLOCK as u64;
    }
}

#[inline(never)]
fn add_one_by_one<T: Float, W: Reference>(tally: &mut Tally, ruler: Ruler, got: &[T], want: &[W]) {
    for_index!(i < got.len(), {
        let (got, want) = (T::widened(got[i]), W::as_wide(want[i]));
        tally.add(got, want.rounded, ruler.error(got, want));
    });
}

/// Writes the ordinary errors. False if one of those is finite, and yet wrong.
#[inline(always)]
fn measure<T: Float, W: Reference>(
    &ruler: &Ruler,
    got: &[T; BLOCK],
    want: &[W; BLOCK],
    errors: &mut [f64; BLOCK],
) -> bool {
    let mut has_exception = false;
    for_index!(i < BLOCK, {
        let want = W::as_wide(want[i]);
        errors[i] = ruler.error_if_ordinary(T::widened(got[i]), want.rounded);
        has_exception |= matches!(
            want,
            WideReference {
                magnified: Some(_),
                ..
            }
        );
    });
    if ruler.signed_zeros {
        for_index!(i < BLOCK, {
            has_exception |= ruler.is_wrong_zero(T::widened(got[i]), W::as_wide(want[i]).rounded);
        });
    }
    !has_exception
}

/// Adds finite errors to the sum and the bins, and returns the largest. `None` if they are not.
fn add_errors(backend: Backend, tally: &mut Tally, errors: &[f64; BLOCK]) -> Option<f64> {
    backend.vectorize(
        #[inline(always)]
        || {
            let (sum, max) = (
                reduce(errors, |a, b| a + b),
                reduce(errors, |a, b| larger!(a, b)),
            );
            if !sum.is_finite() {
                return None;
            }
            count_bins(&mut tally.histogram, errors, max);
            tally.sum += sum / SUM_UNIT;
            Some(max)
        },
    )
}

/// Combines pairwise. That vectorises, and its fixed order gives every CPU the same sum.
#[inline(always)]
fn reduce(errors: &[f64; BLOCK], combine: impl Fn(f64, f64) -> f64) -> f64 {
    #[inline(always)]
    fn quarter<const N: usize>(xs: &[f64], combine: impl Fn(f64, f64) -> f64) -> [f64; N] {
        let mut quarter = [0.0; N];
        for_index!(i < N, {
            quarter[i] = combine(
                combine(xs[i], xs[i + N]),
                combine(xs[i + 2 * N], xs[i + 3 * N]),
            );
        });
        quarter
    }
    let xs = quarter::<{ BLOCK / 4 }>(errors, &combine);
    let xs = quarter::<{ BLOCK / 16 }>(&xs, &combine);
    let xs = quarter::<{ BLOCK / 64 }>(&xs, &combine);
    let [a, b] = quarter(&xs, &combine);
    combine(a, b)
}

#[inline(always)]
fn count_bins(histogram: &mut Histogram, errors: &[f64; BLOCK], max: f64) {
    let mut bins = [0; BLOCK];
    for_index!(i < BLOCK, {
        bins[i] = Histogram::bin_of(errors[i]);
    });
    let top = Histogram::bin_of(max);
    if top > FEW_BINS || !cfg!(optimized) {
        for_index!(i < BLOCK, histogram.0[bins[i] as usize] += 1);
        return;
    }
    for wanted in 0..=top {
        let mut counts = [0_u8; 64];
        for bins in bins.as_chunks::<64>().0 {
            for_index!(lane < 64, {
                counts[lane] = counts[lane].wrapping_add(u8::from(bins[lane] == wanted));
            });
        }
        let count = counts
            .iter()
            .fold(0_u32, |sum, &n| sum.wrapping_add(n.into()));
        histogram.0[usize::from(wanted)] += u64::from(count);
    }
}
