//! Means, variances, norms, and the sums that need no total.

use num_bigint::BigInt;
use num_traits::Signed;
use rand::Rng;
use ufp::Backend;
use ufp::exact::{self, Accumulator, Moments};

use crate::oracle::{self, Real};
use crate::{ETA, any_range, common, random, sum_on};

/// The bits nearest to `numerator / denominator` in units of 2^−2400, or to the root of that in 2^−4800.
pub(crate) fn nearest<T: Real>(numerator: BigInt, denominator: u64, takes_root: bool) -> u64 {
    let size = numerator.abs();
    let cut = if takes_root {
        (&size / denominator).sqrt()
    } else {
        &size / denominator
    };
    let is_exact = cut.pow(1 + u32::from(takes_root)) * denominator == size;
    oracle::rounded::<T>(&((cut | BigInt::from(!is_exact)) * numerator.signum()))[0]
}

pub(crate) fn moments_are_rounded_once<T: Real>(backend: Backend) {
    let mut rng = common::rng(21);
    for len in (1..12).chain([40, 300, 2500]).cycle().take(42) {
        let range = any_range::<T>(&mut rng);
        let mut xs: Vec<T> = random(&mut rng, len, range);
        if rng.random_range(0..3) == 0 {
            // Neighbours, whose variance is all cancellation.
            xs = xs
                .iter()
                .map(|x| T::new(xs[0].bits() ^ x.bits() & 3))
                .collect();
        }
        let (n, sum, squares) = (len as u64, oracle::sum(&xs), oracle::dot(&xs, &xs));
        let spread: BigInt = ((&squares * n) << 2400) - sum.pow(2);
        let (mut moments, mut rest) = (Moments::new().with_backend(backend), Moments::new());
        moments.add_slice(&xs[..len / 3]);
        rest.add_slice(&xs[len / 3..]);
        moments.merge(&Moments::from_bytes(&rest.to_bytes().collect::<Vec<_>>()).unwrap());

        let check = |got: [T; 2], want: u64| assert_eq!(got.map(T::bits), [want; 2], "{xs:?}");
        if sum != BigInt::ZERO {
            check(
                [moments.mean(), exact::mean(&xs)],
                nearest::<T>(sum, n, false),
            );
        }
        check(
            [moments.norm(), exact::norm(&xs)],
            nearest::<T>(squares << 2400, 1, true),
        );
        for ddof in 0..n.min(2) {
            let divisor = n * (n - ddof);
            check(
                [moments.variance(ddof), exact::variance(&xs, ddof)],
                nearest::<T>(&spread >> 2400, divisor, false),
            );
            check(
                [moments.std_dev(ddof), exact::std_dev(&xs, ddof)],
                nearest::<T>(spread.clone(), divisor, true),
            );
        }
    }
}

pub(crate) fn edge_cases_of_moments() {
    const INF: f64 = f64::INFINITY;
    const NAN: f64 = f64::NAN;
    let cases: [(&[f64], [f64; 4]); 8] = [
        (&[], [NAN, NAN, NAN, 0.0]),
        (&[-0.0, -0.0], [-0.0, 0.0, 0.0, 0.0]),
        (&[-INF, 1.0], [-INF, NAN, NAN, INF]),
        (&[-INF, INF], [NAN, NAN, NAN, INF]),
        (&[INF, NAN], [NAN; 4]),
        (&[f64::MAX, f64::MIN], [0.0, INF, f64::MAX, INF]),
        // Ties among the subnormals, under the root too.
        (&[-ETA, 0.0], [-0.0, 0.0, 0.0, ETA]),
        (&[3.0 * ETA, 0.0], [2.0 * ETA, 0.0, 2.0 * ETA, 3.0 * ETA]),
    ];
    for (xs, want) in cases {
        let got = [
            exact::mean(xs),
            exact::variance(xs, 0),
            exact::std_dev(xs, 0),
            exact::norm(xs),
        ];
        assert_eq!(got.map(f64::to_bits), want.map(f64::to_bits), "{xs:?}");
    }
    assert!(exact::variance(&[1.0_f64, 2.0], 2).is_nan() && exact::std_dev(&[1.0_f64], 9).is_nan());
    // The norm is 2^24 + 1, and then just above.
    let tie = [16_777_215.0_f32, 8192.0];
    assert_eq!(
        [exact::norm(&tie), exact::norm(&[tie[0], tie[1], 1e-40])],
        [16_777_216.0, 16_777_218.0]
    );

    let mut many = Moments::new();
    many.add_slice(&[1.0, 3.0]);
    (0..62).for_each(|_| many.merge(&many.clone()));
    assert_eq!(
        (many.count(), many.mean(), many.variance(0)),
        (1 << 63, 2.0, 1.0)
    );
    many.merge(&many.clone());
    assert!(many.mean::<f64>().is_nan());
}

pub(crate) fn short_sums_rows_and_columns<T: Real>() {
    let mut rng = common::rng(22);
    for (len, count) in [(1, 9), (2, 700), (3, 700), (10, 300), (33, 20), (70, 300)]
        .into_iter()
        .cycle()
        .take(30)
    {
        let range = any_range::<T>(&mut rng);
        let mut xs: Vec<T> = random(&mut rng, len * count, range);
        let keep = [
            u64::MAX,
            u64::MAX << (T::FRACTION_BITS - 1),
            !(T::INFINITY >> 1),
        ][rng.random_range(0..3)];
        for (i, x) in xs.iter_mut().enumerate() {
            let special = [T::INFINITY, T::INFINITY | T::SIGN, T::INFINITY + 1, T::SIGN][i % 4];
            *x = T::new(if i % 211 == 7 {
                special
            } else {
                x.bits() & keep
            });
        }
        let transposed: Vec<T> = (0..xs.len())
            .map(|i| xs[i % count * len + i / count])
            .collect();
        let (mut rows, mut columns, mut doubles) = (
            xs[..count].to_vec(),
            xs[..count].to_vec(),
            vec![0.0_f64; count],
        );
        exact::row_sums(&xs, &mut rows);
        exact::column_sums(&transposed, &mut columns);
        exact::column_sums(&transposed, &mut doubles);
        for (i, row) in xs.chunks(len).enumerate() {
            // The other trials hold this to big integers.
            let total = sum_on(Backend::best(), row);
            let got = [rows[i], columns[i], exact::sum(row)].map(T::bits);
            assert_eq!(
                (got, doubles[i].bits()),
                ([total.value::<T>().bits(); 3], total.value::<f64>().bits()),
                "{row:?}"
            );
        }
    }
}

pub(crate) fn short_sums_at_ties() {
    let half = f64::EPSILON / 2.0;
    assert_eq!(exact::sum(&[1.0, half, 1e-200]), 1.0_f64.next_up());
    assert_eq!(
        exact::sum(&[1.0, -half / 2.0, -1e-200]),
        1.0_f64.next_down()
    );
    assert_eq!(exact::sum(&[1e100, 1.0, 1e-100, -1e100, -1.0]), 1e-100);
    assert_eq!(
        exact::sum(&[1.0_f32, f32::EPSILON / 2.0, 1e-40]),
        1.0_f32.next_up()
    );
    let mut sums = [9.0_f64; 2];
    exact::column_sums(&[f64::MAX, -0.0, f64::MAX, -0.0, f64::MIN, -0.0], &mut sums);
    assert_eq!(sums.map(f64::to_bits), [f64::MAX, -0.0].map(f64::to_bits));
}

pub(crate) fn columns_of_f32_beyond_f64() {
    for (odd, want) in [
        (1e-30, 1e-30),
        (f32::INFINITY, f32::INFINITY),
        (f32::from_bits(1), f32::from_bits(1)),
    ] {
        for row in 1..19 {
            let mut xs = [[-0.0_f32; 19]; 20];
            (xs[0][7], xs[row][7], xs[19][7]) = (3e20, odd, -3e20);
            let (mut got, mut wants) = ([1.0_f32; 19], [-0.0; 19]);
            exact::column_sums(xs.as_flattened(), &mut got);
            wants[7] = want;
            assert_eq!(got.map(f32::to_bits), wants.map(f32::to_bits));
        }
    }
}

pub(crate) fn equal_sums_give_equal_bytes(backend: Backend) {
    let bytes = |sum: &Accumulator| sum.to_bytes().collect::<Vec<_>>();
    let positive: Vec<f64> = (1..3000).map(f64::from).collect();
    for last in [0.5, -4_498_500.0, f64::INFINITY, f64::NAN] {
        let xs = [&positive[..], &[last]].concat();
        let mut one_by_one = Accumulator::new();
        xs.iter().rev().for_each(|&x| one_by_one.add(x));
        assert_eq!(bytes(&sum_on(backend, &xs)), bytes(&one_by_one));
    }
    assert_eq!(
        bytes(&sum_on(backend, &[3.0, -1.0])),
        bytes(&sum_on(backend, &[2.0]))
    );
}
