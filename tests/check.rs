//! Baselines, accumulators, weak tests, and where and why a check fails.

mod common;

use std::ops::Range;

use rand::Rng;
use ufp::DecodeError;
use ufp::accuracy::{Advice, Batch, Check, DoubleDouble, Error, Report, Weakness, compare};
use ufp::round::Target;

fn checked(report: Report, bound: f64, got: &[f32], want: &[f64]) -> Check<[u64; 1]> {
    let mut check = Check::new(report, bound, [got.len() as u64]);
    check.add(Batch::new(got, want).unwrap());
    check
}

fn singles(xs: &[f64]) -> Vec<f32> {
    xs.iter().map(|&x| x as f32).collect()
}

/// Between 1 and 2 in magnitude.
fn references(seed: u64, len: usize) -> Vec<f64> {
    let mut rng = common::rng(seed);
    let mut one = || rng.random_range(1.0..2.0) * if rng.random() { 1.0 } else { -1.0 };
    (0..len).map(|_| one()).collect()
}

fn ranges(check: &Check<impl AsRef<[u64]>>) -> Option<Vec<Range<u64>>> {
    check.region().map(|region| region.ranges().collect())
}

#[test]
fn the_region_is_the_smallest_box_around_the_failures() {
    let mut rng = common::rng(1);
    for seed in 0..300 {
        let shape: [u64; 3] = [7, 9, 40].map(|most| rng.random_range(1..=most));
        let want = references(seed, shape.iter().product::<u64>() as usize);
        let (mut got, mut places) = (singles(&want), Vec::new());
        for _ in 0..rng.random_range(0..4) {
            let at = shape.map(|len| rng.random_range(0..len));
            let index = (at[0] * shape[1] + at[1]) * shape[2] + at[2];
            got[index as usize] = [0.0, 5.0, f32::NAN, f32::INFINITY][rng.random_range(0..4)];
            places.push(at);
        }
        places.sort_unstable();
        places.dedup();

        let (mut check, chunk) = (
            Check::new(Report::new(), 0.5, shape),
            rng.random_range(1..1500),
        );
        for (got, want) in got.chunks(chunk).zip(want.chunks(chunk)) {
            check.add(Batch::new(got, want).unwrap());
        }
        let span = |axis: usize| {
            let coordinates = places.iter().map(|at| at[axis]);
            Some(coordinates.clone().min()?..coordinates.max()? + 1)
        };
        assert_eq!(ranges(&check), (0..3).map(span).collect());
        assert_eq!(check.failures(), places.len() as u64);
        assert_eq!(check.passes(), places.is_empty());
    }
}

#[test]
fn failures_are_counted_as_each_error_says_and_the_report_is_unchanged() {
    let got = common::random_patterns::<f32>(2, 5000);
    let step = |(i, &x): (usize, &f32)| f64::from(f32::from_bits(x.to_bits() ^ (i as u32 % 7)));
    let mut want: Vec<f64> = got.iter().enumerate().map(step).collect();
    want[1024..1600].fill(f64::NAN);
    for bound in [0.0, 2.5, f64::INFINITY] {
        let check = checked(Report::new(), bound, &got, &want);
        let errors = Report::new().errors_in(Batch::new(&got, &want).unwrap());
        let failures = errors.filter(|&error| error > bound || error.is_infinite());
        assert_eq!(check.failures(), failures.count() as u64);
        assert!(
            check
                .report()
                .to_bytes()
                .eq(compare(&got, &want).unwrap().to_bytes())
        );
    }
}

#[test]
fn a_failure_reads_as_an_index_with_its_absolute_error() {
    let (want, mut got) = ([4.0; 24], [4.0_f32; 24]);
    (got[5], got[18]) = (4.5, 5.0);
    let mut check = Check::new(Report::new(), 2.0, [2, 3, 4])
        .with_baseline(0.125)
        .unwrap();
    check.add(Batch::new(&got, &want).unwrap());
    assert_eq!(
        check.to_string(),
        "2 of 24 elements exceed the bound\n\
         the failures lie in [:, 1, 1:3]\n\
         the worst has an absolute error of 1.0, and a unit of 0.125\n\
         the baseline's largest absolute error is 0.125"
    );
}

#[test]
fn tiles_unite_to_the_check_of_the_whole_and_pass_as_bytes() {
    let want = references(3, 60);
    let mut got = singles(&want);
    (got[13], got[47]) = (7.0, 900.0);
    let mut whole = Check::new(Report::new(), 1.0, [6, 10]);
    whole.add(Batch::new(&got, &want).unwrap());

    let [mut left, right] = [0, 5].map(|start| {
        let mut tile = Check::new(Report::new(), 1.0, [6, 5]);
        for row in (start..60).step_by(10) {
            tile.add(Batch::new(&got[row..row + 5], &want[row..row + 5]).unwrap());
        }
        tile.renumber([6, 10], |index| index / 5 * 10 + start as u64 + index % 5);
        let read = Check::from_bytes(&tile.to_bytes().collect::<Vec<_>>(), [6, 10]).unwrap();
        assert_eq!(format!("{read:?}"), format!("{tile:?}"));
        read
    });
    left.unite(&right).unwrap();
    assert_eq!(left.to_string(), whole.to_string());
    assert_eq!(ranges(&left), Some(vec![1..5, 3..8]));

    for other in [(2.0, [6, 10]), (1.0, [10, 6])] {
        assert!(
            left.unite(&Check::new(Report::new(), other.0, other.1))
                .is_err()
        );
    }
    let bytes: Vec<u8> = left.to_bytes().collect();
    for len in [0, 100, bytes.len() - 1] {
        assert_eq!(
            Check::from_bytes(&bytes[..len], [60]).err(),
            Some(DecodeError::Damaged)
        );
    }
}

#[test]
fn a_stored_check_opens() {
    let check = Check::from_bytes(include_bytes!("samples/check-1.bin"), [2, 2]).unwrap();
    assert_eq!(
        check.to_string(),
        "1 of 4 elements exceed the bound\n\
         the failures lie in [1, 0]\n\
         the worst has an absolute error of 1.0, and a unit of 0.25\n\
         the baseline's largest absolute error is 0.25"
    );
}

#[test]
fn a_baseline_gives_its_largest_absolute_error() {
    let want = references(4, 3000);
    let mut naive = singles(&want);
    naive[2000] += 0.5;
    let error = |report: Report, naive: &[f32], want: &[f64]| {
        report.baseline_error(Batch::new(naive, want).unwrap())
    };
    let largest = (f64::from(naive[2000]) - want[2000]).abs();
    assert_eq!(
        error(Report::with_floor(9.0).unwrap(), &naive, &want),
        Ok(largest)
    );

    let mut itself = Check::new(Report::new(), 1.0, [3000])
        .with_baseline(largest)
        .unwrap();
    itself.add(Batch::new(&naive, &want).unwrap());
    assert!(itself.passes() && itself.report().max() == 1.0);

    // What the report takes for a match adds nothing, and a zero's sign is no concern here.
    let (naive, want) = (
        [f32::INFINITY, f32::NAN, 0.0, 0.0],
        [1e50, f64::NAN, 1e-40, -0.0],
    );
    assert_eq!(
        error(Report::new().signed_zeros(true), &naive, &want),
        Ok(1e-40)
    );
    assert_eq!(
        error(Report::new().allow_flush(true), &naive, &want),
        Ok(0.0)
    );
    for (naive, want) in [(f32::NAN, 1.0), (f32::INFINITY, 1.0), (1.0, f64::INFINITY)] {
        let error = error(Report::new(), &[1.0, naive], &[1.0, want]);
        assert!(matches!(error, Err(Error::BaselineMismatch(element)) if element.index == 1));
    }

    let wide = [DoubleDouble::new(1.0, 1e-30)];
    assert_eq!(
        Report::new().baseline_error(Batch::new(&[1.0], &wide).unwrap()),
        Ok(1e-30)
    );
    assert!(
        Check::new(Report::new(), 1.0, [1])
            .with_baseline(f64::NAN)
            .is_err()
    );
}

#[test]
fn a_scale_has_the_precision_of_the_accumulator() {
    let two_to = |exponent| 2_f64.powi(exponent);
    // In the ulps of binary16, whose range ends below the last two scales.
    for (scale, accumulator, unit) in [
        (1000.0, None, 0.5),
        (1000.0, Some(Target::BINARY16), 0.5),
        (1000.0, Some(Target::BFLOAT16), 4.0),
        (1000.0, Some(Target::BINARY32), two_to(-14)),
        (1.0, Some(Target::BINARY32), two_to(-20)),
        (f64::INFINITY, Some(Target::BINARY32), two_to(-20)),
        (1e6, None, 32.0),
        (1e6, Some(Target::BINARY32), two_to(-4)),
    ] {
        // A whole block, and a tail.
        let (got, want, scales) = ([0.0_f32; 513], [two_to(-10); 513], [scale; 513]);
        let batch = Batch::new(&got, &want)
            .unwrap()
            .scaled(&scales, accumulator)
            .unwrap();
        let mut check = Check::new(Report::new().ulps_of(Target::BINARY16), 0.0, [513]);
        check.add(batch);
        let (report, error) = (check.report(), two_to(-10) / unit);
        assert_eq!((report.max(), report.mean()), (error, error));
        assert!(report.errors_in(batch).eq([error; 513]));
        assert_eq!(check.worst_error_and_unit(), Some((two_to(-10), unit)));
    }
}

#[test]
fn a_test_is_weak_exactly_if_the_definition_says_so() {
    const VALUES: [f64; 10] = [
        0.0,
        -0.0,
        1e-60,
        -1e-60,
        1e-45,
        -1e-40,
        1e-9,
        -0.3,
        f64::NAN,
        f64::INFINITY,
    ];
    let (mut rng, mut seen) = (common::rng(5), Vec::new());
    for _ in 0..2000 {
        let mut want = vec![VALUES[rng.random_range(0..9)]; rng.random_range(0..8) * 101];
        if !want.is_empty() {
            let at = rng.random_range(0..want.len());
            want[at] = VALUES[rng.random_range(0..10)];
        }
        let report = Report::with_floor([0.0, 1e-9, 1.0][rng.random_range(0..3)]).unwrap();
        let report = report.signed_zeros(rng.random()).allow_flush(rng.random());
        let bound = [0.5, 1.0, 1e30][rng.random_range(0..3)];

        let (got, mut zeros) = (singles(&want), report.clone());
        zeros.feed(&vec![0.0_f32; want.len()], &want).unwrap();
        let weakness = if want.is_empty() {
            Some(Weakness::NoElements)
        } else if want.iter().all(|x| x.is_nan()) {
            Some(Weakness::OnlyNan)
        } else {
            (zeros.is_within(bound) && got.iter().any(|&x| x != 0.0)).then_some(Weakness::ZerosPass)
        };
        let check = checked(report.clone(), bound, &got, &want);
        assert_eq!((check.passes(), check.weakness()), (true, weakness));

        let mut check = Check::new(report, bound, [0]).with_baseline(0.0).unwrap();
        check.add(Batch::new(&got, &want).unwrap());
        assert_eq!(check.passes(), weakness.is_none());
        if !seen.contains(&weakness) {
            seen.push(weakness);
        }
    }
    assert_eq!(seen.len(), 4);
}

#[test]
fn advice_comes_only_where_the_data_shows_it() {
    let advice = |got: &[f32], want: &[f64]| checked(Report::new(), 2.0, got, want).advice();
    let want = references(6, 2000);
    let cut = |x: f32, bits: u32| f32::from_bits(x.to_bits() >> (24 - bits) << (24 - bits));
    for (format, size) in [
        (Target::BFLOAT16, 1.0),
        (Target::BINARY16, 1.0),
        (Target::TF32, 1e9),
        (Target::TF32, 1e-9),
    ] {
        let want: Vec<f64> = want.iter().map(|x| x * size).collect();
        let mut got: Vec<f32> = want
            .iter()
            .map(|&x| cut(x as f32, format.precision()))
            .collect();
        assert_eq!(advice(&got, &want), Some(Advice::NarrowerFormat(format)));
        // The one result that does not fit passes, and comes last.
        got[1999] = want[1999] as f32;
        assert_eq!(advice(&got, &want), None);
    }
    let e2m1 = Some(Advice::NarrowerFormat(Target::E2M1));
    assert_eq!(advice(&[0.5, 1.5, 6.0], &[0.4, 1.6, 5.5]), e2m1);
    assert_eq!(advice(&[0.0; 2000], &want), None);
    assert_eq!(advice(&[3.0, 7.0], &[3.1, 7.1]), None);
    assert_eq!(advice(&[3.5, 5.5], &[3.5, 6.5]), None);
    assert_eq!(advice(&[7.0, 9.0, 11.0], &[7.0, 9.0, 10.0]), None);

    for (reference, result, expected) in [
        (1e-40, 0.0, Advice::FlushedZeros),
        (1e-40, 1e-9, Advice::TinyReferences),
        (0.0, 1e-5, Advice::TinyReferences),
        (0.1, 0.100_000_2, Advice::TinyReferences),
    ] {
        let (mut got, mut want) = (singles(&want), want.clone());
        for at in [0, 700, 1999] {
            (got[at], want[at]) = (result, reference);
        }
        assert_eq!(advice(&got, &want), Some(expected));
        got[1000] *= 1.001;
        assert_eq!(advice(&got, &want), None);
    }

    // A small reference is no excuse for a large error, or on a slope.
    assert_eq!(advice(&[1.1, 1e-3, 1.1], &[1.1, 0.0, 1.1]), None);
    let want: Vec<f64> = (0..60).map(|i| f64::from(-i).exp()).collect();
    let mut got = singles(&want);
    got[30..].fill(0.0);
    assert_eq!(advice(&got, &want), None);
}
