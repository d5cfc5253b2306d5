//! Two uses of ufp in summation: a rigorous error bound, and a sum that is right to the last bit.
//!
//! The second is what ufp was invented for.

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use ufp::{ufp_f64, ufp_f64_slice};

/// The unit roundoff.
const U: f64 = f64::EPSILON / 2.0;

/// The plain sum, and a bound on its error: an addition with result s errs by at most u·ufp(s).
fn sum_with_bound(xs: &[f64]) -> (f64, f64) {
    let mut sum = 0.0;
    let add = |x: &f64| {
        sum += x;
        sum
    };
    let mut partial_sums: Vec<f64> = xs.iter().map(add).collect();
    ufp_f64_slice(&mut partial_sums);
    // The bound is itself computed with rounding errors, which the last factor covers.
    let bound = U * partial_sums.iter().sum::<f64>() * (1.0 + 2.0 * U * xs.len() as f64);
    (sum, bound.next_up())
}

/// One of the two floats next to the exact sum, for up to 2^26 − 2 terms far from overflow.
fn accurate_sum(mut xs: Vec<f64>) -> f64 {
    let headroom = (xs.len() + 2).next_power_of_two() as f64;
    let mut total = 0.0;
    loop {
        let largest = xs.iter().fold(0.0, |max, x| x.abs().max(max));
        // Adding this power of two cuts every term at the same place, so the heads sum exactly.
        let sigma = 2.0 * ufp_f64(largest) * headroom;
        let mut heads = 0.0;
        for x in &mut xs {
            let head = (sigma + *x) - sigma;
            *x -= head;
            heads += head;
        }
        let next = total + heads;
        if next.abs() >= headroom * headroom * U * sigma {
            let carry = heads - (next - total);
            return next + (carry + xs.iter().sum::<f64>());
        }
        total = next;
    }
}

/// Large terms that cancel in pairs, shuffled among small ones.
fn ill_conditioned(spread: f64) -> Vec<f64> {
    let mut rng = SmallRng::seed_from_u64(1);
    let mut xs = Vec::new();
    for _ in 0..1000 {
        let large = spread.powf(rng.random());
        xs.extend([large, -large, rng.random_range(-1.0..1.0)]);
    }
    xs.shuffle(&mut rng);
    xs
}

fn main() {
    let exact = |x: f64| BigRational::from_float(x).expect("it is finite");
    println!("condition  plain sum   its error  its bound  accurate sum");
    for spread in [1e0, 1e8, 1e16, 1e32, 1e64] {
        let xs = ill_conditioned(spread);
        let truth: BigRational = xs.iter().map(|&x| exact(x)).sum();
        let ((plain, bound), accurate) = (sum_with_bound(&xs), accurate_sum(xs.clone()));

        let error = (exact(plain) - &truth).abs();
        assert!(error <= exact(bound));
        assert!(exact(accurate.next_down()) < truth && truth < exact(accurate.next_up()));

        let condition = xs.iter().map(|x| x.abs()).sum::<f64>() / accurate.abs();
        let error = error.to_f64().expect("it is finite");
        println!("{condition:<9.0e}  {plain:<10.3e}  {error:<9.1e}  {bound:<9.1e}  {accurate}");
    }
    println!("\nEvery bound holds, and every accurate sum is next to the exact one.");
}
