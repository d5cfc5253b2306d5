//! From values to codes.

use core::ops::Range;

use super::code::sealed::AnyCodesMut;
use super::code::{Code, GROUP, Stored};
use super::error::CodeError;
use super::find::find;
use super::layout::{Layout, SINGLE};
use super::nearest::Coder;
use crate::any_slice::{AnySlice, AnySliceMut, convert, in_tiles, with_buffer, with_slice};
use crate::backend::assert_equal_lengths;
use crate::backend::vector::{Isa, Task, Vector, prefetch_ahead};
use crate::float::Fields;
use crate::round::values::{Rounder, Source};
use crate::unoptimized::for_index;

/// The values that one loop hands to the next. They stay in the first cache.
const TILE: usize = 1024;

impl Rounder {
    /// Rounds each element, and writes its bit pattern to the low bits of a code.
    ///
    /// A NaN gives the quiet one without a payload, with its sign where the format has that.
    ///
    /// # Errors
    ///
    /// If the target has no [width](crate::round::Target::width) or needs the other type of code, and at
    /// a NaN that it cannot hold.
    ///
    /// # Panics
    ///
    /// If the lengths differ, before anything is written.
    ///
    /// ```
    /// use ufp::round::{Rounder, Target};
    ///
    /// let mut codes = [0_u8; 2];
    /// Rounder::new(Target::E4M3, ufp::Rounding::TiesToEven).encode(&[1.0, -448.0], &mut codes)?;
    /// assert_eq!(codes, [0x38, 0xfe]);
    /// # Ok::<(), ufp::round::CodeError>(())
    /// ```
    #[track_caller]
    pub fn encode<T: Source, C: Code>(&self, xs: &[T], codes: &mut [C]) -> Result<(), CodeError> {
        self.encode_at(0, xs, codes)
    }

    /// As [`encode`](Self::encode), for a chunk as in [`apply_at`](Self::apply_at).
    ///
    /// # Errors
    ///
    /// As for `encode`. An index counts within the chunk.
    #[track_caller]
    pub fn encode_at<T: Source, C: Code>(
        &self,
        first_index: u64,
        xs: &[T],
        codes: &mut [C],
    ) -> Result<(), CodeError> {
        assert_equal_lengths(xs.len(), codes.len());
        self.encode_any(first_index, T::any_slice(xs), C::any_codes_mut(codes))
    }

    fn encode_any(
        &self,
        first_index: u64,
        xs: AnySlice<'_>,
        codes: AnyCodesMut<'_>,
    ) -> Result<(), CodeError> {
        match codes {
            AnyCodesMut::Bytes(codes) => self.encode_as(first_index, xs, codes),
            AnyCodesMut::Halves(codes) => self.encode_as(first_index, xs, codes),
        }
    }

    fn encode_as<C: Stored>(
        &self,
        first_index: u64,
        xs: AnySlice<'_>,
        codes: &mut [C],
    ) -> Result<(), CodeError> {
        let (backend, saturating) = (self.backend(), self.saturates());
        let layout = &Layout::held_in::<C>(self.target())?;
        if layout.nan.is_none()
            && let Some(index) = with_slice!(xs, xs => find(backend, xs, is_nan))
        {
            return Err(CodeError::Nan(index));
        }
        let nearest = |xs: &[f32], codes: &mut [C]| {
            backend.run(Encode {
                layout,
                saturating,
                xs,
                codes,
            })
        };
        // A number of the format is its own nearest, so this rounds nothing again.
        let exact = |numbers: &[f32], codes: &mut [C]| match layout.is_bfloat16() {
            true => convert(backend, numbers, codes, |x| {
                C::truncate((x.to_bits() >> 16) as u64)
            }),
            false => nearest(numbers, codes),
        };
        let index_of = |tile: &Range<usize>| first_index.wrapping_add(tile.start as u64);
        match (xs, self.gives_nearest()) {
            (AnySlice::Binary64(_), _) => with_buffer::<f32, TILE>(xs.len(), |singles| {
                in_tiles::<f64, TILE>(xs.len(), |tile, doubles| {
                    self.apply_any(
                        index_of(&tile),
                        Some(xs.part(tile.clone())),
                        AnySliceMut::Binary64(doubles),
                    );
                    exact(
                        AnySlice::Binary64(doubles).as_singles(backend, singles),
                        &mut codes[tile],
                    );
                });
            }),
            (AnySlice::Binary32(xs), true) => nearest(xs, codes),
            (AnySlice::Binary32(_), false) => in_tiles::<f32, TILE>(xs.len(), |tile, singles| {
                self.apply_any(
                    index_of(&tile),
                    Some(xs.part(tile.clone())),
                    AnySliceMut::Binary32(singles),
                );
                exact(singles, &mut codes[tile]);
            }),
            #[cfg(feature = "half")]
            (_, gives_nearest) => in_tiles::<f32, TILE>(xs.len(), |tile, singles| {
                xs.part(tile.clone()).as_singles(backend, singles);
                if !gives_nearest {
                    self.apply_at(index_of(&tile), singles);
                }
                nearest(singles, &mut codes[tile]);
            }),
        }
        Ok(())
    }
}

#[inline(always)]
fn is_nan<T: Source>(x: T) -> bool {
    let fields = const { Fields::of::<T>() };
    T::stored_bits(x) & fields.magnitude > fields.exponent
}

/// The nearest code to each value.
///
/// ```text
/// code = sign(x) | if x is NaN { nan } else { nearest(min(|x|, ceiling)) }
/// ```
pub(in crate::round) struct Encode<'a, C> {
    pub(in crate::round) layout: &'a Layout,
    pub(in crate::round) saturating: bool,
    pub(in crate::round) xs: &'a [f32],
    /// As many as there are values.
    pub(in crate::round) codes: &'a mut [C],
}

impl<C: Stored> Task for Encode<'_, C> {
    type Output = ();

    #[inline(always)]
    #[rustfmt::skip]
    fn in_vectors<I: Isa>(mut self, isa: I) {
        let coder = Coder::new(isa, self.layout);
        if const { C::BITS == 16 } && self.layout.is_bfloat16() {
            self.whole_groups(isa, #[inline(always)] |a| coder.nearest_bfloat16(a), #[inline(always)] |code, x| coder.signed(code, x));
        } else if const { C::BITS == 8 } && !self.layout.has_minus_zero {
            self.whole_groups(isa, #[inline(always)] |a| coder.nearest(a).code, #[inline(always)] |code, x| coder.signed_unless_zero(code, x));
        } else {
            self.whole_groups(isa, #[inline(always)] |a| coder.nearest(a).code, #[inline(always)] |code, x| coder.signed(code, x));
        }
        let done = self.xs.len() / GROUP * GROUP;
        Encode { xs: &self.xs[done..], codes: &mut self.codes[done..], ..self }.in_scalars();
    }

    #[inline(always)]
    fn in_scalars(self) {
        let (layout, xs, codes) = (*self.layout, self.xs, &mut self.codes[..self.xs.len()]);
        let ceiling = layout.ceiling(self.saturating);
        for_index!(
            i < xs.len(),
            codes[i] = C::truncate(layout.code_of(xs[i], ceiling) as u64)
        );
    }
}

impl<C: Stored> Encode<'_, C> {
    #[inline(always)]
    #[rustfmt::skip]
    fn whole_groups<I: Isa>(
        &mut self,
        isa: I,
        nearest: impl Fn(I::Vector<u32>) -> I::Vector<u32>,
        signed: impl Fn(I::Vector<u32>, I::Vector<u32>) -> I::Vector<u32>,
    ) {
        let ceiling = isa.splat::<u32>(self.layout.ceiling(self.saturating).into());
        let nan = isa.splat::<u32>(self.layout.nan.unwrap_or(0).into());
        map_to_codes(isa, self.xs, self.codes, #[inline(always)] |_, x| {
            let a = x.and(x.splat(SINGLE.magnitude));
            let is_nan = a.exceeds(x.splat(SINGLE.exponent));
            signed(Vector::select(is_nan, nan, nearest(a.min(ceiling))), x)
        });
    }
}

/// Writes the `code` of each vector in the whole groups of `xs`. It is also told the index of the first lane.
#[inline(always)]
pub(in crate::round) fn map_to_codes<I: Isa, C: Stored>(
    isa: I,
    xs: &[f32],
    codes: &mut [C],
    code: impl Fn(usize, I::Vector<u32>) -> I::Vector<u32>,
) {
    let lanes = I::BYTES / 4;
    let (xs, codes) = (xs.as_chunks::<GROUP>().0, codes.as_chunks_mut::<GROUP>().0);
    for_index!(group < xs.len().min(codes.len()), {
        for_index!(part < GROUP / (4 * lanes), {
            let (first, mut four) = (4 * lanes * part, [isa.splat::<u32>(0); 4]);
            for_index!(i < 4, {
                let at = first + i * lanes;
                prefetch_ahead(&xs[group][at..]);
                four[i] = code(GROUP * group + at, isa.load_bits(&xs[group][at..]));
            });
            C::store(isa, four, &mut codes[group][first..]);
        });
    });
}
