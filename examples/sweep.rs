//! The error of `f32::exp` against `f64::exp` on every `f32` from 1/2 to 128, on all cores.
//!
//! The sweep runs past the overflow threshold at 88.7, where ∞ is the right answer.

use std::ops::Range;
use std::thread;

use ufp::accuracy::{Error, Report};

const CHUNK: u32 = 4096;

fn measure(patterns: Range<u32>) -> Result<Report, Error> {
    let mut report = Report::new();
    for start in patterns.clone().step_by(CHUNK as usize) {
        let xs = (start..patterns.end.min(start + CHUNK)).map(f32::from_bits);
        let got: Vec<f32> = xs.clone().map(f32::exp).collect();
        // Not rounded to f32, so that errors come out as fractions.
        let want: Vec<f64> = xs.map(|x| f64::from(x).exp()).collect();
        report.feed(&got, &want)?;
    }
    Ok(report)
}

fn main() -> Result<(), Error> {
    let (first, end) = (0.5_f32.to_bits(), 128_f32.to_bits());
    let threads = thread::available_parallelism().map_or(1, |n| n.get() as u32);
    let share = (end - first).div_ceil(threads);

    let spawn = |start: u32| thread::spawn(move || measure(start..end.min(start + share)));
    let workers: Vec<_> = (first..end).step_by(share as usize).map(spawn).collect();
    // Merged in order, the indices are those of one long sweep.
    let mut report = Report::new();
    for worker in workers {
        report.merge(&worker.join().expect("a worker panicked")?)?;
    }

    println!("{report}\n");
    if let Some(index) = report.worst_index() {
        println!(
            "The worst argument is {}.",
            f32::from_bits(first + index as u32)
        );
    }
    let verdict = if report.is_within(0.5) {
        "is"
    } else {
        "is not"
    };
    println!("This platform's exp {verdict} correctly rounded on that range.");
    Ok(())
}
