//! Short sums in floating point.

mod compensated;

pub(super) use compensated::{Compensated, narrowed};
