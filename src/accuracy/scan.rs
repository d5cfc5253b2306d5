//! The pass over the data: whole blocks by vector code, and the tail one by one.

use super::Batch;
use super::measure::Ruler;
use super::reference::sealed::References;
use super::reference::{Reference, WideReference};
use super::summary::{BLOCK, add_errors};
use super::tally::{Element, Mismatch, Tally};
use crate::any_slice::AnySlice;
use crate::unoptimized::{for_index, larger};
use crate::{Backend, Float, in_default_environment};

/// Is told of each element that is a mismatch or beyond the bound, by its index in the tally.
pub(super) struct Watch<'a> {
    pub(super) bound: f64,
    pub(super) on_failure: &'a mut dyn FnMut(u64),
}

pub(super) fn scan(tally: &mut Tally, ruler: Ruler, batch: Batch<'_>, watch: Option<Watch<'_>>) {
    let Batch {
        got, want, scales, ..
    } = batch;
    let mut scan = Scan {
        errors: [0.0; BLOCK],
        least_units: [ruler.least_unit; BLOCK],
        special: None,
        was_special: false,
        backend: Backend::best(),
        ruler,
        tally,
        scales,
        watch,
    };
    in_default_environment(|| match got {
        AnySlice::Binary64(got) => scan.against_any(got, want),
        AnySlice::Binary32(got) => scan.against_any(got, want),
        #[cfg(feature = "half")]
        _ => got.widened(scan.backend, &mut |range, got| {
            scan.against_any(got, want.part(range))
        }),
    });
}

/// The arrays come first, so that no vector of them lies across two cache lines.
#[repr(C, align(64))]
struct Scan<'a, 'w> {
    errors: [f64; BLOCK],
    least_units: [f64; BLOCK],
    /// Room for the leading parts of a block's results and references, once one has needed it.
    special: Option<[[f64; BLOCK]; 2]>,
    /// The last block had a NaN or an ∞, so the next likely has too.
    was_special: bool,
    backend: Backend,
    ruler: Ruler,
    tally: &'a mut Tally,
    /// Those that are still to come.
    scales: Option<AnySlice<'a>>,
    watch: Option<Watch<'w>>,
}

impl Scan<'_, '_> {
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
        if !(self.ruler.has_rules_for_zeros() || self.was_special)
            && let Some(max) = add_errors(self.backend, self.tally, &self.errors)
        {
            self.tell_failures(max, false, &pair);
            return self.finish_block(max, &pair);
        }
        let [results, references] = match &mut self.special {
            Some(room) => room,
            empty => empty.insert([[0.0; BLOCK]; 2]),
        };
        write_leading_parts(self.backend, got, results);
        write_leading_parts(self.backend, want, references);
        self.add_special(&pair);
    }

    /// Adds a block whose ordinary errors may be wrong: at NaN, ∞ or zeros.
    #[inline(never)]
    fn add_special(&mut self, pair: Pair<'_>) {
        let [got, want] = self.special.as_ref().expect("they were written");
        let counts = self.backend.vectorize(
            #[inline(always)]
            || {
                self.was_special = match_specials(self.ruler, got, want, &mut self.errors);
                let is_settled = !self.ruler.has_rules_for_zeros() && all_finite(&self.errors);
                if is_settled {
                    Some([0; 3])
                } else {
                    settle(self.ruler, got, want, &mut self.errors)
                }
            },
        );
        // Some pairs are undecided, or the sum of the errors overflows.
        let max = counts
            .and_then(|counts| Some((counts, add_errors(self.backend, self.tally, &self.errors)?)));
        let Some((counts, max)) = max else {
            return self.one_by_one(BLOCK, pair);
        };
        let mismatches: u64 = counts.iter().sum();
        if mismatches > 0 && self.tally.first_mismatch.is_none() {
            let i = (0..BLOCK)
                .find(|&i| self.error(i, pair) == f64::INFINITY)
                .expect("it was counted");
            self.tally.first_mismatch = Some(self.element(i, f64::INFINITY, pair));
        }
        self.tell_failures(max, mismatches > 0, pair);
        // They have passed for exact matches.
        self.tally.histogram.0[0] -= mismatches;
        self.tally.add_mismatches(counts);
        if mismatches == BLOCK as u64 {
            self.tally.count += mismatches;
        } else {
            self.finish_block(max, pair);
        }
    }

    fn tell_failures(&mut self, max: f64, has_mismatches: bool, pair: Pair<'_>) {
        let Some(watch) = self
            .watch
            .as_mut()
            .filter(|watch| has_mismatches || max > watch.bound)
        else {
            return;
        };
        for_index!(i < BLOCK, {
            // Among a block's errors, a mismatch is 0.
            let is_mismatch = has_mismatches && self.errors[i] == 0.0 && {
                let (got, want) = pair(i);
                self.ruler.error(got, want).is_infinite()
            };
            if is_mismatch || self.errors[i] > watch.bound {
                (watch.on_failure)(self.tally.count + i as u64);
            }
        });
    }

    fn finish_block(&mut self, max: f64, pair: Pair<'_>) {
        if self.tally.is_new_worst(max) {
            let is_worst = |&i: &usize| self.errors[i] == max && self.error(i, pair).is_finite();
            let i = (0..BLOCK).find(is_worst).expect("it is one of them");
            self.tally.worst = Some(self.element(i, max, pair));
        }
        self.tally.count += BLOCK as u64;
    }

    fn error(&self, i: usize, pair: Pair<'_>) -> f64 {
        let (got, want) = pair(i);
        self.ruler.at_least(self.least_units[i]).error(got, want)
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
            if let Some(watch) = &mut self.watch
                && (error > watch.bound || error.is_infinite())
            {
                (watch.on_failure)(self.tally.count);
            }
            self.tally.add(got, want.rounded, error);
        });
    }

    /// Turns the next `len` scales, if there are any, into least units.
    #[inline(never)]
    fn next_scales(&mut self, len: usize) {
        let Some(scales) = self.scales else { return };
        self.scales = Some(scales.part(len..scales.len()));
        let (ruler, units) = (self.ruler, &mut self.least_units[..len]);
        scales.write_doubles(self.backend, units);
        self.backend.vectorize(
            #[inline(always)]
            || for_index!(i < units.len(), units[i] = ruler.least_unit_for(units[i])),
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

fn write_leading_parts<W: Reference>(backend: Backend, xs: &[W; BLOCK], parts: &mut [f64; BLOCK]) {
    #[inline(always)]
    fn each<W: Reference>(xs: &[W; BLOCK], parts: &mut [f64; BLOCK]) {
        for_index!(i < BLOCK, parts[i] = W::as_wide(xs[i]).rounded.hi());
    }
    backend.vectorize(
        #[inline(always)]
        || each(xs, parts),
    );
}

/// Gives two NaN, and an overflow that is clearly due, the error 0. Returns whether any error was not finite.
#[inline(always)]
fn match_specials(
    ruler: Ruler,
    got: &[f64; BLOCK],
    want: &[f64; BLOCK],
    errors: &mut [f64; BLOCK],
) -> bool {
    let was_special = !all_finite(errors);
    for_index!(i < BLOCK, {
        let is_match = ruler.is_special_match(got[i], want[i]);
        errors[i] = if is_match { 0.0 } else { errors[i] };
    });
    was_special
}

/// An error that is NaN may have either sign.
#[inline(always)]
fn all_finite(errors: &[f64; BLOCK]) -> bool {
    let mut largest = 0;
    for_index!(i < BLOCK, largest = larger!(largest, errors[i].to_bits()));
    largest < f64::INFINITY.to_bits()
}

/// Corrects the errors, and gives a mismatch 0.
///
/// Returns the number of each kind of those, or `None` if a pair stays undecided.
#[inline(always)]
fn settle(
    ruler: Ruler,
    got: &[f64; BLOCK],
    want: &[f64; BLOCK],
    errors: &mut [f64; BLOCK],
) -> Option<[u64; 3]> {
    // 16 bits for each kind, and then for the undecided.
    let mut counts = 0_u64;
    for_index!(i < BLOCK, {
        let error = ruler.settled(errors[i], got[i], want[i]);
        let is_mismatch = error == f64::INFINITY;
        let mismatch = u64::from(is_mismatch) << (16 * Mismatch::of(got[i], want[i]) as u64);
        counts = counts.wrapping_add(mismatch | u64::from(error.is_nan()) << 48);
        errors[i] = if is_mismatch { 0.0 } else { error };
    });
    (counts >> 48 == 0).then(|| [0, 16, 32].map(|shift| counts >> shift & 0xffff))
}
