//! The pass over the data: whole blocks by vector code, and the tail one by one.

use super::measure::Ruler;
use super::reference::sealed::References;
use super::reference::{Reference, WideReference};
use super::summary::{BLOCK, add_errors};
use super::tally::{Element, Mismatch, Tally};
use crate::any_slice::{AnySlice, with_slice};
use crate::float::sealed::Sealed;
use crate::unoptimized::for_index;
use crate::{Backend, Float};

/// All slices have one length.
pub(super) fn scan(
    tally: &mut Tally,
    ruler: Ruler,
    got: AnySlice<'_>,
    want: References<'_>,
    scales: Option<AnySlice<'_>>,
) {
    let mut scan = Scan {
        errors: [0.0; BLOCK],
        least_units: [ruler.least_unit; BLOCK],
        backend: Backend::best(),
        ruler,
        tally,
        scales,
    };
    match got {
        AnySlice::Binary64(got) => scan.against_any(got, want),
        AnySlice::Binary32(got) => scan.against_any(got, want),
        #[cfg(feature = "half")]
        _ => got.widened(scan.backend, &mut |range, got| {
            scan.against_any(got, want.part(range))
        }),
    }
}

/// The arrays come first, so that no vector of them lies across two cache lines.
#[repr(C, align(64))]
struct Scan<'a> {
    errors: [f64; BLOCK],
    least_units: [f64; BLOCK],
    backend: Backend,
    ruler: Ruler,
    tally: &'a mut Tally,
    /// Those that are still to come.
    scales: Option<AnySlice<'a>>,
}

impl Scan<'_> {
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
        self.next_scales(got_rest.len());
        self.one_by_one(got_rest.len(), &|i| {
            (T::widened(got_rest[i]), W::as_wide(want_rest[i]))
        });
    }

    fn block<T: Float, W: Reference>(&mut self, got: &[T; BLOCK], want: &[W; BLOCK]) {
        self.next_scales(BLOCK);
        let pair = |i: usize| (T::widened(got[i]), W::as_wide(want[i]));
        let is_magnified = self.backend.vectorize(
            #[inline(always)]
            || measure(self.ruler, &self.least_units, got, want, &mut self.errors),
        );
        if is_magnified {
            return self.one_by_one(BLOCK, &pair);
        }
        if !self.ruler.has_rules_for_zeros()
            && let Some(max) = add_errors(self.backend, self.tally, &self.errors)
        {
            return self.finish_block(max, &[0; BLOCK], &pair);
        }
        self.add_special(
            [
                &leading_parts(self.backend, got),
                &leading_parts(self.backend, want),
            ],
            &pair,
        );
    }

    /// Adds a block whose ordinary errors may be wrong: at NaN, ∞ or zeros.
    #[inline(never)]
    fn add_special(&mut self, [got, want]: [&[f64; BLOCK]; 2], pair: Pair<'_>) {
        let mut kinds = [0; BLOCK];
        let counts = self.backend.vectorize(
            #[inline(always)]
            || settle(self.ruler, got, want, &mut self.errors, &mut kinds),
        );
        // Some pairs are undecided, or the sum of the errors overflows.
        let max = counts
            .and_then(|counts| Some((counts, add_errors(self.backend, self.tally, &self.errors)?)));
        let Some((counts, max)) = max else {
            return self.one_by_one(BLOCK, pair);
        };
        let mismatches: u64 = counts.iter().sum();
        if mismatches > 0 && self.tally.first_mismatch.is_none() {
            let i = kinds
                .iter()
                .position(|&kind| kind != 0)
                .expect("it was counted");
            self.tally.first_mismatch = Some(self.element(i, f64::INFINITY, pair));
        }
        // They have passed for exact matches.
        self.tally.histogram.0[0] -= mismatches;
        self.tally.add_mismatches(counts);
        self.finish_block(max, &kinds, pair);
    }

    fn finish_block(&mut self, max: f64, kinds: &[u8; BLOCK], pair: Pair<'_>) {
        if self.tally.is_new_worst(max)
            && let Some(i) = (0..BLOCK).find(|&i| self.errors[i] == max && kinds[i] == 0)
        {
            self.tally.worst = Some(self.element(i, max, pair));
        }
        self.tally.count += BLOCK as u64;
    }

    fn element(&self, i: usize, error: f64, pair: Pair<'_>) -> Element {
        let (index, (got, want)) = (self.tally.count + i as u64, pair(i));
        Element {
            index,
            got,
            want: want.rounded,
            error,
        }
    }

    #[inline(never)]
    fn one_by_one(&mut self, len: usize, pair: Pair<'_>) {
        for_index!(i < len, {
            let (got, want) = pair(i);
            let error = self.ruler.at_least(self.least_units[i]).error(got, want);
            self.tally.add(got, want.rounded, error);
        });
    }

    /// Turns the next `len` scales, if there are any, into least units.
    #[inline(never)]
    fn next_scales(&mut self, len: usize) {
        let Some(scales) = self.scales else { return };
        self.scales = Some(scales.part(len..scales.len()));
        let (ruler, units) = (self.ruler, &mut self.least_units[..len]);
        self.backend.vectorize(
            #[inline(always)]
            || {
                with_slice!(scales, scales => {
                    let scales = &scales[..units.len()];
                    for_index!(i < units.len(), units[i] = ruler.least_unit_for(Sealed::widened(scales[i])));
                });
            },
        );
    }
}

/// The result and the reference at a place in the block.
type Pair<'a> = &'a dyn Fn(usize) -> (f64, WideReference);

/// Writes the ordinary errors. Returns whether a reference has digits that those leave out.
#[inline(always)]
fn measure<T: Float, W: Reference>(
    ruler: Ruler,
    least_units: &[f64; BLOCK],
    got: &[T; BLOCK],
    want: &[W; BLOCK],
    errors: &mut [f64; BLOCK],
) -> bool {
    let (mut ruler, mut is_magnified) = (ruler, false);
    for_index!(i < BLOCK, {
        let want = W::as_wide(want[i]);
        ruler.least_unit = least_units[i];
        errors[i] = ruler.error_if_ordinary(T::widened(got[i]), want.rounded);
        is_magnified |= matches!(
            want,
            WideReference {
                magnified: Some(_),
                ..
            }
        );
    });
    is_magnified
}

fn leading_parts<W: Reference>(backend: Backend, xs: &[W; BLOCK]) -> [f64; BLOCK] {
    backend.vectorize(
        #[inline(always)]
        || {
            let mut parts = [0.0; BLOCK];
            for_index!(i < BLOCK, parts[i] = W::as_wide(xs[i]).rounded.hi());
            parts
        },
    )
}

/// Corrects the errors. A mismatch gets 0 there, and its kind in `kinds`.
///
/// Returns the number of each kind, or `None` if a pair stays undecided.
#[inline(always)]
fn settle(
    ruler: Ruler,
    got: &[f64; BLOCK],
    want: &[f64; BLOCK],
    errors: &mut [f64; BLOCK],
    kinds: &mut [u8; BLOCK],
) -> Option<[u64; 3]> {
    let mut is_undecided = false;
    for_index!(i < BLOCK, {
        let error = ruler.settled(errors[i], got[i], want[i]);
        let is_mismatch = error == f64::INFINITY;
        is_undecided |= error.is_nan();
        kinds[i] = if is_mismatch {
            Mismatch::of(got[i], want[i]) as u8 + 1
        } else {
            0
        };
        errors[i] = if is_mismatch { 0.0 } else { error };
    });
    let mut counts = [0_u16; 3];
    for_index!(
        kind < 3,
        for_index!(
            i < BLOCK,
            counts[kind] += (kinds[i] == kind as u8 + 1) as u16
        )
    );
    (!is_undecided).then(|| counts.map(u64::from))
}
