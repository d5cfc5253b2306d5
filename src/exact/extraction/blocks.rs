//! The way through a long sum: which path each block takes.

use super::kernels::{self, BULK_LEVELS, Extraction, Moves, WithOutliers, exponent};
use super::terms::{Products, Terms};
use super::window::{MAX_LEVELS, Span, Window};
use crate::Backend;
use crate::any_slice::AnySlice;
use crate::backend::vector::has_default_modes;
use crate::exact::integer::{IntegerSum, seen};

/// Below this length, integer code is done before extraction has set up.
const SHORT: usize = 12;

pub(crate) fn add_values(total: &mut IntegerSum, backend: Option<Backend>, xs: AnySlice<'_>) {
    let backend = backend.unwrap_or_else(Backend::best);
    match xs {
        AnySlice::Binary64(xs) => add(total, backend, xs, 53),
        AnySlice::Binary32(xs) => add(total, backend, xs, 24),
        #[cfg(feature = "half")]
        _ if xs.len() < SHORT => crate::any_slice::with_slice!(xs, xs => total.add_few(xs)),
        #[cfg(feature = "half")]
        _ => xs.widened(backend, &mut |_, singles| {
            add(total, backend, singles, xs.precision())
        }),
    }
}

/// The slices have one type and one length.
pub(crate) fn add_products(
    total: &mut IntegerSum,
    backend: Option<Backend>,
    factors: [AnySlice<'_>; 2],
) {
    let backend = backend.unwrap_or_else(Backend::best);
    match factors {
        [AnySlice::Binary64(xs), AnySlice::Binary64(ys)] => {
            add(total, backend, Products(xs, ys), 53)
        }
        [AnySlice::Binary32(xs), AnySlice::Binary32(ys)] => {
            add(total, backend, Products(xs, ys), 48)
        }
        #[cfg(feature = "half")]
        [xs, ys] => xs.widened(backend, &mut |range, left| {
            ys.part(range).widened(backend, &mut |_, right| {
                add(total, backend, Products(left, right), 2 * xs.precision());
            });
        }),
        #[cfg(not(feature = "half"))]
        _ => unreachable!("the factors have one type"),
    }
}

/// Each part of a term has at most `precision` bits.
#[inline(never)]
fn add<S: Terms>(total: &mut IntegerSum, backend: Backend, terms: S, precision: i32) {
    let can_extract = cfg!(optimized) && (S::PARTS == 1 || backend.vector_bytes().is_some());
    if terms.len() < SHORT || !can_extract || !has_default_modes() {
        return terms.add_each(total);
    }
    let (empty, mut moves) = (Window::empty(S::PARTS, precision), Moves::default());
    // The first few terms give the first guess.
    let span = backend.run(Extraction(
        terms.slice(0..terms.len().min(32)),
        &empty,
        &mut moves,
    ));
    let mut guess = empty.around(span).unwrap_or(empty);
    let (mut rest, block_len) = (terms, kernels::block_len(backend));
    // Nothing changes a NaN.
    while rest.len() > 0 && total.seen & seen::NAN != seen::NAN {
        let block = rest.slice(0..rest.len().min(block_len));
        if let Err(span) = try_extraction(total, backend, block, &mut guess, &mut moves) {
            add_spread_out(total, backend, block, span, &empty);
            guess = empty;
        }
        rest = rest.slice(block.len()..rest.len());
    }
}

/// Tries `guess` first, which spares a pass if it holds, and leaves the guess for the next block.
///
/// If no window holds the block, it adds nothing and gives its span.
#[inline(always)]
fn try_extraction<S: Terms>(
    total: &mut IntegerSum,
    backend: Backend,
    block: S,
    guess: &mut Window,
    moves: &mut Moves,
) -> Result<(), Span> {
    loop {
        let span = backend.run(Extraction(block, guess, moves));
        if span == Span::OF_ZEROS {
            // Zeros only matter for the sign of a zero.
            if total.seen & seen::NONZERO != seen::NONZERO {
                block.add_each(total);
            }
            return Ok(());
        }
        if !guess.holds(span) {
            *guess = guess.around(span).ok_or(span)?;
            continue;
        }
        add_moves(total, &moves[..S::PARTS], guess);
        if guess.levels_for(span) < guess.levels {
            *guess = guess.around(span).unwrap_or(*guess);
        }
        return Ok(());
    }
}

#[inline(never)]
fn add_spread_out<S: Terms>(
    total: &mut IntegerSum,
    backend: Backend,
    block: S,
    span: Span,
    empty: &Window,
) {
    // A product of two parts may only have overflowed.
    let has_special = span.high > 1023;
    match window_of_bulk(block, *empty).filter(|_| !has_special || S::PARTS > 1) {
        Some(window) => {
            let mut moves = Moves::default();
            backend.run(WithOutliers(Extraction(block, &window, &mut moves), total));
            add_moves(total, &moves[..S::PARTS], &window);
        }
        None => backend.vectorize(
            #[inline(always)]
            move || {
                if has_special {
                    block.add_not_finite(total)
                } else {
                    block.add_scattered(total)
                }
            },
        ),
    }
}

#[inline]
fn add_moves(total: &mut IntegerSum, moves: &[[i64; MAX_LEVELS]], window: &Window) {
    let (parts, levels) = (moves.len(), window.levels);
    let (low, high) = (window.unit(parts - 1, levels - 1), window.unit(0, 0) + 32);
    total.finite.reserve(2 * parts * levels);
    total.finite.cover_exponents(low, high);
    for (part, moves) in moves.iter().enumerate() {
        for (level, &units) in moves[..levels].iter().enumerate() {
            total
                .finite
                .add_word_reserved(units, window.unit(part, level));
        }
    }
    total.seen |= seen::NONZERO;
}

/// A window like `other` that holds nearly all of a sample of the block, if there is one.
fn window_of_bulk<S: Terms>(block: S, other: Window) -> Option<Window> {
    const SAMPLE: usize = 16;
    let (mut exponents, mut len) = ([0; SAMPLE], 0);
    for i in 0..SAMPLE {
        // The growing offset keeps the sample out of step with a pattern.
        let term = block.rounded((i * (block.len() / SAMPLE) + i * i / 2) % block.len());
        exponents[len] = exponent(term.to_bits());
        len += usize::from(term != 0.0);
    }
    window_of_most(&exponents[..len], other)
}

fn window_of_most(exponents: &[i32], other: Window) -> Option<Window> {
    let holds_most = |window: &Window| {
        let outliers = exponents
            .iter()
            .filter(|&&e| !window.holds(Span { low: e, high: e }));
        outliers.count() <= 2
    };
    // Of any three, one belongs to the bulk. With none, the block is mostly zeros.
    let typical = exponents.iter().copied().chain([0]).take(3);
    typical
        .map(|typical| other.below(typical + 36, BULK_LEVELS))
        .find(holds_most)
}
