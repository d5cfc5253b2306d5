//! The main job: the ufp of a million numbers in one call, and the back end that ran it.

use std::time::Instant;

use ufp::{Backend, ufp_f64_slice};

fn main() {
    let samples = [
        42.0,
        -0.1,
        1.5e-323,
        f64::MAX,
        -0.0,
        f64::NEG_INFINITY,
        f64::NAN,
    ];
    let mut xs: Vec<f64> = (0..1_000_000).map(|i| f64::from(i).sin()).collect();
    xs[..samples.len()].copy_from_slice(&samples);

    let start = Instant::now();
    ufp_f64_slice(&mut xs);
    let elapsed = start.elapsed();

    println!("back end: {}", Backend::best());
    println!("{} values in {elapsed:.0?}", xs.len());
    for (x, ufp) in samples.iter().zip(&xs) {
        println!("ufp({x:?}) = {ufp:?}");
    }
}
