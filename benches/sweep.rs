//! Prints what a sweep and `Report::feed` cost: `cargo bench --bench sweep`, with or without `--features rayon`.

mod support;

use std::hint::black_box;
use std::time::Instant;

use support::data;
use support::race::Race;
use ufp::accuracy::{Floats, Report};

/// The functions are an instruction or two, and their time is included.
fn time_all_inputs(name: &str, report: Report, factor: f32, exact: f64) {
    let (factor, exact, start) = (black_box(factor), black_box(exact), Instant::now());
    let swept = report.sweep(
        Floats::<f32>::all(),
        |x| x * factor,
        |x| f64::from(x) * exact,
    );
    let (seconds, count) = (start.elapsed().as_secs_f64(), swept.report().count());
    let nanoseconds = seconds * 1e9 / count as f64;
    println!("| {name} | {seconds:.1} | {nanoseconds:.2} |");
}

fn time_chunks() {
    let want = data::ordinary(1 << 14);
    let got: Vec<f32> = want.iter().map(|&x| x as f32 * 1.000_000_2).collect();
    let lengths = (64..=200).chain((201..=1100).step_by(13));
    let lengths = Vec::from_iter(lengths.chain([500, 512, 513, 4096, 1 << 14]));
    let mut race = Race::new(1);
    for &len in &lengths {
        let (mut report, want) = (Report::new(), &want);
        race.enter(&len.to_string(), &got, move |got| {
            for (got, want) in got.chunks_exact(len).zip(want.chunks_exact(len)) {
                report.feed(got, want).unwrap();
            }
        });
    }
    let times = race.run(400);
    let fed = |len: usize| (got.len() - got.len() % len) as f64 / got.len() as f64;
    let time = |len: usize| times.get(&len.to_string()).unwrap() / fed(len);
    let by_time = |a: &&usize, b: &&usize| time(**a).total_cmp(&time(**b));
    let [best, worst] = [
        lengths.iter().min_by(by_time),
        lengths.iter().max_by(by_time),
    ]
    .map(|len| *len.unwrap());

    println!("| `feed` in chunks of | ns per element | × the best |\n|---|--:|--:|");
    for (note, len) in [
        ("", 64),
        ("", 500),
        ("", 512),
        (", the best", best),
        (", the worst", worst),
    ] {
        println!(
            "| {len}{note} | {:.2} | {:.2} |",
            time(len),
            time(len) / time(best)
        );
    }
    let last_slow = lengths
        .iter()
        .filter(|&&len| time(len) > 2.0 * time(best))
        .max();
    println!("\nThe longest chunk that takes more than twice the best: {last_slow:?}");
}

fn main() {
    time_chunks();
    if std::env::args().any(|argument| argument == "feed") {
        return;
    }
    println!("\n| all 2^32 `f32` | seconds | ns per input |\n|---|--:|--:|");
    time_all_inputs("correctly rounded", Report::new(), 1.1, 1.1_f32.into());
    let strict = Report::new().signed_zeros(true).allow_flush(true);
    time_all_inputs("with rules for zeros", strict, 1.1, 1.1_f32.into());
    time_all_inputs("far off, and overflowing", Report::new(), 1e10, 1.1e10);
}
