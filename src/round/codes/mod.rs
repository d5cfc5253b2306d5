//! The bit patterns of the formats with 16 bits or fewer.
//!
//! Codes are made from `f32` and read as `f32`, which holds all their values. `layout` says what a
//! code means, and `nearest` finds the one for a value. `encode` and `decode` do that to slices.

mod code;
mod decode;
mod encode;
mod error;
mod find;
mod layout;
mod nearest;

pub use code::Code;
pub(super) use decode::{Decode, ensure_valid};
pub(super) use encode::{Encode, map_to_codes};
pub use error::CodeError;
pub(super) use layout::Layout;
pub(super) use nearest::Coder;
