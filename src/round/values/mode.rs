//! The ways to choose between a value's two neighbours.

use super::random::Keys;
use crate::Rounding;

#[derive(Clone, Copy, Debug)]
pub(super) enum Mode {
    Fixed(Rounding),
    Stochastic { seed: u64 },
}

/// A mode, for a stretch of indices that share their upper half.
#[derive(Clone, Copy)]
pub(super) enum Choice {
    Fixed(Rounding),
    /// `first` is the lower half of the first index.
    Random {
        keys: Keys,
        first: u32,
    },
}

impl Mode {
    #[inline(always)]
    pub(super) fn at(self, first_index: u64) -> Choice {
        match self {
            Mode::Fixed(rounding) => Choice::Fixed(rounding),
            Mode::Stochastic { seed } => Choice::Random {
                keys: Keys::new(seed, first_index),
                first: first_index as u32,
            },
        }
    }
}
