//! The error of this platform's `f32::exp` on every one of the 2^32 inputs.
//!
//! With `--features rayon` it runs on all cores.

use ufp::accuracy::{Floats, sweep};

fn main() {
    // The reference is not rounded to `f32`, so that errors come out as fractions.
    let swept = sweep(Floats::all(), f32::exp, |x| f64::from(x).exp());
    println!("{swept}");
}
