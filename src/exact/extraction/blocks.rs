//! The way through a long sum: which path each block takes.
//!
//! | block | path |
//! |---|---|
//! | a window holds all its terms | [`Extraction`] |
//! | a window holds most of a sample | [`WithOutliers`] |
//! | any other | integer code |

use super::kernels::{self, BULK_LEVELS, Extraction, Moves, WithOutliers, add_moves, exponent};
use super::terms::{Products, Terms};
use super::window::{Span, Window};
use crate::Backend;
use crate::any_slice::AnySlice;
use crate::backend::vector::has_default_modes;
use crate::exact::integer::IntegerSum;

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
            add(total, backend, Products { xs, ys }, 53)
        }
        [AnySlice::Binary32(xs), AnySlice::Binary32(ys)] => {
            add(total, backend, Products { xs, ys }, 48)
        }
        #[cfg(feature = "half")]
        [xs, ys] => xs.widened(backend, &mut |range, singles| {
            ys.part(range).widened(backend, &mut |_, others| {
                let products = Products {
                    xs: singles,
                    ys: others,
                };
                add(total, backend, products, 2 * xs.precision());
            });
        }),
        #[cfg(not(feature = "half"))]
        _ => unreachable!("the factors have one type"),
    }
}

/// Each part of a term has at most `precision` bits.
#[inline(never)]
fn add<S: Terms>(total: &mut IntegerSum, backend: Backend, terms: S, precision: i32) {
    if terms.len() < SHORT || !cfg!(optimized) || !has_default_modes() {
        return terms.add_each(total);
    }
    let (empty, mut moves) = (Window::empty(S::PARTS, precision), Moves::default());
    // The first few terms give the first guess.
    let span = backend.run(Extraction {
        block: terms.slice(0..terms.len().min(32)),
        window: &empty,
        moves: &mut moves,
    });
    let mut guess = empty.around(span).unwrap_or(empty);
    let (mut rest, block_len) = (terms, kernels::block_len(backend));
    while rest.len() > 0 && !total.is_nan() {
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
        let span = backend.run(Extraction {
            block,
            window: guess,
            moves,
        });
        if span == Span::OF_ZEROS {
            if !total.ignores_zeros() {
                block.add_each(total);
            }
            return Ok(());
        }
        if !guess.holds(span) {
            *guess = guess.around(span).ok_or(span)?;
            continue;
        }
        add_moves(total, moves, guess);
        if guess.levels_for(span) < guess.levels {
            *guess = guess.around(span).unwrap_or(*guess);
        }
        return Ok(());
    }
}

/// For a block that no window holds.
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
        Some(window) => backend.run(WithOutliers {
            block,
            window: &window,
            total,
        }),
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

/// A window like `other` that holds nearly all of a sample of the block, if there is one.
fn window_of_bulk<S: Terms>(block: S, other: Window) -> Option<Window> {
    const SAMPLE: usize = 16;
    let (mut exponents, mut len) = ([0; SAMPLE], 0);
    for i in 0..SAMPLE {
        // The growing offset keeps the sample out of step with a pattern.
        let index = (i * (block.len() / SAMPLE) + i * i / 2) % block.len();
        let term = block.rounded(index);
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
    // Such a window spans 82 binades of `f64`, with the typical term near the middle.
    typical
        .map(|typical| other.below(typical + 36, BULK_LEVELS))
        .find(holds_most)
}
