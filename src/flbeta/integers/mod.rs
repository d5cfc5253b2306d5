//! Exact integer work on significands. It knows no format.

pub(super) mod lost;
pub(super) mod radix;
pub(super) mod root;
pub(super) mod u256;
pub(super) mod word;
