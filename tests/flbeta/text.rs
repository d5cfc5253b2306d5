//! Reading and writing text.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Signed;
use rand::Rng;
use ufp::flbeta::{Arithmetic, Format, Rounding};

use crate::conversions::assert_rounded_once;
use crate::oracle::{Placed, Value, floor_log, power, rational};
use crate::samples::{MODES, Sampler, arithmetics, format, nearest, wide_formats};

#[test]
fn decimals_next_to_each_boundary_are_rounded_once() {
    let mut sampler = Sampler::new(7);
    for format in wide_formats() {
        let all = arithmetics(format);
        for digits in [1, 17, 60, 400].repeat(3) {
            let x = sampler.any(&all[0]).abs();
            let midpoint = rational(x) + rational(x.ulp()) / BigInt::from(2);
            for boundary in [rational(x), midpoint]
                .into_iter()
                .filter(Signed::is_positive)
            {
                let e = floor_log(10, &boundary) - digits;
                for nudge in -1..=1 {
                    let m: BigInt = (&boundary / power(10, e)).to_integer() + nudge;
                    let text = format!("-{m}e{e}");
                    assert_rounded_once(&all, &(power(10, e) * -m), |fl| fl.parse(&text).unwrap());
                }
            }
        }
    }
}

#[test]
fn binary64_reads_and_writes_like_f64() {
    let (fl, mut rng) = (nearest(Format::BINARY64), Sampler::new(8).0);
    let edges = [
        5e-324,
        f64::MIN_POSITIVE,
        f64::MAX,
        1e23,
        0.3,
        9.5,
        2f64.powi(-44),
        0.0,
    ];
    let random = (0..2000)
        .map(|_| f64::from_bits(rng.random()))
        .filter(|x| x.is_finite());
    for x in edges.into_iter().chain(random) {
        let number = fl.round_f64(x);
        // Between two equally near shortest decimals, std goes up and flbeta to the even one.
        let shortest = format!("{x:e}");
        let places = shortest.split(['.', 'e']).rev().nth(1).unwrap().len();
        let to_even = format!("{x:.places$e}");
        let is_usable = to_even.len() == shortest.len() && to_even.parse() == Ok(x);
        assert_eq!(
            format!("{number:e}"),
            if is_usable { to_even } else { shortest }
        );
        assert_eq!(format!("{number:.25e}"), format!("{x:.25e}"));
        assert_eq!(fl.parse(&x.to_string()).unwrap().to_f64(), x);
    }
    for x in [
        0.0,
        -0.0,
        0.5,
        2.5,
        0.004,
        0.006,
        1e-9,
        99.996,
        -42.0,
        1e20,
        f64::INFINITY,
    ] {
        let number = fl.round_f64(x);
        assert_eq!(
            format!("{number:.0} {number:+09.2} {number:.1e}"),
            format!("{x:.0} {x:+09.2} {x:.1e}")
        );
    }
    let shown = [1e20, 1e21, 1.5e-5, 1.5e-6, -0.0, f64::NAN].map(|x| fl.round_f64(x).to_string());
    assert_eq!(
        shown,
        [
            "100000000000000000000",
            "1e21",
            "0.000015",
            "1.5e-6",
            "-0",
            "NaN"
        ]
    );
}

#[test]
fn display_is_the_shortest_that_reads_back() {
    for (base, p) in [(2, 1), (2, 5), (3, 3), (7, 1), (10, 2), (60, 1)] {
        for mode in MODES {
            let fl = Arithmetic::new(format(base, p, -3, 1), mode);
            let reads_as = |decimal: &BigRational| {
                let outcome = Placed::new(fl.format(), decimal).round(&fl);
                (!outcome.overflow).then_some(outcome.value)
            };
            for x in fl.numbers().filter(|x| !x.is_zero()) {
                let text = format!("{x:e}");
                let (significand, exponent) = text.split_once('e').unwrap();
                let digits = significand.matches(char::is_numeric).count() as i32;
                let m: BigInt = significand.replace('.', "").parse().unwrap();
                let last = exponent.parse::<i32>().unwrap() + 1 - digits;
                assert_eq!(
                    reads_as(&(power(10, last) * m)),
                    Some(Value::of(x)),
                    "{x:?}"
                );
                if digits > 1 {
                    let step = power(10, last + 1);
                    let scaled = rational(x) / &step;
                    for shorter in [scaled.floor(), scaled.ceil()] {
                        assert_ne!(reads_as(&(shorter * &step)), Some(Value::of(x)), "{x:?}");
                    }
                }
            }
            assert_eq!(fl.take_flags(), Default::default());
        }
    }
}

#[test]
fn wide_formats_read_back_what_they_write() {
    let mut sampler = Sampler::new(9);
    for format in wide_formats()
        .into_iter()
        .chain([Format::BINARY128, Format::DECIMAL128])
    {
        for fl in MODES.map(|mode| Arithmetic::new(format, mode)) {
            let seeded = [(); 8].map(|()| sampler.any(&fl));
            for x in seeded.into_iter().chain([fl.max(), -fl.eta()]) {
                assert_eq!(Value::of(fl.parse(&x.to_string()).unwrap()), Value::of(x));
            }
        }
    }
}

#[test]
fn accepted_spellings() {
    let fl = nearest(Format::BINARY64);
    let cases = [
        ("+.5", 0.5),
        ("5.", 5.0),
        ("-0e999", -0.0),
        ("00120.0500E+1", 1200.5),
        ("-InFiNiTy", f64::NEG_INFINITY),
        ("inf", f64::INFINITY),
        ("0x1.8p1", 3.0),
        ("-0X.Ep0", -0.875),
        ("0xf00", 3840.0),
        ("0x1.00000000000008p0", 1.0),
        ("0x1.000000000000080001p0", 1.0 + f64::EPSILON),
        ("1e999999999", f64::INFINITY),
        ("1e-99999999999999999999999999", 0.0),
        ("0x1p99999999999999999999999999", f64::INFINITY),
    ];
    for (text, want) in cases {
        assert_eq!(
            fl.parse(text).unwrap().to_f64().to_bits(),
            want.to_bits(),
            "{text}"
        );
    }
    assert!(fl.parse("NaN").unwrap().is_nan());
}

#[test]
fn malformed_text_gives_its_position() {
    let fl = nearest(Format::BINARY64);
    let cases = [
        ("", 0),
        ("-", 1),
        (".", 1),
        ("+-1", 1),
        (" 1", 0),
        ("1 ", 1),
        ("1e+", 3),
        ("0x", 2),
        ("info", 3),
        ("1é", 1),
        ("é", 0),
    ];
    for (text, position) in cases {
        assert_eq!(fl.parse(text).unwrap_err().position(), position, "{text:?}");
    }
    let message = fl.parse("0.1,5").unwrap_err().to_string();
    assert_eq!(
        message,
        "expected the end of the number at position 3, found ','"
    );
    assert_eq!(fl.take_flags(), Default::default());
}

#[test]
fn a_million_digits() {
    let run = |digit: &str| digit.repeat(1_000_000);
    let fl = nearest(Format::BINARY64);
    let read = |text: String| fl.parse(&text).unwrap().to_f64();
    // Around the midpoint 2^53 + 1, where the last digit decides.
    assert_eq!(
        read(format!("9007199254740993.{}", run("0"))),
        9007199254740992.0
    );
    assert_eq!(
        read(format!("9007199254740993.{}1", run("0"))),
        9007199254740994.0
    );
    assert_eq!(
        read(format!("9007199254740992.{}", run("9"))),
        9007199254740992.0
    );
    assert_eq!(read(format!("0.{}1e1000001", run("0"))), 1.0);
    assert_eq!(read(run("7")), f64::INFINITY);

    let decimal = nearest(format(10, 16, -(1 << 30), 1 << 30));
    assert_eq!(
        decimal.parse("1e999999999").unwrap(),
        decimal.number(false, 1, 999_999_999)
    );
    assert_eq!(
        decimal.parse(&run("9")).unwrap(),
        decimal.number(false, 1, 1_000_000)
    );
}

#[test]
fn digits_that_track_a_boundary_are_followed_up_to_the_limit() {
    let fl = Arithmetic::new(format(3, 5, -20, 20), Rounding::TowardZero);
    let third = fl.number(false, 1, -1);
    let threes = |count| format!("0.{}", "3".repeat(count));
    assert_eq!(fl.parse(&threes(1_000_000)).unwrap(), third.pred());
    assert_eq!(fl.parse(&(threes(5000) + "4")).unwrap(), third);
    let refusal = fl.parse(&threes(1_100_000)).unwrap_err().to_string();
    assert!(
        refusal.ends_with("within the limit of 1048576 digits"),
        "{refusal}"
    );
}
