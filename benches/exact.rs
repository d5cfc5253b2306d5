//! Exact sums beside inexact loops and other exact crates: `cargo bench --bench exact`.
//!
//! With `-- columns`, it stops after the table of reductions along an axis.

mod support;

use std::hint::black_box;

use accurate::dot::OnlineExactDot;
use accurate::sum::{OnlineExactSum, i_fast_sum_in_place};
use accurate::traits::{DotWithAccumulator, SumWithAccumulator};
use support::data::{self, L1, RAM};
use support::race::Race;
use ufp::exact::{self, Accumulator, Statistic};
use ufp::{Backend, Float};
use xsum::{Xsum, XsumLarge, XsumSmall};

const MILLION: usize = 1 << 20;

const STATISTICS: [Statistic; 4] = [
    Statistic::Sum,
    Statistic::Mean,
    Statistic::Variance { ddof: 0 },
    Statistic::Norm,
];

type Summer = fn(&[f64]) -> f64;

/// Each crate in all of its forms. The fastest counts.
const PEERS: [(&str, Summer); 6] = [
    ("xsum", xsum::<XsumSmall>),
    ("xsum", xsum::<XsumLarge>),
    ("bitrep", |xs| {
        xs.iter().copied().collect::<bitrep::SumF64>().value()
    }),
    ("bitrep", |xs| {
        let mut sum = bitrep::FastSumF64::new();
        sum.extend_from_slice(xs);
        sum.finish().value()
    }),
    ("accurate", |xs| {
        xs.iter()
            .copied()
            .sum_with_accumulator::<OnlineExactSum<_>>()
    }),
    ("accurate", |xs| i_fast_sum_in_place(&mut xs.to_vec())),
];

fn xsum<X: Xsum>(xs: &[f64]) -> f64 {
    let mut sum = X::new();
    sum.add_list(xs);
    sum.sum()
}

/// An inexact sum in the widest vectors.
fn floor(xs: &[f64]) -> f64 {
    #[inline(always)]
    fn in_lanes(xs: &[f64]) -> f64 {
        let (blocks, rest) = xs.as_chunks::<32>();
        let mut sums = [0.0; 32];
        for block in blocks {
            (0..32).for_each(|lane| sums[lane] += block[lane]);
        }
        sums.iter().chain(rest).sum()
    }
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx512f")]
        fn with_avx512(xs: &[f64]) -> f64 {
            in_lanes(xs)
        }
        #[target_feature(enable = "avx2")]
        fn with_avx2(xs: &[f64]) -> f64 {
            in_lanes(xs)
        }
        if is_x86_feature_detected!("avx512f") {
            // SAFETY: the CPU has the feature.
            return unsafe { with_avx512(xs) };
        }
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the CPU has the feature.
            return unsafe { with_avx2(xs) };
        }
    }
    in_lanes(xs)
}

fn on_avx2<T: Float>(add: impl Fn(&mut Accumulator, &[T])) -> Option<impl Fn(&[T]) -> T> {
    let backend: Backend = "avx2".parse().ok()?;
    Some(move |xs: &[T]| {
        let mut sum = Accumulator::new().with_backend(backend);
        add(&mut sum, xs);
        sum.value()
    })
}

type Contender<'a, T> = (&'a str, &'a dyn Fn(&[T]) -> T);

const COLUMNS: [&str; 7] = [
    "ufp",
    "ufp, avx2",
    "plain loop",
    "floor",
    "xsum",
    "bitrep",
    "accurate",
];

/// Sums slices of `len` values. Short ones differ each time, so that no branch is learnt.
fn print_row<T: Float + Default>(
    name: &str,
    xs: &[T],
    len: usize,
    contenders: &[Contender<'_, T>],
) {
    // Several passes, since 512-bit units take a while to wake after scalar code.
    let mut race = Race::new(if len == L1 || len == MILLION { 4 } else { 1 });
    for &(name, sum) in contenders {
        race.enter(name, xs, move |xs| {
            xs.chunks(len).for_each(|xs| _ = black_box(sum(xs)))
        });
    }
    let times = race.run((12 * MILLION / xs.len()).clamp(4, 100));
    let cells = COLUMNS.map(|column| {
        times
            .get(column)
            .map_or(String::new(), |time| format!("{time:.3}"))
    });
    println!("| {name} | {len} | {} |", cells.join(" | "));
}

fn sums(name: &str, make: impl Fn(usize) -> Vec<f64>, lengths: &[usize]) {
    let avx2 = on_avx2(Accumulator::add_slice);
    let mut contenders: Vec<Contender<'_, f64>> = vec![
        ("ufp", &exact::sum),
        ("plain loop", &|xs| xs.iter().sum()),
        ("floor", &floor),
    ];
    contenders.extend(avx2.as_ref().map(|sum| ("ufp, avx2", sum as _)));
    contenders.extend(PEERS.iter().map(|(name, sum)| (*name, sum as _)));
    for &len in lengths {
        print_row(
            name,
            &make(if len < L1 { 100 * len } else { len }),
            len,
            &contenders,
        );
    }
}

fn single_sums(len: usize) {
    let xs: Vec<f32> = data::uniform(len).iter().map(|&x| x as f32).collect();
    let avx2 = on_avx2(Accumulator::add_slice);
    let mut contenders: Vec<Contender<'_, f32>> = vec![
        ("ufp", &exact::sum),
        ("plain loop", &|xs| xs.iter().sum()),
        ("bitrep", &|xs| {
            xs.iter().copied().collect::<bitrep::SumF32>().value()
        }),
        ("accurate", &|xs| {
            xs.iter()
                .copied()
                .sum_with_accumulator::<OnlineExactSum<_>>()
        }),
    ];
    contenders.extend(avx2.as_ref().map(|sum| ("ufp, avx2", sum as _)));
    print_row("f32, uniform", &xs, len, &contenders);
}

fn dots(len: usize) {
    let all = data::uniform(2 * len);
    let (xs, ys) = all.split_at(len);
    let pairs = |xs: &[f64]| {
        xs.iter()
            .copied()
            .zip(ys.iter().copied())
            .dot_with_accumulator::<OnlineExactDot<_>>()
    };
    let ours = |xs: &[f64]| exact::dot(xs, ys);
    let plain = |xs: &[f64]| xs.iter().zip(ys).map(|(x, y)| x * y).sum();
    let bitrep = |xs: &[f64]| bitrep::dot(xs, ys).expect("nothing underflows");
    let avx2 = on_avx2(|sum, xs| sum.add_products(xs, ys));
    let mut contenders: Vec<Contender<'_, f64>> = vec![
        ("ufp", &ours),
        ("plain loop", &plain),
        ("bitrep", &bitrep),
        ("accurate", &pairs),
    ];
    contenders.extend(avx2.as_ref().map(|dot| ("ufp, avx2", dot as _)));
    print_row("dot, uniform", xs, len, &contenders);
}

/// Times over those of gathering each column and reducing that.
fn print_columns<T: Float + Default>(name: &str, xs: &[T], width: usize) {
    let xs = &xs[..xs.len() / width * width];
    let cells = STATISTICS.map(|statistic| {
        let (mut results, mut column) = (vec![T::default(); width], Vec::new());
        let mut race = Race::new(1);
        race.enter("at once", xs, |xs| {
            statistic.of_columns(xs, black_box(&mut results));
        });
        race.enter("gathered", xs, |xs| {
            for first in 0..width {
                column.clear();
                column.extend(xs.chunks_exact(width).map(|row| row[first]));
                black_box(statistic.of(&column));
            }
        });
        let ratio = race.run(20).ratio("at once", "gathered");
        format!("{:.2}", ratio.expect("both ran"))
    });
    println!("| {name} | {width} | {} |", cells.join(" | "));
}

fn columns() {
    println!("| over gathering | columns | sum | mean | variance | norm |");
    println!("|---|--:|{}", "--:|".repeat(STATISTICS.len()));
    let doubles = data::uniform(MILLION);
    let singles: Vec<f32> = doubles.iter().map(|&x| x as f32).collect();
    for width in [2, 3, 4, 8, 16, 1024] {
        print_columns("f64", &doubles, width);
        print_columns("f32", &singles, width);
    }
}

fn main() {
    columns();
    if std::env::args().any(|argument| argument == "columns") {
        return;
    }
    println!(
        "\n| ns per value | length | {} |\n|---|--:|{}",
        COLUMNS.join(" | "),
        "--:|".repeat(COLUMNS.len())
    );
    sums("uniform", data::uniform, &[100, L1, MILLION, RAM]);
    sums("2^−100 to 2^100", data::ordinary, &[100, L1, MILLION]);
    sums(
        "whole range",
        data::whole_range,
        &[10, 100, L1, MILLION, RAM],
    );
    sums("zeros and outliers", data::with_outliers, &[L1, MILLION]);
    [L1, MILLION].into_iter().for_each(single_sums);
    [L1, MILLION].into_iter().for_each(dots);
}
