//! Reading and writing arrays of numbers, as streams.
//!
//! A `Source` is a file, which gives one `Input` or, if it is an archive, one for each key.

mod comparing;
mod containers;
mod elements;
mod reading;
mod text;
mod writing;

pub(crate) use comparing::comparison::{
    Comparison, Rules, baseline_error, compare, ensure_lined_up,
};
pub(crate) use comparing::identity::are_identical;
pub(crate) use containers::kind::Kind;
pub(crate) use elements::dtype::{Dtype, rounded_to_odd};
pub(crate) use elements::element::Element;
pub(crate) use elements::long_double::LongDouble;
pub(crate) use reading::input::Input;
pub(crate) use reading::options::ReadOptions;
pub(crate) use reading::source::Source;
pub(crate) use text::{Column, Hex, normalized, whole_hex_digits};
pub(crate) use writing::transform::{Operation, Writing, transform};

/// Elements in flight. Two buffers of this many stay in the L2 cache.
const CHUNK: usize = 1 << 15;
