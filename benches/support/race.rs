//! Interleaved timing, so that a noisy machine slows all contenders alike.

use std::hint::black_box;
use std::process::Command;
use std::time::Instant;

use super::data::Placed;

/// Contenders that take turns on one buffer, which is refilled before each turn.
pub(crate) struct Race<'a, T> {
    /// Passes in a turn. Repeated `ulp` takes ordinary `f64` values to subnormals after 17.
    passes: usize,
    contenders: Vec<Contender<'a, T>>,
}

type Pass<'a, T> = Box<dyn FnMut(&mut [T]) + 'a>;

struct Contender<'a, T> {
    name: String,
    input: &'a [T],
    pass: Pass<'a, T>,
    seconds: Vec<f64>,
}

/// Nanoseconds per element, in the order of entry.
pub(crate) struct Times(pub(crate) Vec<(String, f64)>);

impl Times {
    pub(crate) fn get(&self, name: &str) -> Option<f64> {
        self.0.iter().find(|time| time.0 == name).map(|time| time.1)
    }

    pub(crate) fn ratio(&self, numerator: &str, denominator: &str) -> Option<f64> {
        Some(self.get(numerator)? / self.get(denominator)?)
    }
}

impl<'a, T: Copy + Default> Race<'a, T> {
    pub(crate) fn new(passes: usize) -> Self {
        let contenders = Vec::new();
        Race { passes, contenders }
    }

    pub(crate) fn enter(&mut self, name: &str, input: &'a [T], pass: impl FnMut(&mut [T]) + 'a) {
        self.contenders.push(Contender {
            name: name.to_owned(),
            input,
            pass: Box::new(pass),
            seconds: Vec::new(),
        });
    }

    pub(crate) fn run(mut self, turns: usize) -> Times {
        let mut buffer = Placed::new(self.contenders[0].input, 0);
        let mut clock = Vec::new();
        for _ in 0..turns {
            clock.push(Instant::now().elapsed().as_secs_f64());
            for contender in &mut self.contenders {
                let xs = buffer.get();
                xs.copy_from_slice(contender.input);
                let start = Instant::now();
                for _ in 0..self.passes {
                    (contender.pass)(black_box(xs));
                }
                contender.seconds.push(start.elapsed().as_secs_f64());
            }
        }
        let clock = undisturbed(clock);
        let elements = (self.passes * buffer.get().len()) as f64;
        let time = |c: Contender<T>| (c.name, (undisturbed(c.seconds) - clock) * 1e9 / elements);
        let mut times: Vec<_> = self.contenders.into_iter().map(time).collect();
        // Neighbours of one name are variants of one contender, and the best counts.
        times.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 = kept.1.min(next.1);
            }
            same
        });
        Times(times)
    }
}

/// The mean of the fastest twentieth: a busy neighbour only ever adds time.
fn undisturbed(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    let fastest = &samples[..samples.len().div_ceil(20)];
    fastest.iter().sum::<f64>() / fastest.len() as f64
}

/// Nanoseconds per element of a case in `numpy_peers.py`, or `None` without NumPy.
pub(crate) fn numpy(case: &str) -> Option<f64> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/numpy_peers.py");
    let output = Command::new("python3").args([script, case]).output().ok()?;
    String::from_utf8(output.stdout).ok()?.trim().parse().ok()
}

pub(crate) fn print_ratios(rows: &[(&str, Option<f64>)]) {
    println!("\n| ratio of times | measured |\n|---|--:|");
    for (case, ratio) in rows {
        match ratio {
            Some(ratio) => println!("| {case} | {ratio:.2} |"),
            None => println!("| {case} | not run |"),
        }
    }
}
