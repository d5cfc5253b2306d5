//! Results in floating point that carry a proof of their own rounding, or else give up.
//!
//! With no integer sum to clear and to round, they suit a handful of terms, and many results side
//! by side. They need the default floating-point modes.
//!
//! | file | job |
//! |---|---|
//! | `compensated` | one number, with a bound on its error |
//! | `lanes` | a statistic of many lines of a matrix at once |

mod compensated;
mod lanes;
#[cfg(test)]
mod tests;

pub(super) use compensated::Compensated;
pub(super) use lanes::{LANES, Lanes, UNSURE};
