//! A check as bytes: its findings, and then its report.

use core::array;

use super::advice::Clues;
use super::footprint::Footprint;
use super::region::Corners;
use super::weakness::Strength;
use super::{Check, Findings};
use crate::accuracy::Report;
use crate::stored::{self, DecodeError};

const TAG: &[u8; 8] = b"ufp.chk\0";
const WORDS: usize = 12;

impl<Shape: AsRef<[u64]>> Check<Shape> {
    /// All but the shape, in a form that [`from_bytes`](Self::from_bytes) of every later release reads.
    pub fn to_bytes(&self) -> impl Iterator<Item = u8> + use<Shape> {
        stored::seal(TAG, 1, encode(&self.findings)).chain(self.report.to_bytes())
    }

    /// Reads what [`to_bytes`](Self::to_bytes) wrote, for a check of this shape.
    ///
    /// # Errors
    ///
    /// If the bytes are damaged, or from a later version of the format.
    pub fn from_bytes(bytes: &[u8], shape: Shape) -> Result<Self, DecodeError> {
        let (findings, report) = bytes
            .split_at_checked(stored::size(WORDS))
            .ok_or(DecodeError::Damaged)?;
        Ok(Check {
            findings: decode(stored::open(TAG, 1, findings)?),
            report: Report::from_bytes(report)?,
            shape,
        })
    }
}

fn encode(findings: &Findings) -> [u64; WORDS] {
    let Findings {
        strength, clues, ..
    } = findings;
    let flags = [
        findings.baseline_error.is_some(),
        strength.has_number,
        strength.has_nonzero,
        strength.rejects_zeros,
        clues.are_all_flushed,
        clues.are_all_tiny,
    ];
    [
        flags
            .iter()
            .rfold(0, |word, &flag| word << 1 | u64::from(flag)),
        findings.bound.to_bits(),
        findings.baseline_error.map_or(0, f64::to_bits),
        findings.failures,
        findings.corners.map_or(0, |corners| corners.first),
        findings.corners.map_or(0, |corners| corners.last),
        findings.worst_unit.to_bits(),
        clues.footprint.bits,
        clues.footprint.largest.to_bits(),
        clues.footprint.finest.to_bits(),
        clues.precision.into(),
        clues.reference_precision.into(),
    ]
}

fn decode(words: [u64; WORDS]) -> Findings {
    let [
        flags,
        bound,
        baseline_error,
        failures,
        first,
        last,
        worst_unit,
        bits,
        largest,
        finest,
        precision,
        reference_precision,
    ] = words;
    let [
        has_baseline,
        has_number,
        has_nonzero,
        rejects_zeros,
        are_all_flushed,
        are_all_tiny,
    ] = array::from_fn(|bit| flags >> bit & 1 == 1);
    let [bound, baseline_error, worst_unit, largest, finest] =
        [bound, baseline_error, worst_unit, largest, finest].map(f64::from_bits);
    Findings {
        bound,
        baseline_error: has_baseline.then_some(baseline_error),
        failures,
        corners: (failures > 0).then_some(Corners { first, last }),
        worst_unit,
        strength: Strength {
            has_number,
            has_nonzero,
            rejects_zeros,
        },
        clues: Clues {
            are_all_flushed,
            are_all_tiny,
            footprint: Footprint {
                bits,
                largest,
                finest,
            },
            precision: precision as u32,
            reference_precision: reference_precision as u32,
        },
    }
}
