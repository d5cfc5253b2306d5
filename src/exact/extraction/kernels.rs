//! Rump's extraction: each term is split at powers of two, and the pieces add exactly.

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

/// Gives a block's span. The moves only count if the window holds that.
pub(super) struct Extraction<'a, S>(
    pub(super) S,
    pub(super) &'a Window,
    pub(super) &'a mut Moves,
);

impl<S: Terms> Task for Extraction<'_, S> {
    type Output = Span;

    #[inline(always)]
    fn in_vectors<I: Isa>(self, isa: I) -> Span {
        let [largest, smallest] = match self.1.levels {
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

    fn in_scalars(self) -> Span {
        if const { S::PARTS > 1 } {
            unreachable!("`core` has no fused multiply-add");
        }
        let Extraction(block, window, moves) = self;
        let mut sums = [[0.0; SCALAR_CHAINS]; MAX_LEVELS];
        let sums = &mut sums[..window.levels];
        for (level, sums) in sums.iter_mut().enumerate() {
            sums.fill(f64::from_bits(window.start(0, level)));
        }
        let (mut largest, mut smallest) = ([0; SCALAR_CHAINS], [0; SCALAR_CHAINS]);
        for start in (0..block.len()).step_by(SCALAR_CHAINS) {
            let mut xs = [0.0; SCALAR_CHAINS];
            if start + SCALAR_CHAINS <= block.len() {
                let whole = block.slice(start..start + SCALAR_CHAINS);
                xs = core::array::from_fn(|i| whole.rounded(i));
            } else {
                (start..block.len()).for_each(|i| xs[i - start] = block.rounded(i));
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
            let moved = |s: &f64| s.to_bits().wrapping_sub(window.start(0, level));
            moves[0][level] = sums.iter().map(moved).fold(0, u64::wrapping_add) as i64;
        }
        let (low, high) = (
            smallest.into_iter().fold(0, i16::min),
            largest.into_iter().fold(0, i16::max),
        );
        span((low as u64) << 48, (high as u64) << 48)
    }
}

impl<S: Terms> Extraction<'_, S> {
    /// Returns each lane's largest magnitude, and its smallest as [`zero_last`] gives it.
    #[inline(always)]
    fn extract<I: Isa, const LEVELS: usize>(self, isa: I) -> [I::Vector<u32>; 2] {
        let Extraction(block, window, moves) = self;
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

/// Adds the terms outside a window of [`BULK_LEVELS`] to the total, and extracts the others.
pub(super) struct WithOutliers<'a, S>(pub(super) Extraction<'a, S>, pub(super) &'a mut IntegerSum);

impl<S: Terms> Task for WithOutliers<'_, S> {
    type Output = ();

    #[inline(always)]
    fn in_vectors<I: Isa>(self, isa: I) {
        let WithOutliers(Extraction(block, window, moves), total) = self;
        let mut sums = Sums::<_, BULK_LEVELS>::new::<I, S>(isa, window);
        let Span { low, high } = window.span();
        let largest = isa.splat::<u64>(BINARY64.two_to(high + 1) - 1);
        let smallest = zero_last(isa.splat::<u64>(BINARY64.two_to(low)));
        let (zero, ones) = (largest.splat(0), largest.splat(u64::MAX));
        // Noted first and added afterwards, so that the loop keeps its registers.
        let (mut outliers, mut count) = ([(0, 0); CHAINS << HEADROOM], 0);
        for_each_vector(
            isa,
            block,
            #[inline(always)]
            |start, chain, Loaded { parts, magnitude }| {
                let is_large = Vector::select(magnitude.exceeds(largest), ones, zero);
                let outside =
                    Vector::select(smallest.exceeds(zero_last(magnitude)), ones, is_large);
                let lanes = isa.signs(outside);
                outliers[count] = (start as u16, lanes);
                count += usize::from(lanes != 0);
                sums.add::<S>(
                    chain,
                    [parts[0].without(outside), parts[1].without(outside)],
                );
            },
        );
        sums.finish::<I, S>(isa, window, moves);
        add_outliers(block, &outliers[..count], total);
    }

    fn in_scalars(self) {
        let WithOutliers(Extraction(block, _, moves), total) = self;
        *moves = Moves::default();
        block.add_each(total);
    }
}

/// Each entry is a vector's first index, and a bit for each of its lanes.
#[inline(never)]
fn add_outliers<S: Terms>(block: S, outliers: &[(u16, u8)], total: &mut IntegerSum) {
    for &(start, mut lanes) in outliers {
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

/// The running sums, by chain, part and level.
struct Sums<V, const LEVELS: usize>([[[V; LEVELS]; 2]; CHAINS]);

impl<V: Floats, const LEVELS: usize> Sums<V, LEVELS> {
    #[inline(always)]
    fn new<I: Isa<Vector<u64> = V>, S: Terms>(isa: I, window: &Window) -> Self {
        let mut starts = [[isa.splat::<u64>(0); LEVELS]; 2];
        for_index!(part < S::PARTS, {
            for_index!(level < LEVELS, {
                starts[part][level] = isa.splat::<u64>(window.start(part, level));
            });
        });
        Sums([starts; CHAINS])
    }

    #[inline(always)]
    fn add<S: Terms>(&mut self, chain: usize, parts: [V; 2]) {
        let sums = &mut self.0[chain];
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
        let [first, second] = &self.0;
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
