//! What is summed: the values of a slice, or the products of two.

use core::ops::Range;

use crate::Float;
use crate::backend::vector::{Floats, Isa, Vector, prefetch_ahead};
use crate::exact::error_free::two_product;
use crate::exact::integer::{FEW, IntegerSum};
use crate::float::Fields;

const MAGNITUDE: u64 = Fields::of::<f64>().magnitude;

/// A type that vectors load: `f64` or `f32`. Narrower ones are widened first.
pub(super) trait Native: Float {
    /// The first values that fit in binary64 lanes, or all and then zeros.
    fn load<I: Isa>(isa: I, xs: &[Self]) -> I::Vector<u64>;
}

impl Native for f64 {
    #[inline(always)]
    fn load<I: Isa>(isa: I, xs: &[f64]) -> I::Vector<u64> {
        isa.load_doubles(xs)
    }
}

impl Native for f32 {
    #[inline(always)]
    fn load<I: Isa>(isa: I, xs: &[f32]) -> I::Vector<u64> {
        isa.load_singles(xs)
    }
}

/// Some terms in binary64 lanes.
pub(super) struct Loaded<V> {
    /// The term rounded, and what that leaves out.
    pub(super) parts: [V; 2],
    /// The magnitude of the first part, which is nonzero even if that underflowed.
    pub(super) magnitude: V,
}

pub(super) trait Terms: Copy {
    /// How many of the two parts can be nonzero.
    const PARTS: usize;

    fn len(self) -> usize;
    fn slice(self, range: Range<usize>) -> Self;
    /// The first terms that fit, or all and then zeros.
    fn load<I: Isa>(self, isa: I) -> Loaded<I::Vector<u64>>;
    /// The first part of one term, which is nonzero even if it underflowed.
    fn rounded(self, index: usize) -> f64;
    /// The second part of a term that a window holds. It is not finite for a factor near overflow.
    #[inline(always)]
    fn error(self, _index: usize) -> f64 {
        0.0
    }
    /// For up to [`FEW`] terms.
    fn add_few(self, total: &mut IntegerSum);

    #[inline(never)]
    fn add_each(self, total: &mut IntegerSum) {
        let mut rest = self;
        while rest.len() > 0 {
            let len = rest.len().min(FEW);
            rest.slice(0..len).add_few(total);
            rest = rest.slice(len..rest.len());
        }
    }

    /// For terms of which one has a first part that is not finite.
    #[inline(always)]
    fn add_not_finite(self, total: &mut IntegerSum) {
        self.add_each(total);
    }

    /// For finite terms of any size, of which one is nonzero.
    #[inline(always)]
    fn add_scattered(self, total: &mut IntegerSum) {
        self.add_each(total);
    }
}

impl<T: Native> Terms for &[T] {
    const PARTS: usize = 1;

    #[inline(always)]
    fn len(self) -> usize {
        <[T]>::len(self)
    }

    #[inline(always)]
    fn slice(self, range: Range<usize>) -> Self {
        &self[range]
    }

    #[inline(always)]
    fn load<I: Isa>(self, isa: I) -> Loaded<I::Vector<u64>> {
        prefetch_ahead(self);
        let x = T::load(isa, self);
        Loaded {
            parts: [x, x.splat(0)],
            magnitude: x.and(x.splat(MAGNITUDE)),
        }
    }

    #[inline(always)]
    fn rounded(self, index: usize) -> f64 {
        T::widened(self[index])
    }

    #[inline(always)]
    fn add_few(self, total: &mut IntegerSum) {
        total.add_few(self);
    }

    #[inline(always)]
    fn add_scattered(self, total: &mut IntegerSum) {
        total.add_scattered(self);
    }

    #[inline(always)]
    fn add_not_finite(self, total: &mut IntegerSum) {
        total.add_not_finite(self);
    }
}

/// Two slices of one length.
#[derive(Clone, Copy)]
pub(super) struct Products<'a, T> {
    pub(super) xs: &'a [T],
    pub(super) ys: &'a [T],
}

impl<T: Native> Terms for Products<'_, T> {
    /// A product of narrower types is exact in binary64, and far from both ends of its range.
    const PARTS: usize = if 2 * T::SIGNIFICAND_BITS <= 53 { 1 } else { 2 };

    #[inline(always)]
    fn len(self) -> usize {
        self.xs.len()
    }

    #[inline(always)]
    fn slice(self, range: Range<usize>) -> Self {
        Products {
            xs: &self.xs[range.start..range.end],
            ys: &self.ys[range],
        }
    }

    #[inline(always)]
    fn load<I: Isa>(self, isa: I) -> Loaded<I::Vector<u64>> {
        let (x, y) = (T::load(isa, self.xs), T::load(isa, self.ys));
        let (product, zero, mask) = (x.times(y), x.splat(0), x.splat(MAGNITUDE));
        let magnitude = product.and(mask);
        if const { Self::PARTS == 1 } {
            return Loaded {
                parts: [product, zero],
                magnitude,
            };
        }
        let one_if_x = Vector::select(x.and(mask).equals(zero), zero, x.splat(1));
        let one_if_both = Vector::select(y.and(mask).equals(zero), zero, one_if_x);
        Loaded {
            parts: [product, x.product_error(y, product)],
            magnitude: magnitude.or(one_if_both),
        }
    }

    #[inline(always)]
    fn rounded(self, index: usize) -> f64 {
        let (x, y) = (self.xs.rounded(index), self.ys.rounded(index));
        let has_vanished = (Self::PARTS > 1) & (x * y == 0.0) & (x != 0.0) & (y != 0.0);
        if has_vanished {
            f64::from_bits(1)
        } else {
            x * y
        }
    }

    #[inline(always)]
    fn error(self, index: usize) -> f64 {
        let (_, error) = two_product(self.xs.rounded(index), self.ys.rounded(index));
        error
    }

    #[inline(always)]
    fn add_few(self, total: &mut IntegerSum) {
        total.add_few_products(self.xs, self.ys);
    }
}
