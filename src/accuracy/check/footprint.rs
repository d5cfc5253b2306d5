//! The digits and the range that some numbers take up.

use crate::accuracy::measure::Ruler;
use crate::any_slice::AnySlice;
use crate::round::Target;
use crate::unoptimized::{for_index, larger, smaller};
use crate::{Backend, Unit};

const BLOCK: usize = 256;

/// It leaves out NaN and infinities.
#[derive(Clone, Copy, Debug)]
pub(super) struct Footprint {
    /// The bits of all, as `f64`, joined by OR.
    pub(super) bits: u64,
    pub(super) largest: f64,
    /// The least uls that is not 0.
    pub(super) finest: f64,
}

impl Footprint {
    pub(super) const NONE: Footprint = Footprint {
        bits: 0,
        largest: 0.0,
        finest: f64::INFINITY,
    };

    /// The significant bits of the longest number.
    pub(super) fn precision(self) -> u32 {
        f64::MANTISSA_DIGITS - (self.bits | 1 << 52).trailing_zeros()
    }

    pub(super) fn fits(self, format: Target) -> bool {
        self.precision() <= format.precision()
            && self.largest <= format.max()
            && self.finest >= Ruler::of(format).eta
    }

    pub(super) fn unite(&mut self, other: Footprint) {
        self.bits |= other.bits;
        self.largest = larger!(self.largest, other.largest);
        self.finest = smaller!(self.finest, other.finest);
    }

    /// It stops once the numbers need `enough` bits, which for most is within the first block.
    pub(super) fn add(&mut self, xs: AnySlice<'_>, enough: u32) {
        let backend = Backend::best();
        for start in (0..xs.len()).step_by(BLOCK) {
            if self.precision() >= enough {
                return;
            }
            let room = &mut [0.0; BLOCK][..BLOCK.min(xs.len() - start)];
            xs.part(start..xs.len()).write_doubles(backend, room);
            self.unite(Footprint::of(backend, room));
        }
    }

    /// Magnitudes are compared as integers, since only those reductions vectorise.
    fn of(backend: Backend, xs: &mut [f64]) -> Footprint {
        const INFINITY: i64 = f64::INFINITY.to_bits() as i64;
        let (mut bits, mut largest, mut finest) = (0, 0, INFINITY);
        backend.vectorize(
            #[inline(always)]
            || {
                for_index!(i < xs.len(), {
                    let size = xs[i].abs().to_bits() as i64;
                    let size = if size < INFINITY { size } else { 0 };
                    (bits, largest) = (bits | size, larger!(largest, size));
                });
            },
        );
        if largest == 0 {
            return Footprint::NONE;
        }
        backend.apply(Unit::Uls, xs);
        backend.vectorize(
            #[inline(always)]
            || {
                for_index!(i < xs.len(), {
                    let uls = xs[i].abs().to_bits() as i64;
                    finest = smaller!(finest, if uls == 0 { INFINITY } else { uls });
                });
            },
        );
        Footprint {
            bits: bits as u64,
            largest: f64::from_bits(largest as u64),
            finest: f64::from_bits(finest as u64),
        }
    }
}
