//! Two streams side by side.

pub(super) mod identity;
pub(super) mod pair;
pub(super) mod scales;
