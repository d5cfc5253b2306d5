//! Reading and writing arrays of numbers, as streams.
//!
//! A `Source` is a file, which gives one `Input` or, if it is an archive, one for each key.

mod archive;
mod array;
mod dtype;
mod element;
mod identity;
mod input;
mod job;
mod kind;
mod long_double;
mod npy;
mod options;
mod output;
mod pair;
mod reorder;
mod scales;
mod source;
mod text;
mod transform;
mod wide;

pub(crate) use array::Array;
pub(crate) use dtype::{Dtype, rounded_to_odd};
pub(crate) use element::Element;
pub(crate) use identity::are_identical;
pub(crate) use input::Input;
pub(crate) use kind::Kind;
pub(crate) use long_double::LongDouble;
pub(crate) use options::ReadOptions;
pub(crate) use pair::{Comparison, compare};
pub(crate) use source::Source;
pub(crate) use text::{Column, Hex, normalized, whole_hex_digits};
pub(crate) use transform::{Operation, Writing, transform};

/// Elements in flight. Two buffers of this many stay in the L2 cache.
const CHUNK: usize = 1 << 15;
