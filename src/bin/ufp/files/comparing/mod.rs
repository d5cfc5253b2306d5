//! Two streams side by side.

pub(super) mod comparison;
pub(super) mod identity;
pub(super) mod pair;
pub(super) mod places;
pub(super) mod scales;
