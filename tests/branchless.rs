//! `ufp::branchless` against the integer reference and flbeta, in loops that may be vectorised.

mod common;

use common::Binary;
use ufp::{Unit, branchless};

/// Their results must have the reference's bits, or be NaN where it is.
fn assert_equal<T: Binary>(unit: Unit, function: impl Fn(T) -> T, xs: &[T]) -> Vec<T> {
    let results: Vec<T> = xs.iter().map(|&x| function(x)).collect();
    for (&x, &got) in xs.iter().zip(&results) {
        let want = x.reference(unit);
        assert!(
            got.pattern() == want.pattern() || got.into().is_nan() && want.into().is_nan(),
            "{unit}({x:?}) is {got:?}, not {want:?}"
        );
    }
    results
}

fn samples<T: Binary>(seed: u64) -> Vec<T> {
    let random = common::random_patterns::<T>(seed, 20_000);
    let shifts = (T::BITS - T::PRECISION..T::BITS).cycle();
    let tiny = random
        .iter()
        .zip(shifts)
        .map(|(x, shift)| T::from_pattern(x.pattern() >> shift));
    tiny.chain(random.iter().copied())
        .chain(common::edge_cases())
        .collect()
}

fn cross_validate_f64(seed: u64) {
    let xs = samples::<f64>(seed);
    let ufps = assert_equal(Unit::Ufp, branchless::ufp_f64, &xs);
    let ulps = assert_equal(Unit::Ulp, branchless::ulp_f64, &xs);
    #[cfg(feature = "flbeta")]
    {
        use ufp::flbeta::{Arithmetic, Format, Rounding};
        let fl = Arithmetic::new(Format::BINARY64, Rounding::TiesToEven);
        for (i, &x) in xs.iter().enumerate().filter(|(_, x)| !x.is_nan()) {
            let number = fl.round_f64(x);
            assert_eq!(
                [ufps[i], ulps[i]],
                [number.ufp().to_f64(), number.ulp().to_f64()],
                "{x:?}"
            );
        }
    }
    #[cfg(not(feature = "flbeta"))]
    drop((ufps, ulps));
}

#[test]
fn f64_agrees_with_the_reference_and_flbeta() {
    cross_validate_f64(0);
}

#[test]
#[ignore = "long sweep"]
fn f64_agrees_on_a_hundred_million_patterns() {
    (1..=2500).for_each(cross_validate_f64);
}

fn assert_equal_f32(xs: &[f32]) {
    assert_equal(Unit::Ufp, branchless::ufp_f32, xs);
    assert_equal(Unit::Ulp, branchless::ulp_f32, xs);
}

#[test]
fn f32_agrees_with_the_reference() {
    assert_equal_f32(&samples(0));
}

#[test]
#[ignore = "long sweep"]
fn every_f32_agrees_with_the_reference() {
    for high in 0..1 << 16 {
        assert_equal_f32(&Vec::from_iter(
            (0..1 << 16).map(|low| f32::from_bits(high << 16 | low)),
        ));
    }
}
