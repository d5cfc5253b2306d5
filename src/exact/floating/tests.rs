//! Each step of [`Compensated`] against rationals: its doubt must cover what it loses.

use num_rational::BigRational;
use num_traits::{Signed, Zero};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::compensated::Compensated;

fn rational(x: f64) -> BigRational {
    BigRational::from_float(x).expect("it is finite")
}

/// The least and the largest number that it allows, but for the roundings of its doubt.
fn ends(x: Compensated) -> [BigRational; 2] {
    let middle = rational(x.sum) + rational(x.errors);
    let doubt = rational(x.doubt * (1.0 + 1e-12));
    [&middle - &doubt, middle + doubt]
}

#[track_caller]
fn assert_covers(x: Compensated, exact: &BigRational) {
    let [least, largest] = ends(x);
    assert!((&least..=&largest).contains(&exact), "{x:?}");
}

/// About 2^`exponent`, with few bits or many.
fn float(rng: &mut SmallRng, exponent: i32) -> f64 {
    let dropped = [0, 0, 30, 50][rng.random_range(0..4)];
    let x = rng.random_range(1.0..2.0_f64) * [1.0, -1.0][rng.random_range(0..2)];
    libm::ldexp(f64::from_bits(x.to_bits() >> dropped << dropped), exponent)
}

/// A number, and an exact value at the very edge of its doubt.
fn number(rng: &mut SmallRng, exponent: i32) -> (Compensated, BigRational) {
    let mut below = |distances: [i32; 4]| {
        let distance = distances[rng.random_range(0..4)];
        float(rng, exponent - distance)
    };
    let sum = below([0; 4]);
    let (errors, miss) = (below([20, 53, 300, 3000]), below([4, 90, 3000, 3000]));
    let doubt = miss.abs();
    let exact = rational(sum) + rational(errors) + rational(miss);
    (Compensated { sum, errors, doubt }, exact)
}

#[test]
fn every_step_keeps_its_bound() {
    let mut rng = SmallRng::seed_from_u64(1);
    // Near underflow are, in turn, a cross term, a square, and the number itself.
    for exponent in [0, 0, 0, 200, -400, -490, -530, -1000].repeat(40) {
        let (a, exact_a) = number(&mut rng, exponent);
        let (b, exact_b) = number(&mut rng, exponent - 3);
        let count = [1.0, 3.0, 4.0, 1000003.0][rng.random_range(0..4)];

        let product = rational(a.sum) * rational(b.sum);
        assert_covers(Compensated::product(a.sum, b.sum), &product);
        assert_covers(a.plus(b.sum), &(&exact_a + rational(b.sum)));
        assert_covers(a.add(b), &(&exact_a + &exact_b));
        assert_covers(a.sub(b), &(&exact_a - &exact_b));
        assert_covers(a.times(count), &(&exact_a * rational(count)));
        assert_covers(a.over(count), &(&exact_a / rational(count)));
        assert_covers(a.squared(), &(&exact_a * &exact_a));
        if exact_a.is_positive() {
            let [least, largest] = ends(a.root()).map(|end| end.max(BigRational::zero()).pow(2));
            assert!((least..=largest).contains(&exact_a), "{a:?}");
        }
    }
}

#[test]
fn a_rounding_is_sure_only_beyond_twice_the_doubt() {
    let near = |sum, errors, doubt| Compensated { sum, errors, doubt };
    let ulp = f64::EPSILON;
    for rest in [0.25 * ulp, -0.25 * ulp] {
        assert_eq!(
            near(1.5, rest, 0.12 * ulp).rounded::<f64>(),
            Some(1.5_f64.to_bits())
        );
        assert_eq!(near(1.5, rest, 0.13 * ulp).rounded::<f64>(), None);
        assert_eq!(near(1.5, 2.0 * rest, 1e-300).rounded::<f64>(), None);
    }
    // The gap on the inner side of a power of two is half as wide.
    for power in [1.0, -1.0] {
        assert_eq!(near(power, 0.0, 0.13 * ulp).rounded::<f64>(), None);
    }
    let (tie, above) = (
        1.0 + f64::from(f32::EPSILON) / 2.0,
        1_f32.next_up().to_bits(),
    );
    assert_eq!(near(tie, 1e-30, 4e-31).rounded::<f32>(), Some(above.into()));
    assert_eq!(near(tie, 1e-30, 6e-31).rounded::<f32>(), None);
}

/// Otherwise these common cases would all take the slow way.
#[test]
fn exact_steps_leave_no_doubt() {
    let tie = Compensated::EMPTY.plus(3.0).plus(1.5 * f64::EPSILON);
    assert_eq!(tie.over(3.0).rounded::<f64>(), Some(1_f64.to_bits()));
    for x in [0.0, 5.0, 0.1, 1e100] {
        let root = Compensated::product(x, x).root();
        assert_eq!((root.sum, root.errors, root.doubt), (x, 0.0, 0.0));
    }
}
