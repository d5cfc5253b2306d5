//! `ufp check`.

use std::hint::black_box;
use std::time::Instant;

use anyhow::Result;
use serde_json::{Value, json};
use ufp::flbeta::algorithms::{ByBisection, Directed};
use ufp::flbeta::{Arithmetic, Rounding};
use ufp::{Backend, Unit, ufp_f32, ufp_f64, ulp_f32, ulp_f64, uls_f32, uls_f64};

use crate::files::Element;
use crate::terminal;

/// Cross-validate this machine's back ends against flbeta and the reference, and time them
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

const EXAMPLES: &str = "\
Examples:
  ufp check
  ufp check --json

Exit status: 0 if all that ran agree, 1 on any disagreement.";

pub(crate) fn run(args: &Args) -> Result<bool> {
    let checks = check();
    let mut outcomes = checks.iter().filter_map(|check| check.outcome.as_ref());
    let passed = outcomes.all(|outcome| outcome.disagreement.is_none());
    let best = Backend::best().name();
    if args.json {
        let backends = Value::from_iter(checks.iter().map(to_json));
        terminal::print(format_args!(
            "{:#}",
            json!({ "passed": passed, "best": best, "backends": backends })
        ))?;
    } else {
        let rows: Vec<_> = checks.iter().map(to_row).collect();
        let heading = "          billion f64 a second, in cache\nback end     ufp     ulp     uls  cross-check";
        terminal::print(format_args!(
            "{heading}\n{}\n\nThe default is {best}.",
            rows.join("\n")
        ))?;
    }
    Ok(passed)
}

fn to_row(BackendCheck { name, outcome }: &BackendCheck) -> String {
    let Some(Outcome {
        patterns,
        disagreement,
        nanoseconds,
    }) = outcome
    else {
        return format!("{name:<34}not run: this CPU or build lacks it");
    };
    let [ufp, ulp, uls] = nanoseconds.map(f64::recip);
    let verdict = match disagreement {
        Some(case) => format!("DISAGREES: {case}"),
        None => format!("agrees on {patterns} patterns"),
    };
    format!("{name:<8}{ufp:>8.2}{ulp:>8.2}{uls:>8.2}  {verdict}")
}

fn to_json(BackendCheck { name, outcome }: &BackendCheck) -> Value {
    let Some(Outcome {
        patterns,
        disagreement,
        nanoseconds: [ufp, ulp, uls],
    }) = outcome
    else {
        return json!({ "name": name, "status": "not run" });
    };
    json!({
        "name": name,
        "status": if disagreement.is_some() { "disagrees" } else { "agrees" },
        "patterns": patterns,
        "disagreement": disagreement,
        "ns_per_value": { "ufp": ufp, "ulp": ulp, "uls": uls },
    })
}

const BACKENDS: [&str; 6] = ["avx512", "avx2", "sse2", "neon", "fenv", "bits"];
const UNITS: [Unit; 3] = [Unit::Ufp, Unit::Ulp, Unit::Uls];
const RANDOM_PATTERNS: usize = 50_000;

/// What [`check`] found for one back end.
struct BackendCheck {
    /// The back end's name.
    name: &'static str,
    /// `None` if this CPU or build lacks it.
    outcome: Option<Outcome>,
}

/// The findings for a back end that ran.
struct Outcome {
    /// The number of bit patterns tried, each with all three units.
    patterns: usize,
    /// The first disagreement.
    disagreement: Option<String>,
    /// Nanoseconds per `f64` in the L1 cache, for ufp, ulp and uls.
    nanoseconds: [f64; 3],
}

/// Checks each back end against the integer reference and flbeta, and times it.
fn check() -> Vec<BackendCheck> {
    let double = Expectations::new([ufp_f64, ulp_f64, uls_f64]);
    let single = Expectations::new([ufp_f32, ulp_f32, uls_f32]);
    let run = |backend: Backend| Outcome {
        patterns: double.xs.len() + single.xs.len(),
        disagreement: double
            .disagreement(|unit, xs| backend.apply(unit, xs))
            .or_else(|| single.disagreement(|unit, xs| backend.apply(unit, xs))),
        nanoseconds: UNITS.map(|unit| nanoseconds(backend, unit)),
    };
    BACKENDS
        .map(|name| BackendCheck {
            name,
            outcome: name.parse().ok().map(run),
        })
        .into()
}

struct Expectations<T> {
    xs: Vec<T>,
    references: [fn(T) -> T; 3],
    /// By element and unit: flbeta's definition, then flbeta's algorithm.
    software: Vec<[[f64; 2]; 3]>,
}

impl<T: Element> Expectations<T> {
    fn new(references: [fn(T) -> T; 3]) -> Self {
        let fl = Arithmetic::new(T::FORMAT, Rounding::TowardZero);
        let algorithms =
            Directed::new(&fl).and_then(|theorem| Ok((theorem, ByBisection::new(&fl)?)));
        let (theorem, bisection) = algorithms.expect("standard formats meet the hypotheses");
        let in_software = |&x: &T| {
            let x = fl.round_f64(T::into(x));
            let results = [
                [x.ufp(), theorem.ufp(x)],
                [x.ulp(), theorem.ulp(x)],
                [x.uls(), bisection.uls(x)],
            ];
            results.map(|pair| pair.map(|result| result.to_f64()))
        };
        let xs = patterns::<T>();
        Expectations {
            software: xs.iter().map(in_software).collect(),
            xs,
            references,
        }
    }

    fn disagreement(&self, kernel: impl Fn(Unit, &mut [T])) -> Option<String> {
        UNITS.into_iter().find_map(|unit| {
            let mut results = self.xs.clone();
            // Odd lengths, for heads and tails at every alignment.
            results
                .chunks_mut(333)
                .for_each(|chunk| kernel(unit, chunk));
            (0..results.len()).find_map(|i| self.objection(unit, i, results[i]))
        })
    }

    fn objection(&self, unit: Unit, index: usize, got: T) -> Option<String> {
        let reference = self.references[unit as usize](self.xs[index]);
        let software = self.software[index][unit as usize];
        let same_bits = bytemuck::bytes_of(&got) == bytemuck::bytes_of(&reference);

        let [x, got, reference] = [self.xs[index], got, reference].map(T::into);
        let same = |want: f64| want.to_bits() == got.to_bits() || want.is_nan() && got.is_nan();
        if same_bits && software.into_iter().all(same) {
            return None;
        }
        let call = format!("{unit}({x:?}_{})", std::any::type_name::<T>());
        Some(format!(
            "{call} gave {got:?}; reference {reference:?}, flbeta {software:?}"
        ))
    }
}

/// Every exponent with edge fractions in both signs, then seeded random patterns.
fn patterns<T: Element>() -> Vec<T> {
    let fraction_bits = T::FORMAT.precision() as i32 - 1;
    let half = 1_u64 << (fraction_bits - 1);
    let signs_and_exponents = 0..1_u64 << (8 * size_of::<T>() as i32 - fraction_bits);
    let edges = signs_and_exponents
        .flat_map(|top| [0, 1, 3, half, 2 * half - 1].map(|low| top << fraction_bits | low));
    let mut rng = fastrand::Rng::with_seed(2023);
    let random = (0..RANDOM_PATTERNS).map(|_| rng.u64(..));
    edges.chain(random).map(T::from_pattern).collect()
}

fn nanoseconds(backend: Backend, unit: Unit) -> f64 {
    // Few enough that repeated ulp stays among the normal numbers.
    const PASSES: usize = 16;
    let fresh: Vec<f64> = (1..=2048).map(|i| f64::from(i).sqrt()).collect();
    let time = |_| {
        let mut xs = fresh.clone();
        let start = Instant::now();
        (0..PASSES).for_each(|_| backend.apply(unit, black_box(&mut xs)));
        start.elapsed().as_secs_f64() * 1e9 / (PASSES * xs.len()) as f64
    };
    (0..100).map(time).fold(f64::INFINITY, f64::min)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bare_mask_is_caught() {
        let expectations = Expectations::new([ufp_f32, ulp_f32, uls_f32]);
        let mask = |x: &mut f32| *x = f32::from_bits(x.to_bits() & 0x7f80_0000);
        let found = expectations.disagreement(|_, xs| xs.iter_mut().for_each(mask));
        assert!(
            found
                .unwrap()
                .starts_with("ufp(1.401298464324817e-45_f32) gave 0.0")
        );
    }
}
