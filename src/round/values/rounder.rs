//! A target with a way to round to it.

use core::slice;

use super::grid::Grid;
use super::random::Keys;
use super::target::{Overflow, Target};
use super::vectors::{Choice, Pass};
use crate::backend::assert_equal_lengths;
use crate::backend::vector::Stream;
use crate::float::Fields;
use crate::round::source::Source;
use crate::{Backend, Rounding};

/// Rounds values to a [`Target`].
///
/// | beyond the largest number | IEEE formats, E5M2 | E4M3, `FNUZ` | 6- and 4-bit formats, or [`saturating`](Self::saturating) |
/// |---|---|---|---|
/// | ∞, or rounding to nearest, away from zero or stochastically | ∞ | NaN | the largest number |
/// | a finite value, rounding toward zero | the largest number | the same | the same |
///
/// # Panics
///
/// Rounding panics, before anything is written, unless the target [fits](Target::check_fits) the
/// source type. Every named constant but `BINARY64` fits both.
#[derive(Clone, Copy, Debug)]
pub struct Rounder {
    target: Target,
    mode: Mode,
    saturating: bool,
    flushing: bool,
    /// `None` for the best.
    backend: Option<Backend>,
}

#[derive(Clone, Copy, Debug)]
enum Mode {
    Fixed(Rounding),
    Stochastic { seed: u64 },
}

impl Rounder {
    /// Rounds in one of IEEE 754's modes.
    #[must_use]
    pub const fn new(target: Target, rounding: Rounding) -> Rounder {
        Rounder {
            target,
            mode: Mode::Fixed(rounding),
            saturating: false,
            flushing: false,
            backend: None,
        }
    }

    /// Rounds to either neighbour, with a chance that leaves a bias below 2^−32 of their gap.
    ///
    /// A result depends only on the seed, the element's index and its value. So to round anew,
    /// as in each step of a loop, change the seed or [the index](Self::apply_at).
    #[must_use]
    pub const fn stochastic(target: Target, seed: u64) -> Rounder {
        Rounder {
            mode: Mode::Stochastic { seed },
            ..Rounder::new(target, Rounding::TiesToEven)
        }
    }

    /// Whether ∞ and every overflow give the largest number.
    #[must_use]
    pub const fn saturating(self, saturating: bool) -> Rounder {
        Rounder { saturating, ..self }
    }

    /// Whether a result that is subnormal after rounding becomes a zero of its sign.
    #[must_use]
    pub const fn flushing_subnormals(self, flushing: bool) -> Rounder {
        Rounder { flushing, ..self }
    }

    /// Works in the vectors of `backend`. That changes no result.
    #[must_use]
    pub const fn with_backend(self, backend: Backend) -> Rounder {
        Rounder {
            backend: Some(backend),
            ..self
        }
    }

    /// Rounds each element.
    #[track_caller]
    pub fn apply<T: Source>(&self, xs: &mut [T]) {
        self.apply_at(0, xs);
    }

    /// Rounds a chunk of a longer array, which begins at `first_index` there. Indices wrap.
    #[track_caller]
    pub fn apply_at<T: Source>(&self, first_index: u64, xs: &mut [T]) {
        T::round_with(self, first_index, None, xs);
    }

    /// Writes each element of `xs`, rounded, to `out`.
    ///
    /// # Panics
    ///
    /// If the lengths differ, before anything is written.
    #[track_caller]
    pub fn apply_into<T: Source>(&self, xs: &[T], out: &mut [T]) {
        assert_equal_lengths(xs.len(), out.len());
        T::round_with(self, 0, Some(xs), out);
    }

    /// One value, rounded as the element at index 0 would be.
    #[must_use]
    #[track_caller]
    pub fn eval<T: Source>(&self, x: T) -> T {
        self.eval_at(0, x)
    }

    /// One value, rounded as the element at `index` would be.
    #[must_use]
    #[track_caller]
    pub fn eval_at<T: Source>(&self, index: u64, mut x: T) -> T {
        self.apply_at(index, slice::from_mut(&mut x));
        x
    }

    pub(in crate::round) fn target(&self) -> Target {
        self.target
    }

    pub(in crate::round) fn backend(&self) -> Backend {
        self.backend.unwrap_or_else(Backend::best)
    }

    /// Whether it saturates, if it rounds ties to even and flushes nothing.
    pub(in crate::round) fn saturates_if_usual(&self) -> Option<bool> {
        let is_usual = matches!(self.mode, Mode::Fixed(Rounding::TiesToEven)) && !self.flushing;
        is_usual.then_some(self.saturating)
    }

    #[track_caller]
    pub(in crate::round) fn run<T: Source>(
        &self,
        mut index: u64,
        mut rest: Stream<'_, T::StoredBits>,
    ) {
        if let Err(limit) = self.target.check_fits::<T>() {
            panic!(
                "cannot round {} to {}: {limit}",
                core::any::type_name::<T>(),
                self.target
            );
        }
        let grid = Grid::new::<T>(self.target, self.saturating, self.flushing);
        let backend = self.backend();
        let is_unsigned = self.target.overflow == Overflow::UnsignedNan;
        while rest.len() > 0 {
            // The keys change at each multiple of 2^32.
            let with_these_keys = usize::try_from((1 << 32) - index % (1 << 32));
            let len = with_these_keys.unwrap_or(usize::MAX);
            // The second pass must find its values in the cache.
            let mut stream = rest.take(if is_unsigned { len.min(2048) } else { len });
            let choice = match self.mode {
                Mode::Fixed(rounding) => Choice::Fixed(rounding),
                Mode::Stochastic { seed } => Choice::Random(Keys::new(seed, index), index as u32),
            };
            index = index.wrapping_add(stream.len() as u64);
            backend.run(Pass::<T> {
                stream: stream.reborrow(),
                grid,
                choice,
            });
            if is_unsigned {
                let minus_zero = Fields::of::<T>().magnitude + 1;
                backend.vectorize(
                    #[inline(always)]
                    || {
                        stream.over_results().map_each(|x| {
                            if x.into() == minus_zero {
                                Default::default()
                            } else {
                                x
                            }
                        })
                    },
                );
            }
        }
    }
}
