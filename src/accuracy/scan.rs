//! The pass over the data: whole blocks by vector code, and anything unusual one by one.

use super::histogram::Histogram;
use super::measure::{Ruler, larger};
use super::reference::Reference;
use super::tally::{Element, SUM_UNIT, Tally};
use crate::Float;
use crate::backend::vector::{Isa, Task};

const BLOCK: usize = 512;
/// Up to this many, a vector sweep for each bin beats an increment for each element.
const FEW_BINS: u8 = 40;

pub(super) struct Scan<'a, T, W> {
    pub(super) ruler: Ruler,
    pub(super) tally: &'a mut Tally,
    pub(super) got: &'a [T],
    pub(super) want: &'a [W],
}

impl<T: Float, W: Reference> Task for Scan<'_, T, W> {
    type Output = ();

    /// These are plain loops, which the compiler vectorises for the instruction set.
    #[inline(always)]
    fn run<I: Isa>(self, _: I) {
        let Scan {
            ruler,
            tally,
            got,
            want,
        } = self;
        let (got_blocks, got_rest) = got.as_chunks::<BLOCK>();
        let (want_blocks, want_rest) = want.as_chunks::<BLOCK>();
        let mut errors = [0.0; BLOCK];
        for (got, want) in got_blocks.iter().zip(want_blocks) {
            for i in 0..BLOCK {
                errors[i] =
                    ruler.error_if_ordinary(T::widened(got[i]), W::as_double_double(want[i]));
            }
            let (sum, max) = (reduce(&errors, |a, b| a + b), reduce(&errors, larger));
            if !sum.is_finite() || has_exception(ruler, got, want) {
                add_one_by_one(tally, ruler, got, want);
                continue;
            }
            if tally.is_new_worst(max) {
                let i = errors
                    .iter()
                    .position(|&error| error == max)
                    .expect("it is one of them");
                tally.worst = Some(Element {
                    index: tally.count + i as u64,
                    got: T::widened(got[i]),
                    want: W::as_double_double(want[i]),
                    error: max,
                });
            }
            count_bins(&mut tally.histogram, &errors, max);
            tally.sum += sum / SUM_UNIT;
            tally.count += BLOCK as u64;
        }
        add_one_by_one(tally, ruler, got_rest, want_rest);
    }
}

#[inline(never)]
fn add_one_by_one<T: Float, W: Reference>(tally: &mut Tally, ruler: Ruler, got: &[T], want: &[W]) {
    for (&got, &want) in got.iter().zip(want) {
        let got = T::widened(got);
        tally.add(got, W::as_double_double(want), ruler.error(got, want));
    }
}

/// Whether a block has an element whose ordinary error is finite, and yet wrong.
#[inline(always)]
fn has_exception<T: Float, W: Reference>(ruler: Ruler, got: &[T], want: &[W]) -> bool {
    let mut found = false;
    for &want in want {
        found |= W::magnified(want).is_some();
    }
    if ruler.signed_zeros {
        for (&got, &want) in got.iter().zip(want) {
            found |= ruler.is_wrong_zero(T::widened(got), W::as_double_double(want));
        }
    }
    found
}

/// Combines pairwise. That vectorises, and its fixed order gives every CPU the same sum.
#[inline(always)]
fn reduce(errors: &[f64; BLOCK], combine: impl Fn(f64, f64) -> f64) -> f64 {
    #[inline(always)]
    fn quarter<const N: usize>(xs: &[f64], combine: impl Fn(f64, f64) -> f64) -> [f64; N] {
        let mut quarter = [0.0; N];
        for i in 0..N {
            quarter[i] = combine(
                combine(xs[i], xs[i + N]),
                combine(xs[i + 2 * N], xs[i + 3 * N]),
            );
        }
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
    for i in 0..BLOCK {
        bins[i] = Histogram::bin_of(errors[i]);
    }
    let top = Histogram::bin_of(max);
    if top > FEW_BINS {
        bins.into_iter()
            .for_each(|bin| histogram.0[usize::from(bin)] += 1);
        return;
    }
    for wanted in 0..=top {
        let mut counts = [0_u8; 64];
        for bins in bins.as_chunks::<64>().0 {
            for lane in 0..64 {
                counts[lane] += u8::from(bins[lane] == wanted);
            }
        }
        histogram.0[usize::from(wanted)] +=
            u64::from(counts.into_iter().map(u32::from).sum::<u32>());
    }
}
