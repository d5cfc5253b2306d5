//! Accumulators, moments and reports as bytes. Never rewrite a sample: those that Python can pickle
//! are in `python/tests/samples`, and the others in `samples`.

use ufp::accuracy::Report;
use ufp::exact::{Accumulator, Moments};
use ufp::round::Target;
use ufp::{DecodeError, Rounding};

fn bytes_of(terms: &[f64]) -> Vec<u8> {
    let mut sum = Accumulator::new();
    sum.add_slice(terms);
    sum.to_bytes().collect()
}

fn busy_report(target: Target) -> Report {
    let report = Report::with_floor(1e-9).unwrap();
    let mut report = report.ulps_of(target).signed_zeros(true);
    let got = [1.0, 2.0, f64::NAN, f64::INFINITY, -0.0, 3.0];
    let want = [1.0, 2.1, 1.0, 1.0, 0.0, 3.7];
    report.feed(&got, &want).unwrap();
    report
}

#[test]
fn an_accumulator_keeps_every_bit_and_special_value() {
    let mut sum = Accumulator::new();
    sum.add_products(&[-f64::MAX, 5e-324], &[f64::MAX, 5e-324]);
    let mut read = Accumulator::from_bytes(&sum.to_bytes().collect::<Vec<_>>()).unwrap();
    read.add_products(&[f64::MAX], &[f64::MAX]);
    assert_eq!(read.rounded::<f64>(Rounding::TowardPositive), 5e-324);

    for (terms, want) in [
        (&[][..], 0.0),
        (&[-0.0], -0.0),
        (&[1.0, f64::NEG_INFINITY], f64::NEG_INFINITY),
    ] {
        let read = Accumulator::from_bytes(&bytes_of(terms)).unwrap();
        assert_eq!(read.value::<f64>().to_bits(), want.to_bits());
    }
    let read = Accumulator::from_bytes(&bytes_of(&[f64::NAN])).unwrap();
    assert!(read.value::<f64>().is_nan());
}

#[test]
fn a_report_keeps_its_figures_and_settings() {
    let custom = Target::ieee(4, -6, 8).unwrap();
    for target in [Target::E4M3, Target::E2M1, Target::BFLOAT16, custom] {
        let report = busy_report(target);
        let mut read = Report::from_bytes(&report.to_bytes().collect::<Vec<_>>()).unwrap();
        assert_eq!(format!("{read:?}"), format!("{report:?}"));
        // Only reports with equal settings merge.
        read.merge(&report).unwrap();
        assert!(read.merge(&busy_report(Target::TF32)).is_err());
    }
}

#[test]
fn changed_short_and_foreign_bytes_are_refused() {
    let sum = bytes_of(&[0.1, 1e100]);
    let report: Vec<u8> = busy_report(Target::E4M3).to_bytes().collect();
    let errors = |bytes: &[u8]| {
        [
            Accumulator::from_bytes(bytes).err(),
            Report::from_bytes(bytes).err(),
        ]
    };
    let damaged = Some(DecodeError::Damaged);
    assert_eq!(errors(&sum), [None, damaged]);
    assert_eq!(errors(&report), [damaged, None]);
    for bytes in [sum, report] {
        for at in 0..bytes.len() {
            let mut changed = bytes.clone();
            changed[at] ^= 1 << (at % 8);
            assert_eq!(errors(&changed), [damaged; 2], "byte {at}");
            assert_eq!(errors(&bytes[..at]), [damaged; 2], "{at} bytes");
        }
    }
}

#[test]
fn version_1_of_moments() {
    // Of 1e100, 3, −1e100 and 5.
    let sample = include_bytes!("samples/moments-1.bin");
    let moments = Moments::from_bytes(sample).unwrap();
    assert!(moments.to_bytes().eq(*sample));
    assert_eq!(moments.mean::<f64>(), 2.0);
    assert_eq!(moments.std_dev::<f64>(2), 1e100);
}
