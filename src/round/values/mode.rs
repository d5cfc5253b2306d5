//! The ways to choose between a value's two neighbours.

use crate::Rounding;

#[derive(Clone, Copy, Debug)]
pub(super) enum Mode {
    Fixed(Rounding),
    Stochastic { seed: u64 },
}
