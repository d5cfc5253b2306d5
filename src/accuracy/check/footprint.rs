//! The digits and the range that some numbers take up.

use crate::accuracy::measure::Ruler;
use crate::any_slice::{AnySlice, with_slice};
use crate::round::Target;
use crate::unoptimized::{for_index, larger, smaller};
use crate::{Backend, Float};

const BLOCK: usize = 1024;
const FRACTION: u64 = (1 << 52) - 1;

/// The significant bits of the normal `f64` with this pattern.
pub(super) fn precision_of(bits: u64) -> u32 {
    f64::MANTISSA_DIGITS - (bits | 1 << 52).trailing_zeros()
}

/// It leaves out NaN and infinities.
#[derive(Clone, Copy, Debug)]
pub(super) struct Footprint {
    /// The bits of all, as `f64`, joined by OR.
    pub(super) bits: u64,
    /// Cut to 21 bits, which decides the range of any format.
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
        precision_of(self.bits)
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
            let block = xs.part(start..xs.len().min(start + BLOCK));
            if block.is_blank(backend) {
                continue;
            }
            self.unite(with_slice!(block, xs => backend.vectorize(
                #[inline(always)]
                || Footprint::of(xs),
            )));
        }
    }

    /// Magnitudes are compared by their upper 32 bits, since those reductions vectorise on any CPU.
    #[inline(always)]
    fn of<T: Float>(xs: &[T]) -> Footprint {
        let upper = |x: f64| (x.to_bits() >> 32) as u32;
        let (mut all_bits, mut largest, mut finest) = (0, 0, upper(f64::INFINITY));
        for_index!(i < xs.len(), {
            let size = T::widened(xs[i]).abs();
            let size = if size < f64::INFINITY { size } else { 0.0 };
            let bits = size.to_bits();
            // Without its last set bit, a power of two is 0.
            let rest = if bits & FRACTION == 0 {
                0
            } else {
                bits & bits.wrapping_sub(1)
            };
            let uls = if size == 0.0 {
                f64::INFINITY
            } else {
                size - f64::from_bits(rest)
            };
            all_bits |= bits;
            (largest, finest) = (larger!(largest, upper(size)), smaller!(finest, upper(uls)));
        });
        let [largest, finest] =
            [largest, finest].map(|upper| f64::from_bits(u64::from(upper) << 32));
        Footprint {
            bits: all_bits,
            largest,
            finest,
        }
    }
}
