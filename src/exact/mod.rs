//! Sums, dot products, means, variances and norms with a single rounding, at the end.
//!
//! ```
//! use ufp::exact;
//!
//! assert_eq!(exact::sum(&[f64::MAX, f64::MAX, -f64::MAX]), f64::MAX);
//! assert_eq!(exact::dot(&[1e300, 1e300, 3.0], &[1e300, -1e300, 2.0]), 6.0);
//! ```
//!
//! Nothing overflows or underflows on the way, so a result has the same bits for any order,
//! chunking, thread count and CPU. An infinite term gives that infinity. ∞ − ∞, 0·∞ and any NaN
//! give the positive quiet NaN without a payload.
//!
//! Results also hold for a foreign caller with another rounding mode or with flush-to-zero, at a
//! lower speed. Unlike the units, these functions may raise sticky flags, so traps must be off.

// Each file or folder imports only those above it.
//
//   statistic, matrix   what is asked for, and of which terms
//   error_free          a sum or a product of two floats, with its error
//   integer/            the exact sum itself, and its roundings
//   extraction/         a quick way to add long slices to it
//   floating/           a quick way around it for few terms, which may give up
//   accumulator         the public sum that stays open
//   moments             a count and two of those
//   operators, bytes    the traits and the stored form of both
//   slices, axis        the functions, which choose between floating point and integers
mod accumulator;
mod axis;
mod bytes;
mod error_free;
mod extraction;
mod floating;
mod integer;
mod matrix;
mod moments;
mod operators;
mod slices;
mod statistic;

pub use accumulator::Accumulator;
pub use axis::{column_sums, row_sums};
pub use moments::Moments;
pub use slices::{dot, mean, norm, std_dev, sum, variance};
pub use statistic::Statistic;
