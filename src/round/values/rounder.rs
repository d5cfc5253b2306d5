//! A target with a way to round to it.

use core::slice;

use super::grid::Grid;
use super::mode::Mode;
use super::pass::Pass;
use super::scalars;
use super::source::Source;
use super::target::{Overflow, Target};
use crate::any_slice::{AnySlice, AnySliceMut, in_tiles};
use crate::backend::assert_equal_lengths;
use crate::backend::vector::Stream;
use crate::float::Fields;
use crate::float::sealed::Encoding;
#[cfg(feature = "half")]
use crate::float::{from_single, to_single};
use crate::lane::Lane;
use crate::{Backend, Float, Rounding};

/// The values that one loop hands to the next. They stay in the first cache.
const TILE: usize = 2048;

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
/// source type. Every named constant but `BINARY64` fits `f64` and `f32`.
#[derive(Clone, Copy, Debug)]
pub struct Rounder {
    target: Target,
    mode: Mode,
    saturating: bool,
    flushing: bool,
    /// `None` for the best.
    backend: Option<Backend>,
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
        self.target.assert_fits::<T>();
        self.apply_any(first_index, None, T::any_slice_mut(xs));
    }

    /// Writes each element of `xs`, rounded, to `out`.
    ///
    /// # Panics
    ///
    /// If the lengths differ, before anything is written.
    #[track_caller]
    pub fn apply_into<T: Source>(&self, xs: &[T], out: &mut [T]) {
        assert_equal_lengths(xs.len(), out.len());
        self.target.assert_fits::<T>();
        self.apply_any(0, Some(T::any_slice(xs)), T::any_slice_mut(out));
    }

    /// One value, rounded as the element at index 0 would be.
    #[inline(always)]
    #[must_use]
    #[track_caller]
    pub fn eval<T: Source>(&self, x: T) -> T {
        self.eval_at(0, x)
    }

    /// One value, rounded as the element at `index` would be.
    #[inline(always)]
    #[must_use]
    #[track_caller]
    pub fn eval_at<T: Source>(&self, index: u64, x: T) -> T {
        self.target.assert_fits::<T>();
        let bits = T::stored_bits(x);
        T::with_stored_bits(match T::ENCODING {
            Encoding::Binary64 => self
                .eval_one(index, f64::from_bits(bits), Rounder::eval_double)
                .to_bits(),
            Encoding::Binary32 => self
                .eval_one(index, f32::from_bits(bits as u32), Rounder::eval_single)
                .to_bits()
                .into(),
            #[cfg(feature = "half")]
            _ => T::stored_bits(from_single::<T>(self.eval_one(
                index,
                to_single(x),
                Rounder::eval_single,
            ))),
        })
    }
}

/// What the layers above need.
impl Rounder {
    pub(in crate::round) fn target(&self) -> Target {
        self.target
    }

    pub(in crate::round) fn backend(&self) -> Backend {
        self.backend.unwrap_or_else(Backend::best)
    }

    pub(in crate::round) fn saturates(&self) -> bool {
        self.saturating
    }

    /// Whether it gives the nearest number, subnormal or not, with ties to even.
    #[inline]
    pub(in crate::round) fn gives_nearest(&self) -> bool {
        matches!(self.mode, Mode::Fixed(Rounding::TiesToEven)) && !self.flushing
    }

    /// Rounds `xs`, or else `out` itself, into `out`. They have one type, which the target fits.
    pub(in crate::round) fn apply_any(
        &self,
        first_index: u64,
        xs: Option<AnySlice<'_>>,
        out: AnySliceMut<'_>,
    ) {
        match (xs, out) {
            (None, AnySliceMut::Binary64(out)) => {
                self.run::<f64>(first_index, Stream::in_place(out))
            }
            (None, AnySliceMut::Binary32(out)) => {
                self.run::<f32>(first_index, Stream::in_place(out))
            }
            (Some(AnySlice::Binary64(xs)), AnySliceMut::Binary64(out)) => {
                self.run::<f64>(first_index, Stream::between(xs, out));
            }
            (Some(AnySlice::Binary32(xs)), AnySliceMut::Binary32(out)) => {
                self.run::<f32>(first_index, Stream::between(xs, out));
            }
            (xs, out) => self.apply_as_singles(first_index, xs, out),
        }
    }
}

impl Rounder {
    /// The 16-bit types. Both conversions are exact, so each value is still rounded only once.
    #[inline(never)]
    fn apply_as_singles(
        &self,
        first_index: u64,
        xs: Option<AnySlice<'_>>,
        mut out: AnySliceMut<'_>,
    ) {
        let backend = self.backend();
        in_tiles::<f32, TILE>(out.len(), |tile, singles| {
            let index = first_index.wrapping_add(tile.start as u64);
            xs.unwrap_or(out.as_ref())
                .part(tile.clone())
                .as_singles(backend, singles);
            self.run::<f32>(index, Stream::in_place(singles));
            out.part(tile).copy_from_singles(backend, singles);
        });
    }

    #[inline(never)]
    fn run<T: Float>(&self, mut index: u64, mut rest: Stream<'_, T::StoredBits>) {
        let (backend, grid) = (self.backend(), self.grid::<T>());
        let longest = if self.lacks_minus_zero() {
            TILE
        } else {
            usize::MAX
        };
        while rest.len() > 0 {
            // The keys of the random bits change at each multiple of 2^32.
            let with_these_keys = usize::try_from((1 << 32) - index % (1 << 32));
            let mut stream = rest.take(with_these_keys.unwrap_or(usize::MAX).min(longest));
            backend.run(Pass::<T> {
                stream: stream.reborrow(),
                grid,
                choice: self.mode.at(index),
            });
            index = index.wrapping_add(stream.len() as u64);
            if self.lacks_minus_zero() {
                backend.vectorize(
                    #[inline(always)]
                    || stream.over_results().map_each(unsigned_if_zero::<T>),
                );
            }
        }
    }

    /// Rounding to nearest is inlined, so that a caller's loop makes the grid only once. With the
    /// mode as a constant, little else is left of a pass.
    #[inline(always)]
    fn eval_one<T: Float>(&self, index: u64, x: T, in_any_mode: fn(Rounder, u64, T) -> T) -> T {
        if !self.gives_nearest() {
            return in_any_mode(*self, index, x);
        }
        let (mode, flushing) = (Mode::Fixed(Rounding::TiesToEven), false);
        Rounder {
            mode,
            flushing,
            ..*self
        }
        .scalar_pass(index, x)
    }

    #[inline(never)]
    fn eval_double(self, index: u64, x: f64) -> f64 {
        self.scalar_pass(index, x)
    }

    #[inline(never)]
    fn eval_single(self, index: u64, x: f32) -> f32 {
        self.scalar_pass(index, x)
    }

    #[inline(always)]
    fn scalar_pass<T: Float>(&self, index: u64, mut x: T) -> T {
        // Splitting would first have to probe the FPU's modes, which costs more than it saves.
        let grid = Grid {
            splitting: None,
            ..self.grid::<T>()
        };
        let mut stream = Stream::in_place(slice::from_mut(&mut x));
        scalars::round::<T>(stream.reborrow(), &grid, self.mode.at(index));
        if self.lacks_minus_zero() {
            stream.map_each(unsigned_if_zero::<T>);
        }
        x
    }

    #[inline(always)]
    fn grid<T: Float>(&self) -> Grid {
        Grid::new::<T>(self.target, self.saturating, self.flushing)
    }

    #[inline]
    fn lacks_minus_zero(&self) -> bool {
        self.target.overflow == Overflow::UnsignedNan
    }
}

#[inline(always)]
fn unsigned_if_zero<T: Float>(bits: T::StoredBits) -> T::StoredBits {
    let minus_zero = const { Fields::of::<T>() }.magnitude + 1;
    if bits.into() == minus_zero {
        Lane::truncate(0)
    } else {
        bits
    }
}
