//! The kernels on every length from 1 to 4096.

use std::hint::black_box;

use crate::data;
use crate::race::Race;

/// The new time over the old, on consecutive slices, which take turns in their alignment.
fn ratio(xs: &[f64], len: usize, old: impl Fn(&mut [f64]), new: impl Fn(&mut [f64])) -> f64 {
    let xs = &xs[..len * (2048 / len).max(1)];
    let mut race = Race::new(8);
    race.enter("old", xs, |xs| xs.chunks_mut(black_box(len)).for_each(&old));
    race.enter("new", xs, |xs| xs.chunks_mut(black_box(len)).for_each(&new));
    race.run(40).ratio("new", "old").expect("both ran")
}

fn print_row(name: &str, old: impl Fn(&mut [f64]), new: impl Fn(&mut [f64])) {
    let xs = data::ordinary(4096);
    print!("| {name} |");
    for lengths in [1..=16, 17..=63, 64..=255, 256..=1023, 1024..=4096] {
        let median_of = |runs: usize, len| {
            let mut ratios: Vec<_> = (0..runs).map(|_| ratio(&xs, len, &old, &new)).collect();
            ratios.sort_by(f64::total_cmp);
            (ratios[runs / 2], len)
        };
        let mut ratios: Vec<_> = lengths.map(|len| median_of(1, len)).collect();
        ratios.sort_by(|a, b| b.0.total_cmp(&a.0));
        let median = ratios[ratios.len() / 2].0;
        // The worst of thousands is mostly noise, so the suspects run again.
        let suspects = ratios[..16].iter().map(|&(_, len)| median_of(21, len));
        let (worst, at) = suspects
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .expect("there are 16");
        print!(" {median:.2}, {worst:.2} at {at} |");
    }
    println!();
}

pub(crate) fn print() {
    println!("| new / old: median, worst | 1–16 | 17–63 | 64–255 | 256–1023 | 1024–4096 |");
    println!("|---|---|---|---|---|---|");
    print_row("ufp_f64_slice", old::ufp_f64_slice, new::ufp_f64_slice);
    print_row("ulp_f64_slice", old::ulp_f64_slice, new::ulp_f64_slice);
    print_row("uls_f64_slice", old::uls_f64_slice, new::uls_f64_slice);
    let units = [
        (old::Unit::Ufp, new::Unit::Ufp),
        (old::Unit::Ulp, new::Unit::Ulp),
        (old::Unit::Uls, new::Unit::Uls),
    ];
    for new in new::Backend::available().filter(|backend| backend.name() != "bits") {
        let old: old::Backend = new.name().parse().expect("both have it");
        for (old_unit, unit) in units {
            let name = format!("{unit}, {new}");
            print_row(
                &name,
                |xs| old.apply(old_unit, xs),
                |xs| new.apply(unit, xs),
            );
        }
    }
}
