//! Rounding a million values, beside a copy and NumPy's casts: `cargo bench --features half --bench round`.

mod support;

use std::hint::black_box;

use support::data::{self, Placed};
use support::race::{Race, Times, numpy, print_ratios};
use ufp::round::{BlockFormat, Quantizer, Rounder, Source, Target};
use ufp::{Backend, Rounding};

const LEN: usize = 1 << 20;

fn cases() -> Vec<(&'static str, Rounder, f64)> {
    let nearest = |target| Rounder::new(target, Rounding::TiesToEven);
    let half = |mode| Rounder::new(Target::BINARY16, mode);
    vec![
        ("binary16, ties to even", nearest(Target::BINARY16), 1.0),
        ("bfloat16, ties to even", nearest(Target::BFLOAT16), 1.0),
        ("E4M3, ties to even", nearest(Target::E4M3), 1.0),
        ("binary16, ties to away", half(Rounding::TiesToAway), 1.0),
        ("binary16, toward zero", half(Rounding::TowardZero), 1.0),
        (
            "binary16, toward positive",
            half(Rounding::TowardPositive),
            1.0,
        ),
        (
            "binary16, flushing",
            nearest(Target::BINARY16).flushing_subnormals(true),
            1.0,
        ),
        ("binary16, all subnormal", nearest(Target::BINARY16), 1e-5),
        (
            "binary16, half overflow",
            nearest(Target::BINARY16),
            131_040.0,
        ),
        (
            "binary16, stochastic",
            Rounder::stochastic(Target::BINARY16, 1),
            1.0,
        ),
    ]
}

/// From one array into another, which is what the copy does.
fn race<T: Source + Default>(rounder: Rounder, xs: &[T]) -> Times {
    let mut placed = Placed::new(xs, 0);
    let source = &*placed.get();
    let mut race = Race::new(4);
    race.enter("copy", xs, |out| out.copy_from_slice(source));
    race.enter("best", xs, |out| rounder.apply_into(source, out));
    if let Ok(avx2) = "avx2".parse::<Backend>() {
        race.enter("avx2", xs, move |out| {
            rounder.with_backend(avx2).apply_into(source, out)
        });
    }
    race.run(40)
}

/// From `f32` to codes, and back.
fn print_codes() {
    let xs: Vec<f32> = data::uniform(LEN).iter().map(|&x| x as f32).collect();
    let mut placed = Placed::new(&xs, 0);
    let source = &*placed.get();
    let e4m3 = Rounder::new(Target::E4M3, Rounding::TiesToEven);
    let mut stored = vec![0_u8; LEN];
    e4m3.encode(source, &mut stored).expect("it has a NaN");

    let mut race = Race::new(4);
    race.enter("a copy", &xs, |out| out.copy_from_slice(source));
    race.enter("writing the output", &xs, |out| out.fill(1.5));
    let mut codes = stored.clone();
    race.enter("`encode` to E4M3", &xs, move |_| {
        e4m3.encode(source, &mut codes).unwrap()
    });
    race.enter("`decode` from E4M3", &xs, |out| {
        Target::E4M3.decode(&stored, out).unwrap()
    });
    let nearest = |format| Quantizer::new(format, Rounding::TiesToEven).packed(true);
    for (name, quantizer, block) in [
        ("MXFP4, packed", nearest(BlockFormat::MXFP4), 32),
        (
            "NVFP4, packed, with a given tensor scale",
            nearest(BlockFormat::NVFP4).tensor_scale(0.01),
            16,
        ),
        (
            "MXFP4, packed, stochastic",
            Quantizer::stochastic(BlockFormat::MXFP4, 1).packed(true),
            32,
        ),
    ] {
        let (mut codes, mut scales) = (vec![0; LEN / 2], vec![0; LEN / block]);
        race.enter(name, &xs, move |_| {
            _ = quantizer.quantize(source, &mut codes, &mut scales).unwrap()
        });
    }
    race.enter("MXFP4, there and back", &xs, |out| {
        nearest(BlockFormat::MXFP4).apply(out).unwrap()
    });
    for (name, target) in [
        ("binary16", Target::BINARY16),
        ("bfloat16", Target::BFLOAT16),
        ("TF32", Target::TF32),
    ] {
        let rounder = Rounder::new(target, Rounding::TiesToEven);
        race.enter(&format!("rounding to {name}"), &xs, move |out| {
            rounder.apply_into(source, out)
        });
    }
    let times = race.run(60);
    println!("| `f32` | ns per value | × copy |\n|---|--:|--:|");
    for (name, time) in &times.0 {
        println!("| {name} | {time:.3} | {:.2} |", time / times.0[0].1);
    }
    println!();
}

#[inline(always)]
fn each(xs: &mut [f32], round: impl Fn(f32) -> f32) {
    xs.iter_mut().for_each(|x| *x = round(*x));
}

/// Cases that a general path could be slow at, beside those that it is made for.
fn print_cliffs() {
    const ROW: usize = 33;
    let xs: Vec<f32> = data::uniform(LEN / ROW * ROW)
        .iter()
        .map(|&x| x as f32)
        .collect();
    let mut placed = Placed::new(&xs, 0);
    let source = &*placed.get();
    let mut race = Race::new(1);
    for (format, packed) in [
        (BlockFormat::MXFP4, true),
        (BlockFormat::MXFP8_E4M3, false),
        (BlockFormat::NVFP4, true),
    ] {
        for (shape, row_len) in [("flat", xs.len()), ("rows", ROW)] {
            let quantizer = Quantizer::new(format, Rounding::TiesToEven)
                .tensor_scale(1.0)
                .packed(packed)
                .rows_of(row_len);
            let room = |per_byte| vec![0; xs.len() / row_len * row_len.div_ceil(per_byte)];
            let (mut codes, mut scales) = (room(1 + usize::from(packed)), room(format.block_len()));
            race.enter(&format!("{format} {shape}"), &xs, move |_| {
                _ = quantizer.quantize(source, &mut codes, &mut scales).unwrap()
            });
        }
    }
    // The compiler knows neither the target nor the mode.
    let rounder = Rounder::new(black_box(Target::BFLOAT16), black_box(Rounding::TiesToEven));
    race.enter("eval", &xs, move |xs| each(xs, |x| rounder.eval(x)));
    #[cfg(feature = "half")]
    race.enter("half", &xs, |xs| {
        each(xs, |x| half::bf16::from_f32(x).to_f32())
    });
    let times = race.run(200);
    let in_rows = |format| times.ratio(&format!("{format} rows"), &format!("{format} flat"));
    print_ratios(&[
        ("MXFP4, rows of 33 / one row", in_rows("mxfp4")),
        ("MXFP8, rows of 33 / one row", in_rows("mxfp8_e4m3")),
        ("NVFP4, rows of 33 / one row", in_rows("nvfp4")),
        (
            "`eval` to bfloat16 / the `half` crate, in a loop",
            times.ratio("eval", "half"),
        ),
    ]);
    println!();
}

fn main() {
    print_cliffs();
    print_codes();
    println!(
        "| target and mode | ns per f64 | × copy | × copy, `avx2` | ns per f32 |\n|---|--:|--:|--:|--:|"
    );
    let mut times = Vec::new();
    for (name, rounder, scale) in cases() {
        let double: Vec<f64> = data::uniform(LEN).iter().map(|x| x * scale).collect();
        let single: Vec<f32> = double.iter().map(|&x| x as f32).collect();
        let (double, single) = (race(rounder, &double), race(rounder, &single));
        let over_copy = |name| {
            double
                .ratio(name, "copy")
                .map_or("not run".into(), |ratio| format!("{ratio:.2}"))
        };
        let [double, single] = [&double, &single].map(|times| times.get("best").expect("it ran"));
        println!(
            "| {name} | {double:.3} | {} | {} | {single:.3} |",
            over_copy("best"),
            over_copy("avx2")
        );
        times.push(double);
    }
    println!("\n| `astype` from f64 | ns per value | × ours |\n|---|--:|--:|");
    for (name, ours) in ["float16", "bfloat16", "float8_e4m3fn"]
        .into_iter()
        .zip(times)
    {
        match numpy(name) {
            Some(time) => println!("| {name} | {time:.2} | {:.1} |", time / ours),
            None => println!("| {name} | not run | |"),
        }
    }
}
