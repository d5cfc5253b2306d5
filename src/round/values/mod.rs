//! Rounded values that stay in their source type.
//!
//! A [`Rounder`] lays its [`Target`] out as a `grid` among the bit patterns of the source type, and
//! makes a `pass` over the slice, in `vectors` or in `scalars`.

mod grid;
mod mode;
mod pass;
mod random;
mod rounder;
mod scalars;
mod source;
mod target;
mod vectors;

pub use rounder::Rounder;
pub use source::Source;
pub(crate) use target::Overflow;
pub(super) use target::is_same_name;
pub use target::{Target, TargetError};
