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

// Three layers: `blocks` builds on `codes`, and that on `values`.
mod blocks;
mod codes;
mod values;

pub use blocks::{BlockFormat, ParseBlockError, Quantizer, ScaleRule};
pub use codes::{Code, CodeError};
pub(crate) use values::Overflow;
pub use values::{Rounder, Source, Target, TargetError};
