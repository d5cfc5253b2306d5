//! The sum, the maximum and the bins of a block of errors, in vector code.

use super::histogram::Histogram;
use super::tally::{SUM_UNIT, Tally};
use crate::Backend;
use crate::unoptimized::{for_index, larger};

pub(super) const BLOCK: usize = 512;
/// Errors are padded with zeros to whole rows, so that no loop here has a tail.
pub(super) const ROW: usize = 64;
/// Up to this many, a vector sweep for each bin beats an increment for each element.
const FEW_BINS: u8 = 40;

/// Adds `len` errors to the sum and the bins, and returns the largest. `None` if they are not finite.
pub(super) fn add_errors(
    backend: Backend,
    tally: &mut Tally,
    padded: &[f64],
    len: usize,
) -> Option<f64> {
    let rows = padded[..len.next_multiple_of(ROW)].as_chunks().0;
    backend.vectorize(
        #[inline(always)]
        || {
            let (sum, max) = (
                reduce(rows, |a, b| a + b),
                reduce(rows, |a, b| larger!(a, b)),
            );
            if !sum.is_finite() {
                return None;
            }
            count_bins(&mut tally.histogram, rows, len, max);
            tally.sum += sum / SUM_UNIT;
            Some(max)
        },
    )
}

/// Combines in a fixed order, which vectorises and gives every CPU the same sum.
#[inline(always)]
fn reduce(rows: &[[f64; ROW]], combine: impl Fn(f64, f64) -> f64) -> f64 {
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
    let mut lanes = [0.0; ROW / 2];
    for halves in rows.as_flattened().as_chunks::<{ ROW / 2 }>().0 {
        for_index!(i < ROW / 2, lanes[i] = combine(lanes[i], halves[i]));
    }
    let [a, b] = quarter(&quarter::<{ ROW / 8 }>(&lanes, &combine), &combine);
    combine(a, b)
}

#[inline(always)]
fn count_bins(histogram: &mut Histogram, rows: &[[f64; ROW]], len: usize, max: f64) {
    let bins = &mut [[0; ROW]; BLOCK / ROW][..rows.len()];
    for (bins, errors) in bins.iter_mut().zip(rows) {
        for_index!(i < ROW, bins[i] = Histogram::bin_of(errors[i]));
    }
    let top = Histogram::bin_of(max);
    if top > FEW_BINS || !cfg!(optimized) {
        let bins = &bins.as_flattened()[..len];
        for_index!(i < len, histogram.0[bins[i] as usize] += 1);
        return;
    }
    // The exact matches are what remains, which leaves out the padding.
    let mut matches = len as u64;
    // As an array, since the compiler would widen a counter, and every comparison with it.
    let mut wanted = [0_u8; ROW];
    for total in &mut histogram.0[1..=top.into()] {
        let mut counts = [0_u8; ROW];
        for_index!(i < ROW, wanted[i] = wanted[i].wrapping_add(1));
        for bins in &*bins {
            for_index!(
                i < ROW,
                counts[i] = counts[i].wrapping_add(u8::from(bins[i] == wanted[i]))
            );
        }
        let count = sum_of(counts);
        *total += count;
        matches -= count;
    }
    histogram.0[0] += matches;
}

/// The sum of counts that are at most 8, in the bytes and then the quarters of one word.
#[inline(always)]
fn sum_of(counts: [u8; ROW]) -> u64 {
    const LOW_BYTES: u64 = 0x00ff_00ff_00ff_00ff;
    let words = counts
        .as_chunks()
        .0
        .iter()
        .map(|&word| u64::from_ne_bytes(word));
    let bytes = words.fold(0, u64::wrapping_add);
    let quarters = (bytes & LOW_BYTES) + (bytes >> 8 & LOW_BYTES);
    quarters.wrapping_mul(0x0001_0001_0001_0001) >> 48
}
