//! Whole arrays rounded to a narrower binary format. The results stay in the source type.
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
//! one without a payload. A foreign caller's modes make no difference, as for [`exact`](crate::exact).

mod grid;
mod kernel;
mod random;
mod rounder;
mod scalar;
pub(crate) mod target;

pub use rounder::{Rounder, Source};
pub use target::{Target, TargetError};
