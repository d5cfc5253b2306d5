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
mod arithmetic;
mod convert;
mod digits;
mod display;
mod encoding;
mod flags;
mod format;
mod integral;
mod interval;
mod lost;
mod number;
mod operations;
mod order;
mod parse;
mod radix;
mod remainder;
mod rescale;
mod root;
mod round;
mod routines;
mod u256;
mod word;

pub use arithmetic::Arithmetic;
pub use flags::Flags;
pub use format::{Format, FormatError};
pub use interval::{Interval, Outward};
pub use number::Flbeta;
pub use parse::ParseError;
pub use round::Tininess;

pub use crate::Rounding;
