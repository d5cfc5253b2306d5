//! `compare` against a plain loop and NumPy: `cargo bench --bench accuracy`.

mod support;

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use support::race::{Race, numpy, print_ratios};
use ufp::accuracy::compare;

const LEN: usize = 1 << 20;

/// What a `Report` holds.
struct Plain {
    max: f64,
    worst: usize,
    sum: f64,
    mismatches: [u64; 2],
    histogram: [u64; 256],
}

/// The loop that one would write by hand, with the same bins.
#[inline(never)]
fn plain_loop<W: Copy + Into<f64>>(got: &[f32], want: &[W]) -> Plain {
    let mut plain = Plain {
        max: -1.0,
        worst: 0,
        sum: 0.0,
        mismatches: [0; 2],
        histogram: [0; 256],
    };
    for (i, (&got, &want)) in got.iter().zip(want).enumerate() {
        let (got, want): (f64, f64) = (got.into(), want.into());
        let error = if got.is_finite() && want.is_finite() {
            let binade = f64::from_bits(want.to_bits() & 0x7ff << 52);
            let binade = binade.clamp(f32::MIN_POSITIVE.into(), 2f64.powi(127));
            (got - want).abs() / (binade * f64::from(f32::EPSILON))
        } else if got.is_nan() && want.is_nan() || got == f64::from(want as f32) {
            0.0
        } else {
            plain.mismatches[usize::from(got.is_nan() || want.is_nan())] += 1;
            continue;
        };
        if error > plain.max {
            (plain.max, plain.worst) = (error, i);
        }
        plain.sum += error;
        let quarter_octaves = error.to_bits().div_ceil(1 << 50) as i64 - 4 * (1023 - 4) + 1;
        plain.histogram[quarter_octaves.clamp((error > 0.0).into(), 255) as usize] += 1;
    }
    plain
}

/// Results that are up to four ulps off, and their references in both widths.
fn data() -> (Vec<f32>, Vec<f32>, Vec<f64>) {
    let mut rng = SmallRng::seed_from_u64(2023);
    let wide = support::data::ordinary(LEN);
    let narrow: Vec<f32> = wide.iter().map(|&x| x as f32).collect();
    let nudge = |x: &f32| f32::from_bits(x.to_bits().wrapping_add_signed(rng.random_range(-4..=4)));
    (narrow.iter().map(nudge).collect(), narrow, wide)
}

fn throughput(c: &mut Criterion) {
    let (got, narrow, wide) = data();
    let mut group = c.benchmark_group("f32 results");
    group.throughput(Throughput::Elements(LEN as u64));
    group.bench_function("compare, f32 reference", |b| {
        b.iter(|| compare(&got, &narrow))
    });
    group.bench_function("compare, f64 reference", |b| {
        b.iter(|| compare(&got, &wide))
    });
    group.bench_function("plain loop, f32 reference", |b| {
        b.iter(|| plain_loop(&got, &narrow))
    });
    group.bench_function("plain loop, f64 reference", |b| {
        b.iter(|| plain_loop(&got, &wide))
    });
}

fn ratios(_: &mut Criterion) {
    let (got, narrow, wide) = data();
    let (report, plain) = (compare(&got, &wide).unwrap(), plain_loop(&got, &wide));
    assert_eq!(
        (report.max(), report.worst_index()),
        (plain.max, Some(plain.worst as u64))
    );
    assert!(
        report
            .histogram()
            .map(|bin| bin.count)
            .eq(plain.histogram.into_iter().filter(|&n| n > 0))
    );

    let mut race = Race::new(1);
    race.enter("compare, f32", &got, |got| {
        _ = black_box(compare(got, &narrow))
    });
    race.enter("plain loop, f32", &got, |got| {
        _ = black_box(plain_loop(got, &narrow))
    });
    race.enter("compare, f64", &got, |got| {
        _ = black_box(compare(got, &wide))
    });
    race.enter("plain loop, f64", &got, |got| {
        _ = black_box(plain_loop(got, &wide))
    });
    let mut times = race.run(200);
    times
        .0
        .extend(numpy("max_ulp").map(|time| ("numpy, f32".into(), time)));

    println!("| contender, reference | ns per element |\n|---|--:|");
    for (name, time) in &times.0 {
        println!("| {name} | {time:.2} |");
    }
    print_ratios(&[
        (
            "NumPy / `compare`",
            times.ratio("numpy, f32", "compare, f32"),
        ),
        (
            "plain loop / `compare`, f32 reference",
            times.ratio("plain loop, f32", "compare, f32"),
        ),
        (
            "plain loop / `compare`, f64 reference",
            times.ratio("plain loop, f64", "compare, f64"),
        ),
    ]);
}

fn main() {
    support::run_criterion(&[throughput, ratios]);
}
