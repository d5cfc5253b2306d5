//! A report as bytes: its settings, its counts, the worst element, the first mismatch and the bins.

use core::array;

use super::histogram::{BINS, Histogram};
use super::tally::Tally;
use super::{DoubleDouble, Element, Report};
use crate::round::{Overflow, Target};
use crate::stored::{self, DecodeError};

const TAG: &[u8; 8] = b"ufp.rep\0";
/// The figures, two elements and the bins.
const WORDS: usize = 7 + 2 * 5 + BINS;

impl Report {
    /// The whole report, in a form that [`from_bytes`](Self::from_bytes) of every later release reads.
    pub fn to_bytes(&self) -> impl Iterator<Item = u8> + use<> {
        let tally = &self.tally;
        let flags = u64::from(self.signed_zeros)
            | u64::from(self.allow_flush) << 1
            | u64::from(self.is_scaled) << 2;
        // Earlier releases can read a report that uses nothing new.
        let is_new = flags > 1
            || self
                .ulps_of
                .is_some_and(|format| format.overflow == Overflow::UnsignedNan);
        let figures = [
            self.floor.to_bits(),
            flags,
            self.ulps_of.map_or(0, Target::to_word),
            tally.sum.to_bits(),
            tally.mismatches[0],
            tally.mismatches[1],
            tally.mismatches[2],
        ];
        let element = |element: Option<Element>| {
            element.map_or(
                [0; 5],
                |Element {
                     index,
                     got,
                     want,
                     error,
                 }| {
                    [
                        index,
                        got.to_bits(),
                        want.hi().to_bits(),
                        want.lo().to_bits(),
                        error.to_bits(),
                    ]
                },
            )
        };
        let elements = [tally.worst, tally.first_mismatch].map(element);
        let mut content = [0; WORDS];
        content[..7].copy_from_slice(&figures);
        content[7..17].copy_from_slice(elements.as_flattened());
        content[17..].copy_from_slice(&tally.histogram.0);
        stored::seal(TAG, if is_new { 2 } else { 1 }, content)
    }

    /// Reads what [`to_bytes`](Self::to_bytes) wrote.
    ///
    /// # Errors
    ///
    /// If the bytes are damaged, or from a later version of the format.
    pub fn from_bytes(bytes: &[u8]) -> Result<Report, DecodeError> {
        decode(stored::open(TAG, 2, bytes)?).ok_or(DecodeError::Damaged)
    }
}

fn decode(words: [u64; WORDS]) -> Option<Report> {
    let [
        floor,
        flags,
        ulps_of,
        sum,
        nan,
        infinity,
        zero_sign,
        rest @ ..,
    ] = words;
    let element = |at: usize| {
        let [got, hi, lo, error] = array::from_fn(|i| f64::from_bits(rest[at + 1 + i]));
        Element {
            index: rest[at],
            got,
            want: DoubleDouble::new(hi, lo),
            error,
        }
    };
    let bins: [u64; BINS] = array::from_fn(|bin| rest[2 * 5 + bin]);
    let total = |counts: &[u64]| {
        counts
            .iter()
            .try_fold(0_u64, |sum, &count| sum.checked_add(count))
    };
    let (measured, mismatches) = (total(&bins)?, total(&[nan, infinity, zero_sign])?);
    (flags < 8).then_some(Report {
        signed_zeros: flags & 1 != 0,
        allow_flush: flags & 2 != 0,
        is_scaled: flags & 4 != 0,
        ulps_of: if ulps_of == 0 {
            None
        } else {
            Some(Target::from_word(ulps_of)?)
        },
        tally: Tally {
            count: measured.checked_add(mismatches)?,
            sum: f64::from_bits(sum),
            worst: (measured > 0).then(|| element(0)),
            histogram: Histogram(bins),
            mismatches: [nan, infinity, zero_sign],
            first_mismatch: (mismatches > 0).then(|| element(5)),
        },
        ..Report::with_floor(f64::from_bits(floor)).ok()?
    })
}
