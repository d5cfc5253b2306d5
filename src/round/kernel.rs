//! Rounding in integer vectors, so that no mode of the CPU plays a part.
//!
//! A magnitude's bit pattern rises with its value. Adding a bias and clearing the bits below the
//! target's last place therefore rounds it, and a carry into the exponent field is right too. Only
//! below η, where no bit is kept, is a comparison needed instead.

use core::array;
use core::marker::PhantomData;

use super::grid::Grid;
use super::random::Keys;
use crate::backend::vector::{Isa, MAX_BYTES, Stream, Task, Vector};
use crate::float::Fields;
use crate::lane::Lane;
use crate::{Float, Rounding};

#[derive(Clone, Copy)]
pub(super) enum Choice {
    Fixed(Rounding),
    /// With the lower half of the first index.
    Random(Keys, u32),
}

pub(super) struct Pass<'a, T: Float> {
    pub(super) stream: Stream<'a, T::StoredBits>,
    pub(super) grid: Grid,
    pub(super) choice: Choice,
}

impl<T: Float> Task for Pass<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) {
        let Pass {
            stream,
            grid,
            choice,
        } = self;
        let k = Kernel::<I, T> {
            isa,
            grid,
            source: PhantomData,
        };
        match choice {
            Choice::Fixed(Rounding::TiesToEven) => stream.map(
                isa,
                #[inline(always)]
                |_, x| k.ties_to_even(x),
            ),
            Choice::Fixed(Rounding::TiesToAway) => stream.map(
                isa,
                #[inline(always)]
                |_, x| k.ties_to_away(x),
            ),
            Choice::Fixed(directed) => {
                let away_if =
                    |mode| isa.splat::<T::StoredBits>(if directed == mode { u64::MAX } else { 0 });
                let by_sign = [
                    away_if(Rounding::TowardPositive),
                    away_if(Rounding::TowardNegative),
                ];
                stream.map(
                    isa,
                    #[inline(always)]
                    |_, x| k.directed(x, by_sign),
                );
            }
            Choice::Random(keys, first) => stream.map(
                isa,
                #[inline(always)]
                |at, x| k.stochastic(x, k.random(keys, first.wrapping_add(at as u32))),
            ),
        }
    }
}

type V<I, T> = <I as Isa>::Vector<<T as crate::float::sealed::Sealed>::StoredBits>;

struct Kernel<I, T> {
    isa: I,
    grid: Grid,
    source: PhantomData<T>,
}

impl<I: Isa, T: Float> Kernel<I, T> {
    const FIELDS: Fields = Fields::of::<T>();
    const BITS: u32 = T::StoredBits::BITS;

    #[inline(always)]
    fn ties_to_even(&self, x: V<I, T>) -> V<I, T> {
        let (a, zero) = (self.magnitude(x), x.splat(0));
        let unit = x.splat(1).shl_each(self.dropped_bits(a));
        let significand = a.or(x.splat(Self::FIELDS.fraction + 1));
        // Half a unit, or just less if the last kept bit is even.
        let is_even = significand.and(unit).equals(zero);
        let bias = Vector::select(is_even, unit.sub(x.splat(1)), unit).shr(1);
        let rounded = self.zero_or_eta(
            a,
            x.splat(self.grid.around_half_eta[1]),
            a.add(bias).and(zero.sub(unit)),
        );
        self.finish(x, rounded, x.splat(self.grid.overflow))
    }

    #[inline(always)]
    fn ties_to_away(&self, x: V<I, T>) -> V<I, T> {
        let (a, zero) = (self.magnitude(x), x.splat(0));
        let unit = x.splat(1).shl_each(self.dropped_bits(a));
        let rounded = self.zero_or_eta(
            a,
            x.splat(self.grid.around_half_eta[0]),
            a.add(unit.shr(1)).and(zero.sub(unit)),
        );
        self.finish(x, rounded, x.splat(self.grid.overflow))
    }

    /// `by_sign` has all bits set for a sign that rounds away from zero: first plus, then minus.
    #[inline(always)]
    fn directed(&self, x: V<I, T>, by_sign: [V<I, T>; 2]) -> V<I, T> {
        let (
            a,
            Grid {
                eta, max, overflow, ..
            },
        ) = (self.magnitude(x), self.grid);
        let away = Vector::select(x.splat(0).exceeds(x), by_sign[1], by_sign[0]);
        let kept = x.splat(u64::MAX).shl_each(self.dropped_bits(a));
        let rounded = self.zero_or_eta(
            a,
            x.splat(eta - 1).without(away),
            a.add(away.without(kept)).and(kept),
        );
        // ∞ does not overflow, so it counts as rounding away.
        let is_outward = a.exceeds(x.splat(Self::FIELDS.exponent - 1).without(away));
        let beyond = Vector::select(is_outward, x.splat(overflow), x.splat(max));
        self.finish(x, rounded, beyond)
    }

    /// Rounds up if `random`, read as a fraction of the gap, reaches across the rest of it.
    #[inline(always)]
    fn stochastic(&self, x: V<I, T>, random: V<I, T>) -> V<I, T> {
        let (a, eta) = (self.magnitude(x), x.splat(self.grid.eta));
        let dropped = self.dropped_bits(a);
        let bias = random.shr_each(x.splat(Self::BITS.into()).sub(dropped));
        let rounded = a.add(bias).and(x.splat(u64::MAX).shl_each(dropped));

        // Flipping the sign bits makes the comparison unsigned.
        let sign = Self::FIELDS.magnitude + 1;
        let reaches_eta = self
            .over_eta(a)
            .xor(x.splat(sign))
            .exceeds(random.xor(x.splat(!sign)));
        let tiny = Vector::select(reaches_eta, eta, x.splat(0));
        self.finish(
            x,
            Vector::select(eta.exceeds(a), tiny, rounded),
            x.splat(self.grid.overflow),
        )
    }

    /// The hash of each lane's index, in its top 32 bits.
    #[inline(always)]
    fn random(&self, keys: Keys, first_index: u32) -> V<I, T> {
        let offsets: [u32; MAX_BYTES / 4] = array::from_fn(|i| i as u32 * 32 / Self::BITS);
        let indices = self
            .isa
            .load(&offsets)
            .add(self.isa.splat::<u32>(first_index.into()));
        self.isa
            .cast::<u32, T::StoredBits>(keys.hash(indices))
            .shl(Self::BITS - 32)
    }

    /// a/η for a < η, with the point above the top bit.
    #[inline(always)]
    fn over_eta(&self, a: V<I, T>) -> V<I, T> {
        let (fraction_bits, eta_field) = (Self::FIELDS.fraction_bits, self.grid.eta_field);
        let above_least = self.field_within(a, 1, i32::MAX.into()).sub(a.splat(1));
        let significand = a.sub(above_least.shl(fraction_bits));
        let left = Self::BITS - 1 - fraction_bits + (2 - eta_field).max(0) as u32;
        let right = a.splat((eta_field - 2).max(0) as u64).sub(above_least);
        significand.shl(left.min(Self::BITS - 1)).shr_each(right)
    }

    #[inline(always)]
    fn magnitude(&self, x: V<I, T>) -> V<I, T> {
        x.and(x.splat(Self::FIELDS.magnitude))
    }

    /// The number of bits below the target's last place. Below η, that is the whole fraction.
    #[inline(always)]
    fn dropped_bits(&self, a: V<I, T>) -> V<I, T> {
        let Grid {
            eta_field,
            normal_field,
            ..
        } = self.grid;
        let field = self.field_within(a, eta_field.max(1), normal_field);
        a.splat((eta_field + i64::from(Self::FIELDS.fraction_bits)) as u64)
            .sub(field)
    }

    /// The exponent field, clamped in 32-bit lanes, which every instruction set does quickly.
    #[inline(always)]
    fn field_within(&self, a: V<I, T>, low: i64, high: i64) -> V<I, T> {
        let halves = |vector| self.isa.cast::<T::StoredBits, u32>(vector);
        let field = halves(a.shr(Self::FIELDS.fraction_bits));
        let clamped = field
            .max(halves(a.splat(low as u64)))
            .min(halves(a.splat(high as u64)));
        self.isa.cast::<u32, T::StoredBits>(clamped)
    }

    /// Corrects results below η: they are zero up to `last_zero`, and η from there.
    #[inline(always)]
    fn zero_or_eta(&self, a: V<I, T>, last_zero: V<I, T>, rounded: V<I, T>) -> V<I, T> {
        Vector::select(
            a.exceeds(last_zero),
            rounded.max(a.splat(self.grid.eta)),
            a.splat(0),
        )
    }

    /// Settles flushing, overflow, NaN and the sign.
    #[inline(always)]
    fn finish(&self, x: V<I, T>, mut rounded: V<I, T>, beyond: V<I, T>) -> V<I, T> {
        let (
            a,
            Fields {
                exponent, quiet, ..
            },
        ) = (self.magnitude(x), Self::FIELDS);
        if self.grid.flush_below > 0 {
            rounded = Vector::select(
                x.splat(self.grid.flush_below).exceeds(rounded),
                x.splat(0),
                rounded,
            );
        }
        let number = Vector::select(rounded.exceeds(x.splat(self.grid.max)), beyond, rounded);
        Vector::select(
            a.exceeds(x.splat(exponent)),
            x.splat(exponent | quiet),
            number,
        )
        .or(x.xor(a))
    }
}
