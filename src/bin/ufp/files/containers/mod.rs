//! The binary files that hold arrays, and how a file's kind is told.

pub(super) mod archive;
pub(super) mod array;
mod expand;
pub(super) mod kind;
pub(super) mod npy;
pub(super) mod npz;
pub(super) mod shards;
pub(super) mod tensors;
