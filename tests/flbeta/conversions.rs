//! Conversions between formats, and from integers and `f64`.

use num_rational::BigRational;
use num_traits::ToPrimitive;
use rand::Rng;
use ufp::flbeta::{Arithmetic, Flbeta, Format, Rounding};

use crate::oracle::{Outcome, Placed, Value, power, rational};
use crate::samples::{Sampler, arithmetics, format, nearest, wide_formats};

pub(crate) fn assert_rounded_once(
    all: &[Arithmetic],
    exact: &BigRational,
    convert: impl Fn(&Arithmetic) -> Flbeta<'_>,
) {
    let placed = Placed::new(all[0].format(), exact);
    for fl in all {
        assert_eq!(
            Outcome::of(convert(fl)),
            placed.round(fl),
            "{exact} in {fl:?}"
        );
    }
}

#[test]
fn every_number_between_tiny_formats() {
    let tiny = [(2, 4), (3, 2), (4, 2), (6, 2), (9, 1), (10, 1)];
    for (from_base, from_p) in tiny {
        let source = nearest(format(from_base, from_p, -4, 2));
        for (base, p) in tiny {
            let all = arithmetics(format(base, p, -3, 1));
            for x in source.numbers().filter(|x| !x.is_zero()) {
                assert_rounded_once(&all, &rational(x), |fl| fl.convert(x));
            }
        }
    }
}

#[test]
fn seeded_numbers_between_wide_formats() {
    let mut sampler = Sampler::new(4);
    for target in wide_formats() {
        let all = arithmetics(target);
        for source in wide_formats().into_iter().map(nearest) {
            for x in [(); 4].map(|()| sampler.any(&source)) {
                if !x.is_zero() {
                    assert_rounded_once(&all, &rational(x), |fl| fl.convert(x));
                }
            }
        }
    }
}

#[test]
fn from_integers_and_f64() {
    let mut rng = Sampler::new(5).0;
    for format in wide_formats()
        .into_iter()
        .chain([Format::DECIMAL64, Format::BINARY16])
    {
        let all = arithmetics(format);
        for n in [
            i128::MIN,
            i128::MAX,
            -1,
            rng.random(),
            rng.random::<i64>().into(),
        ] {
            assert_rounded_once(&all, &BigRational::from_integer(n.into()), |fl| {
                fl.round_int(n)
            });
        }
        for e in [format.emin() - 9, format.emin() - 1, 0, format.emax()] {
            let exact = power(format.base(), e) * BigRational::from_integer(u128::MAX.into());
            assert_rounded_once(&all, &exact, |fl| fl.number(false, u128::MAX, e));
        }
        for x in [
            0.1,
            -1e22,
            5e-324,
            f64::MAX,
            rng.random(),
            rng.random::<f64>() * 1e-30,
        ] {
            assert_rounded_once(&all, &BigRational::from_float(x).unwrap(), |fl| {
                fl.round_f64(x)
            });
        }
    }
}

#[test]
fn to_f64_is_nearest_in_any_mode() {
    let mut sampler = Sampler::new(6);
    for format in wide_formats().into_iter().chain([Format::DECIMAL64]) {
        let fl = Arithmetic::new(format, Rounding::TowardZero);
        for _ in 0..100 {
            let x = sampler.any(&fl);
            assert_eq!(x.to_f64(), rational(x).to_f64().unwrap(), "{x:?}");
        }
        assert_eq!(fl.take_flags(), Default::default());
    }
}

#[test]
fn zeros_infinities_and_nan_carry_over() {
    let (fl, other) = (nearest(Format::DECIMAL32), nearest(Format::BINARY16));
    for x in [0.0, -0.0, f64::INFINITY, f64::NEG_INFINITY] {
        assert_eq!(
            other.convert(fl.round_f64(x)).to_f64().to_bits(),
            x.to_bits()
        );
    }
    assert!(other.convert(fl.round_f64(f64::NAN)).to_f64().is_nan());
    assert_eq!(
        [fl.take_flags(), other.take_flags()],
        [Default::default(); 2]
    );
}

/// None of these would finish if time grew with the exponent.
#[test]
fn enormous_exponents() {
    const BILLION: i32 = 1_000_000_000;
    let vast = |base, p, mode| Arithmetic::new(format(base, p, -(1 << 30), 1 << 30), mode);

    for base in [2, 3, 10, u32::MAX] {
        let fl = vast(base, 4, Rounding::TowardPositive);
        let (huge, one) = (fl.number(false, 1, BILLION), fl.round_int(1));
        assert_eq!(huge + one, huge.succ());
        assert_eq!(one - huge, (-huge).succ());
        assert_eq!(one.mul_add(one, huge), huge.succ());
        assert_eq!((huge * huge, fl.eta() / huge), (fl.infinity(), fl.eta()));
        assert_eq!(huge.sqrt(), fl.number(false, 1, BILLION / 2));
        assert_eq!((fl.max().to_f64(), fl.eta().to_f64()), (f64::INFINITY, 0.0));
        assert_eq!(fl.number(false, 1, i32::MAX), fl.infinity());
        assert_eq!(fl.number(false, 1, i32::MIN), fl.eta());
        for x in [huge, fl.eta(), fl.max()] {
            assert_eq!(fl.parse(&x.to_string()).unwrap(), x);
        }
    }

    // Bases with a common root convert exactly.
    let (base_8, base_32) = (
        vast(8, 5, Rounding::TowardZero),
        vast(32, 5, Rounding::TowardZero),
    );
    let converted = base_32.convert(base_8.number(false, 3, BILLION));
    assert_eq!(
        Outcome::of(converted),
        Outcome::exact(Value::Finite(false, 3 << 20, 599_999_996))
    );

    // 2^(10^9) = 4.6129760011690693…·10^301029995, from 10^9·log10(2).
    let (binary, decimal) = (
        vast(2, 53, Rounding::TowardZero),
        vast(10, 16, Rounding::TowardZero),
    );
    let converted = decimal.convert(binary.number(false, 1, BILLION));
    assert_eq!(
        converted.to_parts(),
        Some((false, 4_612_976_001_169_069, 301_029_980))
    );
}
