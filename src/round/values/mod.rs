pub(super) mod grid;
pub(super) mod random;
pub(super) mod rounder;
pub(super) mod scalars;
pub(super) mod target;
pub(super) mod vectors;
