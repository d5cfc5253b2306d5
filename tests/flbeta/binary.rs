//! The binary formats against `rustc_apfloat` and the host FPU.

use rustc_apfloat::ieee::{BFloat, Double, Half, Quad, Single};
use rustc_apfloat::{Float, Round, Status, StatusAnd};
use ufp::flbeta::{Arithmetic, Flbeta, Format};

use crate::oracle::Value;
use crate::samples::{MODES, Sampler, nearest};

/// In the order of `MODES`.
const ROUNDS: [Round; 5] = [
    Round::NearestTiesToEven,
    Round::NearestTiesToAway,
    Round::TowardZero,
    Round::TowardPositive,
    Round::TowardNegative,
];

fn apfloat<F: Float>(x: Flbeta<'_>) -> F {
    let magnitude = match Value::of(x) {
        Value::Nan => F::NAN,
        Value::Infinite(_) => F::INFINITY,
        Value::Finite(_, m, e) => F::from_u128(m).value.scalbn(e),
    };
    if x.is_sign_negative() {
        -magnitude
    } else {
        magnitude
    }
}

/// APFloat has its own rules for the underflow and overflow flags; the rationals check those.
fn agrees_with_apfloat<F: Float>(format: Format) {
    for (mode, round) in MODES.into_iter().zip(ROUNDS) {
        let (fl, mut sampler) = (Arithmetic::new(format, mode), Sampler::new(2));
        for _ in 0..10_000 {
            let operands @ [a, b, c] = sampler.operands(&fl);
            let [x, y, z] = operands.map(apfloat::<F>);
            let check = |name, got: Flbeta<'_>, want: StatusAnd<F>| {
                let (flags, value) = (fl.take_flags(), apfloat::<F>(got));
                assert!(
                    (value.bitwise_eq(want.value) || value.is_nan() && want.value.is_nan())
                        && flags.inexact() == want.status.contains(Status::INEXACT)
                        && flags.invalid() == want.status.contains(Status::INVALID_OP)
                        && flags.divide_by_zero() == want.status.contains(Status::DIV_BY_ZERO),
                    "{name} of {operands:?} in {mode:?} gave {got:?} {flags:?}, not {} {:?}",
                    want.value,
                    want.status,
                );
            };
            check("add", a + b, x.add_r(y, round));
            check("sub", a - b, x.sub_r(y, round));
            check("mul", a * b, x.mul_r(y, round));
            check("div", a / b, x.div_r(y, round));
            check("mul_add", a.mul_add(b, c), x.mul_add_r(y, z, round));
        }
    }
}

#[test]
fn every_binary_format_agrees_with_apfloat() {
    agrees_with_apfloat::<Half>(Format::BINARY16);
    agrees_with_apfloat::<BFloat>(Format::BFLOAT16);
    agrees_with_apfloat::<Single>(Format::BINARY32);
    agrees_with_apfloat::<Double>(Format::BINARY64);
    agrees_with_apfloat::<Quad>(Format::BINARY128);
}

macro_rules! agrees_with_the_host {
    ($name:ident, $float:ty, $format:expr) => {
        #[test]
        fn $name() {
            let (fl, mut sampler) = (nearest($format), Sampler::new(3));
            for _ in 0..50_000 {
                let operands @ [a, b, c] = sampler.operands(&fl);
                let [x, y, z] = operands.map(|x| <$float>::from_bits(bits_of(x) as _));
                let got = [
                    a + b,
                    a - b,
                    a * b,
                    a / b,
                    a.sqrt(),
                    a.mul_add(b, c),
                    a.succ(),
                    a.pred(),
                ];
                let want = [
                    x + y,
                    x - y,
                    x * y,
                    x / y,
                    x.sqrt(),
                    x.mul_add(y, z),
                    x.next_up(),
                    x.next_down(),
                ];
                for (got, want) in got.into_iter().zip(want.map(f64::from)) {
                    assert_eq!(
                        Value::of(got),
                        Value::of(fl.round_f64(want)),
                        "{operands:?}"
                    );
                    assert!(want.is_nan() || got.to_f64().to_bits() == want.to_bits());
                }
            }
        }
    };
}

fn bits_of(x: Flbeta<'_>) -> u128 {
    match x.arithmetic().format() {
        Format::BINARY32 => apfloat::<Single>(x).to_bits(),
        _ => apfloat::<Double>(x).to_bits(),
    }
}

agrees_with_the_host!(binary32_agrees_with_the_host, f32, Format::BINARY32);
agrees_with_the_host!(binary64_agrees_with_the_host, f64, Format::BINARY64);

fn has_the_bit_patterns_of<F: Float>(format: Format) {
    use rand::Rng;

    let (fl, mut sampler) = (nearest(format), Sampler::new(9));
    assert_eq!(format.bit_width(), Some(F::BITS as u32));
    let specials = [
        fl.infinity(),
        -fl.infinity(),
        fl.nan(),
        -fl.zero(),
        fl.max(),
    ];
    let mut patterns: Vec<_> = specials.map(|x| x.to_bits().unwrap()).into();
    assert_eq!(patterns, specials.map(|x| apfloat::<F>(x).to_bits()));
    for i in 0..=u16::MAX {
        // Every sign and exponent, and all of a 16-bit format.
        let low = sampler.0.random::<u128>() >> 16;
        patterns.push((u128::from(i) << 112 | low) >> (128 - F::BITS));
    }
    for bits in patterns {
        let (x, want) = (fl.from_bits(bits).unwrap(), F::from_bits(bits));
        assert_eq!(
            (x.is_nan(), x.is_sign_negative()),
            (want.is_nan(), want.is_negative())
        );
        assert!(x.is_nan() || apfloat::<F>(x).bitwise_eq(want) && x.to_bits() == Some(bits));
    }
}

#[test]
fn bit_patterns() {
    has_the_bit_patterns_of::<Half>(Format::BINARY16);
    has_the_bit_patterns_of::<BFloat>(Format::BFLOAT16);
    has_the_bit_patterns_of::<Single>(Format::BINARY32);
    has_the_bit_patterns_of::<Double>(Format::BINARY64);
    has_the_bit_patterns_of::<Quad>(Format::BINARY128);

    assert_eq!(nearest(Format::BINARY16).from_bits(1 << 16), None);
    let others = [
        (10, 7, -95, 96),
        (2, 4, -6, 8),
        (2, 1, -6, 7),
        (2, 114, -16382, 16383),
        (2, 3, 1, 1),
    ];
    for (base, p, emin, emax) in others {
        let fl = nearest(Format::ieee(base, p, emin, emax).unwrap());
        assert_eq!((fl.eta().to_bits(), fl.from_bits(0)), (None, None));
    }
}

fn other_operations_agree_with_apfloat<F: Float>(format: Format) {
    use rand::Rng;

    for (mode, round) in MODES.into_iter().zip(ROUNDS) {
        let (fl, mut sampler) = (Arithmetic::new(format, mode), Sampler::new(3));
        for _ in 0..300 {
            let [a, b, _] = sampler.operands(&fl);
            let ([x, y], n) = ([a, b].map(apfloat::<F>), sampler.0.random_range(-300..300));
            let results = [
                (a.remainder(b), x.ieee_rem(y).value),
                (a.round_to_integral(mode), x.round_to_integral(round).value),
                (a.scale_b(n), x.scalbn_r(n, round)),
                (a.copysign(b), x.copy_sign(y)),
                (a.minimum(b), x.minimum(y)),
                (a.maximum(b), x.maximum(y)),
            ];
            for (i, (got, want)) in results.into_iter().enumerate() {
                assert!(
                    apfloat::<F>(got).bitwise_eq(want) || got.is_nan() && want.is_nan(),
                    "{i}: {a:?} {b:?} {n}"
                );
            }
            let want = x.to_i128_r(64, round, &mut false);
            let is_valid = !want.status.contains(Status::INVALID_OP);
            assert_eq!(a.to_int::<i64>(mode), is_valid.then_some(want.value as i64));
            assert_eq!(a.is_normal(), x.is_normal());
            assert!(a.is_zero() || a.log_b() == fl.round_int(x.ilogb().into()));
            assert!(
                F::from_str_r(&a.to_hex_string().unwrap(), round)
                    .unwrap()
                    .value
                    .bitwise_eq(x)
            );
        }
    }
}

#[test]
fn other_operations() {
    other_operations_agree_with_apfloat::<Half>(Format::BINARY16);
    other_operations_agree_with_apfloat::<Single>(Format::BINARY32);
    other_operations_agree_with_apfloat::<Double>(Format::BINARY64);
    other_operations_agree_with_apfloat::<Quad>(Format::BINARY128);
}
