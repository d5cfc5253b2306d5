//! Prints the tables of `docs/performance.md` in a few seconds: `cargo bench --bench ratios`.

mod support;

use std::hint::black_box;

use support::data::{self, L1, Placed, RAM};
use support::peers::{self, InPlace};
use support::race::Target::{self, AtLeast, AtMost};
use support::race::{Race, Times, numpy, print_ratios};
use ufp::{Backend, Unit};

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

/// Out of place, so that the mix stays a mix.
fn mixed_over_ordinary(unit: Unit) -> Option<f64> {
    let (ordinary, mixed) = (data::ordinary(L1), data::mixed(L1));
    let mut race = Race::new(4 * PASSES);
    for (name, xs) in [("ordinary", &ordinary), ("mixed", &mixed)] {
        let mut source = Placed::new(xs, 0);
        race.enter(name, xs, move |out| {
            Backend::best().apply_into(unit, source.get(), out)
        });
    }
    race.run(1000).ratio("mixed", "ordinary")
}

fn f32_over_f64(unit: Unit) -> Option<f64> {
    // The same 16 KiB for both.
    let (double, single) = (data::ordinary(L1), data::ordinary_f32(2 * L1));
    let mut ratios = Vec::new();
    for _ in 0..21 {
        let (mut narrow, mut wide) = (Race::new(PASSES), Race::new(PASSES));
        narrow.enter("f32", &single, |xs| Backend::best().apply(unit, xs));
        wide.enter("f64", &double, |xs| Backend::best().apply(unit, xs));
        ratios.push(narrow.run(100).get("f32")? / wide.run(100).get("f64")?);
    }
    ratios.sort_by(f64::total_cmp);
    Some(ratios[ratios.len() / 2])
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
    let [ufp_avx2, ulp_avx2] = if best.name() == "avx2" {
        [ufp, ulp]
    } else {
        ["ufp, avx2", "ulp, avx2"]
    };
    let textbook = "textbook, default build";
    let exact_peers = peers::exact_vector_kernels().into_iter();
    let best_peer = exact_peers
        .filter_map(|(name, _)| cache.ratio(name, ufp))
        .reduce(f64::min);
    let worst =
        |ratio: fn(Unit) -> Option<f64>| UNITS.into_iter().filter_map(ratio).reduce(f64::max);
    #[rustfmt::skip]
    print_ratios(&[
        ("ufp / floor", cache.ratio(ufp, "floor"), AtMost(1.6)),
        ("ulp / floor", cache.ratio(ulp, "floor"), AtMost(1.6)),
        ("ufp with `avx2` / floor", cache.ratio(ufp_avx2, "floor"), AtMost(2.2)),
        ("ulp with `avx2` / floor", cache.ratio(ulp_avx2, "floor"), AtMost(2.2)),
        ("ufp / floor, 16M values", memory.ratio("ufp", "floor"), AtMost(1.1)),
        ("ulp / floor, 16M values", memory.ratio("ulp", "floor"), AtMost(1.1)),
        ("textbook, default build / ufp", cache.ratio(textbook, ufp), AtLeast(7.0)),
        ("textbook, built for this CPU / ufp", cache.ratio("textbook, built for this CPU", ufp), AtLeast(1.5)),
        ("best exact peer without directed rounding / ufp", best_peer, Target::None),
        ("`next_up` loop / ulp", cache.ratio("next_up() - x", ulp), AtLeast(4.0)),
        ("`numpy.spacing` / ulp", cache.ratio("numpy.spacing", ulp), AtLeast(25.0)),
        ("mixed / ordinary values, worst unit", worst(mixed_over_ordinary), AtMost(2.0)),
        ("1 to 16 values / textbook, worst length", short_over_textbook(), AtMost(1.5)),
        ("`ufp_f64` in a loop / textbook", cache.ratio("ufp_f64 in a loop", textbook), AtMost(1.0)),
        ("f32 / f64 per value, worst unit", worst(f32_over_f64), Target::None),
    ]);
}
