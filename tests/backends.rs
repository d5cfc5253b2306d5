//! One suite for every back end and for the root slice functions, against the reference.

mod common;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread;

use common::{Binary, UNITS, assert_matches_reference};
use ufp::{Backend, Unit};

/// A way to reach the kernels.
#[derive(Clone, Copy)]
enum Route {
    Named(Backend),
    Root,
}

impl Route {
    fn apply<T: Binary>(self, unit: Unit, xs: &mut [T]) {
        match self {
            Route::Named(backend) => backend.apply(unit, xs),
            Route::Root => T::root_slice(unit, xs),
        }
    }

    fn apply_into<T: Binary>(self, unit: Unit, xs: &[T], out: &mut [T]) {
        match self {
            Route::Named(backend) => backend.apply_into(unit, xs, out),
            Route::Root => T::root_into(unit, xs, out),
        }
    }

    fn check<T: Binary>(self, xs: &[T]) {
        self.check_as_is(xs);
        self.check_as_is(&common::ending_in_eta(xs));
    }

    fn check_as_is<T: Binary>(self, xs: &[T]) {
        for unit in UNITS {
            let mut got = xs.to_vec();
            self.apply(unit, &mut got);
            assert_matches_reference(unit, xs, &got);
            got.fill(T::from_pattern(u64::MAX));
            self.apply_into(unit, xs, &mut got);
            assert_matches_reference(unit, xs, &got);
        }
    }
}

fn every_exponent<T: Binary>(route: Route) {
    let cases = common::edge_cases::<T>();
    route.check(&cases);
    // From the top down, a kernel that screens for huge values runs guarded throughout.
    route.check(&cases.into_iter().rev().collect::<Vec<_>>());
}

fn random_patterns<T: Binary>(route: Route) {
    route.check(&common::random_patterns::<T>(1, 100_000));
    route.check(&common::small_patterns::<T>(2, 100_000));
}

fn every_length_and_alignment<T: Binary>(route: Route) {
    let mut xs = common::random_patterns::<T>(3, 316);
    check_every_length_and_alignment(route, &xs);
    // Now every vector has a subnormal.
    xs.iter_mut()
        .step_by(2)
        .for_each(|x| *x = T::from_pattern(x.pattern() >> 12));
    check_every_length_and_alignment(route, &xs);
}

fn check_every_length_and_alignment<T: Binary>(route: Route, xs: &[T]) {
    let lanes = 64 / size_of::<T>();
    // Negative, so no kernel writes it.
    let fence = T::from_pattern(0xdead_beef_dead_beef);
    for len in (0..=130).chain([255, 256, 257, 300]) {
        for shift in 0..lanes {
            for unit in UNITS {
                let xs = &xs[(shift + len) % lanes..][..len];
                let start = lanes + shift;
                let check = |buffer: &[T]| {
                    assert_matches_reference(unit, xs, &buffer[start..][..len]);
                    let mut neighbours = buffer[..start].iter().chain(&buffer[start + len..]);
                    assert!(neighbours.all(|x| x.pattern() == fence.pattern()));
                };
                let mut buffer = vec![fence; len + 3 * lanes];
                route.apply_into(unit, xs, &mut buffer[start..][..len]);
                check(&buffer);
                buffer[start..][..len].copy_from_slice(xs);
                route.apply(unit, &mut buffer[start..][..len]);
                check(&buffer);
            }
        }
    }
}

/// Long enough for a head, a whole block of the widest vectors, and a tail.
fn block_and_a_bit<T: Binary>() -> Vec<T> {
    common::small_patterns(4, 10 * 64 / size_of::<T>() + 3)
}

fn special_value_in_each_lane<T: Binary>(route: Route) {
    let ordinary = block_and_a_bit::<T>();
    for special in common::special_values() {
        for lane in 0..ordinary.len() {
            let mut xs = ordinary.clone();
            xs[lane] = special;
            route.check(&xs);
        }
    }
}

/// A screen that takes a maximum across vectors must not let a NaN hide a huge value.
fn huge_value_among_nans<T: Binary>(route: Route) {
    let specials = common::special_values::<T>();
    let largest = specials.iter().rfind(|&&x| x.into().is_finite()).unwrap();
    let ordinary = block_and_a_bit::<T>();
    for nan in specials.iter().filter(|&&x| x.into().is_nan()) {
        for at in (0..ordinary.len()).step_by(5) {
            let mut xs = ordinary.clone();
            let lanes = 64 / size_of::<T>();
            xs[at % lanes..]
                .iter_mut()
                .step_by(lanes)
                .for_each(|x| *x = *nan);
            xs[at] = *largest;
            route.check(&xs);
        }
    }
}

fn unequal_lengths_panic_before_writing<T: Binary>(route: Route) {
    for (input, output) in [(3, 2), (2, 3), (100, 99), (0, 100)] {
        let xs = common::small_patterns::<T>(5, input);
        let mut out = vec![T::default(); output];
        let call = AssertUnwindSafe(|| route.apply_into(Unit::Ufp, &xs, &mut out));
        let message = catch_unwind(call).unwrap_err().downcast::<String>();
        assert_eq!(
            *message.unwrap(),
            format!("the input has {input} elements but the output has {output}")
        );
        assert!(out.iter().all(|x| x.pattern() == 0));
    }
}

fn many_threads<T: Binary>(route: Route) {
    thread::scope(|scope| {
        for seed in 0..4 {
            scope.spawn(move || route.check(&common::random_patterns::<T>(seed, 20_000)));
        }
    });
}

fn single_values<T: Binary>(backend: Backend) {
    let xs = common::edge_cases::<T>();
    for unit in UNITS {
        let got: Vec<T> = xs.iter().map(|&x| backend.eval(unit, x)).collect();
        assert_matches_reference(unit, &xs, &got);
    }
}

fn every_f32(backend: Backend) {
    for high in 0..1 << 16 {
        let xs: Vec<f32> = (0..1 << 16)
            .map(|low| f32::from_bits(high << 16 | low))
            .collect();
        for xs in [common::ending_in_eta(&xs), xs] {
            let mut got = xs.clone();
            for unit in UNITS {
                backend.apply_into(unit, &xs, &mut got);
                assert_matches_reference(unit, &xs, &got);
            }
        }
    }
}

fn main() {
    let mut trials = Vec::new();
    macro_rules! suite {
        ($($test:ident),+) => {$(
            suite!(@ $test, f64);
            suite!(@ $test, f32);
        )+};
        (@ $test:ident, $float:ty) => {
            let name = concat!(stringify!($test), "::", stringify!($float));
            trials.extend(common::on_each_kernel_set(name, |b| $test::<$float>(Route::Named(b))));
            trials.push(common::trial(&format!("root::{name}"), || $test::<$float>(Route::Root)));
        };
    }
    suite!(
        every_exponent,
        random_patterns,
        every_length_and_alignment,
        special_value_in_each_lane,
        huge_value_among_nans,
        unequal_lengths_panic_before_writing,
        many_threads
    );
    trials.extend(common::on_each_kernel_set(
        "single_values::f64",
        single_values::<f64>,
    ));
    trials.extend(common::on_each_kernel_set(
        "single_values::f32",
        single_values::<f32>,
    ));
    trials.extend(
        common::on_each_kernel_set("every_f32", every_f32).map(|t| t.with_ignored_flag(true)),
    );

    // The expected panics would bury the report; a failed trial still prints its message.
    std::panic::set_hook(Box::new(|_| {}));
    common::run(trials)
}
