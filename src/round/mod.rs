//! Whole arrays rounded to a narrower binary format: in the source type, as codes, or in blocks.
//!
//! ```
//! use ufp::Rounding;
//! use ufp::round::{Rounder, Target};
//!
//! let mut xs = [0.3_f32, -100.0, 1e-3, 500.0];
//! Rounder::new(Target::E4M3, Rounding::TiesToEven).saturating(true).apply(&mut xs);
//! assert_eq!(xs, [0.3125, -96.0, 0.001953125, 448.0]);
//! ```
//!
//! Each value is rounded once, with gradual underflow, and keeps its sign. A NaN becomes the quiet
//! one without a payload. A foreign caller's modes make no difference to [`Rounder::apply`] and its kin, as
//! for [`exact`](crate::exact). Codes and blocks assume the default ones.

mod block_format;
mod block_kernel;
mod blocks;
mod codes;
mod coding;
mod grid;
mod kernel;
mod layout;
mod quantizer;
mod random;
mod rounder;
mod scalar;
mod source;
mod target;

pub use block_format::{BlockFormat, ParseBlockError, ScaleRule};
pub use codes::{Code, CodeError};
pub use quantizer::Quantizer;
pub use rounder::Rounder;
pub use source::Source;
pub(crate) use target::Overflow;
pub use target::{Target, TargetError};
