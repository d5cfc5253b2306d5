//! The distribution of errors, in constant memory.
//!
//! Bin 0 holds the exact matches, and bin 1 the other errors up to 1/16. From there each doubling
//! has four bins of equal width, and the last bin is open-ended. A bin includes its upper edge, so
//! 0.5 and the whole numbers up to 8 are each the top of a bin.

use crate::unoptimized::{larger, smaller};

pub(super) const BINS: usize = 256;

/// Drops all fraction bits of an `f64` but two.
const SHIFT: u32 = 50;
/// The shifted bits of an upper edge, less the number of its bin.
const OFFSET: u64 = (0.0625_f64.to_bits() >> SHIFT) - 1;

/// The errors in one range: above `lower` and at most `upper`, or exactly zero if both are zero.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bin {
    /// The lower edge, in ulps. It belongs to the bin before.
    pub lower: f64,
    /// The upper edge, in ulps.
    pub upper: f64,
    /// The number of elements.
    pub count: u64,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Histogram(pub(super) [u64; BINS]);

impl Histogram {
    /// The bin of a finite error.
    #[inline(always)]
    pub(super) fn bin_of(error: f64) -> u8 {
        let bits = error.to_bits();
        let rounded_up = (bits.wrapping_add((1 << SHIFT) - 1) >> SHIFT) as i32;
        let bin = smaller!(rounded_up.wrapping_sub(OFFSET as i32), BINS as i32 - 1);
        larger!(bin, smaller!(rounded_up, 1)) as u8
    }

    pub(super) fn bins(&self) -> impl Iterator<Item = Bin> + Clone {
        let upper = |bin: usize| match bin {
            0 => 0.0,
            _ if bin == BINS - 1 => f64::INFINITY,
            _ => f64::from_bits((bin as u64 + OFFSET) << SHIFT),
        };
        let bins = self.0.iter().enumerate().filter(|&(_, &count)| count > 0);
        bins.map(move |(bin, &count)| Bin {
            lower: upper(bin.saturating_sub(1)),
            upper: upper(bin),
            count,
        })
    }
}
