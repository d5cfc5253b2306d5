//! Inputs and helpers that the test suites share.

#![allow(dead_code, reason = "each suite uses a part")]

use std::fmt::Debug;

use libtest_mimic::{Arguments, Completion, Trial};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use ufp::{Backend, Rounding, Unit};

pub(crate) const UNITS: [Unit; 3] = [Unit::Ufp, Unit::Ulp, Unit::Uls];
pub(crate) const ROUNDINGS: [Rounding; 5] = [
    Rounding::TiesToEven,
    Rounding::TiesToAway,
    Rounding::TowardZero,
    Rounding::TowardPositive,
    Rounding::TowardNegative,
];
pub(crate) const BACKENDS: [&str; 6] = ["avx512", "avx2", "sse2", "neon", "fenv", "bits"];

/// `f64` or `f32`, with its root functions.
pub(crate) trait Binary: ufp::Float + Debug + Into<f64> + Default {
    const BITS: u32 = 8 * size_of::<Self>() as u32;
    const PRECISION: u32;

    /// Keeps the low bits.
    fn from_pattern(bits: u64) -> Self;
    fn pattern(self) -> u64;
    fn reference(self, unit: Unit) -> Self;
    fn root_slice(unit: Unit, xs: &mut [Self]);
    fn root_into(unit: Unit, xs: &[Self], out: &mut [Self]);
}

macro_rules! binary {
    ($float:ident, $scalar:expr, $slice:expr, $into:expr) => {
        impl Binary for $float {
            const PRECISION: u32 = $float::MANTISSA_DIGITS;

            fn from_pattern(bits: u64) -> Self {
                $float::from_bits(bits as _)
            }
            fn pattern(self) -> u64 {
                self.to_bits().into()
            }
            fn reference(self, unit: Unit) -> Self {
                let [ufp, ulp, uls] = $scalar;
                let functions: [fn(Self) -> Self; 3] = [ufp, ulp, uls];
                functions[unit as usize](self)
            }
            fn root_slice(unit: Unit, xs: &mut [Self]) {
                $slice[unit as usize](xs)
            }
            fn root_into(unit: Unit, xs: &[Self], out: &mut [Self]) {
                $into[unit as usize](xs, out)
            }
        }
    };
}

binary!(
    f64,
    [ufp::ufp_f64, ufp::ulp_f64, ufp::uls_f64],
    [ufp::ufp_f64_slice, ufp::ulp_f64_slice, ufp::uls_f64_slice],
    [ufp::ufp_f64_into, ufp::ulp_f64_into, ufp::uls_f64_into]
);
binary!(
    f32,
    [ufp::ufp_f32, ufp::ulp_f32, ufp::uls_f32],
    [ufp::ufp_f32_slice, ufp::ulp_f32_slice, ufp::uls_f32_slice],
    [ufp::ufp_f32_into, ufp::ulp_f32_into, ufp::uls_f32_into]
);

pub(crate) fn rng(seed: u64) -> SmallRng {
    SmallRng::seed_from_u64(seed)
}

fn compose<T: Binary>(exponent: u64, fraction: u64) -> [T; 2] {
    let magnitude = exponent << (T::PRECISION - 1) | fraction;
    [magnitude, magnitude | 1 << (T::BITS - 1)].map(T::from_pattern)
}

/// Every exponent with edge fractions, in both signs, by rising exponent.
///
/// At both ends of the range, the fractions include every single bit and run of low bits.
pub(crate) fn edge_cases<T: Binary>() -> Vec<T> {
    let top = (1 << (T::BITS - T::PRECISION)) - 1;
    let half = 1 << (T::PRECISION - 2);
    let mut cases = Vec::new();
    for exponent in 0..=top {
        let mut fractions = vec![0, 1, 2, 3, half - 1, half, half + 1];
        fractions.extend([2 * half - 3, 2 * half - 2, 2 * half - 1]);
        if exponent <= u64::from(T::PRECISION) || exponent >= top - 1 {
            fractions.extend((2..T::PRECISION - 1).flat_map(|bit| [1 << bit, (1 << bit) - 1]));
        }
        cases.extend(fractions.iter().flat_map(|&f| compose::<T>(exponent, f)));
    }
    cases
}

/// One value of each kind that a kernel may treat apart, in both signs.
pub(crate) fn special_values<T: Binary>() -> Vec<T> {
    let top = (1 << (T::BITS - T::PRECISION)) - 1;
    let ones = (1 << (T::PRECISION - 1)) - 1;
    let first_huge = top - u64::from(T::PRECISION);
    [
        (0, 0),
        (0, 1),
        (0, 3),
        (0, ones),
        (1, 0),
        (first_huge - 1, ones),
        (first_huge, 0),
        (first_huge, ones),
        (first_huge + 1, 0),
        (top - 1, ones),
        (top, 0),
        (top, 5),
        (top, ones),
    ]
    .into_iter()
    .flat_map(|(exponent, fraction)| compose(exponent, fraction))
    .collect()
}

/// Uniform bit patterns.
pub(crate) fn random_patterns<T: Binary>(seed: u64, len: usize) -> Vec<T> {
    let mut rng = rng(seed);
    (0..len).map(|_| T::from_pattern(rng.random())).collect()
}

/// Random patterns below 2 in magnitude, which no kernel has to guard against overflow.
pub(crate) fn small_patterns<T: Binary>(seed: u64, len: usize) -> Vec<T> {
    let clear_top_exponent_bit = |x: T| T::from_pattern(x.pattern() & !(1 << (T::BITS - 2)));
    let patterns = random_patterns(seed, len);
    patterns.into_iter().map(clear_top_exponent_bit).collect()
}

/// A slice that ends in a subnormal takes the lifted steps of the kernels for Intel.
pub(crate) fn ending_in_eta<T: Binary>(xs: &[T]) -> Vec<T> {
    [xs, &[T::from_pattern(1)]].concat()
}

#[track_caller]
pub(crate) fn assert_matches_reference<T: Binary>(unit: Unit, xs: &[T], got: &[T]) {
    assert_eq!(xs.len(), got.len());
    for (i, (x, got)) in xs.iter().zip(got).enumerate() {
        let want = x.reference(unit);
        assert!(
            got.pattern() == want.pattern(),
            "{unit}({x:?} = {:#x}) at {i} of {} gave {:#x}, not {:#x}",
            x.pattern(),
            xs.len(),
            got.pattern(),
            want.pattern(),
        );
    }
}

/// One trial per back end. Where this machine lacks it, the trial is reported as not run.
pub(crate) fn on_each_backend(name: &str, test: fn(Backend)) -> [Trial; 6] {
    BACKENDS.map(|backend| on_backend(backend, format!("{backend}::{name}"), test))
}

/// As [`on_each_backend`], for the units' kernels: on any x86-64 CPU, both those for Intel's cores and the others.
pub(crate) fn on_each_kernel_set(name: &str, test: fn(Backend)) -> impl Iterator<Item = Trial> {
    let forms = BACKENDS.map(|backend| (backend, false)).into_iter();
    let forms = forms.chain(["avx512", "avx2", "sse2"].map(|backend| (backend, true)));
    forms.map(move |(backend, is_intel)| {
        let suffix = if is_intel { "_on_intel" } else { "" };
        let test = move |backend: Backend| test(backend.as_on_intel(is_intel).unwrap());
        on_backend(backend, format!("{backend}{suffix}::{name}"), test)
    })
}

fn on_backend(
    backend: &'static str,
    name: String,
    test: impl FnOnce(Backend) + Send + 'static,
) -> Trial {
    Trial::ignorable_test(name, move || {
        Ok(match backend.parse() {
            Ok(backend) => {
                test(backend);
                Completion::Completed
            }
            Err(cause) => Completion::ignored_with(format!("not run: {cause}")),
        })
    })
}

/// As [`on_each_backend`], for code over the vector traits. `sse2` and `fenv` run that as `bits` does.
pub(crate) fn on_each_instruction_set(
    name: &str,
    test: fn(Backend),
) -> impl Iterator<Item = Trial> {
    let is_distinct =
        |trial: &Trial| !trial.name().starts_with("sse2") && !trial.name().starts_with("fenv");
    on_each_backend(&name.replace(' ', ""), test)
        .into_iter()
        .filter(is_distinct)
}

pub(crate) fn trial(name: &str, test: fn()) -> Trial {
    Trial::test(name, move || {
        test();
        Ok(())
    })
}

pub(crate) fn run(trials: Vec<Trial>) -> ! {
    libtest_mimic::run(&Arguments::from_args(), trials).exit()
}
