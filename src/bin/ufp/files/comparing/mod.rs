//! Two streams side by side.

mod account;
mod columns;
pub(super) mod comparison;
pub(super) mod identity;
mod labels;
pub(super) mod pair;
pub(super) mod places;
pub(super) mod scales;
mod shapes;
