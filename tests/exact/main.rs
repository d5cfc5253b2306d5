//! `ufp::exact` on every instruction set, against big integers.

mod axes;
#[path = "../common/mod.rs"]
mod common;
mod operators;
mod oracle;
mod statistics;

use std::ops::RangeInclusive;

use common::ROUNDINGS;
use num_bigint::BigInt;
use oracle::Real;
use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use ufp::exact::{self, Accumulator};
use ufp::{Backend, Rounding};

const ETA: f64 = f64::from_bits(1);

fn sum_on<T: Real>(backend: Backend, xs: &[T]) -> Accumulator {
    let mut sum = Accumulator::new().with_backend(backend);
    sum.add_slice(xs);
    sum
}

fn dot_on<T: Real>(backend: Backend, xs: &[T], ys: &[T]) -> Accumulator {
    let mut sum = Accumulator::new().with_backend(backend);
    sum.add_products(xs, ys);
    sum
}

fn in_each_mode<T: Real>(sum: &Accumulator) -> [u64; 5] {
    ROUNDINGS.map(|mode| sum.rounded::<T>(mode).bits())
}

/// Checks the roundings, and then every lower bit by taking the leading ones away.
#[track_caller]
fn assert_is<T: Real>(mut sum: Accumulator, mut exact: BigInt) {
    assert_eq!(in_each_mode::<T>(&sum), oracle::rounded::<T>(&exact));
    for _ in 0..60 {
        let leading = -sum.rounded::<f64>(Rounding::TowardZero);
        if leading == 0.0 {
            break;
        }
        sum.add(leading);
        exact += oracle::sum(&[leading]);
    }
    if exact == BigInt::ZERO {
        assert_eq!(in_each_mode::<f64>(&sum).map(f64::from_bits), [0.0; 5]);
    } else {
        assert_eq!(in_each_mode::<f64>(&sum), oracle::rounded::<f64>(&exact));
    }
}

#[track_caller]
fn check<T: Real>(backend: Backend, xs: &[T]) {
    assert_is::<T>(sum_on(backend, xs), oracle::sum(xs));
}

#[track_caller]
fn check_dot<T: Real>(backend: Backend, xs: &[T], ys: &[T]) {
    assert_is::<T>(dot_on(backend, xs, ys), oracle::dot(xs, ys));
}

fn top_field<T: Real>() -> u64 {
    (T::INFINITY >> T::FRACTION_BITS) - 1
}

/// Random signs and fractions, with exponent fields in a range.
fn random<T: Real>(rng: &mut SmallRng, len: usize, fields: RangeInclusive<u64>) -> Vec<T> {
    let mut one = |_| {
        T::new(
            rng.random::<u64>() & !T::INFINITY
                | rng.random_range(fields.clone()) << T::FRACTION_BITS,
        )
    };
    (0..len).map(&mut one).collect()
}

fn any_range<T: Real>(rng: &mut SmallRng) -> RangeInclusive<u64> {
    let top = top_field::<T>();
    let width = [0, 3, 30, 100, 220, 3000][rng.random_range(0..6)].min(top);
    let low = [
        0,
        top - width,
        (top - width) / 2,
        rng.random_range(0..=top - width),
    ][rng.random_range(0..4)];
    low..=low + width
}

fn every_length_and_alignment<T: Real>(backend: Backend) {
    let (mut rng, one) = (common::rng(1), top_field::<T>() / 2);
    let [xs, ys] = [(); 2].map(|()| random::<T>(&mut rng, 4200, one - 12..=one));
    let around_blocks = [512, 1024, 2048, 4096]
        .into_iter()
        .flat_map(|len| [len - 9, len - 1, len, len + 1, len + 17]);
    for len in (2..=70).chain(around_blocks) {
        for start in if len <= 70 {
            0..8
        } else {
            len % 8..len % 8 + 1
        } {
            let (xs, ys) = (&xs[start..][..len], &ys[7 - start..][..len]);
            check(backend, xs);
            check_dot(backend, xs, ys);
        }
    }
}

/// Stretches of different ranges, so that a block's guess fails in both directions.
fn changing_ranges_and_outliers<T: Real>(backend: Backend) {
    let mut rng = common::rng(2);
    let mut stretches = |len: usize| {
        let mut xs = Vec::new();
        while xs.len() < len {
            let (fields, len) = (any_range::<T>(&mut rng), rng.random_range(500..4000));
            let mut stretch = random::<T>(&mut rng, len, fields);
            for _ in 0..[0, 0, 3, 30][rng.random_range(0..4)] {
                stretch[rng.random_range(0..len)] = random(&mut rng, 1, 0..=top_field::<T>())[0];
            }
            let zeros = [0.0, 0.0, 0.3, 0.99][rng.random_range(0..4)];
            xs.extend(
                stretch
                    .into_iter()
                    .map(|x| if rng.random_bool(zeros) { T::new(0) } else { x }),
            );
        }
        xs.truncate(len);
        xs
    };
    for round in 0..40 {
        let len = [100, 1500, 6000][round % 3];
        let (mut xs, mut ys) = (stretches(len), stretches(len));
        // The oracle expects terms of both signs.
        (xs[0], xs[1], ys[0], ys[1]) = (T::new(0), T::new(T::SIGN), T::new(0), T::new(0));
        check(backend, &xs);
        check_dot(backend, &xs, &ys);
    }
}

/// Every width of span, with all bits set at both of its ends.
fn each_level_to_its_last_bit<T: Real>(backend: Backend) {
    let (top, ones) = (top_field::<T>(), (1 << T::FRACTION_BITS) - 1);
    for width in 0..=top.min(240) {
        for low in [
            0,
            53.min(top - width),
            (top - width) / 2,
            top.saturating_sub(width + 9),
        ] {
            let pair = [low, low + width].map(|field| T::new(field << T::FRACTION_BITS | ones));
            let (xs, ys) = (
                pair.repeat(7),
                [T::new((top / 2) << T::FRACTION_BITS | ones); 14],
            );
            check(backend, &xs);
            check_dot(backend, &xs, &ys);
        }
    }
}

/// The first block sets the window. The second fills it to the brim, at each distance above.
fn blocks_full_of_equal_terms(backend: Backend) {
    for sign in [1.0, -1.0] {
        for rise in 0..7 {
            let large = sign * 2f64.powi(rise).next_down();
            // For a lower level, tails of nearly half a unit.
            let halves = (36..50).map(|bit| sign * (0.75 + 2f64.powi(-bit) - 2f64.powi(-53)));
            for term in halves.chain([large]) {
                let xs = [[0.75; 2048], [term; 2048]].concat();
                check(backend, &xs);
            }
        }
        check(backend, &[sign * f64::MAX; 5000]);
        check_dot(
            backend,
            &[sign * 2f64.next_down(); 5000],
            &[2f64.next_down(); 5000],
        );
    }
}

/// At one exponent in 32, a term moves its limb the most.
fn carries_full_of_equal_terms(backend: Backend) {
    for exponent in 960..1024 {
        let term = 2f64.powi(exponent) * 2f64.next_down() * if exponent < 992 { 1.0 } else { -1.0 };
        let (xs, mut one_by_one) = ([term; 4200], Accumulator::new());
        xs.iter().for_each(|&x| one_by_one.add(x));
        let exact: BigInt = oracle::sum(&[term]) * 4200;
        for mut sum in [one_by_one, sum_on(backend, &xs)] {
            sum.add_products(&[term], &[-4199.0]);
            assert_is::<f64>(sum, &exact / 4200);
        }
    }
}

/// Without a fused multiply-add, such factors cannot all be split into halves.
fn ordinary_products_of_extreme_factors(backend: Backend) {
    let mut rng = common::rng(4);
    for (small, large) in [
        (0..=0, 2040..=2046),
        (0..=9, 1990..=2010),
        (20..=40, 2010..=2030),
    ] {
        let (xs, ys) = (
            random::<f64>(&mut rng, 50, small),
            random(&mut rng, 50, large),
        );
        check_dot(backend, &xs, &ys);
        check_dot(backend, &ys, &xs);
    }
}

fn ties_are_decided_far_below(backend: Backend) {
    let half = f64::EPSILON / 2.0;
    for padding in [0, 20, 3000] {
        for (start, tiny, want) in [
            (1.0, 0.0, 1.0),
            (1.0, ETA, 1f64.next_up()),
            (1.0, -ETA, 1.0),
            (1f64.next_up(), 0.0, 1.0 + 4.0 * half),
            (1f64.next_up(), -1e-305, 1f64.next_up()),
        ] {
            for sign in [1.0, -1.0] {
                let xs = [&[start, half, tiny][..], &[0.375, -0.375].repeat(padding)].concat();
                let xs: Vec<f64> = xs.iter().map(|x| sign * x).collect();
                assert_eq!(sum_on(backend, &xs).value::<f64>(), sign * want);
                check(backend, &xs);
            }
        }
    }
}

fn shuffles_splits_and_merges<T: Real>(backend: Backend) {
    let mut rng = common::rng(3);
    for _ in 0..12 {
        let fields = any_range::<T>(&mut rng);
        let mut xs = random::<T>(&mut rng, 1500, fields);
        // All but a few cancel, or all.
        let kept = rng.random_range(0..3);
        xs.extend(
            xs.clone()[kept..]
                .iter()
                .map(|x| T::new(x.bits() ^ T::SIGN)),
        );
        xs.shuffle(&mut rng);
        let merged = xs
            .chunks(rng.random_range(1..900))
            .map(|chunk| sum_on(backend, chunk))
            .sum();
        for sum in [merged, sum_on(backend, &xs), xs.iter().copied().collect()] {
            assert_is::<T>(sum, oracle::sum(&xs));
        }
    }
}

fn zeros_infinities_and_nan<T: Real>(backend: Backend) {
    let (plus, minus, one) = (0, T::SIGN, (top_field::<T>() / 2) << T::FRACTION_BITS);
    let (infinity, nan) = (T::INFINITY, T::INFINITY | 1 << (T::FRACTION_BITS - 1));
    let cancelled = [plus, plus, plus, plus, minus];
    for len in [2, 40, 5000] {
        // `rest` everywhere but at the two ends.
        let terms = |first, rest, last| {
            [
                vec![T::new(first)],
                vec![T::new(rest); len - 2],
                vec![T::new(last)],
            ]
            .concat()
        };
        let sums = [
            (terms(minus, minus, minus), [minus; 5]),
            (terms(plus, plus, plus), [plus; 5]),
            (terms(minus, minus, plus), cancelled),
            (terms(one, minus, one | minus), cancelled),
            (terms(one, one, infinity), [infinity; 5]),
            (
                terms(infinity | minus, 1, infinity - 1),
                [infinity | minus; 5],
            ),
            (terms(infinity, one, infinity | minus), [nan; 5]),
            (terms(plus, plus, infinity | minus | 1), [nan; 5]),
        ];
        for (xs, want) in sums {
            assert_eq!(in_each_mode::<T>(&sum_on(backend, &xs)), want);
            assert_eq!(
                in_each_mode::<T>(&dot_on(backend, &xs, &terms(one, one, one))),
                want
            );
        }
        let dot = |xs: Vec<T>, ys: Vec<T>| in_each_mode::<T>(&dot_on(backend, &xs, &ys));
        assert_eq!(
            dot(terms(one, one, infinity), terms(one, one, plus)),
            [nan; 5]
        );
        assert_eq!(
            dot(terms(one, one, one), terms(minus, minus, minus)),
            [minus; 5]
        );
        // The product underflows to zero in any float type.
        assert_eq!(
            dot(terms(plus, plus, 1), terms(one, one, 1)),
            [0, 0, 0, 1, 0]
        );
    }
    assert_eq!(in_each_mode::<T>(&sum_on::<T>(backend, &[])), [plus; 5]);
}

fn nothing_overflows_on_the_way() {
    assert_eq!(exact::sum(&[f64::MAX, f64::MAX, -f64::MAX]), f64::MAX);
    assert_eq!(
        (exact::sum(&[-1.0]), exact::sum(&[f64::INFINITY, 1.0])),
        (-1.0, f64::INFINITY)
    );
    assert_eq!(exact::dot(&[1e300, 1e300, 3.0], &[1e300, -1e300, 2.0]), 6.0);
    assert_eq!(exact::dot(&[ETA, ETA], &[0.5, ETA]), ETA);

    // 2^90 of the largest terms, by doubling.
    let doubled = |term: f64, times| {
        let mut sum = dot_on(Backend::best(), &[term], &[f64::MAX]);
        (0..times).for_each(|_| sum.merge(&sum.clone()));
        sum
    };
    let mut sum = doubled(f64::MAX, 90);
    assert_eq!(sum.rounded::<f64>(Rounding::TowardZero), f64::MAX);
    sum.add(ETA);
    sum.merge(&doubled(-f64::MAX, 90));
    assert_eq!(sum.value::<f64>(), ETA);
    assert!(doubled(f64::MAX, 200).value::<f64>().is_nan());
}

fn double_doubles() {
    let parts = |xs: &[f64]| {
        let sum = xs.iter().sum::<Accumulator>().to_double_double();
        (sum.hi(), sum.lo())
    };
    assert_eq!(parts(&[1.0, 1e-30, 1e-300]), (1.0, 1e-30));
    assert_eq!(parts(&[f64::MAX, 1e300]), (f64::MAX, 1e300));
    assert_eq!(parts(&[f64::NEG_INFINITY, 1.0]), (f64::NEG_INFINITY, 0.0));
}

fn unequal_lengths_panic() {
    let panic = std::panic::catch_unwind(|| exact::dot(&[1.0], &[1.0, 2.0])).unwrap_err();
    assert_eq!(
        *panic.downcast::<String>().unwrap(),
        "unequal lengths: 1 factors against 2"
    );
}

fn main() {
    let mut trials = vec![
        common::trial("nothing_overflows_on_the_way", nothing_overflows_on_the_way),
        common::trial("edge_cases_of_moments", statistics::edge_cases_of_moments),
        common::trial(
            "columns_of_f32_beyond_f64",
            statistics::columns_of_f32_beyond_f64,
        ),
        common::trial("short_sums_at_ties", statistics::short_sums_at_ties),
        common::trial(
            "near_the_ends_of_the_range",
            axes::near_the_ends_of_the_range,
        ),
        common::trial("double_doubles", double_doubles),
        common::trial("unequal_lengths_panic", unequal_lengths_panic),
    ];
    macro_rules! on_each_backend {
        ($($test:expr),+) => {$(
            trials.extend(common::on_each_instruction_set(stringify!($test), $test));
        )+};
    }
    macro_rules! for_types {
        ($($float:ty),+) => {$(
            on_each_backend!(
                every_length_and_alignment::<$float>,
                changing_ranges_and_outliers::<$float>,
                each_level_to_its_last_bit::<$float>,
                shuffles_splits_and_merges::<$float>,
                zeros_infinities_and_nan::<$float>,
                statistics::moments_are_rounded_once::<$float>
            );
            let name = concat!("every_shape::", stringify!($float));
            trials.push(common::trial(name, axes::every_shape::<$float>));
            let name = concat!("near_ties::", stringify!($float));
            trials.push(common::trial(name, axes::near_ties::<$float>));
            let name = concat!("every_way_to_add::", stringify!($float));
            trials.push(common::trial(name, operators::every_way_to_add::<$float>));
            let name = concat!("short_sums_rows_and_columns::", stringify!($float));
            trials.push(common::trial(name, statistics::short_sums_rows_and_columns::<$float>));
        )+};
    }
    on_each_backend!(
        blocks_full_of_equal_terms,
        carries_full_of_equal_terms,
        ordinary_products_of_extreme_factors,
        ties_are_decided_far_below,
        statistics::equal_sums_give_equal_bytes
    );
    for_types!(f64, f32);
    #[cfg(feature = "half")]
    for_types!(half::f16, half::bf16);
    common::run(trials)
}
