//! Rounding in vectors.
//!
//! The usual mode adds and takes away a multiple of ufp. The others are integer code: a magnitude's
//! bit pattern rises with its value, so adding a bias and clearing the bits below the target's last
//! place rounds it, and a carry into the exponent field is right too. Only below η, where no bit is
//! kept, is a comparison needed instead.

use core::marker::PhantomData;

use super::grid::{Grid, LastZero, Splitting};
use super::random::Keys;
use super::scalars as scalar;
use crate::backend::vector::{Floats, Isa, MAX_BYTES, Stream, Task, Vector, has_default_modes};
use crate::float::Fields;
use crate::float::sealed::Sealed;
use crate::lane::Lane;
use crate::unoptimized::for_index;
use crate::{Float, Rounding};

#[derive(Clone, Copy)]
pub(in crate::round) enum Choice {
    Fixed(Rounding),
    /// With the lower half of the first index.
    Random(Keys, u32),
}

pub(in crate::round) struct Pass<'a, T: Float> {
    pub(in crate::round) stream: Stream<'a, T::StoredBits>,
    pub(in crate::round) grid: Grid,
    pub(in crate::round) choice: Choice,
}

impl<T: Float> Task for Pass<'_, T> {
    type Output = ();

    #[inline(always)]
    #[rustfmt::skip]
    fn in_vectors<I: Isa>(self, isa: I) {
        let Pass { stream, grid, choice } = self;
        let k = Kernel::<I, T> { isa, grid, source: PhantomData };
        let always = isa.splat::<T::StoredBits>(u64::MAX);
        match choice {
            Choice::Fixed(Rounding::TiesToEven) => match (grid.always_dropped, grid.splitting) {
                (Some(dropped), _) if const { size_of::<T>() == 4 } => {
                    k.map(stream, #[inline(always)] |_, x| (k.by_dropping(x, dropped), always));
                }
                (_, Some(splitting)) if has_default_modes() => {
                    k.map(stream, #[inline(always)] |_, x| (k.by_splitting(x, splitting), always));
                }
                _ => k.map(stream, #[inline(always)] |_, x| (k.ties_to_even(x), always)),
            },
            Choice::Fixed(Rounding::TiesToAway) => {
                k.map(stream, #[inline(always)] |_, x| (k.ties_to_away(x), always));
            }
            Choice::Fixed(Rounding::TowardZero) => {
                let never = always.exceeds(always);
                k.map(stream, #[inline(always)] |_, x| k.directed(x, never));
            }
            Choice::Fixed(mode) => {
                let flip = always.splat(if mode == Rounding::TowardPositive { u64::MAX } else { 0 });
                k.map(stream, #[inline(always)] |_, x| k.directed(x, x.splat(0).exceeds(x.xor(flip))));
            }
            Choice::Random(keys, first) => {
                k.map(stream, #[inline(always)] |at, x| {
                    (k.stochastic(x, k.random(keys, first.wrapping_add(at as u32))), always)
                });
            }
        }
    }

    fn in_scalars(self) {
        scalar::map::<T>(self.stream, &self.grid, self.choice);
    }
}

type V<I, T> = <I as Isa>::Vector<<T as Sealed>::StoredBits>;

/// Each mode maps `x` to its rounded magnitude, as if the range had no top.
struct Kernel<I, T> {
    isa: I,
    grid: Grid,
    source: PhantomData<T>,
}

impl<I: Isa, T: Float> Kernel<I, T> {
    const FIELDS: Fields = Fields::of::<T>();
    const BITS: u32 = T::StoredBits::BITS;

    /// `round` also gives a mask of the lanes in which a finite number may overflow.
    #[inline(always)]
    #[rustfmt::skip]
    fn map(&self, stream: Stream<'_, T::StoredBits>, round: impl Fn(usize, V<I, T>) -> (V<I, T>, V<I, T>)) {
        stream.map_screened(
            self.isa,
            #[inline(always)] |block| self.is_in_range(block),
            #[inline(always)] |at, x| self.with_sign(x, round(at, x).0),
            #[inline(always)] |at, x| self.with_sign(x, self.limited(x, round(at, x))),
        );
    }

    /// Adds and takes away σ = 2^k·ufp(a), whose last place is that of the target.
    #[inline(always)]
    fn by_splitting(&self, x: V<I, T>, Splitting { least, most, scale }: Splitting) -> V<I, T> {
        let a = self.magnitude(x);
        let ufp = self.words(a.and(x.splat(Self::FIELDS.exponent)));
        let clamped = ufp
            .max(self.words(x.splat(least)))
            .min(self.words(x.splat(most)));
        let sigma = self.whole(clamped).add(x.splat(scale));
        self.flushed(a.plus(sigma).minus(sigma))
    }

    /// Ties to even, where the last place is at the same bit in every value.
    #[inline(always)]
    fn by_dropping(&self, x: V<I, T>, dropped: u32) -> V<I, T> {
        let (a, half) = (self.magnitude(x), 1 << (dropped - 1));
        let last_kept = a.shr_each(x.splat(dropped.into())).and(x.splat(1));
        a.add(x.splat(half - 1))
            .add(last_kept)
            .and(x.splat(u64::MAX << dropped))
    }

    #[inline(always)]
    fn ties_to_even(&self, x: V<I, T>) -> V<I, T> {
        let (a, zero) = (self.magnitude(x), x.splat(0));
        let unit = x.splat(1).shl_each(self.dropped_bits(a));
        let significand = a.or(x.splat(Self::FIELDS.fraction + 1));
        // Half a unit, or just less if the last kept bit is even.
        let is_even = significand.and(unit).equals(zero);
        let bias = Vector::select(is_even, unit.sub(x.splat(1)), unit).shr(1);
        let rounded = a.add(bias).and(zero.sub(unit));
        self.zero_or_eta(a, x.splat(self.grid.last_zero.ties_to_even), rounded)
    }

    #[inline(always)]
    fn ties_to_away(&self, x: V<I, T>) -> V<I, T> {
        let a = self.magnitude(x);
        let unit = x.splat(1).shl_each(self.dropped_bits(a));
        let rounded = a.add(unit.shr(1)).and(x.splat(0).sub(unit));
        self.zero_or_eta(a, x.splat(self.grid.last_zero.ties_to_away), rounded)
    }

    /// The magnitude rounds up where `is_away`, and only there may it overflow.
    #[inline(always)]
    fn directed(&self, x: V<I, T>, is_away: <V<I, T> as Vector>::Mask) -> (V<I, T>, V<I, T>) {
        let (a, LastZero { up, down, .. }) = (self.magnitude(x), self.grid.last_zero);
        let away = Vector::select(is_away, x.splat(u64::MAX), x.splat(0));
        let kept = x.splat(u64::MAX).shl_each(self.dropped_bits(a));
        let rounded = a.add(away.without(kept)).and(kept);
        let last_zero = Vector::select(is_away, x.splat(up), x.splat(down));
        (self.zero_or_eta(a, last_zero, rounded), away)
    }

    /// Rounds up if `random`, read as a fraction of the gap, reaches across the rest of it.
    #[inline(always)]
    fn stochastic(&self, x: V<I, T>, random: V<I, T>) -> V<I, T> {
        let (a, eta, zero) = (self.magnitude(x), x.splat(self.grid.eta), x.splat(0));
        let dropped = self.dropped_bits(a);
        let bias = random.shr_each(x.splat(Self::BITS.into()).sub(dropped));
        let rounded = a.add(bias).and(x.splat(u64::MAX).shl_each(dropped));

        // Flipping the sign bits makes the comparison unsigned.
        let sign = Self::FIELDS.magnitude + 1;
        let reaches_eta = self
            .over_eta(a)
            .xor(x.splat(sign))
            .exceeds(random.xor(x.splat(!sign)));
        let rounded = Vector::select(
            eta.exceeds(a),
            Vector::select(reaches_eta, eta, zero),
            rounded,
        );
        self.flushed(rounded)
    }

    #[inline(always)]
    fn flushed(&self, rounded: V<I, T>) -> V<I, T> {
        match self.grid.flush_below {
            0 => rounded,
            least => Vector::select(
                rounded.splat(least).exceeds(rounded),
                rounded.splat(0),
                rounded,
            ),
        }
    }

    /// The hash of each lane's index, in its top 32 bits.
    #[inline(always)]
    fn random(&self, keys: Keys, first_index: u32) -> V<I, T> {
        let offsets = const {
            let mut offsets = [0; MAX_BYTES / 4];
            for_index!(i < offsets.len(), offsets[i] = i as u32 * 32 / Self::BITS);
            offsets
        };
        let indices = self
            .isa
            .load(&offsets)
            .add(self.isa.splat::<u32>(first_index.into()));
        self.whole(keys.hash(indices)).shl(Self::BITS - 32)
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

    /// The number of bits below the target's last place. Below η, that is the whole fraction.
    #[inline(always)]
    fn dropped_bits(&self, a: V<I, T>) -> V<I, T> {
        let (eta_field, normal_field) = (self.grid.eta_field, self.grid.normal_field);
        let field = self.field_within(a, eta_field.max(1), normal_field);
        a.splat((eta_field + i64::from(Self::FIELDS.fraction_bits)) as u64)
            .sub(field)
    }

    #[inline(always)]
    fn field_within(&self, a: V<I, T>, low: i64, high: i64) -> V<I, T> {
        let field = self.words(a.shr(Self::FIELDS.fraction_bits));
        let (low, high) = (a.splat(low as u64), a.splat(high as u64));
        self.whole(field.max(self.words(low)).min(self.words(high)))
    }

    /// Corrects results below η: they are zero up to `last_zero`, and η from there.
    #[inline(always)]
    fn zero_or_eta(&self, a: V<I, T>, last_zero: V<I, T>, rounded: V<I, T>) -> V<I, T> {
        // Such a result is a power of two, so only its top word needs raising.
        let eta = self.grid.eta & Self::FIELDS.exponent | u64::from(Self::BITS == 64) << 31;
        let raised = self.whole(self.words(rounded).max(self.words(a.splat(eta))));
        Vector::select(a.exceeds(last_zero), raised, a.splat(0))
    }

    /// Whether nothing in a block can overflow, or is NaN. Only top words are compared.
    #[inline(always)]
    fn is_in_range(&self, block: &[V<I, T>; 8]) -> bool {
        let mut largest = self.words(self.magnitude(block[0]));
        for_index!(
            i < 7,
            largest = largest.max(self.words(self.magnitude(block[i + 1])))
        );
        let top_word = u64::MAX << (Self::BITS - 32);
        let limit = block[0].splat((self.grid.max & top_word) - 1);
        !V::<I, T>::any(self.whole(largest).exceeds(limit))
    }

    #[inline(always)]
    fn limited(&self, x: V<I, T>, (rounded, may_overflow): (V<I, T>, V<I, T>)) -> V<I, T> {
        let (a, max, infinity) = (
            self.magnitude(x),
            x.splat(self.grid.max),
            Self::FIELDS.exponent,
        );
        // ∞ is beyond the range in every mode.
        let goes_beyond = a.exceeds(x.splat(infinity - 1).without(may_overflow));
        let beyond = Vector::select(goes_beyond, x.splat(self.grid.overflow), max);
        let number = Vector::select(rounded.exceeds(max), beyond, rounded);
        Vector::select(
            a.exceeds(x.splat(infinity)),
            x.splat(infinity | Self::FIELDS.quiet),
            number,
        )
    }

    #[inline(always)]
    fn magnitude(&self, x: V<I, T>) -> V<I, T> {
        x.and(x.splat(Self::FIELDS.magnitude))
    }

    #[inline(always)]
    fn with_sign(&self, x: V<I, T>, magnitude: V<I, T>) -> V<I, T> {
        magnitude.or(x.xor(self.magnitude(x)))
    }

    /// 32-bit lanes, whose minimum and maximum are one instruction everywhere.
    #[inline(always)]
    fn words(&self, x: V<I, T>) -> I::Vector<u32> {
        self.isa.cast::<T::StoredBits, u32>(x)
    }

    #[inline(always)]
    fn whole(&self, words: I::Vector<u32>) -> V<I, T> {
        self.isa.cast::<u32, T::StoredBits>(words)
    }
}
