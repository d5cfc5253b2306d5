//! What a report has counted.

use super::histogram::{BINS, Histogram};
use super::reference::DoubleDouble;

/// Errors are summed in these units, so that even 2^64 of the largest cannot overflow.
pub(super) const SUM_UNIT: f64 = (1_u128 << 64) as f64;

/// One result and its reference.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Element {
    /// Its position among all that the report has seen, from 0.
    pub index: u64,
    /// The result, widened exactly.
    pub got: f64,
    /// The reference.
    pub want: DoubleDouble,
    /// The error in ulps. It is ∞ for a mismatch.
    pub error: f64,
}

pub(super) enum Mismatch {
    Nan,
    Infinity,
    ZeroSign,
}

impl Mismatch {
    #[inline(always)]
    pub(super) fn of(got: f64, want: f64) -> Mismatch {
        if got.is_nan() | want.is_nan() {
            Mismatch::Nan
        } else if got.is_infinite() | want.is_infinite() {
            Mismatch::Infinity
        } else {
            Mismatch::ZeroSign
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Tally {
    pub(super) count: u64,
    /// In units of [`SUM_UNIT`].
    pub(super) sum: f64,
    pub(super) worst: Option<Element>,
    pub(super) histogram: Histogram,
    /// By [`Mismatch`].
    pub(super) mismatches: [u64; 3],
    pub(super) first_mismatch: Option<Element>,
}

impl Tally {
    pub(super) const EMPTY: Tally = Tally {
        count: 0,
        sum: 0.0,
        worst: None,
        histogram: Histogram([0; BINS]),
        mismatches: [0; 3],
        first_mismatch: None,
    };

    pub(super) fn add(&mut self, got: f64, want: DoubleDouble, error: f64) {
        let element = Element {
            index: self.count,
            got,
            want,
            error,
        };
        self.count += 1;
        if error.is_finite() {
            self.sum += error / SUM_UNIT;
            self.histogram.0[usize::from(Histogram::bin_of(error))] += 1;
            if self.is_new_worst(error) {
                self.worst = Some(element);
            }
            return;
        }
        self.first_mismatch.get_or_insert(element);
        self.mismatches[Mismatch::of(got, want.hi()) as usize] += 1;
    }

    pub(super) fn add_mismatches(&mut self, counts: [u64; 3]) {
        for (ours, theirs) in self.mismatches.iter_mut().zip(counts) {
            *ours += theirs;
        }
    }

    /// Adds other elements. Their indices are in the same numbering as ours.
    pub(super) fn unite(&mut self, other: &Tally) {
        let elements = |ours, theirs| [ours, theirs].into_iter().flatten();
        let rank =
            |a: &Element, b: &Element| b.error.total_cmp(&a.error).then(a.index.cmp(&b.index));
        self.worst = elements(self.worst, other.worst).min_by(rank);
        self.first_mismatch = elements(self.first_mismatch, other.first_mismatch).min_by(rank);
        self.count += other.count;
        self.sum += other.sum;
        self.add_mismatches(other.mismatches);
        for (ours, theirs) in self.histogram.0.iter_mut().zip(other.histogram.0) {
            *ours += theirs;
        }
    }

    /// The elements that are no mismatch.
    pub(super) fn measured(&self) -> u64 {
        self.count - self.mismatches.iter().sum::<u64>()
    }

    #[inline(always)]
    pub(super) fn is_new_worst(&self, error: f64) -> bool {
        self.worst.is_none_or(|worst| error > worst.error)
    }

    pub(super) fn renumber(&mut self, new_index: impl Fn(u64) -> u64) {
        for element in self.worst.iter_mut().chain(&mut self.first_mismatch) {
            element.index = new_index(element.index);
        }
    }
}
