//! Two uses of ufp in summation: a rigorous error bound for the plain sum, and the exact sum.
//!
//! The exact sum does not depend on the order, so it is the same on any number of threads.

use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rayon::prelude::*;
use ufp::exact::{self, Accumulator};
use ufp::ufp_f64_slice;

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

/// Rayon decides where to split, and that depends on the threads.
fn parallel_sum(xs: &[f64]) -> f64 {
    let add = |mut sum: Accumulator, chunk: &[f64]| {
        sum.add_slice(chunk);
        sum
    };
    xs.par_chunks(4096)
        .fold(Accumulator::new, add)
        .sum::<Accumulator>()
        .value()
}

/// Large terms that cancel in pairs, shuffled among small ones.
fn ill_conditioned(spread: f64) -> Vec<f64> {
    let mut rng = SmallRng::seed_from_u64(1);
    let mut xs = Vec::new();
    for _ in 0..100_000 {
        let large = spread.powf(rng.random());
        xs.extend([large, -large, rng.random_range(-1.0..1.0)]);
    }
    xs.shuffle(&mut rng);
    xs
}

fn main() -> Result<(), rayon::ThreadPoolBuildError> {
    println!("condition  plain sum   its error  its bound  exact sum");
    for spread in [1e0, 1e8, 1e16, 1e32, 1e64] {
        let xs = ill_conditioned(spread);
        let ((plain, bound), sum) = (sum_with_bound(&xs), exact::sum(&xs));
        let error = xs
            .iter()
            .chain(&[-plain])
            .sum::<Accumulator>()
            .value::<f64>()
            .abs();
        assert!(error <= bound);

        let condition = xs.iter().map(|x| x.abs()).sum::<f64>() / sum.abs();
        println!("{condition:<9.0e}  {plain:<10.3e}  {error:<9.1e}  {bound:<9.1e}  {sum}");
    }

    println!("\nthreads  Rayon's own sum       exact sum");
    let xs = ill_conditioned(1e12);
    for threads in [1, 2, 3, 8] {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()?;
        let (plain, sum) = pool.install(|| (xs.par_iter().sum::<f64>(), parallel_sum(&xs)));
        assert_eq!(sum.to_bits(), exact::sum(&xs).to_bits());
        println!("{threads:<7}  {plain:<20}  {sum}");
    }
    Ok(())
}
