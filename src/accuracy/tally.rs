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

#[derive(Clone, Debug)]
pub(super) struct Tally {
    pub(super) count: u64,
    /// In units of [`SUM_UNIT`].
    pub(super) sum: f64,
    pub(super) worst: Option<Element>,
    pub(super) histogram: Histogram,
    pub(super) nan_mismatches: u64,
    pub(super) infinity_mismatches: u64,
    pub(super) zero_sign_mismatches: u64,
    pub(super) first_mismatch: Option<Element>,
}

impl Tally {
    pub(super) const EMPTY: Tally = Tally {
        count: 0,
        sum: 0.0,
        worst: None,
        histogram: Histogram([0; BINS]),
        nan_mismatches: 0,
        infinity_mismatches: 0,
        zero_sign_mismatches: 0,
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
        if got.is_nan() || want.hi().is_nan() {
            self.nan_mismatches += 1;
        } else if got.is_infinite() || want.hi().is_infinite() {
            self.infinity_mismatches += 1;
        } else {
            self.zero_sign_mismatches += 1;
        }
    }

    pub(super) fn append(&mut self, mut later: Tally) {
        later.renumber(|index| self.count + index);
        if let Some(worst) = later.worst.filter(|worst| self.is_new_worst(worst.error)) {
            self.worst = Some(worst);
        }
        self.first_mismatch = self.first_mismatch.or(later.first_mismatch);
        self.count += later.count;
        self.sum += later.sum;
        self.nan_mismatches += later.nan_mismatches;
        self.infinity_mismatches += later.infinity_mismatches;
        self.zero_sign_mismatches += later.zero_sign_mismatches;
        for (ours, theirs) in self.histogram.0.iter_mut().zip(later.histogram.0) {
            *ours += theirs;
        }
    }

    /// The elements that are no mismatch.
    pub(super) fn measured(&self) -> u64 {
        self.count - self.nan_mismatches - self.infinity_mismatches - self.zero_sign_mismatches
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
