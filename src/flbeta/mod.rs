//! IEEE 754 arithmetic in any base β and precision p, in software.
//!
//! ```
//! use ufp::flbeta::{Arithmetic, Format, Rounding};
//!
//! // Three decimal digits.
//! let fl = Arithmetic::new(Format::new(10, 3, -20, 20)?, Rounding::TiesToEven);
//! let x = fl.parse("42")?;
//! assert_eq!(format!("{} {} {}", x.ufp(), x.ulp(), x.uls()), "10 0.1 1");
//!
//! assert_eq!((x / fl.round_int(9)).to_string(), "4.67");
//! assert!(fl.take_flags().inexact());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Format`] says which numbers exist. An [`Arithmetic`] adds a rounding mode and collects
//! flags. An [`Flbeta`] is a number that borrows its arithmetic, so formulas read as written.
//!
//! The module uses integer code only and shares none with the back ends.

pub mod algorithms;
mod conversions;
mod integers;
mod intervals;
mod model;
mod operations;

pub use conversions::parse::ParseError;
pub use intervals::{Interval, Outward};
pub use model::arithmetic::Arithmetic;
pub use model::flags::Flags;
pub use model::format::{Format, FormatError};
pub use model::number::Flbeta;
pub use operations::round::Tininess;

pub use crate::Rounding;
