//! A changed copy of a stream.

pub(super) mod output;
pub(super) mod stream;
pub(super) mod transform;
