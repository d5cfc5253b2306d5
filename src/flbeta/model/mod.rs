//! Which numbers exist, and the mode and flags under which they are computed.

pub(super) mod arithmetic;
pub(super) mod flags;
pub(super) mod format;
pub(super) mod number;
