//! The binary files that hold arrays, and how a file's kind is told.

pub(super) mod archive;
pub(super) mod array;
pub(super) mod kind;
pub(super) mod npy;
