//! The random bits of stochastic rounding: a hash of the seed and the index.
//!
//! Users depend on this stream, so it must never change.

use crate::backend::vector::Vector;

const FACTORS: [u32; 3] = [0xed5a_d4bb, 0xac4c_1b51, 0x3184_8bab];

/// The keys for the 2^32 indices that share their upper half.
#[derive(Clone, Copy)]
pub(super) struct Keys {
    low: u32,
    high: u32,
}

impl Keys {
    #[inline(always)]
    pub(super) fn new(seed: u64, index: u64) -> Keys {
        let keys = mix(mix(seed).wrapping_add(index >> 32));
        Keys {
            low: keys as u32,
            high: (keys >> 32) as u32,
        }
    }

    /// 32 random bits for the lower half of each index, in 32-bit lanes.
    ///
    /// The shifts and factors are those of Chris Wellons's `triple32`, without the last shift,
    /// which only stirs the low bits. The high key keeps the stream of one seed from being that
    /// of another, shifted.
    #[inline(always)]
    pub(super) fn hash<V: Vector>(self, index: V) -> V {
        let x = index.add(index.splat(self.low.into()));
        let x = x.xor(x.shr(17)).mul(x.splat(FACTORS[0].into()));
        let x = x
            .xor(x.shr(11))
            .xor(x.splat(self.high.into()))
            .mul(x.splat(FACTORS[1].into()));
        x.xor(x.shr(15)).mul(x.splat(FACTORS[2].into()))
    }

    /// As [`hash`](Self::hash), for one index.
    #[inline(always)]
    pub(super) fn hash_one(self, index: u32) -> u32 {
        let x = index.wrapping_add(self.low);
        let x = (x ^ x >> 17).wrapping_mul(FACTORS[0]);
        let x = (x ^ x >> 11 ^ self.high).wrapping_mul(FACTORS[1]);
        (x ^ x >> 15).wrapping_mul(FACTORS[2])
    }
}

/// One step of SplitMix64.
#[inline(always)]
fn mix(state: u64) -> u64 {
    let x = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ x >> 31
}
