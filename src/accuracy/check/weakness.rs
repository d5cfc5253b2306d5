//! Whether a test could fail at all. It depends on the references and the units, and on no result.

use core::fmt;
use core::ops::Range;

use crate::Backend;
use crate::accuracy::Batch;
use crate::accuracy::measure::Ruler;
use crate::accuracy::reference::sealed::References;
use crate::unoptimized::{for_index, larger, smaller};

const BLOCK: usize = 512;

/// Why a pass says little about the kernel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weakness {
    /// Nothing was measured.
    NoElements,
    /// Every reference is NaN.
    OnlyNan,
    /// A result of all zeros would have passed too, though some reference does not round to zero.
    ZerosPass,
}

impl fmt::Display for Weakness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoElements => "it measured no element",
            Self::OnlyNan => "every reference is NaN",
            Self::ZerosPass => "a result of all zeros would also have passed",
        })
    }
}

/// What some reference has shown so far.
#[derive(Clone, Copy, Debug)]
pub(super) struct Strength {
    pub(super) has_number: bool,
    pub(super) has_nonzero: bool,
    pub(super) rejects_zeros: bool,
}

impl Strength {
    pub(super) const NONE: Strength = Strength {
        has_number: false,
        has_nonzero: false,
        rejects_zeros: false,
    };

    pub(super) fn weakness(self, count: u64) -> Option<Weakness> {
        if count == 0 {
            Some(Weakness::NoElements)
        } else if !self.has_number {
            Some(Weakness::OnlyNan)
        } else {
            (self.has_nonzero && !self.rejects_zeros).then_some(Weakness::ZerosPass)
        }
    }

    pub(super) fn unite(&mut self, other: Strength) {
        self.has_number |= other.has_number;
        self.has_nonzero |= other.has_nonzero;
        self.rejects_zeros |= other.rejects_zeros;
    }

    /// Most tests are settled by their first element.
    pub(super) fn examine(&mut self, batch: Batch<'_>, ruler: Ruler, bound: f64) {
        for start in (0..batch.len()).step_by(BLOCK) {
            self.examine_one(batch, start, ruler, bound);
            if self.is_settled() {
                return;
            }
            let block = start..batch.len().min(start + BLOCK);
            let (largest, least_negative) = extent(batch, block.clone());
            // Sparse references, or an underflowing tail, pass here in vector code.
            let is_negligible = largest == 0.0 || largest < bound * ruler.least_unit;
            let may_need_sign = ruler.signed_zeros && least_negative <= ruler.smallest_normal();
            // The leading part of a reference does not tell which way η/2 rounds.
            let is_open = !self.has_nonzero && 2.0 * largest == ruler.eta;
            if is_negligible && !may_need_sign && !is_open {
                self.has_nonzero |= 2.0 * largest > ruler.eta;
            } else {
                block.for_each(|i| self.examine_one(batch, i, ruler, bound));
            }
        }
    }

    fn is_settled(self) -> bool {
        self.has_number && self.rejects_zeros
    }

    fn examine_one(&mut self, batch: Batch<'_>, i: usize, ruler: Ruler, bound: f64) {
        let want = batch.reference(i);
        let error = ruler.scaled_by(batch.scale(i)).error(0.0, want);
        let is_number = !want.rounded.hi().is_nan();
        self.has_number |= is_number;
        self.has_nonzero |= is_number && !ruler.rounds_to_zero(want);
        self.rejects_zeros |= error > bound || error.is_infinite();
    }
}

/// The largest magnitude of these references, which is NaN if one is, and the least of a negative one.
fn extent(batch: Batch<'_>, block: Range<usize>) -> (f64, f64) {
    let (backend, want) = (Backend::best(), batch.want.part(block.clone()));
    if matches!(want, References::Floats(xs) if xs.is_blank(backend)) {
        return (0.0, f64::INFINITY);
    }
    let room = &mut [0.0; BLOCK][..block.len()];
    want.write_leading_parts(backend, room);
    backend.vectorize(
        #[inline(always)]
        || {
            let (mut largest, mut least) = (0, (-f64::INFINITY).to_bits() as i64);
            for_index!(i < room.len(), {
                largest = larger!(largest, room[i].abs().to_bits() as i64);
                // As integers, the negative floats come first, from −0 on.
                least = smaller!(least, room[i].to_bits() as i64);
            });
            (
                f64::from_bits(largest as u64),
                -f64::from_bits(least as u64),
            )
        },
    )
}
