//! What the failures have in common.

use core::fmt;
use core::ops::Range;

use super::footprint::Footprint;
use crate::accuracy::Batch;
use crate::accuracy::measure::Ruler;
use crate::round::Target;

/// The formats whose results people hold in a wider type, from the narrowest.
pub(super) const NARROW: [Target; 6] = [
    Target::E5M2,
    Target::E4M3,
    Target::BFLOAT16,
    Target::BINARY16,
    Target::TF32,
    Target::BINARY32,
];
/// The neighbours on each side of an element.
const REACH: usize = 16;

/// A likely reason for the failures of a sound kernel. `Display` also names the option that meets it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Advice {
    /// Every failure is a zero, where the reference is below the smallest normal number.
    FlushedZeros,
    /// Every result fits this format, and most failures are within one of its ulps.
    NarrowerFormat(Target),
    /// Every failure is where the reference is tiny beside its neighbours, as when terms cancel.
    TinyReferences,
}

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [allow_flush, ulps_of, baseline, scale] = match f.alternate() {
            true => ["--allow-flush", "--ulps-of", "--baseline", "--scale"],
            false => ["allow_flush", "ulps_of", "baseline", "scale"],
        };
        match self {
            Self::FlushedZeros => write!(
                f,
                "every failure is a flushed zero: if the kernel may flush, use {allow_flush}"
            ),
            Self::NarrowerFormat(format) => write!(
                f,
                "every result fits {format}: if the kernel works in that, use {ulps_of}"
            ),
            Self::TinyReferences => write!(
                f,
                "every failure is where the reference is tiny beside its neighbours: \
                 if terms cancel there, use {baseline} or {scale}"
            ),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Clues {
    pub(super) are_all_flushed: bool,
    pub(super) are_all_tiny: bool,
    /// Of the results, as far as it can matter.
    pub(super) footprint: Footprint,
    /// Only a format with less precision than this is narrower than all that were measured in.
    pub(super) precision: u32,
    /// For each of [`NARROW`], the failures that are within one of its ulps.
    pub(super) rounded: [u64; NARROW.len()],
}

impl Clues {
    pub(super) const NONE: Clues = Clues {
        are_all_flushed: true,
        are_all_tiny: true,
        footprint: Footprint::NONE,
        precision: Target::BINARY32.precision() + 1,
        rounded: [0; NARROW.len()],
    };

    pub(super) fn advice(&self, failures: u64) -> Option<Advice> {
        // Small whole numbers fit many formats, so some result must need the last bit.
        let explains = |&(format, rounded): &(Target, u64)| {
            self.may_be_in(format)
                && self.footprint.precision() == format.precision()
                && rounded > failures / 2
        };
        if failures == 0 {
            None
        } else if self.are_all_flushed {
            Some(Advice::FlushedZeros)
        } else if let Some((format, _)) = NARROW.into_iter().zip(self.rounded).find(explains) {
            Some(Advice::NarrowerFormat(format))
        } else {
            self.are_all_tiny.then_some(Advice::TinyReferences)
        }
    }

    pub(super) fn unite(&mut self, other: &Clues) {
        self.are_all_flushed &= other.are_all_flushed;
        self.are_all_tiny &= other.are_all_tiny;
        self.footprint.unite(other.footprint);
        self.precision = self.precision.min(other.precision);
        for (ours, theirs) in self.rounded.iter_mut().zip(other.rounded) {
            *ours += theirs;
        }
    }

    fn may_be_in(&self, format: Target) -> bool {
        format.precision() < self.precision && self.footprint.fits(format)
    }
}

/// Gathers clues from the failures of one batch. A clue that one failure refutes costs nothing more.
pub(super) struct Examiner<'a> {
    clues: &'a mut Clues,
    batch: Batch<'a>,
    ruler: Ruler,
    bound: f64,
    /// Those of [`NARROW`] that the results may be in, if there are any.
    narrow_rulers: Option<[Option<Ruler>; NARROW.len()]>,
}

impl<'a> Examiner<'a> {
    /// With `allows_cancelling`, the test has a scale or a baseline already.
    pub(super) fn new(
        clues: &'a mut Clues,
        batch: Batch<'a>,
        ruler: Ruler,
        bound: f64,
        allows_cancelling: bool,
    ) -> Examiner<'a> {
        clues.are_all_tiny &= !allows_cancelling;
        clues.precision = clues.precision.min(ruler.format.precision());
        clues.footprint.add(batch.got, clues.precision);
        let rulers = NARROW.map(|format| clues.may_be_in(format).then(|| Ruler::of(format)));
        Examiner {
            narrow_rulers: rulers.iter().any(Option::is_some).then_some(rulers),
            clues,
            batch,
            ruler,
            bound,
        }
    }

    /// For an element that fails.
    #[inline(always)]
    pub(super) fn examine(&mut self, i: usize) {
        self.clues.are_all_flushed = self.clues.are_all_flushed && self.is_flushed(i);
        self.clues.are_all_tiny = self.clues.are_all_tiny && self.is_tiny(i);
        if let Some(rulers) = &self.narrow_rulers {
            let (got, want) = (self.batch.result(i), self.batch.reference(i));
            for (count, ruler) in self.clues.rounded.iter_mut().zip(rulers) {
                *count += u64::from(
                    ruler
                        .as_ref()
                        .is_some_and(|ruler| ruler.error(got, want) < 1.0),
                );
            }
        }
    }

    fn is_flushed(&self, i: usize) -> bool {
        let (got, want) = (self.batch.result(i), self.batch.reference(i));
        got == 0.0 && self.ruler.flushing().error(got, want) == 0.0
    }

    /// The reference is far below its neighbours, and the error is negligible beside them.
    fn is_tiny(&self, i: usize) -> bool {
        let (got, want) = (self.batch.result(i), self.batch.reference(i));
        let (size, neighbours) = (want.rounded.hi().abs(), self.neighbours(i));
        let error = self.ruler.scaled_by(neighbours).error(got, want);
        let is_lost = 256.0 * size.max((got - want.rounded.hi()).abs()) <= neighbours;
        error.is_finite() && (is_lost || 4.0 * size <= neighbours && error <= self.bound)
    }

    /// The size that the references reach on both sides. On a mere slope, one side stays low.
    fn neighbours(&self, i: usize) -> f64 {
        let largest = |side: &Range<usize>| {
            let sizes = side
                .clone()
                .map(|i| self.batch.reference(i).rounded.hi().abs());
            sizes.filter(|size| size.is_finite()).fold(0.0, f64::max)
        };
        let sides = [
            i.saturating_sub(REACH)..i,
            i + 1..self.batch.len().min(i + 1 + REACH),
        ];
        match sides.iter().all(|side| side.len() == REACH) {
            true => largest(&sides[0]).min(largest(&sides[1])),
            false => largest(&sides[0]).max(largest(&sides[1])),
        }
    }
}
