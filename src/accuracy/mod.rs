//! Errors in ulps, for testing a math kernel against a reference.
//!
//! ```
//! use ufp::accuracy::compare;
//!
//! let xs = (1..=1000).map(|i| i as f32);
//! let got: Vec<f32> = xs.clone().map(|x| 1.0 / x.sqrt()).collect();
//! let want: Vec<f64> = xs.map(|x| 1.0 / f64::from(x).sqrt()).collect();
//!
//! let report = compare(&got, &want)?;
//! println!("{report}");
//! assert!(report.is_within(1.5) && !report.is_within(0.5));
//! # Ok::<(), ufp::accuracy::Error>(())
//! ```
//!
//! Give the reference in as much precision as you have. Rounding it first makes every error a
//! whole number. [`ulp_error`] defines the measure, edge cases included. A [`Check`] holds a
//! report against a bound, and says where and why it fails. [`sweep`] tries a function on every input.
//!
//! The measuring runs [in the default environment](crate::in_default_environment), so it is right in
//! a thread that flushes subnormals too.

#[doc(hidden)]
pub mod assertion;
mod batch;
mod bytes;
mod check;
mod distance;
mod floats;
mod histogram;
mod measure;
mod reference;
mod report;
mod scan;
mod summary;
mod sweep;
mod table;
mod tally;

use core::fmt;

pub use batch::Batch;
pub use check::{Advice, Check, Region, Weakness};
pub use distance::ulp_distance;
pub use floats::{Floats, edge_values};
pub use histogram::Bin;
pub use measure::{ulp_error, ulp_error_against, ulp_error_double_double};
pub use reference::{DoubleDouble, Reference, WideReference};
pub use report::{Report, compare};
pub use sweep::{Swept, sweep};
pub use tally::Element;

/// Why a [`Report`] could not be made or extended. The report is unchanged.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// The two slices differ in length.
    UnequalLengths {
        /// The number of results.
        got: usize,
        /// The number of references.
        want: usize,
    },
    /// The floor is negative, infinite or NaN.
    InvalidFloor(f64),
    /// Two reports measure with these different floors.
    UnequalFloors(f64, f64),
    /// Two reports differ in this other setting.
    UnequalSettings(&'static str),
    /// There is not one scale for each result.
    UnequalScales {
        /// The number of results.
        got: usize,
        /// The number of scales.
        scales: usize,
    },
    /// A baseline has a NaN or an infinity that its reference has not, or the other way round.
    BaselineMismatch(Element),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnequalLengths { got, want } => {
                write!(f, "unequal lengths: {got} results but {want} references")
            }
            Self::UnequalScales { got, scales } => {
                write!(f, "unequal lengths: {got} results but {scales} scales")
            }
            Self::BaselineMismatch(element) => {
                write!(
                    f,
                    "the baseline has a mismatch of NaN or infinity at {element}"
                )
            }
            Self::InvalidFloor(floor) => {
                write!(
                    f,
                    "the floor must be finite and not negative, but is {floor:?}"
                )
            }
            Self::UnequalSettings(setting) => {
                write!(f, "reports that differ in {setting} cannot be merged")
            }
            Self::UnequalFloors(ours, theirs) => {
                write!(
                    f,
                    "reports with the floors {ours:?} and {theirs:?} cannot be merged"
                )
            }
        }
    }
}

impl core::error::Error for Error {}
