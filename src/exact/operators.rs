//! `+=`, `extend`, `collect` and `sum`, in terms of `add`, `add_slice` and `merge`.
//!
//! There is no `+`: wherever `Add` is in scope, its `add` would hide that of an accumulator.

use core::iter::Sum;
use core::ops::AddAssign;

use super::accumulator::Accumulator;
use super::moments::Moments;
use crate::Float;

/// Adds a float of any type. Another accumulator, or a reference to either, does as well.
///
/// ```
/// use ufp::exact::Accumulator;
///
/// let mut sum = Accumulator::new();
/// sum += 1e100;
/// sum += 0.5_f32;
/// sum += Accumulator::from_iter([-1e100, 0.25]);
/// assert_eq!(sum.value::<f64>(), 0.75);
/// ```
impl<T: Float> AddAssign<T> for Accumulator {
    #[inline]
    fn add_assign(&mut self, x: T) {
        self.add(x);
    }
}

impl AddAssign<&Accumulator> for Accumulator {
    fn add_assign(&mut self, other: &Accumulator) {
        self.merge(other);
    }
}

impl AddAssign<Accumulator> for Accumulator {
    fn add_assign(&mut self, other: Accumulator) {
        self.merge(&other);
    }
}

/// From floats or accumulators, or references to either.
impl<X> Sum<X> for Accumulator
where
    Accumulator: Extend<X>,
{
    fn sum<I: Iterator<Item = X>>(terms: I) -> Accumulator {
        terms.collect()
    }
}

macro_rules! extend_and_collect {
    ($($collector:ident),+) => {$(
        impl<T: Float> Extend<T> for $collector {
            fn extend<I: IntoIterator<Item = T>>(&mut self, values: I) {
                in_slices(values, |xs| self.add_slice(xs));
            }
        }

        impl<'a> Extend<&'a $collector> for $collector {
            fn extend<I: IntoIterator<Item = &'a $collector>>(&mut self, parts: I) {
                parts.into_iter().for_each(|part| self.merge(part));
            }
        }

        impl Extend<$collector> for $collector {
            fn extend<I: IntoIterator<Item = $collector>>(&mut self, parts: I) {
                parts.into_iter().for_each(|part| self.merge(&part));
            }
        }

        /// From floats or others of its kind, or references to either.
        impl<X> FromIterator<X> for $collector
        where
            $collector: Extend<X>,
        {
            fn from_iter<I: IntoIterator<Item = X>>(terms: I) -> $collector {
                let mut all = $collector::new();
                all.extend(terms);
                all
            }
        }
    )+};
}

extend_and_collect!(Accumulator, Moments);

// One `impl` for all `&T` would overlap with that for all `T`.
macro_rules! by_reference {
    ($($float:ty),+) => {$(
        impl AddAssign<&$float> for Accumulator {
            #[inline]
            fn add_assign(&mut self, x: &$float) {
                self.add(*x);
            }
        }

        impl<'a> Extend<&'a $float> for Accumulator {
            fn extend<I: IntoIterator<Item = &'a $float>>(&mut self, values: I) {
                self.extend(values.into_iter().copied());
            }
        }

        impl<'a> Extend<&'a $float> for Moments {
            fn extend<I: IntoIterator<Item = &'a $float>>(&mut self, values: I) {
                self.extend(values.into_iter().copied());
            }
        }
    )+};
}

by_reference!(f64, f32);
#[cfg(feature = "half")]
by_reference!(half::f16, half::bf16);

/// Hands the values to `add` in slices, which vector code can take.
fn in_slices<T: Float>(values: impl IntoIterator<Item = T>, mut add: impl FnMut(&[T])) {
    let (mut buffer, mut len) = ([T::with_stored_bits(0); 256], 0);
    for x in values {
        buffer[len] = x;
        len = (len + 1) % buffer.len();
        if len == 0 {
            add(&buffer);
        }
    }
    add(&buffer[..len]);
}
