//! Exact sums in integer code, which takes any term in any floating-point mode.

mod fixed_point;
mod leading;
mod natural;
mod sum;

pub(super) use fixed_point::LIMBS;
pub(super) use leading::Leading;
pub(super) use natural::Natural;
pub(super) use sum::{FEW, IntegerSum, seen};
