//! Exact units in the first, last and least significant place of floating-point numbers.
//!
//! ```
//! let mut xs = [42.0, -0.3, f64::MAX];
//! ufp::ufp_f64_slice(&mut xs);
//! assert_eq!(xs, [32.0, 0.25, 2f64.powi(1023)]);
//! assert_eq!(ufp::ulp_f64(-1.0), f64::EPSILON);
//! ```
//!
//! # Definitions
//!
//! In base β and precision p, with η the smallest positive number:
//!
//! | x | ufp | ulp | uls |
//! |---|---|---|---|
//! | finite, not zero | β^⌊log<sub>β</sub> \|x\|⌋ | max(η, β^(1−p) · ufp x) | place value of the last nonzero digit |
//! | ±0 | +0 | +0 | +0 |
//! | ±∞ | +∞ | +∞ | +∞ |
//! | NaN | NaN | NaN | NaN |
//!
//! Results are exact for every bit pattern, and their sign bit is never set.
//!
//! # Where to look
//!
//! - A whole slice: [`ufp_f64_slice`], [`ufp_f64_into`] and their kin, the fastest of all.
//! - One value of any type: [`ufp()`], [`ulp`] and [`uls`], in any floating-point mode. [`ufp_f64`] and its kin are `const`.
//! - Inside your own hot loop: [`branchless`], which lets it vectorise, in the default mode.
//!
//! The slice functions run S. M. Rump's algorithm on the FPU in round-toward-zero, in the widest vectors
//! that the CPU has. Beyond the units:
//!
//! - A kernel of your choice, or slices of any type: [`Backend`].
//! - Errors in ulps, of one result, an array or a function on every input: [`assert_max_ulps!`] and [`accuracy`].
//! - Sums, dot products, means, variances and norms with one rounding: [`exact`].
//! - Arrays rounded to bfloat16, 8-bit floats, MX blocks and other narrow formats, and their codes: [`round`].
#![cfg_attr(
    feature = "flbeta",
    doc = "- IEEE 754 arithmetic in any base and precision: [`flbeta`]."
)]
//!
//! # Features
//!
//! | feature | default | adds |
//! |---|---|---|
//! | `fenv` | yes | the portable FPU back end, if a C compiler is found |
//! | `flbeta` | yes | the `flbeta` module, which needs `alloc` |
//! | `half` | no | `f16` and `bf16` of the `half` crate as element types |
//! | `rayon` | no | [sweeps](accuracy::sweep) on all cores, which needs `std` |
//! | `cli` | no | the `ufp` command |
//!
//! The library is `no_std`. Without default features it is pure Rust and has no dependencies.
//!
//! # The floating-point environment
//!
//! A kernel that needs another rounding mode sets it, runs and restores it within one assembly
//! block or C call, so no Rust code runs in a changed mode. Calls are thread-safe, allocate
//! nothing, and leave the control and status registers as they found them, sticky flags included.
//!
//! A foreign caller may enter with a rounding mode, flush-to-zero or traps of its own. The units, but for
//! [`branchless`], and [`accuracy`] give the same results then, and nothing traps. So do exact sums and rounded values,
//! if traps are off. For anything else, codes and blocks too, call through
//! [`in_default_environment`]. That is tested behaviour of the compiled code, not a guarantee of the
//! language: Rust defines nothing outside the default environment.

#![no_std]
#![deny(unsafe_code)]

#[cfg(any(feature = "flbeta", feature = "rayon"))]
extern crate alloc;
#[cfg(test)]
extern crate std;

pub mod accuracy;
mod any_slice;
#[allow(unsafe_code)]
mod backend;
mod bits;
pub mod branchless;
pub mod exact;
#[cfg(feature = "flbeta")]
pub mod flbeta;
mod float;
mod lane;
pub mod round;
mod rounding;
mod scalar;
mod slice;
mod stored;
mod unit;
mod unoptimized;

pub use backend::environment::in_default_environment;
pub use backend::{Backend, ParseBackendError};
pub use float::Float;
pub use rounding::Rounding;
pub use scalar::*;
pub use slice::*;
pub use stored::DecodeError;
pub use unit::Unit;

/// Runs the examples in the README and the manual.
#[cfg(all(doctest, feature = "flbeta"))]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/accuracy.md")]
#[doc = include_str!("../docs/approx.md")]
#[doc = include_str!("../docs/exact.md")]
#[doc = include_str!("../docs/flbeta.md")]
#[doc = include_str!("../docs/round.md")]
struct Manual;
