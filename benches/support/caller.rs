//! A user's program that calls each job and prints its nanoseconds per value. `builds.py` builds it.

use std::hint::black_box;
use std::time::Instant;

use ufp::Rounding::TiesToEven;
use ufp::round::{Rounder, Target};
use ufp::{accuracy, exact};

const LEN: usize = 2048;

type Job<'a> = (&'a str, &'a dyn Fn(&mut [f64]));

fn main() {
    let xs: Vec<f64> = (1..=LEN).map(|i| (i as f64).sin()).collect();
    let singles: Vec<f32> = xs.iter().map(|&x| x as f32).collect();
    let (xs, singles) = (&xs[..], &singles[..]);
    let jobs: &[Job] = &[
        ("a loop that masks each value", &|out| {
            for x in out {
                *x = f64::from_bits(x.to_bits() & 0x7ff << 52);
            }
        }),
        #[cfg(feature = "jobs")]
        ("`ufp_f64_into`", &|out| ufp::ufp_f64_into(xs, out)),
        #[cfg(feature = "jobs")]
        ("`ulp_f64_into`", &|out| ufp::ulp_f64_into(xs, out)),
        #[cfg(feature = "jobs")]
        ("`compare`", &|_| _ = black_box(accuracy::compare(singles, xs))),
        #[cfg(feature = "jobs")]
        ("`sum`", &|out| out[0] = exact::sum(xs)),
        #[cfg(feature = "jobs")]
        ("`dot`", &|out| out[0] = exact::dot(xs, xs)),
        #[cfg(feature = "jobs")]
        ("rounding", &|out| Rounder::new(Target::BFLOAT16, TiesToEven).apply_into(xs, out)),
        #[cfg(feature = "jobs")]
        ("stochastic rounding", &|out| Rounder::stochastic(Target::E4M3, 1).apply_into(xs, out)),
    ];
    let (mut out, mut best) = (xs.to_vec(), vec![f64::INFINITY; jobs.len()]);
    for _ in 0..100 {
        for ((_, job), best) in jobs.iter().zip(&mut best) {
            let start = Instant::now();
            for _ in 0..8 {
                job(black_box(&mut out));
            }
            *best = best.min(start.elapsed().as_secs_f64() * 1e9 / (8 * LEN) as f64);
        }
    }
    for ((name, _), time) in jobs.iter().zip(best) {
        println!("{name}\t{time}");
    }
}
