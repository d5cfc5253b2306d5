//! Formats, constants, and the mixing of arithmetics.

use std::hint::black_box;

use ufp::flbeta::{Arithmetic, Flbeta, Format, Rounding};

use crate::oracle::Value;
use crate::samples::{Sampler, format, nearest, wide_formats};

#[test]
fn impossible_formats_name_the_limit() {
    let cases = [
        (Format::new(1, 3, 0, 0), "base must be at least 2"),
        (Format::new(2, 0, 0, 0), "precision must be at least 1"),
        (
            Format::new(2, 129, 0, 0),
            "2^128, so base 2 allows a precision of at most 128",
        ),
        (Format::new(10, 39, 0, 0), "at most 38"),
        (Format::ieee(u32::MAX, u32::MAX, 0, 0), "at most 4"),
        (Format::new(2, 3, i32::MIN, 0), "within ±2^30"),
        (Format::new(2, 3, 0, (1 << 30) + 1), "within ±2^30"),
        (Format::ieee(2, 3, -(1 << 30), 0), "within ±2^30"),
        (Format::new(2, 3, 1, 0), "Emin must not exceed Emax"),
    ];
    for (result, cause) in cases {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn standard_decimal_formats() {
    assert_eq!(Format::DECIMAL32, format(10, 7, -101, 90));
    assert_eq!(Format::DECIMAL64, format(10, 16, -398, 369));
    assert_eq!(Format::DECIMAL128, format(10, 34, -6176, 6111));
}

#[test]
fn constants() {
    let fl = Arithmetic::new(Format::BINARY64, Rounding::TowardZero);
    let got = [fl.eta(), fl.min_normal(), fl.max(), fl.unit_roundoff()].map(Flbeta::to_f64);
    assert_eq!(
        got,
        [5e-324, f64::MIN_POSITIVE, f64::MAX, f64::EPSILON / 2.0]
    );
    assert!(fl.min_normal().pred().is_subnormal() && !fl.min_normal().is_subnormal());

    let roundoff = |base, p| {
        let fl = nearest(format(base, p, -300, 0));
        let parts = fl.unit_roundoff().to_parts().unwrap();
        assert_eq!(fl.take_flags(), Default::default());
        (parts.1, parts.2)
    };
    assert_eq!(roundoff(10, 3), (500, -5));
    assert_eq!(roundoff(2, 128), (1 << 127, -255));
    assert_eq!(roundoff(3, 2), (5, -3)); // 1/6 lies between 4/27 and 5/27.
}

#[test]
fn units_by_value() {
    let fl = nearest(format(10, 3, -9, 9));
    let x = fl.round_int(42);
    assert_eq!(
        [x.ufp(), x.ulp(), x.uls()].map(|unit| unit.to_string()),
        ["10", "0.1", "1"]
    );

    let fl = nearest(Format::DECIMAL64);
    let ten_to = |n| fl.round_int(10_i128.pow(n));
    assert_eq!(ten_to(15).ufp(), ten_to(15));
    assert_eq!((ten_to(15) - ten_to(0)).ufp(), ten_to(14));

    for x in [-fl.zero(), -fl.infinity(), fl.nan()] {
        assert_eq!(
            [x.ufp(), x.ulp(), x.uls()].map(Value::of),
            [Value::of(x.abs()); 3]
        );
    }
}

#[test]
fn ties_in_odd_bases_and_with_one_digit() {
    let round = |base, p, text| {
        nearest(format(base, p, -9, 9))
            .parse(text)
            .unwrap()
            .to_string()
    };
    assert_eq!(round(3, 2, "3.5"), "4"); // 11 in base 3: an even integer with an odd last digit
    assert_eq!(round(3, 2, "8.5"), "8");
    assert_eq!(round(10, 1, "9.5"), "10");
    assert_eq!(round(2, 1, "3"), "4");
}

#[test]
fn digits_of_subnormals_zero_and_infinity() {
    let fl = nearest(format(10, 3, -4, 4));
    let shown = [-fl.eta(), fl.zero(), fl.max(), fl.infinity()].map(Flbeta::to_digit_string);
    assert_eq!(
        shown,
        ["-0.01 × 10^-2", "0.00 × 10^0", "9.99 × 10^6", "inf"]
    );
}

#[test]
fn the_left_operand_rounds_and_takes_the_flags() {
    let up = Arithmetic::new(Format::DECIMAL32, Rounding::TowardPositive);
    let down = Arithmetic::new(Format::DECIMAL32, Rounding::TowardNegative);
    let mut third = up.round_int(1);
    third /= down.round_int(3);
    assert!(up.take_flags().inexact() && !down.take_flags().inexact());
    assert!(!up.take_flags().inexact());
    assert_eq!(third, (down.round_int(1) / up.round_int(3)).succ());
}

#[test]
fn mixing_formats_panics() {
    let (single, double) = (nearest(Format::BINARY32), nearest(Format::BINARY64));
    let (a, b) = (single.zero(), double.zero());
    let uses: [fn(Flbeta<'_>, Flbeta<'_>) -> bool; 8] = [
        |a, b| (a + b).is_nan(),
        |a, b| (a - b).is_nan(),
        |a, b| (a * b).is_nan(),
        |a, b| (a / b).is_nan(),
        |a, b| a.mul_add(b, a).is_nan(),
        |a, b| a.mul_add(a, b).is_nan(),
        |a, b| a == b,
        |a, b| a < b,
    ];
    for mix in uses {
        let panic = std::panic::catch_unwind(|| mix(a, b)).unwrap_err();
        assert!(
            panic
                .downcast::<String>()
                .unwrap()
                .starts_with("mixed formats (base 2, precision 24")
        );
    }
}

#[test]
fn arithmetic_allocates_nothing() {
    for fl in wide_formats().into_iter().map(nearest) {
        let mut sampler = Sampler::new(10);
        let counted = allocation_counter::measure(|| {
            for _ in 0..200 {
                let [a, b, c] = sampler.operands(&fl);
                black_box([
                    a + b,
                    a - b,
                    a * b,
                    a / b,
                    a.abs().sqrt(),
                    a.mul_add(b, c),
                    a.uls(),
                ]);
            }
        });
        assert_eq!(counted.count_total, 0);
    }
}
