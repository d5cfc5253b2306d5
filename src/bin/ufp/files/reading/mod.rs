//! From a file to a stream of numbers.

pub(super) mod input;
pub(super) mod options;
pub(super) mod reorder;
pub(super) mod source;
