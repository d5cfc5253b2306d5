//! The rounded operations against exact rationals: values and flags, in every mode.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};
use ufp::flbeta::{Arithmetic, Flbeta, Format, Rounding};

use crate::oracle::{Outcome, Placed, Value, floor_log, power, rational};
use crate::samples::{Sampler, arithmetics, everything, format, nearest, wide_formats};

#[derive(Clone, Copy, Debug)]
enum Op {
    Add,
    Sub,
    Mul,
    Div,
    Sqrt,
    MulAdd,
}

const BINARY: [Op; 4] = [Op::Add, Op::Sub, Op::Mul, Op::Div];

macro_rules! evaluate {
    ($op:expr, $a:expr, $b:expr, $c:expr) => {
        match $op {
            Op::Add => $a + $b,
            Op::Sub => $a - $b,
            Op::Mul => $a * $b,
            Op::Div => $a / $b,
            Op::Sqrt => $a.sqrt(),
            Op::MulAdd => $a.mul_add($b, $c),
        }
    };
}

/// A rational that rounds like √x: no number or midpoint of the format lies between them.
fn like_sqrt(format: Format, x: &BigRational) -> BigRational {
    let finest = floor_log(format.base(), x) / 2 - format.precision() as i32 - 2;
    let step = power(format.base(), finest) / BigInt::from(2);
    let scaled = x / (&step * &step);
    let root = BigRational::from(scaled.to_integer().sqrt());
    let nudge = BigRational::new((&root * &root != scaled).into(), 2.into());
    (root + nudge) * step
}

/// The exact result, if it is a finite rational.
fn exact(op: Op, operands: [Flbeta<'_>; 3]) -> Option<BigRational> {
    let value = |i: usize| operands[i].is_finite().then(|| rational(operands[i]));
    let format = operands[0].arithmetic().format();
    Some(match op {
        Op::Add => value(0)? + value(1)?,
        Op::Sub => value(0)? - value(1)?,
        Op::Mul => value(0)? * value(1)?,
        Op::Div => value(0)? / value(1).filter(|b| !b.is_zero())?,
        Op::Sqrt => like_sqrt(format, &value(0).filter(Signed::is_positive)?),
        Op::MulAdd => value(0)? * value(1)? + value(2)?,
    })
}

/// Where the result is zero, infinite or NaN, the host FPU shows which, given ±1 for each nonzero.
fn special(op: Op, operands: [Flbeta<'_>; 3], fl: &Arithmetic) -> Outcome {
    let [a, b, c] = operands.map(|x| {
        let magnitude = match Value::of(x) {
            Value::Nan => f64::NAN,
            Value::Infinite(_) => f64::INFINITY,
            Value::Finite(_, m, _) => f64::from(m != 0),
        };
        if x.is_sign_negative() {
            -magnitude
        } else {
            magnitude
        }
    });
    // Rounding down mirrors rounding up, where a cancelled sum is +0 as on the host.
    let result = match op {
        Op::Add if fl.rounding() == Rounding::TowardNegative => -(-a - b),
        Op::Sub if fl.rounding() == Rounding::TowardNegative => -(b - a),
        Op::MulAdd if fl.rounding() == Rounding::TowardNegative => -(-a * b - c),
        _ => evaluate!(op, a, b, c),
    };
    let arity = match op {
        Op::Sqrt => 1,
        Op::MulAdd => 3,
        _ => 2,
    };
    let used = &[a, b, c][..arity];
    let value = match result.abs() {
        0.0 => Value::Finite(result.is_sign_negative(), 0, fl.format().emin()),
        f64::INFINITY => Value::Infinite(result < 0.0),
        _ => Value::Nan,
    };
    Outcome {
        invalid: result.is_nan() && !used.iter().any(|x| x.is_nan()),
        divide_by_zero: result.is_infinite() && used.iter().all(|x| x.is_finite()),
        ..Outcome::exact(value)
    }
}

fn check(arithmetics: &[Arithmetic], op: Op, operands: [Flbeta<'_>; 3]) {
    let nonzero = exact(op, operands).filter(|x| !x.is_zero());
    let placed = nonzero.map(|x| Placed::new(arithmetics[0].format(), &x));
    for fl in arithmetics {
        let want = placed
            .as_ref()
            .map_or_else(|| special(op, operands, fl), |x| x.round(fl));
        let [a, b, c] = operands.map(|x| fl.convert(x));
        let got = Outcome::of(evaluate!(op, a, b, c));
        assert_eq!(got, want, "{op:?} of {operands:?} in {fl:?}");
    }
}

fn every_pair(formats: &[(u32, u32, i32, i32)]) {
    for &(base, p, emin, emax) in formats {
        let all = arithmetics(format(base, p, emin, emax));
        let values = everything(&all[0]);
        for &a in &values {
            check(&all, Op::Sqrt, [a; 3]);
            for &b in &values {
                BINARY.into_iter().for_each(|op| check(&all, op, [a, b, b]));
            }
        }
    }
}

#[test]
fn every_pair_in_even_bases() {
    every_pair(&[
        (2, 2, -4, 3),
        (2, 3, -5, 2),
        (2, 4, -5, 0),
        (4, 2, -3, 1),
        (6, 2, -2, -1),
    ]);
}

#[test]
fn every_pair_in_odd_bases() {
    every_pair(&[(3, 2, -3, 2), (3, 3, -4, -1), (5, 2, -2, 0)]);
}

#[test]
fn every_pair_with_one_digit() {
    every_pair(&[
        (2, 1, -4, 4),
        (3, 1, -3, 3),
        (4, 1, -2, 2),
        (7, 1, -2, 2),
        (10, 1, -2, 2),
    ]);
}

#[test]
fn every_pair_in_ranges_without_one() {
    every_pair(&[(2, 3, 2, 4), (3, 2, -6, -4), (5, 2, 1, 1), (2, 1, 0, 0)]);
}

#[test]
fn every_fused_triple() {
    for (base, p, emin, emax) in [
        (2, 1, -3, 3),
        (2, 2, -3, 1),
        (3, 1, -2, 2),
        (3, 2, -2, -1),
        (4, 1, -1, 1),
    ] {
        let all = arithmetics(format(base, p, emin, emax));
        let values = everything(&all[0]);
        for &a in &values {
            for &b in &values {
                values
                    .iter()
                    .for_each(|&c| check(&all, Op::MulAdd, [a, b, c]));
            }
        }
    }
}

fn seeded_cases(count: usize) {
    let small = [
        format(2, 5, -9, 6),
        format(3, 4, -7, 4),
        format(10, 3, -6, 4),
    ];
    for format in wide_formats().into_iter().chain(small) {
        let (all, mut sampler) = (arithmetics(format), Sampler::new(1));
        for _ in 0..count {
            let operands = sampler.operands(&all[0]);
            for op in BINARY.into_iter().chain([Op::Sqrt, Op::MulAdd]) {
                check(&all, op, operands);
            }
            let square = operands[0] * operands[0];
            all[0].take_flags();
            check(&all, Op::Sqrt, [square; 3]);
        }
    }
}

#[test]
fn seeded_cases_in_wide_formats() {
    seeded_cases(150);
}

#[test]
#[ignore = "long sweep"]
fn many_seeded_cases_in_wide_formats() {
    seeded_cases(15_000);
}

#[test]
fn order_neighbours_and_units_of_every_number() {
    for (base, p) in [(2, 1), (2, 3), (3, 1), (3, 3), (10, 2)] {
        let fl = nearest(format(base, p, -2, 1));
        let numbers: Vec<_> = fl.numbers().collect();
        let (subnormal, per_binade) = (base.pow(p - 1), base.pow(p) - base.pow(p - 1));
        assert_eq!(numbers.len() as u32, 2 * (subnormal + 4 * per_binade));

        let values: Vec<_> = numbers.iter().map(|&x| rational(x)).collect();
        for (&x, value) in numbers.iter().zip(&values) {
            for (y, other) in numbers.iter().zip(&values) {
                assert_eq!(x.partial_cmp(y), Some(value.cmp(other)));
            }
            let finite = |x: Flbeta<'_>| x.is_finite().then(|| rational(x));
            assert_eq!(
                finite(x.succ()).as_ref(),
                values.iter().filter(|&v| v > value).min()
            );
            assert_eq!(
                finite(x.pred()).as_ref(),
                values.iter().filter(|&v| v < value).max()
            );
            if !x.is_zero() {
                let first = floor_log(base, value);
                let divides = |e: &i32| (value / power(base, *e)).is_integer();
                let least = (-2..=first).rfind(divides).unwrap();
                let want = [first, (first + 1 - p as i32).max(-2), least].map(|e| power(base, e));
                assert_eq!([x.ufp(), x.ulp(), x.uls()].map(rational), want);
            }
        }
        assert_eq!(fl.take_flags(), Default::default());
    }
}
