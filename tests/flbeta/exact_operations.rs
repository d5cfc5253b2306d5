//! Remainder, integers, exponents and order, against exact rationals.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, Zero};
use ufp::flbeta::{Arithmetic, Flags, Flbeta, Format, Rounding};

use crate::oracle::{Outcome, Placed, Value, floor_log, power, rational};
use crate::samples::{MODES, Sampler, everything, format, nearest, wide_formats};

fn tiny_formats() -> [Format; 6] {
    [
        (2, 3, -5, 2),
        (2, 1, -3, 3),
        (3, 2, -3, 2),
        (10, 1, -2, 2),
        (3, 2, -6, -4),
        (2, 3, 2, 4),
    ]
    .map(|(base, p, emin, emax)| format(base, p, emin, emax))
}

fn integer(x: &BigRational, mode: Rounding) -> BigRational {
    let is_tie = x.denom() == &BigInt::from(2);
    match mode {
        Rounding::TiesToEven if is_tie && x.round().numer().is_odd() => x.trunc(),
        Rounding::TiesToEven | Rounding::TiesToAway => x.round(),
        Rounding::TowardZero => x.trunc(),
        Rounding::TowardPositive => x.ceil(),
        Rounding::TowardNegative => x.floor(),
    }
}

fn rounded(fl: &Arithmetic, value: &BigRational, zero_is_negative: bool) -> Outcome {
    if value.is_zero() {
        return Outcome::exact(Value::Finite(zero_is_negative, 0, fl.format().emin()));
    }
    Placed::new(fl.format(), value).round(fl)
}

fn check_remainder(x: Flbeta<'_>, y: Flbeta<'_>) {
    let want = if x.is_nan() || y.is_nan() || x.is_infinite() || y.is_zero() {
        Outcome {
            invalid: !x.is_nan() && !y.is_nan(),
            ..Outcome::exact(Value::Nan)
        }
    } else if y.is_infinite() {
        Outcome::exact(Value::of(x))
    } else {
        let (a, b) = (rational(x), rational(y));
        let rest = &a - integer(&(&a / &b), Rounding::TiesToEven) * b;
        rounded(x.arithmetic(), &rest, x.is_sign_negative())
    };
    assert!(!want.inexact);
    assert_eq!(Outcome::of(x.remainder(y)), want, "{x:?} rem {y:?}");
}

fn check_conversion<I>(x: Flbeta<'_>, mode: Rounding)
where
    I: TryFrom<u128> + TryFrom<i128> + TryFrom<BigInt> + PartialEq + std::fmt::Debug,
{
    let whole = x.is_finite().then(|| integer(&rational(x), mode));
    let want = || I::try_from(whole.as_ref()?.to_integer()).ok();
    let flags = |inexact| match want() {
        None => Flags::INVALID,
        Some(_) if whole != Some(rational(x)) => inexact,
        Some(_) => Flags::NONE,
    };
    let fl = x.arithmetic();
    assert_eq!(
        (x.to_int::<I>(mode), fl.take_flags()),
        (want(), flags(Flags::NONE)),
        "{x:?}"
    );
    assert_eq!(
        (x.to_int_exact::<I>(mode), fl.take_flags()),
        (want(), flags(Flags::INEXACT)),
        "{x:?}"
    );
}

fn check_one(x: Flbeta<'_>) {
    let (fl, negative) = (x.arithmetic(), x.is_sign_negative());
    let base = fl.format().base();
    let expect = |exact: &dyn Fn(BigRational) -> BigRational| match x.is_finite() {
        true => rounded(fl, &exact(rational(x)), negative),
        false => Outcome::exact(Value::of(x)),
    };
    for mode in MODES {
        assert_eq!(
            Outcome::of(x.round_to_integral(mode)),
            expect(&|x| integer(&x, mode)),
            "{x:?}"
        );
        check_conversion::<i8>(x, mode);
        check_conversion::<u32>(x, mode);
        check_conversion::<i128>(x, mode);
        check_conversion::<u128>(x, mode);
    }
    let mut want = expect(&|x| integer(&x, fl.rounding()));
    want.inexact |= x.is_finite() && !rational(x).is_integer();
    assert_eq!(Outcome::of(x.round_to_integral_exact()), want, "{x:?}");

    for n in [-40, -3, -1, 0, 2, 40] {
        assert_eq!(
            Outcome::of(x.scale_b(n)),
            expect(&|x| x * power(base, n)),
            "{x:?} by {n}"
        );
    }
    let log = match Value::of(x) {
        Value::Finite(_, 0, _) => Outcome {
            divide_by_zero: true,
            ..Outcome::exact(Value::Infinite(true))
        },
        Value::Finite(..) => rounded(
            fl,
            &BigInt::from(floor_log(base, &rational(x))).into(),
            false,
        ),
        _ => Outcome::exact(Value::of(x.abs())),
    };
    assert_eq!(Outcome::of(x.log_b()), log, "{x:?}");
    assert_eq!(
        x.is_normal(),
        x.is_finite() && rational(x).abs() >= rational(fl.min_normal())
    );
    match x.to_hex_string() {
        Some(text) => assert_eq!(
            Outcome::of(fl.parse(&text).unwrap()),
            Outcome::exact(Value::of(x))
        ),
        None => assert!(!base.is_power_of_two()),
    }
}

#[test]
fn every_number_and_pair_of_tiny_formats() {
    for fl in tiny_formats()
        .into_iter()
        .flat_map(|format| MODES.map(|mode| Arithmetic::new(format, mode)))
    {
        let values = everything(&fl);
        for &x in &values {
            check_one(x);
            values.iter().for_each(|&y| check_remainder(x, y));
        }
    }
}

#[test]
fn seeded_cases_in_wide_formats() {
    for (format, mode) in wide_formats().into_iter().zip(MODES.into_iter().cycle()) {
        let (fl, mut sampler) = (Arithmetic::new(format, mode), Sampler::new(5));
        for _ in 0..60 {
            let [x, y, z] = sampler.operands(&fl);
            check_one(x);
            check_remainder(x, y);
            check_remainder(z, x);
        }
    }
}

#[test]
fn the_ends_of_the_widest_range_take_no_time() {
    let fl = nearest(format(10, 5, -1 << 30, 1 << 30));
    // 10^k is 1, 3, 2, 6, 4, 5 modulo 7, and 2^31 is 2 modulo 6.
    let (huge, seven_eta) = (fl.number(false, 1, 1 << 30), fl.number(false, 7, -1 << 30));
    assert_eq!(huge.remainder(seven_eta), fl.number(false, 2, -1 << 30));
    assert_eq!(
        (
            huge.to_int::<u128>(MODES[0]),
            seven_eta.to_int::<u8>(MODES[3])
        ),
        (None, Some(1))
    );
    assert!(huge.scale_b(i32::MAX).is_infinite() && seven_eta.scale_b(i32::MIN).is_zero());
    let quad = nearest(Format::BINARY128);
    assert_eq!(quad.round_int(i128::MIN).to_int(MODES[0]), Some(i128::MIN));
}

#[test]
fn order_minimum_and_maximum_of_every_pair() {
    let fl = nearest(format(3, 2, -1, 1));
    let mut ordered = vec![-fl.nan(), -fl.infinity()];
    ordered.extend(fl.numbers().chain([fl.infinity(), fl.nan()]));
    let magnitude = |i: usize| i.max(ordered.len() - 1 - i);
    for (i, &x) in ordered.iter().enumerate() {
        for (j, &y) in ordered.iter().enumerate() {
            assert_eq!(x.total_cmp(y), i.cmp(&j));
            let [by_value, by_magnitude] = [i.cmp(&j), (magnitude(i), i).cmp(&(magnitude(j), j))];
            let cases = [
                (x.minimum(y), x.minimum_number(y), by_value),
                (x.maximum(y), x.maximum_number(y), by_value.reverse()),
                (
                    x.minimum_magnitude(y),
                    x.minimum_magnitude_number(y),
                    by_magnitude,
                ),
                (
                    x.maximum_magnitude(y),
                    x.maximum_magnitude_number(y),
                    by_magnitude.reverse(),
                ),
            ];
            for (plain, number, order) in cases {
                let first_wins = y.is_nan() || !x.is_nan() && order == Ordering::Less;
                let want = Value::of(if first_wins { x } else { y });
                assert_eq!(Value::of(number), want);
                assert_eq!(
                    Value::of(plain),
                    if x.is_nan() || y.is_nan() {
                        Value::Nan
                    } else {
                        want
                    }
                );
            }
        }
    }
    assert_eq!(fl.take_flags(), Flags::NONE);
}

#[test]
fn flags_combine() {
    let (fl, mut flags) = (nearest(Format::BINARY16), Flags::default());
    flags |= Flags::UNDERFLOW | Flags::INVALID;
    fl.raise(flags);
    assert!(fl.take_flags().contains(flags) && !flags.contains(Flags::INVALID | Flags::INEXACT));
    assert_eq!(format!("{:?}", flags & Flags::INVALID), "{\"invalid\"}");
}
