//! ufp, ulp and uls from floating-point operations alone, in any base.
//!
//! | algorithm | gives | rounding modes | uses |
//! |---|---|---|---|
//! | [`Directed`] | ufp, ulp | toward zero, down, up | three operations |
//! | [`Nearest`] | ufp, ulp | both nearest modes | up to five selects; none in binary |
//! | [`ByRemainder`] | ufp, ulp | both nearest modes | eight operations and a select, with `remainder` |
//! | [`BySuccessor`] | ufp, ulp | any | `succ` |
//! | [`ByBisection`] | uls | any | ⌈log2 p⌉ selects |
//!
//! None looks at a significand or an exponent. Each stores its constants, is right on the whole
//! format, and works in the arithmetic that it was made for, where it may raise flags. Like an
//! operator, it panics on a number of another format. `docs/algorithms.md` and
//! `docs/open-problems.md` have the proofs.
//!
//! ```
//! use ufp::flbeta::algorithms::Directed;
//! use ufp::flbeta::{Arithmetic, Format, Rounding};
//!
//! let fl = Arithmetic::new(Format::DECIMAL64, Rounding::TowardZero);
//! let rump = Directed::new(&fl)?;
//! assert_eq!(rump.ufp(fl.parse("-0.042")?), fl.parse("0.01")?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bisection;
mod directed;
mod hypotheses;
mod nearest;
mod remainder;
mod scaling;
mod successor;

pub use bisection::ByBisection;
pub use directed::Directed;
pub use hypotheses::HypothesisError;
pub use nearest::Nearest;
pub use remainder::ByRemainder;
pub use successor::BySuccessor;

use super::{Arithmetic, Flbeta};

/// The constant β^k.
fn power(fl: &Arithmetic, k: i32) -> Flbeta<'_> {
    fl.number(false, 1, k)
}

fn precision(fl: &Arithmetic) -> i32 {
    fl.format().precision() as i32
}

/// `unit(|x|)` for a finite nonzero `x`. Each unit of zero, ∞ or NaN is its magnitude.
#[track_caller]
fn of_magnitude<'a>(
    fl: &'a Arithmetic,
    x: Flbeta<'_>,
    unit: impl FnOnce(Flbeta<'a>) -> Flbeta<'a>,
) -> Flbeta<'a> {
    let f = fl.adopt(x).abs();
    if fl.zero() < f && f < fl.infinity() {
        unit(f)
    } else {
        f
    }
}
