//! The pass over the data: whole blocks by vector code, and anything unusual one by one.

use super::histogram::Histogram;
use super::measure::{Ruler, larger};
use super::report::SUM_UNIT;
use super::{Element, Reference, Report};
use crate::Float;
use crate::backend::vector::{Isa, Task};

const BLOCK: usize = 512;
/// Up to this many, a vector sweep for each bin beats an increment for each element.
const FEW_BINS: u8 = 40;

pub(super) struct Scan<'a, T, W> {
    pub(super) report: &'a mut Report,
    pub(super) got: &'a [T],
    pub(super) want: &'a [W],
}

impl<T: Float, W: Reference> Task for Scan<'_, T, W> {
    type Output = ();

    /// These are plain loops, which the compiler vectorises for the instruction set.
    #[inline(always)]
    fn run<I: Isa>(self, _: I) {
        let Scan { report, got, want } = self;
        let ruler = Ruler::of::<T>(report.floor);
        let (got_blocks, got_rest) = got.as_chunks::<BLOCK>();
        let (want_blocks, want_rest) = want.as_chunks::<BLOCK>();
        let mut errors = [0.0; BLOCK];
        for (got, want) in got_blocks.iter().zip(want_blocks) {
            for i in 0..BLOCK {
                errors[i] =
                    ruler.error_if_ordinary(T::widened(got[i]), W::as_double_double(want[i]));
            }
            let (sum, max) = (reduce(&errors, |a, b| a + b), reduce(&errors, larger));
            if !sum.is_finite() {
                report.add_one_by_one(ruler, got, want);
                continue;
            }
            if report.is_new_worst(max) {
                let i = errors
                    .iter()
                    .position(|&error| error == max)
                    .expect("it is one of them");
                report.worst = Some(element(report.count + i as u64, got[i], want[i], max));
            }
            count_bins(&mut report.histogram, &errors, max);
            report.sum += sum / SUM_UNIT;
            report.count += BLOCK as u64;
        }
        report.add_one_by_one(ruler, got_rest, want_rest);
    }
}

impl Report {
    #[inline(never)]
    fn add_one_by_one<T: Float, W: Reference>(&mut self, ruler: Ruler, got: &[T], want: &[W]) {
        for (&got, &want) in got.iter().zip(want) {
            let error = ruler.error(T::widened(got), W::as_double_double(want));
            let element = element(self.count, got, want, error);
            self.count += 1;
            if error.is_finite() {
                self.sum += error / SUM_UNIT;
                self.histogram.0[usize::from(Histogram::bin_of(error))] += 1;
                if self.is_new_worst(error) {
                    self.worst = Some(element);
                }
                continue;
            }
            self.first_mismatch.get_or_insert(element);
            if element.got.is_nan() || element.want.hi().is_nan() {
                self.nan_mismatches += 1;
            } else {
                self.infinity_mismatches += 1;
            }
        }
    }
}

#[inline(always)]
fn element<T: Float, W: Reference>(index: u64, got: T, want: W, error: f64) -> Element {
    Element {
        index,
        got: T::widened(got),
        want: W::as_double_double(want),
        error,
    }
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
