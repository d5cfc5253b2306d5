//! The pass over the data, in blocks of up to 512 pairs.
//!
//! ```text
//! for each block:
//!     errors ← |got − want| / unit           in vectors, as if all pairs were ordinary
//!     if one is not finite, or a zero has rules:
//!         correct them from the references' leading parts, in vectors too
//!     if that leaves a pair open:
//!         measure the block one by one
//! ```

use super::Batch;
use super::measure::Ruler;
use super::reference::sealed::References;
use super::reference::{Reference, WideReference};
use super::summary::{BLOCK, ROW, add_errors};
use super::tally::{Element, Mismatch, Tally};
use crate::any_slice::AnySlice;
use crate::unoptimized::{for_index, larger, smaller};
use crate::{Backend, Float};

/// Fewer pairs than this go faster one by one.
const FEW: usize = 8;

/// Is told of each element that is a mismatch or beyond the bound, by its index in the tally.
pub(super) struct Watch<'a> {
    pub(super) bound: f64,
    pub(super) on_failure: &'a mut dyn FnMut(u64),
}

/// It assumes the default environment.
pub(super) fn scan(tally: &mut Tally, ruler: &Ruler, batch: &Batch<'_>, watch: Option<Watch<'_>>) {
    // Clearing a whole block would cost a short batch as much as measuring it.
    let errors: &mut [f64] = if batch.len() <= BLOCK / 4 {
        &mut Aligned([0.0; BLOCK / 4]).0
    } else {
        &mut Aligned([0.0; BLOCK]).0
    };
    let mut leading_parts = None;
    let mut scan = Scan {
        errors,
        leading_parts: &mut leading_parts,
        len: 0,
        end: 0,
        was_special: false,
        backend: Backend::best(),
        ruler,
        tally,
        batch,
        watch,
    };
    let want = batch.want;
    match batch.got {
        AnySlice::Binary64(got) => scan.against_any(got, want),
        AnySlice::Binary32(got) => scan.against_any(got, want),
        #[cfg(feature = "half")]
        got => got.widened(scan.backend, &mut |range, got| {
            scan.against_any(got, want.part(range))
        }),
    }
}

/// No vector of it lies across two cache lines.
#[repr(align(64))]
struct Aligned<T>(T);

struct Scan<'a, 'w> {
    /// The block's errors, and zeros to the end of a row.
    errors: &'a mut [f64],
    /// Room for those of the results and the references, once a block has needed it.
    leading_parts: &'a mut Option<Aligned<[[f64; BLOCK]; 2]>>,
    /// That of the block.
    len: usize,
    /// Where the block ends in the batch.
    end: usize,
    /// The last block had a NaN or an ∞, so the next likely has too.
    was_special: bool,
    backend: Backend,
    ruler: &'a Ruler,
    tally: &'a mut Tally,
    batch: &'a Batch<'a>,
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

    fn blocks<T: Float, W: Reference>(&mut self, mut got: &[T], mut want: &[W]) {
        while !got.is_empty() {
            self.len = smaller!(got.len(), BLOCK);
            if self.end > 0 {
                self.errors[self.len..self.len.next_multiple_of(ROW)].fill(0.0);
            }
            self.end += self.len;
            self.block(&got[..self.len], &want[..self.len]);
            (got, want) = (&got[self.len..], &want[self.len..]);
        }
    }

    fn block<T: Float, W: Reference>(&mut self, got: &[T], want: &[W]) {
        let pair = |i: usize| (T::widened(got[i]), W::as_wide(want[i]));
        if self.len < FEW {
            return self.one_by_one(&pair);
        }
        let has_scales = self.write_least_units();
        let seen = self.backend.vectorize(
            #[inline(always)]
            || measure(*self.ruler, has_scales, got, want, self.errors),
        );
        if seen.magnified {
            return self.one_by_one(&pair);
        }
        if !(self.was_special || seen.zero && self.ruler.has_rules_for_zeros())
            && let Some(max) = add_errors(self.backend, self.tally, self.errors, self.len)
        {
            self.tell_failures(max, false, &pair);
            return self.finish_block(max, &pair);
        }
        self.add_special(T::any_slice(got), W::references(want), &pair);
    }

    /// If there are scales, puts each element's least unit where its error will be.
    fn write_least_units(&mut self) -> bool {
        let (ruler, len) = (self.ruler, self.len);
        if let Some(scales) = self.batch.scales {
            let units = &mut self.errors[..len];
            scales
                .part(self.end - len..self.end)
                .write_doubles(self.backend, units);
            self.backend.vectorize(
                #[inline(always)]
                || for_index!(i < units.len(), units[i] = ruler.least_unit_for(units[i])),
            );
        }
        self.batch.scales.is_some()
    }

    /// Adds a block whose ordinary errors may be wrong: at NaN, ∞ or zeros.
    #[inline(never)]
    fn add_special(&mut self, results: AnySlice<'_>, references: References<'_>, pair: Pair<'_>) {
        if self.leading_parts.is_none() {
            // A constant spares an unoptimised build its copies on the stack.
            *self.leading_parts = const { Some(Aligned([[0.0; BLOCK]; 2])) };
        }
        let Aligned([got, want]) = self.leading_parts.as_mut().expect("it was filled");
        let (got, want) = (&mut got[..self.len], &mut want[..self.len]);
        results.write_doubles(self.backend, got);
        references.write_leading_parts(self.backend, want);
        let errors = &mut self.errors[..self.len];
        let counts = self.backend.vectorize(
            #[inline(always)]
            || {
                self.was_special = match_specials(*self.ruler, got, want, errors);
                if !self.ruler.has_rules_for_zeros() && all_finite(errors) {
                    Some([0; 3])
                } else {
                    settle(*self.ruler, got, want, errors)
                }
            },
        );
        // Some pairs are undecided, or the sum of the errors overflows.
        let max = counts.and_then(|_| add_errors(self.backend, self.tally, self.errors, self.len));
        let Some((counts, max)) = counts.zip(max) else {
            return self.one_by_one(pair);
        };
        let mismatches: u64 = counts.iter().sum();
        if mismatches > 0 && self.tally.first_mismatch.is_none() {
            let i = (0..self.len)
                .find(|&i| self.error(i, pair) == f64::INFINITY)
                .expect("it was counted");
            self.tally.first_mismatch = Some(self.element(i, f64::INFINITY, pair));
        }
        self.tell_failures(max, mismatches > 0, pair);
        // They have passed for exact matches.
        self.tally.histogram.0[0] -= mismatches;
        self.tally.add_mismatches(counts);
        if mismatches == self.len as u64 {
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
        for_index!(i < self.len, {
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
            // Where errors rise with the input, every block comes here. `contains` is vector code.
            let mut rows = self.errors.chunks(ROW);
            let start = ROW * rows.position(|row| row.contains(&max)).unwrap_or(0);
            let i = (start..self.len).find(is_worst).expect("it is one of them");
            self.tally.worst = Some(self.element(i, max, pair));
        }
        self.tally.count += self.len as u64;
    }

    fn error(&self, i: usize, pair: Pair<'_>) -> f64 {
        let (got, want) = pair(i);
        self.error_of(i, got, want)
    }

    #[inline(always)]
    fn error_of(&self, i: usize, got: f64, want: WideReference) -> f64 {
        let scale = self.batch.scale(self.end - self.len + i);
        self.ruler.scaled_by(scale).error(got, want)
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
    fn one_by_one(&mut self, pair: Pair<'_>) {
        for_index!(i < self.len, {
            let (got, want) = pair(i);
            let error = self.error_of(i, got, want);
            if let Some(watch) = &mut self.watch
                && (error > watch.bound || error.is_infinite())
            {
                (watch.on_failure)(self.tally.count);
            }
            self.tally.add(got, want.rounded, error);
        });
    }
}

/// The result and the reference at a place in the block.
type Pair<'a> = &'a dyn Fn(usize) -> (f64, WideReference);

/// What a block has that its ordinary errors do not show.
struct Seen {
    /// A reference with digits that those leave out.
    magnified: bool,
    /// A result of zero.
    zero: bool,
}

/// Writes the ordinary errors.
///
/// If the pairs have scales, `errors` comes with their least units.
#[inline(always)]
fn measure<T: Float, W: Reference>(
    ruler: Ruler,
    has_scales: bool,
    got: &[T],
    want: &[W],
    errors: &mut [f64],
) -> Seen {
    let (want, errors) = (&want[..got.len()], &mut errors[..got.len()]);
    let (least_unit, mut ruler, mut magnified, mut zero) = (ruler.least_unit, ruler, false, false);
    for_index!(i < got.len(), {
        let want = W::as_wide(want[i]);
        ruler.least_unit = if has_scales { errors[i] } else { least_unit };
        errors[i] = ruler.error_if_ordinary(T::widened(got[i]), want.rounded);
        zero |= T::widened(got[i]) == 0.0;
        magnified |= matches!(
            want,
            WideReference {
                magnified: Some(_),
                ..
            }
        );
    });
    Seen { magnified, zero }
}

/// Gives two NaN, and an overflow that is clearly due, the error 0. Returns whether any error was not finite.
#[inline(always)]
fn match_specials(ruler: Ruler, got: &[f64], want: &[f64], errors: &mut [f64]) -> bool {
    let (got, want) = (&got[..errors.len()], &want[..errors.len()]);
    let was_special = !all_finite(errors);
    for_index!(i < errors.len(), {
        let is_match = ruler.is_special_match(got[i], want[i]);
        errors[i] = if is_match { 0.0 } else { errors[i] };
    });
    was_special
}

/// An error that is NaN may have either sign.
#[inline(always)]
fn all_finite(errors: &[f64]) -> bool {
    let mut largest = 0;
    for_index!(
        i < errors.len(),
        largest = larger!(largest, errors[i].to_bits())
    );
    largest < f64::INFINITY.to_bits()
}

/// Corrects the errors, and gives a mismatch 0.
///
/// Returns the number of each kind of those, or `None` if a pair stays undecided.
#[inline(always)]
fn settle(ruler: Ruler, got: &[f64], want: &[f64], errors: &mut [f64]) -> Option<[u64; 3]> {
    let (got, want) = (&got[..errors.len()], &want[..errors.len()]);
    // 16 bits for each kind, and then for the undecided.
    let mut counts = 0_u64;
    for_index!(i < errors.len(), {
        let error = ruler.settled(errors[i], got[i], want[i]);
        let is_mismatch = error == f64::INFINITY;
        let mismatch = u64::from(is_mismatch) << (16 * Mismatch::of(got[i], want[i]) as u64);
        counts = counts.wrapping_add(mismatch | u64::from(error.is_nan()) << 48);
        errors[i] = if is_mismatch { 0.0 } else { error };
    });
    (counts >> 48 == 0).then(|| [0, 16, 32].map(|shift| counts >> shift & 0xffff))
}
