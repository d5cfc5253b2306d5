//! Prints the time of each unit by class of data: `cargo bench --bench classes`.
//!
//! Both forms of an x86 back end run on any CPU. Only an Intel core shows the assists that one of them avoids.

mod support;

use std::hint::black_box;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use support::data::{self, L1, L2, Placed, RAM};
use support::peers;
use support::race::Race;
use ufp::{Backend, Float, Unit};

type Pass = dyn Fn(&mut [f64]);

const UNITS: [Unit; 3] = [Unit::Ufp, Unit::Ulp, Unit::Uls];
const CLASSES: [&str; 9] = [
    "ordinary",
    "half zeros",
    "small",
    "subnormal",
    "1% subnormal",
    "5% band",
    "huge",
    "NaN",
    "any pattern",
];

/// The patterns of a class, in a format of so many `bits` and so high a `precision`.
fn patterns(class: &str, bits: u64, precision: u64) -> impl Iterator<Item = u64> {
    let top = (1 << (bits - precision)) - 1;
    let mut rng = SmallRng::seed_from_u64(2023);
    let len = L1 as u64 * 64 / bits;
    let next = move |index| {
        let exponent = match class {
            "half zeros" if rng.random() => return 0,
            "small" => rng.random_range(1..precision),
            "subnormal" => 0,
            "1% subnormal" if rng.random_ratio(1, 100) => 0,
            "5% band" if index * 20 / len == 9 => 0,
            "huge" => rng.random_range(top - precision..top),
            "NaN" => top,
            "any pattern" => rng.random_range(0..=top),
            _ => rng.random_range(top / 2 - 100..top / 2 + 100),
        };
        rng.random::<u64>() & !(top << (precision - 1)) | exponent << (precision - 1)
    };
    // 16 KiB of either type.
    (0..len).map(next)
}

/// Out of place, so that each class stays what it is. All is over the time of ordinary data in the same form.
fn print_rows<T: Float + Default>(name: &str, backend: Backend, data: &[Vec<T>; 9]) {
    for unit in UNITS {
        let mut race = Race::new(16);
        for (class, xs) in CLASSES.iter().zip(data) {
            let mut source = Placed::new(xs, 0);
            race.enter(class, xs, move |out| {
                backend.apply_into(unit, source.get(), out)
            });
        }
        let times = race.run(1000).0;
        let ratios: String = times[1..]
            .iter()
            .map(|(_, time)| format!(" {:.2} |", time / times[0].1))
            .collect();
        println!("| {name} | {unit} | {:.3} |{ratios}", times[0].1);
    }
}

/// In place. The peers are exact, and compute ufp of `f64`.
fn print_peers(data: &[Vec<f64>; 9]) {
    println!(
        "\n| ufp of f64, after a copy: peer / ours | {} |\n|---|{}",
        CLASSES.join(" | "),
        "--:|".repeat(9)
    );
    for (name, peer) in peers::exact_vector_kernels() {
        let ours = if name.contains("AVX2") {
            "avx2".parse().expect("the peer runs")
        } else {
            Backend::best()
        };
        let ratio = |xs: &Vec<f64>| {
            let mut race = Race::new(16);
            let (nothing, ufp): (&Pass, &Pass) = (&|_| {}, &move |xs| ours.apply(Unit::Ufp, xs));
            for (name, run) in [("copy", nothing), ("peer", &peer), ("ours", ufp)] {
                let mut source = Placed::new(xs, 0);
                race.enter(name, xs, move |out| {
                    out.copy_from_slice(source.get());
                    run(black_box(out));
                });
            }
            let times = race.run(1000).0;
            format!(
                " {:.2} |",
                (times[1].1 - times[0].1) / (times[2].1 - times[0].1)
            )
        };
        println!(
            "| {name} / `{ours}` |{}",
            String::from_iter(data.iter().map(ratio))
        );
    }
}

/// The form for Intel over the other on ordinary data, in slices of `len` values.
fn cost_of_the_sample<T: Float + Default>(
    forms: [Backend; 2],
    unit: Unit,
    xs: &[T],
    len: usize,
) -> f64 {
    let mut source = Placed::new(xs, 0);
    let source = &*source.get();
    let mut race = Race::new((16 * L1 / xs.len()).max(1));
    for (name, backend) in ["other", "Intel"].into_iter().zip(forms) {
        race.enter(name, xs, move |out| {
            for (xs, out) in source.chunks(len).zip(out.chunks_mut(len)) {
                backend.apply_into(unit, xs, out);
            }
        });
    }
    race.run((2 * RAM / xs.len()).clamp(10, 3000))
        .ratio("Intel", "other")
        .expect("both ran")
}

fn main() {
    let doubles = CLASSES.map(|class| patterns(class, 64, 53).map(f64::from_bits).collect());
    let singles = CLASSES.map(|class| {
        patterns(class, 32, 24)
            .map(|bits| f32::from_bits(bits as u32))
            .collect()
    });
    let forms = |backend: Backend| Some([backend.as_on_intel(false)?, backend.as_on_intel(true)?]);

    println!(
        "| back end | unit | ordinary, ns per value | {} |\n|---|---|{}",
        CLASSES[1..].join(" | "),
        "--:|".repeat(9)
    );
    for backend in
        Backend::available().filter(|backend| !["bits", "fenv"].contains(&backend.name()))
    {
        for (suffix, is_intel) in [("", false), (" for Intel", true)] {
            if let Some(form) = backend.as_on_intel(is_intel) {
                print_rows(&format!("`{backend}`{suffix}, f64"), form, &doubles);
                print_rows(&format!("`{backend}`{suffix}, f32"), form, &singles);
            }
        }
    }
    print_peers(&doubles);

    println!(
        "\n| ordinary data: for Intel / not; ufp, ulp, uls | 64 f64 | 2048 f64 | 4096 f32 | 32K f64 | 16M f64 |\n|---|--:|--:|--:|--:|--:|"
    );
    let (in_l2, in_memory) = (data::ordinary(L2), data::ordinary(RAM));
    for forms in Backend::available().filter_map(forms) {
        let cell =
            |cost: &dyn Fn(Unit) -> f64| UNITS.map(|unit| format!("{:.2}", cost(unit))).join(", ");
        let cells = [
            cell(&|unit| cost_of_the_sample(forms, unit, &doubles[0], 64)),
            cell(&|unit| cost_of_the_sample(forms, unit, &doubles[0], L1)),
            cell(&|unit| cost_of_the_sample(forms, unit, &singles[0], 2 * L1)),
            cell(&|unit| cost_of_the_sample(forms, unit, &in_l2, L2)),
            cell(&|unit| cost_of_the_sample(forms, unit, &in_memory, RAM)),
        ];
        println!("| `{}` | {} |", forms[0], cells.join(" | "));
    }
}
