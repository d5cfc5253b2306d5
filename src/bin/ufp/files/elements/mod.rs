//! The types of the numbers in a file, and those that hold them in memory.

pub(super) mod dtype;
pub(super) mod element;
pub(super) mod long_double;
pub(super) mod wide;
