//! The logic of the `ufp` command.
//!
//! It is public only so that the binary can reach it. It is not part of the library's API.

mod check;
mod diff;
mod element;
mod input;
mod map;
mod npy;
mod output;
mod reorder;
mod show;
mod text;

pub use check::{BackendCheck, Outcome, check};
pub use diff::{Comparison, diff};
pub use element::Dtype;
pub use input::{Input, Kind, ReadOptions};
pub use map::map;
pub use show::{Anatomy, Quantity, show};
pub use text::{Column, Delimiter, TextOptions};

/// Told how much of the work is done, and of how much if that is known, in bytes.
pub type Progress<'a> = &'a dyn Fn(u64, Option<u64>);

/// Elements in flight. Two buffers of this many stay in the L2 cache.
const CHUNK: usize = 1 << 15;
