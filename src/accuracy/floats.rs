//! Every float of a range, or some that are evenly spaced.

use core::fmt;
use core::iter::FusedIterator;
use core::marker::PhantomData;

use crate::Float;
use crate::float::Fields;

/// The floats of a range in rising order, as inputs for a [`sweep`](super::sweep).
///
/// The order is that of `total_cmp`: −0 comes before +0, and NaNs lie beyond the infinities.
///
/// ```
/// use ufp::accuracy::Floats;
///
/// assert_eq!(Floats::between(1.0_f32, 2.0).len(), (1 << 23) + 1);
/// assert!(Floats::between(1.0, 4.0).spread(5).eq([1.0, 1.5, 2.0, 3.0, 4.0]));
/// ```
#[derive(Clone)]
#[must_use]
pub struct Floats<T> {
    /// The next float's [`rank`] in the upper half, and a fraction in the lower.
    position: u128,
    /// In the same fixed point.
    step: u128,
    len: u64,
    float: PhantomData<T>,
}

impl<T: Float> Floats<T> {
    /// Every bit pattern, NaNs too.
    ///
    /// # Panics
    ///
    /// For `f64`, which cannot be exhausted.
    #[track_caller]
    pub fn all() -> Floats<T> {
        assert!(
            size_of::<T>() <= 4,
            "there are too many f64 to try them all: use `Floats::between(lo, hi).spread(count)`"
        );
        Floats::of_ranks(0, 2 * Fields::of::<T>().magnitude + 1)
    }

    /// Every float from `lo` to `hi`, both included.
    ///
    /// # Panics
    ///
    /// If an end is NaN, or `lo` comes after `hi`. A test on no input would pass.
    #[track_caller]
    pub fn between(lo: T, hi: T) -> Floats<T> {
        let Fields {
            magnitude,
            exponent,
            ..
        } = Fields::of::<T>();
        let is_number = |x| T::stored_bits(x) & magnitude <= exponent;
        assert!(
            is_number(lo) && is_number(hi) && rank(lo) <= rank(hi),
            "there are no floats from {:?} up to {:?}",
            T::widened(lo),
            T::widened(hi)
        );
        Floats::of_ranks(rank(lo), rank(hi))
    }

    /// `count` floats over the same range, evenly spaced in ulps. It changes nothing if there are no more.
    ///
    /// The first float is among them, and from two on the last. Each normal binade gets the same
    /// share, and the subnormals get one between them.
    pub fn spread(self, count: u64) -> Floats<T> {
        if count >= self.len {
            return self;
        }
        let [first, last] = [0, self.len - 1].map(|i| self.position_of(i) >> 64 << 64);
        // Rounded up, the steps overshoot by less than one rank in all, and so end on the last.
        let step = (last - first).div_ceil(count.max(2) as u128 - 1);
        Floats {
            position: first,
            step,
            len: count,
            ..self
        }
    }

    /// The number of floats that are still to come.
    #[must_use]
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether none is.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    fn of_ranks(first: u64, last: u64) -> Floats<T> {
        Floats {
            position: u128::from(first) << 64,
            step: 1 << 64,
            len: last - first + 1,
            float: PhantomData,
        }
    }

    /// Past the last float it may wrap, and is not used.
    #[inline(always)]
    fn position_of(&self, index: u64) -> u128 {
        self.position
            .wrapping_add(self.step.wrapping_mul(index as u128))
    }
}

impl<T: Float> Iterator for Floats<T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        let float = of_rank((self.position >> 64) as u64);
        self.position = self.position.wrapping_add(self.step);
        Some(float)
    }

    #[inline]
    fn nth(&mut self, n: usize) -> Option<T> {
        self.position = self.position_of(n as u64);
        self.len = self.len.saturating_sub(n as u64);
        self.next()
    }

    fn last(self) -> Option<T> {
        let index = self.len.checked_sub(1)?;
        Some(of_rank((self.position_of(index) >> 64) as u64))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let len = usize::try_from(self.len).ok();
        (len.unwrap_or(usize::MAX), len)
    }
}

impl<T: Float> FusedIterator for Floats<T> {}

impl<T: Float> fmt::Debug for Floats<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Floats")
            .field("first", &self.clone().next().map(T::widened))
            .field("last", &self.clone().last().map(T::widened))
            .field("len", &self.len)
            .finish()
    }
}

/// How many bit patterns come before this one.
fn rank<T: Float>(x: T) -> u64 {
    let (bits, magnitude) = (T::stored_bits(x), Fields::of::<T>().magnitude);
    if bits > magnitude {
        magnitude - (bits & magnitude)
    } else {
        magnitude + 1 + bits
    }
}

#[inline(always)]
fn of_rank<T: Float>(rank: u64) -> T {
    let sign = const { Fields::of::<T>().magnitude + 1 };
    T::with_stored_bits(if rank < sign { !rank } else { rank - sign })
}

/// The floats at which kernels break, in both signs, each once and in the order of [`Floats`].
///
/// They are zero, every power of two with its two neighbours, the largest number, ∞ and NaN. So both
/// ends of the subnormals are among them.
///
/// ```
/// use ufp::accuracy::{edge_values, sweep};
///
/// let halved = sweep(edge_values::<f32>(), |x| x / 2.0, |x| f64::from(x) / 2.0);
/// assert_eq!(halved.report().max(), 0.5);
/// ```
pub fn edge_values<T: Float>() -> impl Iterator<Item = T> + Clone {
    let fields = Fields::of::<T>();
    // From 8η on, no two powers share a neighbour. ∞ is the last, and the largest number is before it.
    let subnormal = (3..fields.fraction_bits).map(|place| 1 << place);
    let normal =
        (1..=fields.exponent >> fields.fraction_bits).map(move |e| e << fields.fraction_bits);
    let around = subnormal
        .chain(normal)
        .flat_map(|power| [power - 1, power, power + 1]);
    let numbers = (0..=5)
        .chain(around)
        .filter(move |&bits| bits <= fields.exponent);
    let positive = numbers.chain([fields.exponent | fields.quiet]);
    let negative = positive
        .clone()
        .rev()
        .map(move |bits| bits | (fields.magnitude + 1));
    negative.chain(positive).map(T::with_stored_bits)
}
