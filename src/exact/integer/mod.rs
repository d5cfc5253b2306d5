//! Exact sums in integer code, which takes any term in any floating-point mode.
//!
//! | file | job |
//! |---|---|
//! | `dyadic` | a float as m·2^e |
//! | `leading` | the first 62 bits of a result, and their rounding |
//! | `fixed_point` | a long number to which any m·2^e adds in two steps |
//! | `natural` | a long number that multiplies and divides |
//! | `seen` | what a fixed-point number cannot hold: ∞, NaN and the sign of zero |
//! | `sum` | the two together, and the ways to add floats to them |
//! | `readings` | such a sum as a float: its value, a mean, a norm or a variance |

mod dyadic;
mod fixed_point;
mod leading;
mod natural;
mod readings;
mod seen;
mod sum;

pub(super) use leading::Leading;
pub(super) use readings::{Take, spread};
pub(super) use sum::{FEW, IntegerSum, STORED_WORDS};
