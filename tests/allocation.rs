//! What must not allocate, does not.

mod common;

use std::hint::black_box;

use common::{Binary, UNITS};
use ufp::Backend;

fn allocations(work: impl FnOnce()) -> u64 {
    allocation_counter::measure(work).count_total
}

#[test]
fn the_counter_counts() {
    assert_eq!(allocations(|| drop(black_box(Box::new(1)))), 1);
}

#[test]
fn detection_and_kernels() {
    let xs = common::random_patterns::<f64>(1, 1000);
    let mut out = xs.clone();
    let count = allocations(|| {
        for unit in UNITS {
            f64::root_into(unit, &xs, &mut out);
            Backend::available().for_each(|backend| backend.apply(unit, &mut out));
        }
    });
    assert_eq!(count, 0);
}

#[test]
fn comparing() {
    let [got, want] = [1, 2].map(|seed| common::random_patterns::<f32>(seed, 5000));
    let count = allocations(|| drop(black_box(ufp::accuracy::compare(&got, &want))));
    assert_eq!(count, 0);
}

#[test]
fn asserting() {
    let xs = Vec::from_iter((1..2000).map(|i| i as f32));
    let count = allocations(|| {
        ufp::assert_max_ulps!(xs[1].sqrt(), 2f64.sqrt(), 0.5);
        let want = xs.iter().map(|&x| f64::from(x));
        ufp::assert_max_ulps!(xs.iter(), want, 2, baseline = xs, scale = 1.0, inputs = xs);
    });
    assert_eq!(count, 0);
}

#[cfg(not(feature = "rayon"))]
#[test]
fn sweeping() {
    use ufp::accuracy::{Floats, sweep};

    let floats = Floats::all().spread(5000);
    assert_eq!(
        allocations(|| drop(black_box(sweep(floats, f32::abs, f32::abs)))),
        0
    );
}

#[test]
fn exact_sums() {
    use ufp::exact::{Accumulator, dot, sum};

    let xs = common::small_patterns::<f64>(1, 5000);
    let count = allocations(|| {
        let collected: Accumulator = xs.iter().collect();
        black_box((sum(&xs), dot(&xs, &xs), collected.to_double_double()));
    });
    assert_eq!(count, 0);
}

#[test]
fn rounding() {
    use ufp::round::{Rounder, Target};

    let mut xs = common::random_patterns::<f32>(1, 5000);
    assert_eq!(
        allocations(|| Rounder::stochastic(Target::E4M3, 1).apply(&mut xs)),
        0
    );
}

#[test]
fn moments_codes_and_blocks() {
    use ufp::round::{BlockFormat, Quantizer, Rounder, Target};

    let (mut xs, mut codes) = (common::small_patterns::<f32>(1, 5000), vec![0_u8; 5000]);
    let count = allocations(|| {
        black_box((ufp::exact::mean(&xs), ufp::exact::std_dev(&xs, 1)));
        ufp::exact::column_sums(&xs, &mut [0.0; 50]);
        Rounder::stochastic(Target::E4M3, 1)
            .encode(&xs, &mut codes)
            .unwrap();
        Target::E4M3.decode(&codes, &mut xs).unwrap();
        Quantizer::stochastic(BlockFormat::NVFP4, 1)
            .apply(&mut xs)
            .unwrap();
    });
    assert_eq!(count, 0);
}
