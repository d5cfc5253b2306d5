//! Seeded inputs.

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

pub(crate) const L1: usize = 2048;
pub(crate) const L2: usize = 32 * 1024;
pub(crate) const RAM: usize = 16 * 1024 * 1024;

fn generate(len: usize, mut magnitude: impl FnMut(&mut SmallRng) -> f64) -> Vec<f64> {
    let mut rng = SmallRng::seed_from_u64(2023);
    let mut next = || magnitude(&mut rng) * if rng.random() { 1.0 } else { -1.0 };
    (0..len).map(|_| next()).collect()
}

fn any_ordinary(rng: &mut SmallRng) -> f64 {
    rng.random_range(-100.0..100.0_f64).exp2()
}

fn any_subnormal(rng: &mut SmallRng) -> f64 {
    f64::from_bits(rng.random_range(1..1 << 52))
}

/// Normal numbers from 2^−100 to 2^100 in magnitude.
pub(crate) fn ordinary(len: usize) -> Vec<f64> {
    generate(len, any_ordinary)
}

pub(crate) fn ordinary_f32(len: usize) -> Vec<f32> {
    ordinary(len).into_iter().map(|x| x as f32).collect()
}

/// Uniform in (−1, 1).
pub(crate) fn uniform(len: usize) -> Vec<f64> {
    generate(len, |rng| rng.random())
}

/// Magnitudes from 2^−1070 to 2^1000, whose sums are still finite.
pub(crate) fn whole_range(len: usize) -> Vec<f64> {
    generate(len, |rng| rng.random_range(-1070.0..1000.0_f64).exp2())
}

/// Uniform values, but a third are zero and one in 250 is huge or tiny.
pub(crate) fn with_outliers(len: usize) -> Vec<f64> {
    let scale = |(i, x): (usize, f64)| match (i % 500, i % 3) {
        (77, _) => x * 1e300,
        (333, _) => x * 1e-310,
        (_, 0) => 0.0,
        _ => x,
    };
    uniform(len).into_iter().enumerate().map(scale).collect()
}

pub(crate) fn subnormal(len: usize) -> Vec<f64> {
    generate(len, any_subnormal)
}

/// Equal shares of subnormal, zero, huge, NaN and ordinary values, in random order.
pub(crate) fn mixed(len: usize) -> Vec<f64> {
    generate(len, |rng| match rng.random_range(0..5) {
        0 => any_subnormal(rng),
        1 => 0.0,
        2 => rng.random_range(971.0..1023.9_f64).exp2(),
        3 => f64::NAN,
        _ => any_ordinary(rng),
    })
}

/// A copy of some values that starts a set number of elements past a page boundary.
pub(crate) struct Placed<T> {
    storage: Vec<T>,
    start: usize,
}

impl<T: Copy + Default> Placed<T> {
    pub(crate) fn new(values: &[T], offset: usize) -> Self {
        let mut storage: Vec<T> = Vec::with_capacity(values.len() + offset + 4096);
        let start = storage.as_ptr().align_offset(4096) + offset;
        storage.resize(start, T::default());
        storage.extend_from_slice(values);
        Placed { storage, start }
    }

    pub(crate) fn get(&mut self) -> &mut [T] {
        &mut self.storage[self.start..]
    }
}
