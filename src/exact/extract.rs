//! Rump's extraction in vectors: each term is split at powers of two, and the pieces add exactly.

use super::terms::{Loaded, Terms};
use super::total::{Total, seen};
use super::window::{HEADROOM, Span, Window};
use crate::backend::vector::{Floats, Isa, Task, Vector, has_default_modes};
use crate::float::Fields;

/// Independent running sums per level, to hide the latency of an addition.
const CHAINS: usize = 2;
const BINARY64: Fields = Fields::of::<f64>();
/// The levels for the bulk of a block that has outliers.
const BULK_LEVELS: usize = 3;

pub(super) struct Extraction<'a, S> {
    pub(super) terms: S,
    pub(super) total: &'a mut Total,
}

impl<S: Terms> Task for Extraction<'_, S> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) {
        let Extraction { terms, total } = self;
        if S::PARTS > 1 && !I::HAS_FMA || !has_default_modes() {
            return terms.add_each(total);
        }
        let block_len = (CHAINS * I::BYTES / 8) << HEADROOM;
        // The first few terms give the first guess.
        let first = terms.slice(0..terms.len().min(32));
        let span = add_if_held::<I, S, 0>(isa, first, Window::NONE, total);
        let mut window = span.and_then(Window::around::<S>).unwrap_or(Window::NONE);
        for start in (0..terms.len()).step_by(block_len) {
            let block = terms.slice(start..terms.len().min(start + block_len));
            window = add_block(isa, block, window, total);
        }
    }
}

/// Tries `guess` first, which spares a pass if it holds. Returns the guess for the next block.
#[inline(always)]
fn add_block<I: Isa, S: Terms>(isa: I, block: S, mut guess: Window, total: &mut Total) -> Window {
    let is_finite = loop {
        let span = match guess.levels {
            0 => add_if_held::<I, S, 0>(isa, block, guess, total),
            1 => add_if_held::<I, S, 1>(isa, block, guess, total),
            2 => add_if_held::<I, S, 2>(isa, block, guess, total),
            3 => add_if_held::<I, S, 3>(isa, block, guess, total),
            4 => add_if_held::<I, S, 4>(isa, block, guess, total),
            5 => add_if_held::<I, S, 5>(isa, block, guess, total),
            _ => add_if_held::<I, S, 6>(isa, block, guess, total),
        };
        let Some(span) = span else {
            // Zeros only matter for the sign of a zero.
            if total.seen & seen::NONZERO != seen::NONZERO {
                block.add_each(total);
            }
            return guess;
        };
        let is_done = guess.holds::<S>(span);
        match Window::around::<S>(span) {
            Some(tight) if !is_done => guess = tight,
            Some(tight) if tight.levels < guess.levels => return tight,
            _ if is_done => return guess,
            _ => break span.high <= 1023,
        }
    };
    match window_of_bulk(block) {
        Some(window) => add_with_outliers(isa, block, window, total),
        None if is_finite => block.add_scattered(total),
        None => block.add_each(total),
    }
    Window::NONE
}

/// Adds the block if the window turns out to hold it. Returns its span, or `None` if it is all zero.
#[inline(always)]
fn add_if_held<I: Isa, S: Terms, const LEVELS: usize>(
    isa: I,
    block: S,
    window: Window,
    total: &mut Total,
) -> Option<Span> {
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

    let lanes = ..I::BYTES / 8;
    let high = isa.lanes(isa.cast(largest))[lanes]
        .iter()
        .fold(0, |high, &lane| lane.max(high));
    let low = isa.lanes(isa.cast(smallest))[lanes]
        .iter()
        .fold(0, |low, &lane| (lane as i64).min(low));
    if low == 0 {
        return None;
    }
    let span = Span {
        low: exponent(low as u64),
        high: exponent(high),
    };
    if window.holds::<S>(span) {
        sums.add_to::<I, S>(isa, window, total);
    }
    Some(span)
}

/// Adds the terms outside the window one by one, and the others by extraction.
#[inline(always)]
fn add_with_outliers<I: Isa, S: Terms>(isa: I, block: S, window: Window, total: &mut Total) {
    let mut sums = Sums::<_, BULK_LEVELS>::new::<I, S>(isa, window);
    let Span { low, high } = window.span::<S>();
    let largest = isa.splat::<u64>(BINARY64.two_to(high + 1) - 1);
    let smallest = zero_last(isa.splat::<u64>(BINARY64.two_to(low)));
    let (zero, ones) = (largest.splat(0), largest.splat(u64::MAX));
    for_each_vector(
        isa,
        block,
        #[inline(always)]
        |start, chain, Loaded { parts, magnitude }| {
            let is_large = Vector::select(magnitude.exceeds(largest), ones, zero);
            let is_outside = Vector::select(smallest.exceeds(zero_last(magnitude)), ones, is_large);
            if I::Vector::<u64>::any(zero.exceeds(is_outside)) {
                let lanes = isa.lanes(is_outside);
                let mut outliers = (0..I::BYTES / 8)
                    .fold(0_u32, |bits, lane| bits | (lanes[lane] as u32 & 1 << lane));
                while outliers != 0 {
                    block.add_one(start + outliers.trailing_zeros() as usize, total);
                    outliers &= outliers - 1;
                }
            }
            sums.add::<S>(
                chain,
                [parts[0].without(is_outside), parts[1].without(is_outside)],
            );
        },
    );
    sums.add_to::<I, S>(isa, window, total);
}

/// A window that holds nearly all of a sample of the block, if there is one.
#[inline(always)]
fn window_of_bulk<S: Terms>(block: S) -> Option<Window> {
    const SAMPLE: usize = 16;
    let (mut exponents, mut len) = ([0; SAMPLE], 0);
    for i in 0..SAMPLE {
        // The growing offset keeps the sample out of step with a pattern.
        let term = block.rounded((i * (block.len() / SAMPLE) + i * i / 2) % block.len());
        exponents[len] = exponent(term.to_bits());
        len += usize::from(term != 0.0);
    }
    let exponents = &exponents[..len];
    let window_for = |typical: i32| Window::below::<S>(typical + 36, BULK_LEVELS);
    let holds_most = |window: &Window| {
        let outliers = exponents
            .iter()
            .filter(|&&e| !window.holds::<S>(Span { low: e, high: e }));
        outliers.count() <= 2
    };
    // Of any three, one belongs to the bulk. With none, the block is mostly zeros.
    let typical = exponents.iter().copied().chain([0]).take(3);
    typical.map(window_for).find(holds_most)
}

#[inline(always)]
fn exponent(bits: u64) -> i32 {
    ((bits & BINARY64.exponent) >> BINARY64.fraction_bits) as i32 - 1023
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
    let (lanes, len) = (I::BYTES / 8, block.len());
    let (mut rest, mut start) = (block, 0);
    while rest.len() >= CHAINS * lanes {
        for chain in 0..CHAINS {
            visit(start, chain, rest.slice(0..lanes).load(isa));
            (rest, start) = (rest.slice(lanes..rest.len()), start + lanes);
        }
    }
    for chain in 0..CHAINS {
        if start < len {
            visit(start, chain, block.slice(start..len).load(isa));
            start += lanes;
        }
    }
}

/// The running sums, by chain, part and level.
struct Sums<V, const LEVELS: usize>([[[V; LEVELS]; 2]; CHAINS]);

impl<V: Floats, const LEVELS: usize> Sums<V, LEVELS> {
    #[inline(always)]
    fn new<I: Isa<Vector<u64> = V>, S: Terms>(isa: I, window: Window) -> Self {
        let mut starts = [[isa.splat::<u64>(0); LEVELS]; 2];
        for (part, starts) in starts[..S::PARTS].iter_mut().enumerate() {
            for (level, start) in starts.iter_mut().enumerate() {
                *start = isa.splat::<u64>(window.start(part, level));
            }
        }
        Sums([starts; CHAINS])
    }

    #[inline(always)]
    fn add<S: Terms>(&mut self, chain: usize, parts: [V; 2]) {
        for (sums, mut x) in self.0[chain][..S::PARTS].iter_mut().zip(parts) {
            for s in sums {
                let t = s.plus(x);
                x = x.minus(t.minus(*s));
                *s = t;
            }
        }
    }

    /// A sum never leaves its binade, so its bits count how far it has moved.
    #[inline(always)]
    fn add_to<I: Isa<Vector<u64> = V>, S: Terms>(&self, isa: I, window: Window, total: &mut Total) {
        for part in 0..S::PARTS {
            for level in 0..LEVELS {
                let start = isa.splat::<u64>(window.start(part, level));
                let mut moved = start.splat(0);
                for chain in &self.0 {
                    moved = moved.add(chain[part][level].sub(start));
                }
                let units = isa.lanes(moved).into_iter().fold(0, u64::wrapping_add) as i64;
                total
                    .finite
                    .add_wide(units.into(), window.unit(part, level));
            }
        }
        total.seen |= seen::NONZERO;
    }
}
