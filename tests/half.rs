//! `f16` and `bf16`, on every bit pattern.

use half::{bf16, f16};
use ufp::accuracy::{compare, ulp_distance, ulp_error};
use ufp::round::{Rounder, Target};
use ufp::{Backend, Rounding, Unit};

fn rounders<const N: usize>(targets: [Target; N]) -> impl Iterator<Item = Rounder> {
    let rounders = targets.into_iter().flat_map(|target| {
        [
            Rounder::new(target, Rounding::TiesToEven),
            Rounder::new(target, Rounding::TowardNegative).flushing_subnormals(true),
            Rounder::stochastic(target, 3).saturating(true),
        ]
    });
    rounders
        .flat_map(|rounder| Backend::available().map(move |backend| rounder.with_backend(backend)))
}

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
            fn rounding_and_codes_follow_from_those_of_f64() {
                let xs: Vec<_> = (0..=u16::MAX).chain(0..77).map($float::from_bits).collect();
                let wide: Vec<f64> = xs.iter().map(|x| x.to_f64()).collect();
                let bits = |xs: &[$float]| xs.iter().map(|x| x.to_bits()).collect::<Vec<_>>();
                for rounder in rounders([
                    Target::E5M2,
                    Target::E4M3_FNUZ,
                    Target::ieee(8, -14, 9).unwrap(),
                ]) {
                    let mut want = wide.clone();
                    rounder.apply(&mut want);
                    let want: Vec<_> = want
                        .into_iter()
                        .map(|x| $float::from_f64(x).to_bits())
                        .collect();
                    let (mut in_place, mut copied) = (xs.clone(), xs.clone());
                    rounder.apply_at(5, &mut in_place[5..]);
                    rounder.apply_into(&xs, &mut copied);
                    let alone: Vec<_> = (0..)
                        .zip(&xs)
                        .map(|(i, &x)| rounder.eval_at(i, x))
                        .collect();
                    assert!(bits(&in_place)[5..] == want[5..], "{rounder:?}");
                    assert!(bits(&copied) == want && bits(&alone) == want, "{rounder:?}");
                }
                for rounder in rounders([Target::BINARY16, Target::BFLOAT16]) {
                    let (mut got, mut want) = (vec![0_u16; xs.len()], vec![0_u16; xs.len()]);
                    rounder.encode_at(5, &xs, &mut got).unwrap();
                    rounder.encode_at(5, &wide, &mut want).unwrap();
                    assert!(got == want, "{rounder:?}");
                }
                let codes: Vec<u8> = (0..=255).cycle().take(1000).collect();
                let (mut got, mut want) = ([$float::ZERO; 1000], [0.0; 1000]);
                Target::E5M2.decode(&codes, &mut got).unwrap();
                Target::E5M2.decode(&codes, &mut want).unwrap();
                assert_eq!(bits(&got), bits(&want.map($float::from_f64)));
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
#[should_panic = "emin must be at least -14"]
fn a_target_must_fit_the_type_that_it_is_rounded_in() {
    Rounder::new(Target::BFLOAT16, Rounding::TiesToEven).apply(&mut [f16::ONE]);
}

#[test]
#[should_panic = "the precision must be at most 8"]
fn a_format_must_fit_the_type_that_it_is_decoded_to() {
    _ = Target::BINARY16.decode(&[1_u16], &mut [bf16::ONE]);
}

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
