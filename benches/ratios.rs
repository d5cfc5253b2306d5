//! Prints the tables of `docs/performance.md` in a few seconds: `cargo bench --features half --bench ratios`.

mod support;

use std::hint::black_box;

use support::data::{self, L1, Placed, RAM};
use support::peers::{self, InPlace};
use support::race::{Race, Times, numpy, print_ratios};
use ufp::{Backend, Float, Unit};

const UNITS: [Unit; 3] = [Unit::Ufp, Unit::Ulp, Unit::Uls];
const PASSES: usize = 16;

/// A peer only counts as exact once it has shown it.
fn assert_exact(name: &str, peer: InPlace) {
    let xs = [
        data::ordinary(L1),
        data::mixed(L1),
        vec![f64::NEG_INFINITY; 64],
    ]
    .concat();
    let mut got = xs.clone();
    peer(&mut got);
    for (want, got) in xs.into_iter().map(ufp::ufp_f64).zip(got) {
        assert!(want == got || want.is_nan() && got.is_nan(), "{name}");
    }
}

fn in_cache() -> Times {
    let xs = data::ordinary(L1);
    let mut race = Race::new(PASSES);
    race.enter("floor", &xs, peers::floor());
    if let Some(floor) = peers::floor_256() {
        race.enter("256-bit floor", &xs, floor);
    }
    race.enter("ufp_f64_slice", &xs, ufp::ufp_f64_slice);
    race.enter("ulp_f64_slice", &xs, ufp::ulp_f64_slice);
    race.enter("uls_f64_slice", &xs, ufp::uls_f64_slice);
    for backend in Backend::available().skip(1) {
        for unit in [Unit::Ufp, Unit::Ulp] {
            race.enter(&format!("{unit}, {backend}"), &xs, move |xs| {
                backend.apply(unit, xs)
            });
        }
    }
    let mut exact = peers::exact_vector_kernels();
    exact.push(("textbook, built for this CPU", peers::textbook_native()));
    exact.extend(peers::TEXTBOOK_PLACEMENTS.map(|peer| ("textbook, default build", peer)));
    exact.extend(peers::UFP_F64_PLACEMENTS.map(|ours| ("ufp_f64 in a loop", ours)));
    for (name, peer) in exact {
        assert_exact(name, peer);
        race.enter(name, &xs, peer);
    }
    race.enter("next_up() - x", &xs, peers::next_up);
    race.enter("ieee754 crate, ulp", &xs, peers::ieee754_ulp);
    race.enter("libm ilogb + scalbn", &xs, peers::libm_ilogb_scalbn);

    let mut times = race.run(4000);
    times
        .0
        .extend(numpy("spacing").map(|time| ("numpy.spacing".into(), time)));
    times
}

fn in_memory() -> Times {
    let xs = data::ordinary(RAM);
    let mut race = Race::new(1);
    race.enter("floor", &xs, peers::floor());
    race.enter("ufp", &xs, ufp::ufp_f64_slice);
    race.enter("ulp", &xs, ufp::ulp_f64_slice);
    race.run(24)
}

/// Our kernels go out of place, so that the mix stays a mix. The floors stay in place.
fn mixed() -> Times {
    let xs = data::mixed(L1);
    let mut race = Race::new(4 * PASSES);
    race.enter("floor", &xs, peers::floor());
    if let Some(floor) = peers::floor_256() {
        race.enter("256-bit floor", &xs, floor);
    }
    for backend in Backend::available().take(2) {
        for unit in UNITS {
            let mut source = Placed::new(&xs, 0);
            race.enter(&format!("{unit}, {backend}"), &xs, move |out| {
                backend.apply_into(unit, source.get(), out)
            });
        }
    }
    race.run(2000)
}

fn slices_of_64() -> Times {
    let xs = data::ordinary(L1);
    let mut race = Race::new(PASSES);
    let contenders: [(_, InPlace); 3] = [
        ("floor", peers::floor()),
        ("ufp", ufp::ufp_f64_slice),
        ("ulp", ufp::ulp_f64_slice),
    ];
    for (name, slice) in contenders {
        race.enter(name, &xs, move |xs| {
            xs.chunks_exact_mut(64).for_each(black_box(slice))
        });
    }
    race.run(4000)
}

/// The time per value of one type over that of another, in the worst unit.
fn narrow_over_wide<N: Float + Default, W: Float + Default>(
    narrow: &[N],
    wide: &[W],
) -> Option<f64> {
    fn time<T: Float + Default>(unit: Unit, xs: &[T]) -> f64 {
        let mut source = Placed::new(xs, 0);
        let mut race = Race::new(PASSES);
        race.enter("", xs, |out| {
            Backend::best().apply_into(unit, source.get(), out)
        });
        race.run(100).0[0].1
    }
    let median = |unit| {
        let mut ratios: Vec<_> = (0..21)
            .map(|_| time(unit, narrow) / time(unit, wide))
            .collect();
        ratios.sort_by(f64::total_cmp);
        ratios[ratios.len() / 2]
    };
    UNITS.into_iter().map(median).reduce(f64::max)
}

/// f16 and bf16 over f32, on 16 KiB of each.
fn halves_over_f32() -> [Option<f64>; 2] {
    #[cfg(feature = "half")]
    {
        use half::{bf16, f16};
        let single = data::ordinary_f32(2 * L1);
        let patterns = data::ordinary(4 * L1)
            .into_iter()
            .map(|x| x.to_bits() as u16);
        let (binary16, bfloat16): (Vec<_>, Vec<_>) = patterns
            .map(|bits| (f16::from_bits(bits), bf16::from_bits(bits)))
            .unzip();
        [
            narrow_over_wide(&binary16, &single),
            narrow_over_wide(&bfloat16, &single),
        ]
    }
    #[cfg(not(feature = "half"))]
    [None; 2]
}

/// The worst length from 1 to 16.
fn short_over_textbook() -> Option<f64> {
    let xs = data::ordinary(L1);
    let at_length = |len: usize| {
        let mut race = Race::new(4);
        let contenders: [(_, InPlace); 2] =
            [("ours", ufp::ufp_f64_slice), ("textbook", peers::textbook)];
        for (name, slice) in contenders {
            race.enter(name, &xs, move |xs| {
                xs.chunks_exact_mut(len).for_each(black_box(slice))
            });
        }
        race.run(500).ratio("ours", "textbook")
    };
    (1..=16).filter_map(at_length).reduce(f64::max)
}

fn main() {
    let best = Backend::best();
    println!(
        "back end: {best}\n\n| {L1} ordinary f64 values | ns per value | × floor |\n|---|--:|--:|"
    );
    let cache = in_cache();
    let floor = cache.get("floor").expect("it ran");
    for (name, time) in &cache.0 {
        println!("| {name} | {time:.3} | {:.2} |", time / floor);
    }

    let memory = in_memory();
    let [ufp, ulp] = ["ufp_f64_slice", "ulp_f64_slice"];
    let ufp_avx2 = if best.name() == "avx2" {
        ufp
    } else {
        "ufp, avx2"
    };
    let textbook = "textbook, default build";
    let exact_peers = peers::exact_vector_kernels().into_iter();
    let best_peer = exact_peers
        .filter_map(|(name, _)| cache.ratio(name, ufp))
        .reduce(f64::min);
    let (mixed, short) = (mixed(), slices_of_64());
    let mixed_over_floor = |unit| mixed.ratio(&format!("{unit}, {best}"), "floor");
    let [f16, bf16] = halves_over_f32();
    #[rustfmt::skip]
    print_ratios(&[
        ("ufp / floor, the mix", mixed_over_floor(Unit::Ufp)),
        ("ulp / floor, the mix", mixed_over_floor(Unit::Ulp)),
        ("uls / floor, the mix", mixed_over_floor(Unit::Uls)),
        ("ufp / floor, 64 values", short.ratio("ufp", "floor")),
        ("ulp / floor, 64 values", short.ratio("ulp", "floor")),
        ("ufp / floor, 16M values", memory.ratio("ufp", "floor")),
        ("ulp / floor, 16M values", memory.ratio("ulp", "floor")),
        ("ufp with `avx2` / 256-bit floor", cache.ratio(ufp_avx2, "256-bit floor")),
        ("ufp with `avx2` / 256-bit floor, the mix", mixed.ratio("ufp, avx2", "256-bit floor")),
        ("best exact peer without directed rounding / ufp", best_peer),
        ("screened mask, AVX2 / ufp with `avx2`", cache.ratio("screened mask, AVX2", ufp_avx2)),
        ("textbook, default build / ufp", cache.ratio(textbook, ufp)),
        ("`numpy.spacing` / ulp", cache.ratio("numpy.spacing", ulp)),
        ("1 to 16 values / textbook, worst length", short_over_textbook()),
        ("f32 / f64 per value, worst unit", narrow_over_wide(&data::ordinary_f32(2 * L1), &data::ordinary(L1))),
        ("f16 / f32 per value, worst unit", f16),
        ("bf16 / f32 per value, worst unit", bf16),
    ]);
}
