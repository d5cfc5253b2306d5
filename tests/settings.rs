//! Scales, allowed flushing and special values in reports, in whole blocks as one by one.

mod common;

use rand::Rng;
use ufp::accuracy::{DoubleDouble, Error, Report, WideReference};
use ufp::round::Target;

#[test]
fn a_scale_raises_the_unit() {
    let scales = [0.0, 0.5, -4.0, 7.9, 1e300, f64::INFINITY, f64::NAN];
    let errors = Report::new()
        .scaled_errors_of(scales.map(|scale| (1.0 + 8.0 * f32::EPSILON, 1.0, scale)))
        .collect::<Vec<_>>();
    assert_eq!(errors, [8.0, 8.0, 2.0, 2.0, 2f64.powi(-124), 8.0, 8.0]);
    let unequal = Report::new().feed_scaled(&[1.0], &[1.0], &[1.0, 2.0]);
    assert_eq!(unequal, Err(Error::UnequalScales { got: 1, scales: 2 }));
}

#[test]
fn flushing_excuses_only_a_zero_below_the_normal_range() {
    let (report, normal) = (Report::new().allow_flush(true), f32::MIN_POSITIVE);
    let pairs = [
        (0.0, normal.next_down()),
        (-0.0, 1e-45),
        (0.0, normal),
        (1e-45, 3e-45),
        (normal, 1.5 * normal),
    ];
    assert!(
        report
            .errors_of(pairs)
            .eq([0.0, 0.0, 2f64.powi(23), 1.0, 2f64.powi(22)])
    );
    let just_below = WideReference::new(f64::MIN_POSITIVE, -0.25);
    assert!(report.errors_of([(0.0, just_below)]).eq([0.0]));
    assert!(
        report
            .errors_of([(0.0_f32, DoubleDouble::new(normal.into(), -1e-70))])
            .eq([0.0])
    );
    assert!(Report::new().merge(&report).is_err());
    assert!(
        report
            .signed_zeros(true)
            .errors_of([(-0.0_f32, -1e-40), (0.0, -1e-40)])
            .eq([0.0, f64::INFINITY])
    );
}

#[test]
fn blocks_agree_with_single_elements() {
    let mut rng = common::rng(19);
    let (inf, nan) = (f64::INFINITY, f64::NAN);
    let clear = [
        0.0, -0.0, 1e-41, -1e-60, 1.0, -1.3, 1e39, -1e300, inf, -inf, nan,
    ];
    let borderline = [
        448.0,
        464.0,
        465.0,
        248.0,
        f32::MAX.into(),
        f32::MIN_POSITIVE.into(),
        f64::MAX,
    ];
    for case in 0..96 {
        let pool = [&clear[..], &borderline[..borderline.len() * (case % 2)]].concat();
        let mut pick = |_| pool[rng.random_range(0..pool.len())];
        let (want, scales): (Vec<f64>, Vec<f64>) = (
            (0..1100).map(&mut pick).collect(),
            (0..1100).map(&mut pick).collect(),
        );
        let got: Vec<f32> = (0..1100)
            .map(|i| [want[i], pick(i), nan][case % 3] as f32)
            .collect();
        let empty = Report::new()
            .signed_zeros(case & 2 > 0)
            .allow_flush(case & 4 > 0);
        let empty = empty.ulps_of(
            [
                Target::BINARY32,
                Target::E4M3,
                Target::E4M3_FNUZ,
                Target::E2M1,
            ][case / 24],
        );
        let scales = if case & 8 > 0 {
            scales
        } else {
            vec![0.0; 1100]
        };

        let (mut whole, mut single) = (empty.clone(), empty);
        whole.feed_scaled(&got, &want, &scales).unwrap();
        (0..1100).for_each(|i| {
            single
                .feed_scaled(&got[i..=i], &want[i..=i], &scales[i..=i])
                .unwrap()
        });
        let figures = |report: &Report| {
            let mismatches = [
                report.nan_mismatches(),
                report.infinity_mismatches(),
                report.zero_sign_mismatches(),
            ];
            format!(
                "{:?}",
                (
                    report.count(),
                    mismatches,
                    report.worst(),
                    report.first_mismatch(),
                    Vec::from_iter(report.histogram())
                )
            )
        };
        assert_eq!(figures(&whole), figures(&single), "case {case}");
        assert!((whole.mean() - single.mean()).abs() <= 1e-12 * single.mean());
        let read = Report::from_bytes(&whole.to_bytes().collect::<Vec<_>>()).unwrap();
        assert_eq!(format!("{read:?}"), format!("{whole:?}"));
    }
}

#[test]
fn tiles_unite_in_any_order() {
    let tile = |first: u64| {
        let mut report = ufp::accuracy::compare(&[f64::NAN, 1.0], &[1.0, 2.0]).unwrap();
        report.renumber(|index| first + 2 * index);
        report
    };
    let mut report = tile(1);
    report.unite(&tile(0)).unwrap();
    assert_eq!(
        (
            report.count(),
            report.worst_index(),
            report.first_mismatch().unwrap().index
        ),
        (4, Some(2), 0)
    );
}

#[test]
fn references_from_parts() {
    let (eta, from) = (f64::from_bits(1), WideReference::from_parts);
    let cases = [
        (from(true, 3, 0), WideReference::new(-3.0, 0.0)),
        (
            from(false, (1 << 55) - 1, -55),
            WideReference::new(1.0, -0.125),
        ),
        (from(false, 5, -1076), WideReference::new(eta, 0.25)),
        (from(true, 1, -1076), WideReference::new(0.0, -0.25)),
        (from(false, 1, 1024), WideReference::new(f64::MAX, 1.0)),
        (from(true, 1, i64::MAX), f64::NEG_INFINITY.into()),
    ];
    cases
        .into_iter()
        .for_each(|(got, want)| assert_eq!(got, want));
    let error = |got: f64, want| Report::new().errors_of([(got, want)]).next().unwrap();
    assert!(error(0.0, from(false, 1, i64::MIN)) > 0.0);
    assert!(error(1.0, from(false, 1 << 127 | 1 << 74 | 1, -127)) > 0.5);
}

#[test]
#[should_panic(expected = "2 of 3 elements exceed the bound")]
fn a_failure_counts_the_elements() {
    ufp::assert_max_ulps!([1.0, 2.0, f64::NAN], [1.0, 2.5, 3.0], 9);
}
