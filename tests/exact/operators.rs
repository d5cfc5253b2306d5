//! `add`, `+=`, `extend` and `collect` against `add_slice`, which the other trials hold to big integers.

use std::ops::AddAssign;

use ufp::Backend;
use ufp::exact::{Accumulator, Moments};

use crate::oracle::Real;
use crate::{any_range, common, random, sum_on};

pub(crate) fn every_way_to_add<T: Real>()
where
    Accumulator: for<'a> AddAssign<&'a T>,
    Moments: for<'a> Extend<&'a T>,
{
    let mut rng = common::rng(31);
    for len in [0, 1, 255, 256, 257, 700] {
        let range = any_range::<T>(&mut rng);
        let xs = random::<T>(&mut rng, len, range);
        sums(&xs);
        moments(&xs);
    }
    for special in [T::SIGN, T::INFINITY, T::INFINITY + 1] {
        sums(&[T::new(special); 2]);
        moments(&[T::new(special); 2]);
    }
}

fn sums<T: Real>(xs: &[T])
where
    Accumulator: for<'a> AddAssign<&'a T>,
{
    // With `Add` in scope, `add` must still be the accumulator's own.
    #[allow(unused_imports)]
    use std::ops::Add;

    let mut sums = [const { Accumulator::new() }; 4];
    for x in xs {
        let mut term = Accumulator::new();
        term.add(*x);
        sums[0] += x;
        AddAssign::<T>::add_assign(&mut sums[1], *x);
        AddAssign::<&Accumulator>::add_assign(&mut sums[2], &term);
        AddAssign::<Accumulator>::add_assign(&mut sums[3], term);
    }
    let want = sum_on(Backend::best(), xs);
    for (way, sum) in sums.iter().enumerate() {
        assert!(sum.to_bytes().eq(want.to_bytes()), "{way}: {xs:?}");
    }
}

fn moments<T: Real>(xs: &[T])
where
    Moments: for<'a> Extend<&'a T>,
{
    let (mut want, mut one_by_one) = (Moments::new(), Moments::new());
    want.add_slice(xs);
    xs.iter().for_each(|&x| one_by_one.add(x));
    let parts: Vec<Moments> = xs.chunks(100).map(Moments::from_iter).collect();
    let ways: [Moments; 5] = [
        one_by_one,
        xs.iter().collect(),
        xs.iter().copied().collect(),
        parts.iter().collect(),
        parts.into_iter().collect(),
    ];
    for (way, moments) in ways.iter().enumerate() {
        assert!(moments.to_bytes().eq(want.to_bytes()), "{way}: {xs:?}");
    }
}
