//! `Floats`, `edge_values` and `sweep`.

mod common;

use std::collections::BTreeSet;
use std::iter::successors;
use std::panic::catch_unwind;

use rand::Rng;
use ufp::accuracy::{Floats, Report, edge_values, sweep, ulp_distance};

fn bits(xs: impl IntoIterator<Item = f32>) -> Vec<u32> {
    xs.into_iter().map(f32::to_bits).collect()
}

#[test]
fn a_range_has_every_float_and_both_zeros() {
    let eta = f32::from_bits(1);
    assert_eq!(
        bits(Floats::between(-eta, eta)),
        bits([-eta, -0.0, 0.0, eta])
    );
    assert_eq!(bits(Floats::between(0.0, 0.0)), [0]);
    for lo in [f32::NEG_INFINITY, -1.00001, 1.17549e-38, 0.99999, 3.4028e38] {
        let steps = successors(Some(lo), |x| (*x < f32::INFINITY).then(|| x.next_up()));
        let want = Vec::from_iter(steps.take(300));
        assert_eq!(bits(Floats::between(lo, want[want.len() - 1])), bits(want));
    }
    let mut all = Floats::<f32>::all();
    assert_eq!(all.len(), 1 << 32);
    assert_eq!(
        bits([all.next(), all.nth((1 << 31) - 1), all.last()].map(Option::unwrap)),
        [u32::MAX, 0, u32::MAX >> 1]
    );
}

#[test]
fn a_spread_has_both_ends_and_even_gaps() {
    let mut rng = common::rng(29);
    let patterns = common::random_patterns::<f64>(1, 600);
    let ranges = patterns
        .chunks(2)
        .map(|ends| (ends[0].min(ends[1]), ends[0].max(ends[1])));
    for (lo, hi) in ranges.chain([(f64::NEG_INFINITY, f64::INFINITY), (1.0, 1.0 + 1e-13)]) {
        let count = rng.random_range(2..400);
        let xs = Vec::from_iter(Floats::between(lo, hi).spread(count));
        assert_eq!((xs.len() as u64, xs[0], xs[xs.len() - 1]), (count, lo, hi));
        let gap = ulp_distance(lo, hi).unwrap() / (count - 1);
        let is_even =
            |x: &[f64]| x[0] < x[1] && ulp_distance(x[0], x[1]).unwrap().abs_diff(gap) <= 1;
        assert!(xs.windows(2).all(is_even), "{count} from {lo:e} to {hi:e}");
    }
    let widest = Floats::between(f64::NEG_INFINITY, f64::INFINITY);
    assert_eq!(
        widest.clone().spread(widest.len() - 1).last(),
        Some(f64::INFINITY)
    );
    let three = || Floats::between(1.0, 1.0 + 2.0 * f64::EPSILON);
    assert_eq!(
        [0, 1, 3, 9].map(|count| three().spread(count).count()),
        [0, 1, 3, 3]
    );
    assert_eq!(three().nth(3), None);
}

#[test]
fn edge_values_are_those_named_and_no_others() {
    let powers = successors(Some(f32::from_bits(1)), |x| {
        Some(2.0 * x).filter(|x| x.is_finite())
    });
    let positive = powers.flat_map(|x| [x.next_down(), x, x.next_up()]);
    let positive = positive.chain([f32::MAX, f32::INFINITY, f32::NAN]);
    let want = BTreeSet::from_iter(bits(positive.flat_map(|x| [x, -x])));
    assert_eq!(BTreeSet::from_iter(bits(edge_values())), want);
    assert!(edge_values::<f64>().is_sorted_by(|a, b| a.total_cmp(b).is_lt()));
    assert_eq!(edge_values::<f64>().count(), 2 * (3 * 2098 - 3 + 3));
}

#[cfg(feature = "half")]
#[test]
fn all_of_a_16_bit_type() {
    use half::{bf16, f16};

    let mut want = Vec::from_iter((0..=u16::MAX).map(f16::from_bits));
    want.sort_by(f16::total_cmp);
    assert!(
        Floats::all()
            .map(f16::to_bits)
            .eq(want.into_iter().map(f16::to_bits))
    );
    assert!(edge_values::<bf16>().is_sorted_by(|a, b| a.total_cmp(b).is_lt()));
    let third = sweep(
        Floats::all(),
        |x: bf16| x / bf16::from(3_u8),
        |x| x.to_f64() / 3.0,
    );
    assert!(third.report().is_within(0.34) && third.report().count() == 1 << 16);
}

#[test]
fn what_would_pass_unseen_or_never_end_is_refused() {
    let refusals: [(fn(), &str); 6] = [
        (|| _ = Floats::<f64>::all(), "too many f64"),
        (|| _ = Floats::between(2.0, 1.0), "from 2.0 up to 1.0"),
        (|| _ = Floats::between(0.0, f32::NAN), "up to NaN"),
        (|| _ = Floats::between(-f32::NAN, 0.0), "from NaN"),
        (|| _ = sweep([1.0; 0], |x| x, |x| x), "needs an input"),
        (
            || _ = sweep(Floats::between(1.0, 2.0), |x| x, |x| x),
            "too many to try",
        ),
    ];
    for (call, cause) in refusals {
        let panic = catch_unwind(call).unwrap_err();
        let said = panic.downcast_ref::<String>().map(String::as_str);
        assert!(
            said.or(panic.downcast_ref().copied())
                .unwrap()
                .contains(cause)
        );
    }
}

/// With the `rayon` feature this holds all cores against one loop. Equal errors abound.
#[test]
fn a_sweep_finds_what_a_plain_loop_finds() {
    let mut rng = common::rng(29);
    for len in [1, 16, 511, 512, 513, 1024, 5000, 300_000] {
        let steps = Vec::from_iter((0..len).map(|_| match rng.random_range(0..1000) {
            0 => None,
            1..4 => Some(9),
            n => Some(n % 5),
        }));
        let kernel =
            |i: usize| steps[i].map_or(f32::NAN, |n| f32::from_bits(1.0_f32.to_bits() + n));
        let swept = sweep(0..len, kernel, |_| 1.0);

        let largest = *steps.iter().max().unwrap();
        let first = |wanted| steps.iter().position(|&n| n == wanted);
        let report = swept.report();
        assert_eq!(
            (swept.worst_input(), swept.first_mismatch_input()),
            (first(largest), first(None))
        );
        assert_eq!(report.worst_index(), first(largest).map(|i| i as u64));
        assert_eq!(
            (report.count(), report.max()),
            (len as u64, largest.unwrap().into())
        );
        let count = |wanted| steps.iter().filter(|&&n| n == wanted).count() as u64;
        assert_eq!(
            (report.nan_mismatches(), report.exact_matches()),
            (count(None), count(Some(0)))
        );
    }
}

#[test]
fn the_inputs_end_at_their_first_none_and_may_be_large() {
    let unfused = (0..1000).map_while(|i| (i != 5).then_some(i as f32));
    assert_eq!(sweep(unfused, |x| x, |x| x).report().count(), 5);
    let rows = (0..100).map(|i| [i as f32; 4096]);
    assert_eq!(
        sweep(rows, |x| x[0], |x| x[9].min(98.0))
            .worst_input()
            .unwrap()[0],
        99.0
    );
    let rows = (0..100).map(|i| [i as f32; 16]);
    assert_eq!(
        sweep(rows, |x| x[0], |x| x[9].min(98.0))
            .report()
            .exact_matches(),
        99
    );
}

#[test]
fn a_sweep_has_its_reports_settings() {
    let flush = |x: f32| if x.is_subnormal() { 0.0 } else { x };
    let plain = sweep(edge_values(), flush, |x| x);
    assert_eq!(plain.worst_input(), Some(-f32::MIN_POSITIVE.next_down()));
    assert!(
        plain
            .to_string()
            .starts_with("worst input          -1.1754942e-38\nelements")
    );
    let lenient = Report::new().allow_flush(true);
    assert!(
        lenient
            .sweep(edge_values(), flush, |x| x)
            .report()
            .is_within(0.0)
    );
}

#[cfg(feature = "rayon")]
#[test]
fn rayon_runs_it_on_several_threads() {
    use std::sync::Mutex;
    use std::time::Duration;

    let seen = Mutex::new(BTreeSet::new());
    let kernel = |x: f32| {
        seen.lock().unwrap().insert(rayon::current_thread_index());
        std::thread::sleep(Duration::from_millis(1));
        x
    };
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(4)
        .build()
        .unwrap();
    let swept = pool.install(|| sweep(Floats::all().spread(500), kernel, |x| x));
    assert!(swept.report().count() == 500 && seen.lock().unwrap().len() > 1);
}

/// From 2.27 on, glibc has the `logf` of Arm's optimized routines, whose source gives this figure.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[test]
#[ignore = "takes half a minute"]
fn glibcs_logf_has_its_published_error() {
    let swept = sweep(Floats::all(), f32::ln, |x| f64::from(x).ln());
    assert!(swept.report().is_within(0.8185), "{swept}");
    assert_eq!(format!("{:.3}", swept.report().max()), "0.818");
}
