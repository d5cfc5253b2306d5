//! `ufp::accuracy` against exact rationals, and its edge cases by value.

mod common;

use common::Binary;
use num_rational::BigRational;
use num_traits::{Pow, Signed, ToPrimitive, Zero};
use rand::Rng;
use ufp::accuracy::{
    DoubleDouble, Error, Reference, Report, compare, ulp_distance, ulp_error,
    ulp_error_double_double,
};
use ufp::assert_max_ulps;

const INF: f64 = f64::INFINITY;

fn exact(x: f64) -> BigRational {
    BigRational::from_float(x).unwrap()
}

/// The definition, for finite values.
fn exact_error<T: Binary>(got: T, want: &BigRational) -> BigRational {
    let (emin, emax) = if T::BITS == 64 {
        (-1074, 971)
    } else {
        (-149, 104)
    };
    let two_to = |e: i32| exact(2.0).pow(e);
    let guess = want.numer().bits() as i32 - want.denom().bits() as i32;
    let first = if want.abs() >= two_to(guess) {
        guess
    } else {
        guess - 1
    };
    let last = if want.is_zero() {
        emin
    } else {
        (first + 1 - T::PRECISION as i32).clamp(emin, emax)
    };
    (exact(got.into()) - want).abs() / two_to(last)
}

#[track_caller]
fn assert_close(got: f64, want: &BigRational, relative: f64) {
    let want = want.clone().min(exact(f64::MAX));
    let slack = &want * exact(relative) + exact(5e-324);
    assert!(
        (exact(got) - &want).abs() <= slack,
        "{got:?} is not {:?}",
        want.to_f64()
    );
    assert_eq!(got == 0.0, want.is_zero());
}

fn finite_samples<T: Binary>(seed: u64) -> Vec<T> {
    let edges = common::edge_cases::<T>()
        .into_iter()
        .step_by(T::BITS as usize - 27);
    let all = edges
        .chain(common::special_values())
        .chain(common::random_patterns(seed, 300));
    all.filter(|&x| x.into().is_finite()).collect()
}

fn single_errors_match_rationals<T: Binary>() {
    let (mut rng, others) = (common::rng(1), finite_samples::<f64>(2));
    for got in finite_samples::<T>(3) {
        let x: f64 = got.into();
        let unit: f64 = got.reference(ufp::Unit::Ulp).into();
        let near = x + unit * rng.random_range(-3.0..3.0);
        let far = others[rng.random_range(0..others.len())];
        for want in [x, -x, 0.0, near, far]
            .into_iter()
            .filter(|want| want.is_finite())
        {
            assert_close(
                ulp_error(got, want),
                &exact_error(got, &exact(want)),
                f64::EPSILON,
            );
        }
    }
}

#[test]
fn f32_errors_match_rationals() {
    single_errors_match_rationals::<f32>();
}

#[test]
fn f64_errors_match_rationals() {
    single_errors_match_rationals::<f64>();
}

#[test]
fn double_double_errors_match_rationals() {
    let mut rng = common::rng(4);
    for hi in finite_samples::<f64>(5) {
        let fraction = ufp::ulp_f64(hi) * rng.random_range(-2.0..2.0);
        for (got, lo) in [
            (hi, fraction),
            (-hi, fraction),
            (hi / 3.0, hi),
            (hi, -5e-324),
            (0.0, -hi),
        ] {
            let want = exact_error(got, &(exact(hi) + exact(lo)));
            for reference in [DoubleDouble::new(hi, lo), DoubleDouble::new(lo, hi)] {
                assert_close(
                    ulp_error_double_double(got, reference),
                    &want,
                    2.0 * f64::EPSILON,
                );
            }
        }
    }
}

#[test]
fn powers_of_two_and_the_ends_of_the_range() {
    assert_eq!(ulp_error(1.0_f32.next_down(), 1.0), 0.5);
    assert_eq!(ulp_error(1.0_f32, 1.0_f32.next_down().into()), 1.0);
    assert_eq!(
        ulp_error_double_double(1.0, DoubleDouble::new(1.0, -f64::EPSILON / 8.0)),
        0.25
    );
    assert_eq!(ulp_error(-0.0_f32, 0.0), 0.0);
    assert_eq!(ulp_error(0.0_f32, 2f64.powi(-151)), 0.25);
    assert_eq!(ulp_error(f32::MAX, 2f64.powi(129)), 16_777_217.0);
    assert_eq!(ulp_error(f64::MAX, f64::MIN), 2f64.powi(54) - 2.0);
    assert_eq!(ulp_error(1.0_f64, 0.0), f64::MAX);
}

#[test]
fn infinities_and_nan() {
    let threshold = f64::from(f32::MAX) + 2f64.powi(103);
    let matches = [
        (INF, INF),
        (-INF, -INF),
        (f64::NAN, -f64::NAN),
        (INF, threshold),
        (-INF, -1e300),
    ];
    for (got, want) in matches {
        assert_eq!(ulp_error(got as f32, want), 0.0);
    }
    let mismatches = [
        (INF, -INF),
        (1.0, INF),
        (INF, threshold.next_down()),
        (INF, -1e300),
    ];
    for (got, want) in
        mismatches
            .into_iter()
            .chain([(f64::NAN, 1.0), (INF, f64::NAN), (f64::NAN, INF)])
    {
        assert_eq!(ulp_error(got as f32, want), INF);
    }
    assert_eq!(ulp_error(INF, f64::MAX), INF);
    let error = |got, hi, lo| ulp_error_double_double(got, DoubleDouble::new(hi, lo));
    assert_eq!(error(INF, f64::MAX, 2f64.powi(970)), 0.0);
    assert_eq!(error(INF, f64::MAX, 2f64.powi(969)), INF);
    assert_eq!(
        (error(INF, INF, f64::NAN), error(1.0, 1.0, f64::NAN)),
        (0.0, INF)
    );
}

#[test]
fn distances() {
    assert_eq!(ulp_distance(0.0_f64, -0.0), Some(0));
    assert_eq!(ulp_distance(-25.0_f64, 25.0), Some(0x8072 << 48));
    assert_eq!(ulp_distance(-INF, INF), Some(0xffe << 52));
    assert_eq!(ulp_distance(f32::MAX, f32::INFINITY), Some(1));
    assert_eq!(ulp_distance(f32::NAN, f32::NAN), None);
    for start in finite_samples::<f64>(6) {
        let walk = std::iter::successors(Some(start), |x| x.is_finite().then(|| x.next_up()));
        for (steps, x) in (0..5).zip(walk) {
            assert_eq!(
                [ulp_distance(start, x), ulp_distance(x, start)],
                [Some(steps); 2]
            );
        }
    }
}

/// Results up to `spread` ulps off, over several blocks and a tail.
fn noisy(seed: u64, spread: f64) -> (Vec<f32>, Vec<f64>) {
    let mut rng = common::rng(seed);
    let pair = |_| {
        let got = rng.random_range(-30.0..30.0_f32).exp();
        let offset =
            rng.random_range(-spread..spread) * f64::from(rng.random_range(0..4_u8).min(1));
        (got, f64::from(got) + offset * f64::from(ufp::ulp_f32(got)))
    };
    (0..1700).map(pair).unzip()
}

fn assert_report<T: Binary, W: Reference>(got: &[T], want: &[W], value: impl Fn(W) -> BigRational) {
    let report = compare(got, want).unwrap();
    let errors = got
        .iter()
        .zip(want)
        .map(|(&got, &want)| exact_error(got, &value(want)));
    let mut errors: Vec<_> = errors.collect();
    let (max, len) = (errors.iter().max().unwrap(), errors.len());

    assert_eq!(report.count(), len as u64);
    assert_eq!(
        report.exact_matches(),
        errors.iter().filter(|e| e.is_zero()).count() as u64
    );
    assert_close(report.max(), max, 2.0 * f64::EPSILON);
    assert_eq!(
        report.worst_index(),
        errors.iter().position(|e| e == max).map(|i| i as u64)
    );
    assert_close(
        report.mean(),
        &(errors.iter().sum::<BigRational>() / exact(len as f64)),
        1e-13,
    );

    errors.sort();
    let up_to = |edge: f64| errors.partition_point(|e| edge == INF || *e <= exact(edge)) as u64;
    let mut seen = 0;
    for bin in report.histogram() {
        assert!(bin.upper == 0.0 || up_to(bin.lower) == seen, "{bin:?}");
        seen += bin.count;
        assert_eq!(up_to(bin.upper), seen, "{bin:?}");
    }
    assert_eq!(seen, len as u64);
    for percent in [0, 10, 50, 90, 99, 100] {
        let truth = errors[(percent * len).div_ceil(100).max(1) - 1]
            .to_f64()
            .unwrap();
        let allowed = truth * (1.0 - 1e-15)..=(1.25 * truth).max(0.0625);
        assert!(allowed.contains(&report.percentile(percent as f64)));
    }
}

#[test]
fn reports_match_rationals() {
    for spread in [0.5, 4.0, 1e5] {
        let (got, want) = noisy(7, spread);
        assert_report(&got, &want, exact);
        let rounded: Vec<f32> = want.iter().map(|&x| x as f32).collect();
        assert_report(&got, &rounded, |want| exact(want.into()));

        let split = |&x: &f64| DoubleDouble::new(x, ufp::ulp_f64(x) * spread * x.sin());
        let wider: Vec<_> = want.iter().map(split).collect();
        assert_report(&want, &wider, |want| exact(want.hi()) + exact(want.lo()));
    }
}

#[test]
fn mismatches_are_counted_apart_wherever_they_fall() {
    let (got, want) = noisy(8, 2.0);
    let clean = compare(&got, &want).unwrap();
    for at in [0, 511, 512, 1699] {
        let (mut got, mut want) = (got.clone(), want.clone());
        got.splice(at..at, [f32::NAN, 1.0, f32::NAN, f32::INFINITY, 1.0]);
        want.splice(at..at, [f64::NAN, f64::NAN, 1.0, 1.0, -INF]);
        let report = compare(&got, &want).unwrap();
        assert_eq!(
            (report.nan_mismatches(), report.infinity_mismatches()),
            (2, 2)
        );
        assert_eq!(report.first_mismatch().unwrap().index, at as u64 + 1);
        assert_eq!(
            (report.max(), report.exact_matches()),
            (clean.max(), clean.exact_matches() + 1)
        );
        assert!((report.mean() * 1701.0 / 1700.0 - clean.mean()).abs() < 1e-13);
        assert!(clean.is_within(INF) && !report.is_within(INF));
    }
}

#[test]
fn chunks_and_merges_give_the_same_report() {
    let (mut got, want) = noisy(9, 3.0);
    got[1200] = f32::NAN;
    let whole = compare(&got, &want).unwrap();
    for size in [1, 100, 600] {
        let (mut fed, mut merged) = (Report::new(), Report::default());
        for (got, want) in got.chunks(size).zip(want.chunks(size)) {
            fed.feed(got, want).unwrap();
            merged.merge(&compare(got, want).unwrap()).unwrap();
        }
        for report in [fed, merged] {
            assert_eq!(report.to_string(), whole.to_string());
            assert!(report.histogram().eq(whole.histogram()));
        }
    }
}

#[test]
fn a_zero_reference_neither_overflows_nor_dominates_above_a_floor() {
    let (got, want) = ([1.0; 600], [0.0; 600]);
    let report = compare(&got, &want).unwrap();
    assert_eq!(
        (report.max(), report.percentile(50.0)),
        (f64::MAX, f64::MAX)
    );
    assert!(report.mean() > 0.99 * f64::MAX && report.mean().is_finite());

    let mut floored = Report::with_floor(0.25).unwrap();
    floored.feed(&got, &want).unwrap();
    floored.feed(&[1e30_f64.next_up()], &[1e30]).unwrap();
    assert_eq!((floored.max(), floored.percentile(0.0)), (4.0, 1.0));
}

#[test]
fn bad_input_is_named_and_changes_nothing() {
    let mut report = Report::new();
    let error = report.feed(&[1.0; 3], &[1.0; 5]).unwrap_err();
    assert_eq!(
        error.to_string(),
        "unequal lengths: 3 results but 5 references"
    );
    let mut floored = Report::with_floor(1.0).unwrap();
    floored.feed(&[1.0], &[2.0]).unwrap();
    assert_eq!(report.merge(&floored), Err(Error::UnequalFloors(0.0, 1.0)));
    assert_eq!(
        (report.count(), report.max(), report.mean(), report.worst()),
        (0, 0.0, 0.0, None)
    );
    for floor in [-1.0, INF, f64::NAN] {
        assert!(matches!(
            Report::with_floor(floor),
            Err(Error::InvalidFloor(_))
        ));
    }
}

#[test]
fn the_table() {
    let step = f64::from(f32::EPSILON);
    let want = [
        1.0,
        1.0 + 0.3 * step,
        1.0 + 0.5 * step,
        1.0 + 3.0 * step,
        f64::NAN,
    ];
    let table = "\
elements             5
exact matches        1
NaN mismatches       1
infinity mismatches  0
first mismatch       index 4: got 1.0, want NaN
max error            3.0 ulps
worst element        index 3: got 1.0, want 1.0000003576278687
mean error           0.9500 ulps
percentiles          50% ≤ 0.3125  90% ≤ 3  99% ≤ 3  99.9% ≤ 3

        ulps         count    share
  =        0             1   25.00%  ####################
  ≤      0.5             2   50.00%  ########################################
  ≤        4             1   25.00%  ####################";
    assert_eq!(compare(&[1.0_f32; 5], &want).unwrap().to_string(), table);
}

#[test]
fn the_assertion_shows_the_worst_element_and_the_table() {
    let failure = |check: fn()| {
        *std::panic::catch_unwind(check)
            .unwrap_err()
            .downcast::<String>()
            .unwrap()
    };
    assert_max_ulps!(Vec::from([1.0_f32.next_up()]), &[1.0][..], 1);

    let message = failure(|| assert_max_ulps!([1.0, 2.5], [1.0, 2.0], 4.0));
    assert!(message.starts_with("not within 4 ulps: `[1.0, 2.5]` against `[1.0, 2.0]`\n"));
    assert!(message.contains("index 1: got 2.5, want 2.0") && message.ends_with('#'));

    let message = failure(|| assert_max_ulps!([f32::NAN], [1.0], 4.0, "case {}", 7));
    assert!(message.contains("case 7") && message.contains("NaN mismatches       1"));
    assert!(
        failure(|| assert_max_ulps!([1.0], [1.0; 2], 4.0)).contains("1 results but 2 references")
    );
    assert!(failure(|| assert_max_ulps!([0.3], [0.0], 2, floor = 0.1)).contains("absolute floor"));
}

/// Both in a whole block and in a tail, which take different paths.
fn alone_and_in_a_block<W: ufp::accuracy::Reference + From<f64>>(
    empty: &Report,
    got: f64,
    want: W,
) -> [Report; 2] {
    [1, 600].map(|len| {
        let (mut results, mut references) = (vec![1.0; len], vec![W::from(1.0); len]);
        (results[0], references[0]) = (got, want);
        let mut report = empty.clone();
        report.feed(&results, &references).unwrap();
        report
    })
}

#[test]
fn wide_references_keep_their_digits_in_every_binade() {
    use ufp::accuracy::WideReference;

    let error = |floor, got, near, ulps| {
        let empty = Report::with_floor(floor).unwrap();
        let [alone, in_block] = alone_and_in_a_block(&empty, got, WideReference::new(near, ulps));
        assert_eq!(alone.max(), in_block.max());
        alone.max()
    };
    for exponent in 0..0x7ff_u64 {
        let near = f64::from_bits(exponent << 52 | 5);
        assert_eq!(error(0.0, near.next_up(), near, -0.375), 1.375);
        assert_eq!(error(0.0, -near, -near, 2f64.powi(-100)), 2f64.powi(-100));
        assert!(error(0.0, near, near, 1e-320) > 0.0);
    }
    assert_eq!(error(0.0, 0.0, 0.0, -0.25), 0.25);
    // Below a power of two the unit halves, except where the subnormals begin.
    let normal = f64::MIN_POSITIVE;
    assert_eq!(error(0.0, 2.0 * normal, 2.0 * normal, -0.125), 0.25);
    assert_eq!(error(0.0, normal, normal, -0.125), 0.125);
    assert_eq!(error(0.0, f64::MAX, f64::MAX, 7.5), 7.5);
    assert_eq!(error(1e300, 5e299, 0.0, 0.25), 0.5);
    assert!(error(1e300, 0.0, 0.0, 0.25) > 0.0);
}

#[test]
fn signed_zeros_make_the_wrong_zero_a_mismatch() {
    let strict = Report::new().signed_zeros(true);
    let eta = f64::from_bits(1);
    for (got, want, wrong) in [
        (0.0, -0.0, 1),
        (-0.0, 0.0, 1),
        (-0.0, -0.0, 0),
        (0.0, -eta, 0),
        (-eta, 0.0, 0),
    ] {
        for report in alone_and_in_a_block(&strict, got, DoubleDouble::new(want, 0.0)) {
            assert_eq!(report.zero_sign_mismatches(), wrong);
            assert_eq!(
                (report.is_within(1.0), report.infinity_mismatches()),
                (wrong == 0, 0)
            );
        }
        assert!(compare(&[got], &[want]).unwrap().is_within(1.0));
    }
    let refusal = Report::new().merge(&strict).unwrap_err().to_string();
    assert_eq!(
        refusal,
        "reports that differ in signed zeros cannot be merged"
    );
}

#[test]
fn the_last_digit_of_a_reference_decides_whether_it_is_a_signed_zero() {
    use ufp::accuracy::WideReference;
    use ufp::round::Target;

    let (eta, half) = (f64::from_bits(1), 2f64.powi(-150));
    let beside_half = |lo| WideReference::from(DoubleDouble::new(half, lo));
    for (format, got, want, error) in [
        (Target::BINARY32, -0.0, beside_half(2f64.powi(-210)), 0.5),
        (Target::BINARY32, -0.0, beside_half(0.0), INF),
        (Target::BINARY32, -0.0, beside_half(-2f64.powi(-210)), INF),
        (Target::BINARY64, -0.0, WideReference::new(eta, -0.5), INF),
        (
            Target::BINARY64,
            -0.0,
            WideReference::new(0.0, 0.625),
            0.625,
        ),
        (Target::BINARY64, 0.0, WideReference::new(-eta, 0.75), INF),
        (Target::BINARY64, -0.0, WideReference::new(-eta, 0.75), 0.25),
    ] {
        let strict = Report::new().signed_zeros(true).ulps_of(format);
        for report in alone_and_in_a_block(&strict, got, want) {
            let found = report.first_mismatch().map_or(report.max(), |_| INF);
            assert_eq!(found, error, "{got:?} against {want:?}");
        }
    }
}

#[test]
fn chunks_of_any_length_count_as_single_elements_do() {
    let mut rng = common::rng(29);
    let want = Vec::from_iter((0..1100).map(|_| rng.random_range(1.0..9.0_f64)));
    let scales = Vec::from_iter((0..1100).map(|_| rng.random_range(0.0..20.0_f32)));
    let mut got = Vec::from_iter(
        want.iter()
            .map(|&x| (x + rng.random_range(0.0..2e-6)) as f32),
    );
    (got[100], got[600]) = (f32::NAN, 1e9);
    let figures = |report: &Report| {
        let bins = Vec::from_iter(report.histogram());
        (
            report.count(),
            report.nan_mismatches(),
            report.worst(),
            bins,
        )
    };
    let mut singly = Report::new();
    for len in 1..=1100 {
        let last = len - 1..len;
        singly
            .feed_scaled(&got[last.clone()], &want[last.clone()], &scales[last])
            .unwrap();
        let mut whole = Report::new();
        whole
            .feed_scaled(&got[..len], &want[..len], &scales[..len])
            .unwrap();
        assert_eq!(figures(&whole), figures(&singly));
        assert!((whole.mean() / singly.mean() - 1.0).abs() < 1e-12);
    }
}

#[test]
fn errors_in_the_ulps_of_another_format() {
    use ufp::accuracy::WideReference;
    use ufp::round::Target;

    let (nan, infinity, mismatch) = (f64::NAN, f64::INFINITY, -1.0);
    let cases = [
        (Target::BFLOAT16, 1.0078125, 1.0.into(), 1.0),
        (Target::E4M3, 0.0, 2f64.powi(-10).into(), 0.5),
        (Target::E4M3, 448.0, 464.0.into(), 0.5),
        (Target::E4M3, nan, 464.0.into(), mismatch),
        (Target::E4M3, nan, WideReference::new(-464.0, -1e-9), 0.0),
        (Target::E4M3, infinity, 1000.0.into(), mismatch),
        (Target::E5M2, infinity, 61440.0.into(), 0.0),
        (
            Target::E5M2,
            infinity,
            WideReference::new(61440.0, -1e-9),
            mismatch,
        ),
        (Target::E5M2, nan, 1e9.into(), mismatch),
        (Target::E2M1, 6.0, 10.0.into(), 2.0),
        (Target::E2M1, infinity, 10.0.into(), mismatch),
    ];
    for (format, got, want, error) in cases {
        for report in alone_and_in_a_block(&Report::new().ulps_of(format), got, want) {
            let found = report.first_mismatch().map_or(report.max(), |_| mismatch);
            assert_eq!(found, error, "{got} against {want:?} in {format}");
            assert!(Report::new().merge(&report).is_err());
        }
    }
}
