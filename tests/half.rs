//! `f16` and `bf16`, on every bit pattern.

use half::{bf16, f16};
use ufp::accuracy::{compare, ulp_distance, ulp_error};
use ufp::{Backend, Unit};

macro_rules! suite {
    ($module:ident, $float:ident) => {
        mod $module {
            use super::*;

            #[test]
            fn units_follow_from_those_of_f64() {
                let xs: Vec<_> = (0..=u16::MAX).map($float::from_bits).collect();
                let (eta, epsilon) = ($float::from_bits(1).to_f64(), $float::EPSILON.to_f64());
                for backend in Backend::available() {
                    for unit in [Unit::Ufp, Unit::Ulp, Unit::Uls] {
                        let mut got = xs.clone();
                        backend.apply(unit, &mut got);
                        let of_one = [ufp::ufp, ufp::ulp, ufp::uls::<$float>][unit as usize];
                        let is_same = |(&x, y): (_, &$float)| of_one(x).to_bits() == y.to_bits();
                        assert!(xs.iter().zip(&got).all(is_same));
                        for (x, got) in xs.iter().map(|x| x.to_f64()).zip(got) {
                            let want = match unit {
                                Unit::Ulp if x.abs() > 0.0 => eta.max(epsilon * ufp::ufp_f64(x)),
                                Unit::Uls => ufp::uls_f64(x),
                                _ => ufp::ufp_f64(x),
                            };
                            assert!(
                                got.to_f64() == want || got.is_nan() && x.is_nan(),
                                "{unit}({x})"
                            );
                            assert!(got.is_sign_positive());
                        }
                    }
                }
            }

            #[test]
            fn neighbours_are_one_step_and_one_ulp_apart() {
                let all: Vec<_> = (0..=$float::MAX.to_bits()).map($float::from_bits).collect();
                for (steps, pair) in (1..).zip(all.windows(2)) {
                    assert_eq!(ulp_distance(pair[0], pair[1]), Some(1));
                    assert_eq!(ulp_distance(-pair[1], pair[1]), Some(2 * steps));
                    assert_eq!(
                        ulp_error(pair[0], pair[0].to_f64().midpoint(pair[1].to_f64())),
                        0.5
                    );
                }
                let report = compare(&all[1..], &all[..all.len() - 1]).unwrap();
                assert_eq!((report.max(), report.mean()), (1.0, 1.0));
                assert_eq!(ulp_distance($float::NAN, $float::ONE), None);
            }
        }
    };
}

suite!(binary16, f16);
suite!(bfloat16, bf16);

#[test]
fn infinity_is_due_from_65520() {
    assert_eq!(ulp_error(f16::INFINITY, 65520.0), 0.0);
    assert_eq!(ulp_error(f16::INFINITY, 65519.9), f64::INFINITY);
}

/// Short slices take the integer reference, so single values are the oracle here.
#[test]
fn vectors_give_the_bits_of_single_values_at_every_length_and_alignment() {
    fn check<T: ufp::Float>(from_bits: fn(u16) -> T, to_bits: fn(T) -> u16) {
        let xs: Vec<T> = (0..=u16::MAX)
            .map(|i| from_bits(i.wrapping_mul(40_503)))
            .collect();
        let bits = |xs: &[T]| xs.iter().map(|&x| to_bits(x)).collect::<Vec<_>>();
        let reference: Backend = "bits".parse().unwrap();
        for unit in [Unit::Ufp, Unit::Ulp, Unit::Uls] {
            let want: Vec<T> = xs.iter().map(|&x| reference.eval(unit, x)).collect();
            for backend in Backend::available() {
                let mut got = xs.clone();
                backend.apply_into(unit, &xs, &mut got);
                assert_eq!(bits(&got), bits(&want), "{unit} on {backend}");
                for len in (0..70).chain([255, 256, 257, 511, 512, 513, 600]) {
                    for start in 0..32 {
                        let (mut got, part) = (xs[..640].to_vec(), start..start + len);
                        let mut expected = got.clone();
                        backend.apply(unit, &mut got[part.clone()]);
                        expected[part.clone()].copy_from_slice(&want[part]);
                        assert_eq!(bits(&got), bits(&expected), "{unit} on {backend}");
                    }
                }
            }
        }
    }
    check(f16::from_bits, f16::to_bits);
    check(bf16::from_bits, bf16::to_bits);
}
