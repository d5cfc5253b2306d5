//! The integer reference against the definitions, in exact `f64` arithmetic.

mod common;

use common::{Binary, UNITS};
use ufp::{Unit, ufp_f32, ufp_f64, ulp_f32, ulp_f64, uls_f32, uls_f64};

fn two_to(exponent: i32) -> f64 {
    libm::scalbn(1.0, exponent)
}

fn is_power_of_two(x: f64) -> bool {
    libm::frexp(x).0 == 0.5
}

fn assert_definition<T: Binary>(x: T) {
    let results = UNITS.map(|unit| x.reference(unit));
    assert!(
        results
            .iter()
            .all(|unit| unit.pattern() >> (T::BITS - 1) == 0)
    );

    let generic = [ufp::ufp(x), ufp::ulp(x), ufp::uls(x)];
    assert_eq!(generic.map(T::pattern), results.map(T::pattern));

    let [ufp, ulp, uls]: [f64; 3] = results.map(T::into);
    let magnitude = x.into().abs();
    let holds = if magnitude.is_nan() {
        ufp.is_nan() && ulp.is_nan() && uls.is_nan()
    } else if magnitude == 0.0 || magnitude.is_infinite() {
        [ufp, ulp, uls] == [magnitude; 3]
    } else {
        let eta: f64 = T::from_pattern(1).into();
        let significand = magnitude / uls;
        is_power_of_two(ufp)
            && (1.0..2.0).contains(&(magnitude / ufp))
            && ulp == eta.max(ufp / (1_u64 << (T::PRECISION - 1)) as f64)
            && is_power_of_two(uls)
            && (significand as u64 | 1) as f64 == significand
            && significand < two_to(53)
    };
    assert!(holds, "{x:?} gave ufp {ufp:?}, ulp {ulp:?}, uls {uls:?}");
}

fn assert_definition_on_samples<T: Binary>() {
    let samples = [
        common::edge_cases::<T>(),
        common::random_patterns(7, 200_000),
    ];
    samples.into_iter().flatten().for_each(assert_definition);
}

#[test]
fn f64_follows_the_definition() {
    assert_definition_on_samples::<f64>();
}

#[test]
fn f32_follows_the_definition() {
    assert_definition_on_samples::<f32>();
}

#[test]
#[ignore = "long sweep"]
fn every_f32_follows_the_definition() {
    (0..=u32::MAX)
        .map(f32::from_bits)
        .for_each(assert_definition);
}

#[test]
fn values_that_other_libraries_got_wrong() {
    let cases = [
        (Unit::Ulp, f64::MAX, two_to(971)),
        (Unit::Ulp, -1.0, two_to(-52)),
        (Unit::Ufp, 3.0 * two_to(-1074), two_to(-1073)),
        (Unit::Ufp, two_to(53) - 1.0, two_to(52)),
    ];
    for (unit, x, want) in cases {
        assert_eq!(x.reference(unit), want);
        for backend in ufp::Backend::available() {
            assert_eq!(backend.eval(unit, x), want, "{backend}");
        }
    }
}

#[test]
fn scalar_functions_are_const() {
    const F64: [f64; 3] = [ufp_f64(6.0), ulp_f64(6.0), uls_f64(6.0)];
    const F32: [f32; 3] = [ufp_f32(6.0), ulp_f32(6.0), uls_f32(6.0)];
    assert_eq!(F64, [4.0, 4.0 * f64::EPSILON, 2.0]);
    assert_eq!(F32, [4.0, 4.0 * f32::EPSILON, 2.0]);
}
