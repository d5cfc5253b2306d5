//! Rump's extraction: each term is split at powers of two, and the pieces add exactly.
//!
//! Each level of a [`Window`] has a running sum s, which starts in the middle of a binade far above
//! the terms. For each term x, a pass does this:
//!
//! ```text
//! largest  = max(largest, |x|)
//! smallest = min(smallest, |x|), unless x is zero
//! for each level, from the highest:
//!     t = s + x            rounds x to the last place of s
//!     x = x − (t − s)      what that left out, exactly, for the next level
//!     s = t
//! ```
//!
//! If the window holds both extremes, no s has left its binade, and nothing is left after the last
//! level. The terms then add up to the distances that the sums have moved. Each is a whole number of
//! last places: the difference of two bit patterns. A product's error gets levels of its own.

use super::terms::{Loaded, Terms};
use super::window::{HEADROOM, MAX_LEVELS, Span, Window};
use crate::Backend;
use crate::backend::vector::{Floats, Isa, Task, Vector};
use crate::exact::integer::IntegerSum;
use crate::float::Fields;
use crate::unoptimized::for_index;

/// Independent running sums per lane and level, to hide the latency of an addition.
const CHAINS: usize = 2;
/// The running sums per level without vectors.
const SCALAR_CHAINS: usize = 16;
/// The levels for the bulk of a block that has outliers.
pub(super) const BULK_LEVELS: usize = 3;
const BINARY64: Fields = Fields::of::<f64>();

/// How far the running sums have moved, by part and level, in units of their last place.
pub(super) type Moves = [[i64; MAX_LEVELS]; 2];

/// The most terms that one extraction takes.
#[inline]
pub(super) fn block_len(backend: Backend) -> usize {
    let chains = backend.vector_bytes().map(|bytes| CHAINS * bytes / 8);
    chains.unwrap_or(SCALAR_CHAINS) << HEADROOM
}

/// Adds the terms of a block, from the moves that they caused in a window that holds them.
#[inline]
pub(super) fn add_moves(total: &mut IntegerSum, moves: &Moves, window: &Window) {
    for (part, moves) in moves[..window.parts].iter().enumerate() {
        for (level, &units) in moves[..window.levels].iter().enumerate() {
            total.add_subtotal(units, window.unit(part, level));
        }
    }
}

/// Gives a block's span. The moves only count if the window holds that.
pub(super) struct Extraction<'a, S> {
    pub(super) block: S,
    pub(super) window: &'a Window,
    pub(super) moves: &'a mut Moves,
}

impl<S: Terms> Task for Extraction<'_, S> {
    type Output = Span;

    #[inline(always)]
    fn in_vectors<I: Isa>(self, isa: I) -> Span {
        let [largest, smallest] = match self.window.levels {
            0 => self.extract::<I, 0>(isa),
            1 => self.extract::<I, 1>(isa),
            2 => self.extract::<I, 2>(isa),
            3 => self.extract::<I, 3>(isa),
            4 => self.extract::<I, 4>(isa),
            5 => self.extract::<I, 5>(isa),
            _ => self.extract::<I, MAX_LEVELS>(isa),
        };
        // Only the upper halves count. Complementing one turns its minimum into a maximum.
        let upper = isa.splat::<u64>(u64::MAX << 32);
        let high = isa.largest_word(isa.cast(isa.cast::<u32, u64>(largest).and(upper)));
        let low =
            isa.largest_word(isa.cast(upper.without(isa.cast(smallest)).or(upper.splat(1 << 31))));
        span((!low as u64) << 32, (high as u64) << 32)
    }

    fn in_scalars(mut self) -> Span {
        let span = self.extract_part(0, S::rounded);
        if S::PARTS > 1 && self.window.holds(span) {
            let Span { high, .. } = self.extract_part(1, S::error);
            // An error that is not finite counts as an overflow of its product.
            if high > 1023 {
                return Span { high, ..span };
            }
        }
        span
    }
}

impl<S: Terms> Extraction<'_, S> {
    /// Extracts one part of each term in scalar code, and returns the span of those.
    #[inline(always)]
    fn extract_part(&mut self, part: usize, read: impl Fn(S, usize) -> f64) -> Span {
        let (block, window) = (self.block, self.window);
        let mut sums = [[0.0; SCALAR_CHAINS]; MAX_LEVELS];
        let sums = &mut sums[..window.levels];
        for (level, sums) in sums.iter_mut().enumerate() {
            sums.fill(f64::from_bits(window.start(part, level)));
        }
        // The top 16 bits have the exponent, and even SSE2 can compare those.
        let (mut largest, mut smallest) = ([0; SCALAR_CHAINS], [0; SCALAR_CHAINS]);
        for start in (0..block.len()).step_by(SCALAR_CHAINS) {
            let mut xs = [0.0; SCALAR_CHAINS];
            if start + SCALAR_CHAINS <= block.len() {
                let whole = block.slice(start..start + SCALAR_CHAINS);
                xs = core::array::from_fn(|i| read(whole, i));
            } else {
                (start..block.len()).for_each(|i| xs[i - start] = read(block, i));
            }
            for i in 0..SCALAR_CHAINS {
                let magnitude = xs[i].to_bits() & BINARY64.magnitude;
                largest[i] = largest[i].max((magnitude >> 48) as i16);
                smallest[i] = smallest[i].min(((magnitude + BINARY64.magnitude) >> 48) as i16);
            }
            for sums in &mut *sums {
                for (s, x) in sums.iter_mut().zip(&mut xs) {
                    let t = *s + *x;
                    (*x, *s) = (*x - (t - *s), t);
                }
            }
        }
        for (level, sums) in sums.iter().enumerate() {
            let moved = |s: &f64| s.to_bits().wrapping_sub(window.start(part, level));
            self.moves[part][level] = sums.iter().map(moved).fold(0, u64::wrapping_add) as i64;
        }
        let low = smallest.into_iter().fold(0, i16::min);
        let high = largest.into_iter().fold(0, i16::max);
        span((low as u64) << 48, (high as u64) << 48)
    }

    /// Returns each lane's largest magnitude, and its smallest as [`zero_last`] gives it.
    #[inline(always)]
    fn extract<I: Isa, const LEVELS: usize>(self, isa: I) -> [I::Vector<u32>; 2] {
        let Extraction {
            block,
            window,
            moves,
        } = self;
        let mut sums = Sums::<_, LEVELS>::new::<I, S>(isa, window);
        // The upper half of a lane has the exponent, and every instruction set can compare halves.
        let (mut largest, mut smallest) = (isa.splat::<u32>(0), isa.splat::<u32>(i32::MAX as u64));
        for_each_vector(
            isa,
            block,
            #[inline(always)]
            |_, chain, Loaded { parts, magnitude }| {
                largest = largest.max(isa.cast(magnitude));
                smallest = smallest.min(isa.cast(zero_last(magnitude)));
                sums.add::<S>(chain, parts);
            },
        );
        sums.finish::<I, S>(isa, window, moves);
        [largest, smallest]
    }
}

/// Adds a block to the total: by extraction those terms that a window of [`BULK_LEVELS`] holds, and
/// the others one by one. In the vectors, each of the others is replaced by zero.
pub(super) struct WithOutliers<'a, S> {
    pub(super) block: S,
    pub(super) window: &'a Window,
    pub(super) total: &'a mut IntegerSum,
}

/// The outliers in one vector.
#[derive(Clone, Copy, Default)]
struct Outliers {
    /// The index of its first term.
    start: u16,
    /// A bit for each lane.
    lanes: u8,
}

impl<S: Terms> Task for WithOutliers<'_, S> {
    type Output = ();

    #[inline(always)]
    fn in_vectors<I: Isa>(self, isa: I) {
        let WithOutliers {
            block,
            window,
            total,
        } = self;
        let mut sums = Sums::<_, BULK_LEVELS>::new::<I, S>(isa, window);
        let Span { low, high } = window.span();
        let largest = isa.splat::<u64>(BINARY64.two_to(high + 1) - 1);
        let smallest = zero_last(isa.splat::<u64>(BINARY64.two_to(low)));
        let (zero, ones) = (largest.splat(0), largest.splat(u64::MAX));
        // Noted first and added afterwards, so that the loop keeps its registers.
        let (mut outliers, mut count) = ([Outliers::default(); CHAINS << HEADROOM], 0);
        for_each_vector(
            isa,
            block,
            #[inline(always)]
            |start, chain, Loaded { parts, magnitude }| {
                let is_large = Vector::select(magnitude.exceeds(largest), ones, zero);
                let outside =
                    Vector::select(smallest.exceeds(zero_last(magnitude)), ones, is_large);
                let lanes = isa.signs(outside);
                outliers[count] = Outliers {
                    start: start as u16,
                    lanes,
                };
                count += usize::from(lanes != 0);
                sums.add::<S>(
                    chain,
                    [parts[0].without(outside), parts[1].without(outside)],
                );
            },
        );
        let mut moves = Moves::default();
        sums.finish::<I, S>(isa, window, &mut moves);
        add_moves(total, &moves, window);
        add_outliers(block, &outliers[..count], total);
    }

    /// Any term may be taken for an outlier.
    fn in_scalars(self) {
        self.block.add_each(self.total);
    }
}

#[inline(never)]
fn add_outliers<S: Terms>(block: S, outliers: &[Outliers], total: &mut IntegerSum) {
    for &Outliers { start, mut lanes } in outliers {
        while lanes != 0 {
            let index = usize::from(start) + lanes.trailing_zeros() as usize;
            block.slice(index..index + 1).add_few(total);
            lanes &= lanes - 1;
        }
    }
}

#[inline(always)]
pub(super) fn exponent(bits: u64) -> i32 {
    ((bits & BINARY64.exponent) >> BINARY64.fraction_bits) as i32 - 1023
}

/// From the top bits of two magnitudes, of which `smallest` has gone through [`zero_last`].
#[inline(always)]
fn span(smallest: u64, largest: u64) -> Span {
    if (smallest as i64) >= 0 {
        return Span::OF_ZEROS;
    }
    Span {
        low: exponent(smallest),
        high: exponent(largest),
    }
}

/// Keeps the signed order of nonzero magnitudes, and makes zero the largest.
///
/// It sets the sign and takes one away, so a power of two gets an exponent that is one too low.
#[inline(always)]
fn zero_last<V: Vector>(magnitude: V) -> V {
    magnitude.add(magnitude.splat(BINARY64.magnitude))
}

/// Calls `visit` with each vector's first index, its chain and its terms.
#[inline(always)]
fn for_each_vector<I: Isa, S: Terms>(
    isa: I,
    block: S,
    mut visit: impl FnMut(usize, usize, Loaded<I::Vector<u64>>),
) {
    let (lanes, mut rest, mut start) = (I::BYTES / 8, block, 0);
    // AVX2 has registers for only one chain of products at a time.
    let is_in_turn = const { S::PARTS > 1 && I::BYTES == 32 };
    if is_in_turn {
        for_index!(chain < CHAINS, {
            for_index!(_vector < block.len() / (CHAINS * lanes), {
                visit(start, chain, rest.slice(0..lanes).load(isa));
                (rest, start) = (rest.slice(lanes..rest.len()), start + lanes);
            });
        });
    }
    while !is_in_turn && rest.len() >= CHAINS * lanes {
        for_index!(chain < CHAINS, {
            visit(start, chain, rest.slice(0..lanes).load(isa));
            (rest, start) = (rest.slice(lanes..rest.len()), start + lanes);
        });
    }
    if rest.len() >= lanes {
        visit(start, 0, rest.slice(0..lanes).load(isa));
        (rest, start) = (rest.slice(lanes..rest.len()), start + lanes);
    }
    if rest.len() > 0 {
        visit(start, 1, rest.slice(0..rest.len() % lanes).load(isa));
    }
}

/// The running sums.
struct Sums<V, const LEVELS: usize> {
    /// In each, by part and level.
    chains: [[[V; LEVELS]; 2]; CHAINS],
}

impl<V: Floats, const LEVELS: usize> Sums<V, LEVELS> {
    #[inline(always)]
    fn new<I: Isa<Vector<u64> = V>, S: Terms>(isa: I, window: &Window) -> Self {
        let mut starts = [[isa.splat::<u64>(0); LEVELS]; 2];
        for_index!(part < S::PARTS, {
            for_index!(level < LEVELS, {
                starts[part][level] = isa.splat::<u64>(window.start(part, level));
            });
        });
        Sums {
            chains: [starts; CHAINS],
        }
    }

    #[inline(always)]
    fn add<S: Terms>(&mut self, chain: usize, parts: [V; 2]) {
        let sums = &mut self.chains[chain];
        for_index!(part < S::PARTS, {
            let mut x = parts[part];
            for_index!(level < LEVELS, {
                let s = sums[part][level];
                let t = s.plus(x);
                x = x.minus(t.minus(s));
                sums[part][level] = t;
            });
        });
    }

    /// A sum never leaves its binade, so its bits count how far it has moved.
    #[inline(always)]
    fn finish<I: Isa<Vector<u64> = V>, S: Terms>(
        &self,
        isa: I,
        window: &Window,
        moves: &mut Moves,
    ) {
        let [first, second] = &self.chains;
        for_index!(part < S::PARTS, {
            for_index!(level < LEVELS, {
                let starts = window
                    .start(part, level)
                    .wrapping_mul((CHAINS * I::BYTES / 8) as u64);
                let ends = isa.total(first[part][level].add(second[part][level]));
                moves[part][level] = ends.wrapping_sub(starts) as i64;
            });
        });
    }
}
