//! Reading and writing arrays of numbers, as streams.

mod element;
mod input;
mod npy;
mod options;
mod output;
mod pair;
mod reorder;
mod text;
mod transform;

pub(crate) use element::{Dtype, Element};
pub(crate) use input::{Input, Kind};
pub(crate) use options::Reading;
pub(crate) use pair::{Comparison, diff};
pub(crate) use text::{Column, normalized};
pub(crate) use transform::map;

/// Elements in flight. Two buffers of this many stay in the L2 cache.
const CHUNK: usize = 1 << 15;
