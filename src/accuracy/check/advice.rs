//! What the failures have in common.

use core::fmt;
use core::ops::Range;

use super::footprint::{Footprint, precision_of};
use crate::accuracy::Batch;
use crate::accuracy::measure::Ruler;
use crate::round::Target;

/// The formats whose results people hold in a wider type. The first that fits is named.
const NARROW: [Target; 9] = [
    Target::E2M1,
    Target::E5M2,
    Target::E5M2_FNUZ,
    Target::E4M3,
    Target::E4M3_FNUZ,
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
    /// Every result fits this format, but the references where they fail have more digits.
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
    /// The significant bits of the longest reference at a failure, as far as it can matter.
    pub(super) reference_precision: u32,
}

impl Clues {
    pub(super) const NONE: Clues = Clues {
        are_all_flushed: true,
        are_all_tiny: true,
        footprint: Footprint::NONE,
        precision: Target::BINARY32.precision() + 1,
        reference_precision: 0,
    };

    /// For a test with failures.
    pub(super) fn advice(&self) -> Option<Advice> {
        if self.are_all_flushed {
            Some(Advice::FlushedZeros)
        } else if let Some(format) = self.narrower_format() {
            Some(Advice::NarrowerFormat(format))
        } else {
            self.are_all_tiny.then_some(Advice::TinyReferences)
        }
    }

    /// Short numbers fit many formats, so some result must need the last bit, and not as a count does.
    fn narrower_format(&self) -> Option<Target> {
        let (results, precision) = (self.footprint, self.footprint.precision());
        let is_narrower = precision < self.precision.min(self.reference_precision);
        let are_counts = results.finest >= 1.0 && results.largest < (1_u64 << precision) as f64;
        let explains = |format: &Target| format.precision() == precision && results.fits(*format);
        NARROW
            .into_iter()
            .find(explains)
            .filter(|_| is_narrower && !are_counts)
    }

    pub(super) fn unite(&mut self, other: &Clues) {
        self.are_all_flushed &= other.are_all_flushed;
        self.are_all_tiny &= other.are_all_tiny;
        self.footprint.unite(other.footprint);
        self.precision = self.precision.min(other.precision);
        self.reference_precision = self.reference_precision.max(other.reference_precision);
    }
}

/// Gathers clues from the failures of one batch. A clue that one failure refutes costs nothing more.
pub(super) struct Examiner<'a> {
    clues: &'a mut Clues,
    batch: Batch<'a>,
    ruler: Ruler,
    bound: f64,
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
        Examiner {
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
        if self.clues.reference_precision < self.clues.precision {
            let want = self.batch.reference(i).rounded;
            let bits = want.hi().to_bits() | u64::from(want.lo() != 0.0);
            let precision = if want.hi().is_finite() {
                precision_of(bits)
            } else {
                0
            };
            self.clues.reference_precision = self.clues.reference_precision.max(precision);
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
        let would_pass = error <= self.bound;
        // Noise leaves half of the neighbours' digits alone.
        let margin = (1_u64 << (self.ruler.format.precision() / 2).max(8)) as f64;
        let is_noise = margin * (got - want.rounded.hi()).abs() <= neighbours;
        error.is_finite()
            && (would_pass && 4.0 * size <= neighbours || is_noise && 256.0 * size <= neighbours)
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
