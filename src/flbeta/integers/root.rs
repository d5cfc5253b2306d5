//! Integer square roots, from an estimate that is then corrected.

use super::u256::U256;
use super::word::Word;

pub(in crate::flbeta) trait Root: Word {
    /// Within a few units of the square root. Not for zero.
    fn estimate_root(self) -> u128;

    /// ⌊√self⌋, and what its square leaves.
    #[inline(always)]
    fn root_and_excess(self) -> (Self, Self) {
        let (mut root, one) = (Self::factor(self.estimate_root()), Self::new(1));
        while root * root > self {
            root = root - one;
        }
        let mut excess = self - root * root;
        while excess > root + root {
            (excess, root) = (excess - root - root - one, root + one);
        }
        (root, excess)
    }
}

impl Root for u128 {
    #[inline(always)]
    fn estimate_root(self) -> u128 {
        let shift = self.leading_zeros() / 2;
        (estimate(self << (2 * shift), shift < 10).0 >> shift).into()
    }
}

impl Root for U256 {
    /// One more step of Newton's, from the root of the upper half.
    #[inline(always)]
    fn estimate_root(self) -> u128 {
        let shift = (256 - self.bit_len()) / 2;
        let U256 { high, low } = self << (2 * shift);
        let (root, inverse) = estimate(high, true);
        // The root is a few units off at most, so this keeps 60 bits of what its square leaves.
        let excess =
            (high.wrapping_sub(u128::from(root).pow(2)) as i128) << 56 | (low >> 72) as i128;
        let step = ((excess >> 64) * i128::from(inverse)
            + ((excess as u64 as i128 * i128::from(inverse >> 1)) >> 63))
            >> 55;
        let root = (u128::from(root) << 64).saturating_add_signed(step);
        root >> shift
    }
}

/// The tangent to 1/√a at a = (i + ½)/256, from i = 64: its value at 0 and its fall, times 2^29.
const TANGENTS: [[u32; 2]; 192] = {
    let (mut table, mut i) = ([[0; 2]; 192], 0);
    while i < table.len() {
        let a = 2 * (i as u128 + 64) + 1;
        let y = ((1 << 67) / a).isqrt();
        table[i] = [(3 * y / 2) as u32, (y * 256 / a) as u32];
        i += 1;
    }
    table
};

/// √n and 2^126/√n, for n ≥ 2^126. The root has 58 good bits, or with `is_fine` both have over 60.
#[inline(always)]
fn estimate(n: u128, is_fine: bool) -> (u64, u64) {
    let times = |a: u64, b: u64| ((u128::from(a) * u128::from(b)) >> 64) as u64;
    // a has 64 bits after the point, and y ≈ 1/√a has 62. Each step doubles its 15 good bits.
    let a = (n >> 64) as u64;
    let newton = |y| {
        let root = times(a, y);
        let factor = (3 << 60) - times(root, y);
        (times(root, factor), times(y, factor) << 3)
    };
    let [start, fall] = TANGENTS[(a >> 56) as usize - 64].map(u64::from);
    let (mut root, mut y) = newton((start << 33) - fall * (a >> 31));
    if is_fine {
        (root, y) = newton(y);
    }
    // A little low, so that what its square leaves is positive.
    let root = (root - 8) << 5;
    let excess = n - u128::from(root).pow(2);
    (
        root.saturating_add(times((excess >> 40) as u64, y) >> 23),
        y,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The corrections make any estimate right, but a poor one would take for ever.
    #[test]
    fn estimates_are_close() {
        let mut state = 1_u128;
        for round in 0..200_000_u32 {
            state = state
                .wrapping_mul(0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645)
                .wrapping_add(1);
            // Often at an end of a table's interval.
            let bits =
                [state, state | u128::MAX >> 8, state & !(u128::MAX >> 8)][round as usize % 3];
            let root = (bits >> (round % 128)).max(1);
            let (wide, narrow) = (U256::new(root), (root >> 64).max(1));
            for excess in [U256::ZERO, wide + wide] {
                assert!(
                    (wide * wide + excess).estimate_root().abs_diff(root) < 200,
                    "{root:#x}"
                );
            }
            assert!(
                (narrow * narrow).estimate_root().abs_diff(narrow) < 3,
                "{narrow:#x}"
            );
        }
    }
}
