//! The algorithms against the definition, and the need for their hypotheses.

use ufp::flbeta::algorithms::{
    ByBisection, ByRemainder, BySuccessor, Directed, HypothesisError, Nearest,
};
use ufp::flbeta::{Arithmetic, Flbeta, Format, Rounding};

use crate::oracle::Value;
use crate::samples::{MODES, Sampler, format, nearest, wide_formats};

#[track_caller]
fn assert_units<const N: usize>(x: Flbeta<'_>, got: [Flbeta<'_>; N], want: [Flbeta<'_>; N]) {
    assert_eq!(
        got.map(Value::of),
        want.map(Value::of),
        "{x:?} in {:?}",
        x.arithmetic()
    );
}

/// Runs every algorithm that the mode allows on `numbers`, the ends of the range, ∞ and NaN.
fn check<'a>(fl: &'a Arithmetic, numbers: impl Iterator<Item = Flbeta<'a>>) {
    let (directed, nearest) = (Directed::new(fl), Nearest::new(fl));
    assert_ne!(directed.is_ok(), nearest.is_ok());
    let by_remainder = ByRemainder::new(fl);
    assert_eq!(by_remainder.as_ref().err(), nearest.as_ref().err());
    let (successor, bisection) = (BySuccessor::new(fl).unwrap(), ByBisection::new(fl).unwrap());

    let huge = fl.number(false, 1, fl.format().emax());
    let edges = [
        fl.zero(),
        fl.eta(),
        fl.min_normal(),
        huge,
        fl.max(),
        fl.infinity(),
        fl.nan(),
    ];
    let edges = edges.into_iter().flat_map(|x| [x, x.pred(), -x, -x.succ()]);
    for x in numbers.chain(edges) {
        let want = [x.ufp(), x.ulp()];
        if let Ok(directed) = &directed {
            assert_units(x, [directed.ufp(x), directed.ulp(x)], want);
        }
        if let Ok(nearest) = &nearest {
            assert_units(x, [nearest.ufp(x), nearest.ulp(x)], want);
        }
        if let Ok(by_remainder) = &by_remainder {
            assert_units(x, [by_remainder.ufp(x), by_remainder.ulp(x)], want);
        }
        assert_units(x, [successor.ufp(x), successor.ulp(x)], want);
        assert_units(x, [bisection.uls(x)], [x.uls()]);
    }
}

/// Every number of every format with these bases and up to so many significands.
fn every_number(bases: impl IntoIterator<Item = u32>, significands: u64) {
    for base in bases {
        for p in (1..).take_while(|&p| u64::from(base).pow(p) <= significands) {
            let tightest = p as i32;
            for (emin, emax) in [
                (-tightest, tightest),
                (1 - 2 * tightest, 1),
                (-3 * tightest, 2),
            ] {
                for fl in MODES.map(|mode| Arithmetic::new(format(base, p, emin, emax), mode)) {
                    check(&fl, fl.numbers());
                }
            }
        }
    }
}

#[test]
fn every_number_in_bases_up_to_16() {
    every_number(2..=16, 1000);
}

#[test]
fn every_number_in_larger_bases() {
    // The search gains a step after 153.
    every_number((17..=40).chain([153, 154, 256]), 256);
    every_number([60], 3600);
}

#[test]
#[ignore = "long sweep"]
fn every_number_in_many_more_formats() {
    every_number(2..=300, 10_000);
    every_number([256, 46_665, 46_666, 65_536], 65_536);
}

#[test]
fn seeded_numbers_in_standard_and_wide_formats() {
    let binary = [
        Format::BINARY16,
        Format::BFLOAT16,
        Format::BINARY32,
        Format::BINARY64,
        Format::BINARY128,
    ];
    let decimal = [Format::DECIMAL32, Format::DECIMAL64, Format::DECIMAL128];
    let mut sampler = Sampler::new(11);
    for format in binary.into_iter().chain(decimal).chain(wide_formats()) {
        for fl in MODES.map(|mode| Arithmetic::new(format, mode)) {
            check(&fl, (0..500).map(|_| sampler.any(&fl)));
        }
    }
}

#[test]
fn by_successor_in_every_range_that_it_accepts() {
    let mut accepted = 0;
    for (base, p) in [(2, 1), (2, 4), (3, 3), (10, 2)] {
        for (emin, emax) in (-5..=5).flat_map(|emin| (emin..=6).map(move |emax| (emin, emax))) {
            let fl = Arithmetic::new(format(base, p, emin, emax), Rounding::TowardNegative);
            let Ok(algorithm) = BySuccessor::new(&fl) else {
                continue;
            };
            accepted += 1;
            for x in fl.numbers() {
                assert_units(x, [algorithm.ufp(x), algorithm.ulp(x)], [x.ufp(), x.ulp()]);
            }
        }
    }
    assert!(accepted > 150, "{accepted}");
}

#[test]
fn a_number_of_another_mode_is_handled_in_the_algorithms_own() {
    let (other, fl) = (
        nearest(Format::DECIMAL32),
        Arithmetic::new(Format::DECIMAL32, Rounding::TowardZero),
    );
    assert_eq!(
        Directed::new(&fl).unwrap().ufp(other.round_int(99)),
        fl.round_int(10)
    );
    assert_eq!(other.take_flags(), Default::default());
}

#[test]
fn refusals_name_the_hypothesis() {
    let toward_zero = |emin, emax| Arithmetic::new(format(10, 3, emin, emax), Rounding::TowardZero);
    let refusals = [
        Directed::new(&nearest(Format::BINARY64)).err(),
        Nearest::new(&toward_zero(-9, 9)).err(),
        Directed::new(&toward_zero(-1, 4)).err(),
        Nearest::new(&nearest(format(10, 3, -2, 9))).err(),
        ByBisection::new(&toward_zero(-3, 0)).err(),
        BySuccessor::new(&toward_zero(3, 9)).err(),
        BySuccessor::new(&toward_zero(1, 1)).err(),
    ];
    use HypothesisError::*;
    let want = [
        NotDirected,
        NotNearest,
        EminAbove(-3),
        EminAbove(-3),
        EmaxBelow(3),
        EminAbove(2),
        EmaxBelow(2),
    ];
    assert_eq!(refusals, want.map(Some));
    assert_eq!(EminAbove(-3).to_string(), "the algorithm needs Emin ≤ -3");
}

/// The paper's algorithm with no check and no scaling.
fn bare_ufp(f: Flbeta<'_>) -> Flbeta<'_> {
    let fl = f.arithmetic();
    let one = fl.round_int(1);
    let phi = fl.number(false, 1, fl.format().precision() as i32 - 1) + one;
    let q = phi * f.abs();
    q - one.pred() * q
}

#[test]
fn the_bare_algorithm_fails_in_round_to_nearest() {
    let fl = nearest(format(10, 3, -9, 9));
    assert_eq!(bare_ufp(fl.round_int(42)), fl.zero());
}

#[test]
fn the_bare_algorithm_fails_under_the_printed_bound_on_emin() {
    let ufp_of_42 = |emin| {
        let fl = Arithmetic::new(format(10, 3, emin, 4), Rounding::TowardZero);
        bare_ufp(fl.round_int(42)).to_f64()
    };
    assert_eq!([-1, -2, -3].map(ufp_of_42), [430.0, 50.0, 10.0]);
}

#[test]
fn the_bare_algorithm_fails_near_overflow() {
    let fl = Arithmetic::new(format(10, 3, -3, 4), Rounding::TowardZero);
    // It holds below β^Emax. In round-toward-zero, saturation then saves one more decade.
    let first_wrong = fl
        .numbers()
        .find(|&x| x > fl.zero() && bare_ufp(x) != x.ufp());
    assert_eq!(first_wrong, Some(fl.round_int(100_000)));
    assert_eq!(bare_ufp(fl.max()), fl.round_int(10_000));
}
