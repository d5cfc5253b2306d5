//! The sum, the maximum and the bins of a block of errors, in vector code.

use super::histogram::Histogram;
use super::tally::{SUM_UNIT, Tally};
use crate::Backend;
use crate::unoptimized::{for_index, larger};

pub(super) const BLOCK: usize = 512;
/// Up to this many, a vector sweep for each bin beats an increment for each element.
const FEW_BINS: u8 = 40;

/// Adds finite errors to the sum and the bins, and returns the largest. `None` if they are not.
pub(super) fn add_errors(
    backend: Backend,
    tally: &mut Tally,
    errors: &[f64; BLOCK],
) -> Option<f64> {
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
