//! The standard's operations, and the one routine that rounds their results.

pub(super) mod finite;
pub(super) mod integral;
pub(super) mod operators;
pub(super) mod order;
pub(super) mod remainder;
pub(super) mod round;
