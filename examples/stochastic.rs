//! A long sum in bfloat16 stalls when rounded to nearest, but not when rounded stochastically.

use ufp::Rounding;
use ufp::round::{Rounder, Target};

const TERM: f64 = 0.01;

fn running_sum(rounder: Rounder, terms: u64) -> f64 {
    // Each step has its own index, and so its own random bits.
    (0..terms).fold(0.0, |sum, index| rounder.eval_at(index, sum + TERM))
}

fn main() {
    let nearest = Rounder::new(Target::BFLOAT16, Rounding::TiesToEven);
    let stochastic = Rounder::stochastic(Target::BFLOAT16, 1);
    println!("  terms    exact  nearest  stochastic");
    for terms in [100, 1_000, 10_000, 100_000] {
        let [nearest, stochastic] =
            [nearest, stochastic].map(|rounder| running_sum(rounder, terms));
        println!(
            "{terms:>7}  {:>7.1}  {nearest:>7.1}  {stochastic:>10.1}",
            TERM * terms as f64
        );
    }
    println!("\nFrom 4 on, a term is less than half an ulp, so rounding to nearest drops it.");
}
