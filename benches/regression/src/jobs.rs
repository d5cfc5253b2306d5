//! Sums, rounding and comparing, in each instruction set.

use std::hint::black_box;

use crate::data;
use crate::race::Race;

const MILLION: usize = 1 << 20;

/// Prints the new time over the old for each back end, and the cost of the scalar path.
///
/// `$job` is written once, for both crates.
macro_rules! row {
    ($name:expr, $xs:expr, |$backend:pat_param, $values:ident| $job:expr) => {{
        let xs = $xs;
        print!("| {} |", $name);
        for name in ["avx512", "avx2", "neon", "bits"] {
            let (Ok(old), Ok(new)) = (name.parse::<old::Backend>(), name.parse::<new::Backend>())
            else {
                print!(" not run |");
                continue;
            };
            let mut race = Race::new(4);
            race.enter("old", &xs, |$values| {
                use ::old as ufp;
                let $backend = old;
                black_box($job);
            });
            race.enter("new", &xs, |$values| {
                use ::new as ufp;
                let $backend = new;
                black_box($job);
            });
            let times = race.run((20 * MILLION / xs.len()).min(500));
            print!(" {:.2} |", times.ratio("new", "old").expect("both ran"));
        }
        let mut race = Race::new(4);
        let job = |$backend: new::Backend, $values: &mut [_]| {
            use ::new as ufp;
            black_box($job);
        };
        race.enter("bits", &xs, |xs| {
            job("bits".parse().expect("it is everywhere"), xs)
        });
        race.enter("best", &xs, |xs| job(new::Backend::best(), xs));
        let times = race.run((20 * MILLION / xs.len()).min(500));
        println!(" {:.1} |", times.ratio("bits", "best").expect("both ran"));
    }};
}

macro_rules! sums {
    ($name:expr, $xs:expr, $len:expr, |$sum:ident, $chunk:ident| $add:expr) => {
        row!(format!("{}, {}", $name, $len), $xs, |backend, xs| {
            for $chunk in xs.chunks($len) {
                let mut $sum = ufp::exact::Accumulator::new().with_backend(backend);
                $add;
                black_box($sum.value::<f64>());
            }
        })
    };
}

macro_rules! roundings {
    ($name:expr, $rounder:expr) => {
        roundings!(@ $name, "f64", data::uniform(MILLION), $rounder);
        roundings!(@ $name, "f32", singles(MILLION), $rounder);
    };
    (@ $name:expr, $type:expr, $xs:expr, $rounder:expr) => {
        let source = $xs;
        row!(format!("{}, {}", $name, $type), source.clone(), |backend, out| {
            #[allow(unused_imports)]
            use ufp::{Rounding::*, round::*};
            $rounder.with_backend(backend).apply_into(&source, out)
        });
    };
}

fn singles(len: usize) -> Vec<f32> {
    data::uniform(len).iter().map(|&x| x as f32).collect()
}

#[rustfmt::skip]
pub(crate) fn print() {
    println!("| new / old | avx512 | avx2 | neon | bits | new: bits / best |\n|---|--:|--:|--:|--:|--:|");
    for len in [10, 100, 2048, MILLION] {
        let all = len.max(2048) * if len < 2048 { 4 } else { 1 };
        let halves: Vec<_> = singles(all).into_iter().map(half::f16::from_f32).collect();
        sums!("sum, uniform", data::uniform(all), len, |sum, xs| sum.add_slice(xs));
        sums!("sum, 2^±100", data::ordinary(all), len, |sum, xs| sum.add_slice(xs));
        sums!("sum, whole range", data::whole_range(all), len, |sum, xs| sum.add_slice(xs));
        sums!("sum, outliers", data::with_outliers(all), len, |sum, xs| sum.add_slice(xs));
        sums!("sum, f32", singles(all), len, |sum, xs| sum.add_slice(xs));
        sums!("sum, f16", halves, len, |sum, xs| sum.add_slice(xs));
        sums!("dot", data::uniform(all), len, |sum, xs| sum.add_products(xs, black_box(xs)));
        sums!("dot, f32", singles(all), len, |sum, xs| sum.add_products(xs, black_box(xs)));
    }
    roundings!("binary16", Rounder::new(Target::BINARY16, TiesToEven));
    roundings!("bfloat16", Rounder::new(Target::BFLOAT16, TiesToEven));
    roundings!("ties to away", Rounder::new(Target::BINARY16, TiesToAway));
    roundings!("toward zero", Rounder::new(Target::BINARY16, TowardZero));
    roundings!("toward positive", Rounder::new(Target::BINARY16, TowardPositive));
    roundings!("stochastic", Rounder::stochastic(Target::BINARY16, 1));

    // These always run on the best back end.
    let (narrow, wide) = (singles(MILLION), data::uniform(MILLION));
    let near: Vec<f32> = narrow.iter().zip(0..).map(|(x, i)| f32::from_bits(x.to_bits() + i % 5)).collect();
    row!("compare, f32 reference", near.clone(), |_, got| ufp::accuracy::compare(got, &narrow).is_ok());
    row!("compare, f64 reference", near.clone(), |_, got| ufp::accuracy::compare(got, &wide).is_ok());
}
