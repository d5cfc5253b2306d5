//! ufp inside a hot loop: a polynomial at many points, each with a rigorous bound on its error.
//!
//! The polynomial is (x − 2)^9 multiplied out, which near 2 is nothing but rounding errors.

use std::hint::black_box;
use std::time::{Duration, Instant};

use ufp::branchless;

/// The unit roundoff.
const U: f32 = f32::EPSILON / 2.0;
/// Those after the leading 1.
const COEFFICIENTS: [f32; 9] = [
    -18.0, 144.0, -672.0, 2016.0, -4032.0, 5376.0, -4608.0, 2304.0, -512.0,
];

/// Horner's rule at all points. Barring underflow, an operation with result r errs by at most u·ufp(r).
fn values_and_bounds(xs: &[f32], ufp: impl Fn(f32) -> f32) -> [Vec<f32>; 2] {
    let (mut values, mut bounds) = (vec![1.0; xs.len()], vec![0.0; xs.len()]);
    for coefficient in COEFFICIENTS {
        for ((x, value), bound) in xs.iter().zip(&mut values).zip(&mut bounds) {
            let product = *value * x;
            *value = product + coefficient;
            *bound = *bound * x.abs() + U * (ufp(product) + ufp(*value));
        }
    }
    // A bound is itself computed with rounding errors, which this factor covers.
    bounds.iter_mut().for_each(|bound| *bound *= 1.0 + 64.0 * U);
    [values, bounds]
}

fn best_time(xs: &[f32], ufp: impl Fn(f32) -> f32) -> Duration {
    let time = |_| {
        let start = Instant::now();
        black_box(values_and_bounds(black_box(xs), &ufp));
        start.elapsed()
    };
    (0..20).map(time).min().unwrap_or_default()
}

fn main() {
    let xs: Vec<f32> = (0..10_000_u16).map(|i| 1.0 + 2e-4 * f32::from(i)).collect();
    let results = values_and_bounds(&xs, branchless::ufp_f32);
    assert_eq!(results, values_and_bounds(&xs, ufp::ufp_f32));

    println!("x      computed    its error  its bound  sign is certain");
    for (i, &x) in xs.iter().enumerate() {
        let (value, bound) = (results[0][i], results[1][i]);
        let error = (f64::from(value) - (f64::from(x) - 2.0).powi(9)).abs();
        assert!(error <= bound.into());
        if i % 1000 == 500 {
            println!(
                "{x:<5.2}  {value:<10.2e}  {error:<9.1e}  {bound:<9.1e}  {}",
                value.abs() > bound
            );
        }
    }
    println!("\n{} points, with", xs.len());
    println!("ufp_f32              {:.0?}", best_time(&xs, ufp::ufp_f32));
    println!(
        "branchless::ufp_f32  {:.0?}",
        best_time(&xs, branchless::ufp_f32)
    );
}
