//! Rounding in vectors, by the methods that `scalars.rs` sets out.
//!
//! ```text
//! for each block of 8 vectors, while no magnitude in it is near the top of the range:
//!     x = sign(x) | method(|x|)
//! for each vector after that:
//!     x = sign(x) | limited(method(|x|))
//! ```
//!
//! Most arrays never reach the second loop, and so skip the rules for overflow and NaN.

use core::marker::PhantomData;

use super::grid::{Grid, LastZero, Splitting};
use super::mode::Choice;
use super::random::Keys;
use crate::backend::vector::{Floats, Isa, MAX_BYTES, Stream, Vector, has_default_modes};
use crate::float::Fields;
use crate::float::sealed::Sealed;
use crate::lane::Lane;
use crate::unoptimized::for_index;
use crate::{Float, Rounding};

#[inline(always)]
#[rustfmt::skip]
pub(super) fn round<I: Isa, T: Float>(isa: I, stream: Stream<'_, T::StoredBits>, grid: Grid, choice: Choice) {
    let k = Kernel::<I, T> { isa, grid, source: PhantomData };
    let zero = isa.splat::<T::StoredBits>(0);
    match choice {
        Choice::Fixed(Rounding::TiesToEven) => match (grid.always_dropped, grid.splitting) {
            // No named format has the range of `f64`, so that type is spared this loop.
            (Some(dropped), _) if const { size_of::<T>() == 4 } => {
                k.map(stream, #[inline(always)] |_, x| k.by_dropping(x, dropped));
            }
            (_, Some(splitting)) if has_default_modes() => {
                k.map(stream, #[inline(always)] |_, x| k.by_splitting(x, splitting));
            }
            _ => k.map(stream, #[inline(always)] |_, x| k.ties_to_even(x)),
        },
        Choice::Fixed(Rounding::TiesToAway) => k.map(stream, #[inline(always)] |_, x| k.ties_to_away(x)),
        Choice::Fixed(Rounding::TowardZero) => {
            let never = zero.exceeds(zero);
            k.map(stream, #[inline(always)] |_, x| k.directed(x, never));
        }
        Choice::Fixed(direction) => {
            // After this flip, the values that round away from zero are the negative ones.
            let flip = zero.splat(if direction == Rounding::TowardPositive { u64::MAX } else { 0 });
            k.map(stream, #[inline(always)] |_, x| k.directed(x, zero.exceeds(x.xor(flip))));
        }
        Choice::Random { keys, first } => {
            k.map(stream, #[inline(always)] |at, x| k.stochastic(x, k.random(keys, first.wrapping_add(at as u32))));
        }
    }
}

/// Magnitudes, rounded as if the range had no top.
struct Unbounded<V> {
    magnitude: V,
    /// All ones, but for lanes that round toward zero, where a finite value stays finite.
    may_overflow: V,
}

impl<V: Vector> Unbounded<V> {
    /// Any lane may overflow.
    #[inline(always)]
    fn new(magnitude: V) -> Unbounded<V> {
        Unbounded {
            magnitude,
            may_overflow: magnitude.splat(u64::MAX),
        }
    }
}

type V<I, T> = <I as Isa>::Vector<<T as Sealed>::StoredBits>;

struct Kernel<I, T> {
    isa: I,
    grid: Grid,
    source: PhantomData<T>,
}

impl<I: Isa, T: Float> Kernel<I, T> {
    const FIELDS: Fields = Fields::of::<T>();
    const BITS: u32 = T::StoredBits::BITS;

    /// `method` is also told the index of its first lane.
    #[inline(always)]
    #[rustfmt::skip]
    fn map(&self, stream: Stream<'_, T::StoredBits>, method: impl Fn(usize, V<I, T>) -> Unbounded<V<I, T>>) {
        stream.map_screened(
            self.isa,
            #[inline(always)] |block| self.is_in_range(block),
            #[inline(always)] |at, x| self.with_sign(x, method(at, x).magnitude),
            #[inline(always)] |at, x| self.with_sign(x, self.limited(x, method(at, x))),
        );
    }

    /// (a + σ) − σ, where σ = 2^k·ufp(a) has the last place of the target.
    #[inline(always)]
    fn by_splitting(
        &self,
        x: V<I, T>,
        Splitting { least, most, scale }: Splitting,
    ) -> Unbounded<V<I, T>> {
        let a = self.magnitude(x);
        let ufp = self.words(a.and(x.splat(Self::FIELDS.exponent)));
        let clamped = ufp
            .max(self.words(x.splat(least)))
            .min(self.words(x.splat(most)));
        let sigma = self.whole(clamped).add(x.splat(scale));
        Unbounded::new(self.flushed(a.plus(sigma).minus(sigma)))
    }

    /// Ties to even, where the last place is at the same bit in every value.
    #[inline(always)]
    fn by_dropping(&self, x: V<I, T>, dropped: u32) -> Unbounded<V<I, T>> {
        let (a, half) = (self.magnitude(x), 1 << (dropped - 1));
        let last_kept = a.shr_each(x.splat(dropped.into())).and(x.splat(1));
        let biased = a.add(x.splat(half - 1)).add(last_kept);
        Unbounded::new(biased.and(x.splat(u64::MAX << dropped)))
    }

    #[inline(always)]
    fn ties_to_even(&self, x: V<I, T>) -> Unbounded<V<I, T>> {
        let (a, zero) = (self.magnitude(x), x.splat(0));
        let unit = x.splat(1).shl_each(self.dropped_bits(a));
        let significand = a.or(x.splat(Self::FIELDS.fraction + 1));
        // Half a unit, or just less if the last kept bit is even.
        let is_even = significand.and(unit).equals(zero);
        let bias = Vector::select(is_even, unit.sub(x.splat(1)), unit).shr(1);
        let rounded = a.add(bias).and(zero.sub(unit));
        Unbounded::new(self.zero_or_eta(a, x.splat(self.grid.last_zero.ties_to_even), rounded))
    }

    #[inline(always)]
    fn ties_to_away(&self, x: V<I, T>) -> Unbounded<V<I, T>> {
        let a = self.magnitude(x);
        let unit = x.splat(1).shl_each(self.dropped_bits(a));
        let rounded = a.add(unit.shr(1)).and(x.splat(0).sub(unit));
        Unbounded::new(self.zero_or_eta(a, x.splat(self.grid.last_zero.ties_to_away), rounded))
    }

    /// The magnitude rounds up where `is_away`, and only there may it overflow.
    #[inline(always)]
    fn directed(&self, x: V<I, T>, is_away: <V<I, T> as Vector>::Mask) -> Unbounded<V<I, T>> {
        let (a, LastZero { up, down, .. }) = (self.magnitude(x), self.grid.last_zero);
        let away = Vector::select(is_away, x.splat(u64::MAX), x.splat(0));
        let kept = x.splat(u64::MAX).shl_each(self.dropped_bits(a));
        let rounded = a.add(away.without(kept)).and(kept);
        let last_zero = Vector::select(is_away, x.splat(up), x.splat(down));
        Unbounded {
            magnitude: self.zero_or_eta(a, last_zero, rounded),
            may_overflow: away,
        }
    }

    /// `random` is r, with the point above the top bit. Below η the result is η if a/η + r ≥ 1.
    #[inline(always)]
    fn stochastic(&self, x: V<I, T>, random: V<I, T>) -> Unbounded<V<I, T>> {
        let (a, eta, zero) = (self.magnitude(x), x.splat(self.grid.eta), x.splat(0));
        let dropped = self.dropped_bits(a);
        let bias = random.shr_each(x.splat(Self::BITS.into()).sub(dropped));
        let rounded = a.add(bias).and(x.splat(u64::MAX).shl_each(dropped));

        // That sum carries if a/η > !r. Flipping the sign bits makes the comparison unsigned.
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
        Unbounded::new(self.flushed(rounded))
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
    ///
    /// It is the significand of a, moved to the top of the lane, and then to the right by the number
    /// of binades between a and η/2. Subnormals count as the least binade, without a leading bit.
    #[inline(always)]
    fn over_eta(&self, a: V<I, T>) -> V<I, T> {
        let (fraction_bits, eta_field) = (Self::FIELDS.fraction_bits, self.grid.eta_field);
        let above_least = self.field_within(a, 1, i32::MAX.into()).sub(a.splat(1));
        let significand = a.sub(above_least.shl(fraction_bits));
        let left = Self::BITS - 1 - fraction_bits + (2 - eta_field).max(0) as u32;
        let right = a.splat((eta_field - 2).max(0) as u64).sub(above_least);
        significand.shl(left.min(Self::BITS - 1)).shr_each(right)
    }

    /// The number of bits below the target's last place.
    ///
    /// It is fixed in the target's normal range, and grows by one with each binade below. From the
    /// binade of η down, it is the whole fraction.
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

    /// ```text
    /// NaN                if x is NaN, else
    /// rounded            if rounded ≤ max, else
    /// grid.overflow      if it may overflow, or x is ∞, else
    /// max
    /// ```
    #[inline(always)]
    fn limited(&self, x: V<I, T>, rounded: Unbounded<V<I, T>>) -> V<I, T> {
        let (a, max, infinity) = (
            self.magnitude(x),
            x.splat(self.grid.max),
            Self::FIELDS.exponent,
        );
        // ∞ is beyond the range in every mode.
        let goes_beyond = a.exceeds(x.splat(infinity - 1).without(rounded.may_overflow));
        let beyond = Vector::select(goes_beyond, x.splat(self.grid.overflow), max);
        let number = Vector::select(rounded.magnitude.exceeds(max), beyond, rounded.magnitude);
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
