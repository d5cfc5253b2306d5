//! The random bits of stochastic rounding: a hash of the seed and the index.
//!
//! Users depend on this stream, so it must never change.

use crate::backend::vector::Vector;

/// The keys for the 2^32 indices that share their upper half.
#[derive(Clone, Copy)]
pub(super) struct Keys([u32; 2]);

impl Keys {
    pub(super) fn new(seed: u64, index: u64) -> Keys {
        let keys = mix(mix(seed).wrapping_add(index >> 32));
        Keys([keys as u32, (keys >> 32) as u32])
    }

    /// 32 random bits for the lower half of each index, in 32-bit lanes.
    ///
    /// The shifts and factors are those of Chris Wellons's `triple32`, without the last shift,
    /// which only stirs the low bits. The second key keeps the stream of one seed from being that
    /// of another, shifted.
    #[inline(always)]
    pub(super) fn hash<V: Vector>(self, index: V) -> V {
        let [first, second] = self.0;
        let x = index.add(index.splat(first.into()));
        let x = x.xor(x.shr(17)).mul(x.splat(0xed5a_d4bb));
        let x = x
            .xor(x.shr(11))
            .xor(x.splat(second.into()))
            .mul(x.splat(0xac4c_1b51));
        x.xor(x.shr(15)).mul(x.splat(0x3184_8bab))
    }
}

/// One step of SplitMix64.
fn mix(state: u64) -> u64 {
    let x = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ x >> 31
}
