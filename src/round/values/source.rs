//! The types that can be rounded.

use crate::Float;

/// A type whose values can be rounded: `f64` or `f32`, and with the `half` feature `f16` and `bf16`.
/// The trait is sealed.
pub trait Source: Float {}

impl Source for f64 {}
impl Source for f32 {}
#[cfg(feature = "half")]
impl Source for half::f16 {}
#[cfg(feature = "half")]
impl Source for half::bf16 {}
