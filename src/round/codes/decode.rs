//! From codes to values.

use super::code::sealed::AnyCodes;
use super::code::{Code, GROUP, Stored};
use super::error::CodeError;
use super::find::find;
use super::layout::{Layout, SINGLE};
use crate::Backend;
use crate::any_slice::{AnySliceMut, in_tiles};
use crate::backend::assert_equal_lengths;
use crate::backend::vector::{Floats, Isa, Task, Vector};
use crate::round::values::{Source, Target};
use crate::unoptimized::for_index;

impl Target {
    /// Writes the value of each code, which is exact.
    ///
    /// # Errors
    ///
    /// If the format has no [width](Self::width) or needs the other type of code, and at a code that
    /// is too wide.
    ///
    /// # Panics
    ///
    /// If the lengths differ, or the format does not [fit](Self::check_fits) a 16-bit `T`, before anything is written.
    ///
    /// ```
    /// let mut xs = [0.0_f32; 2];
    /// ufp::round::Target::E2M1.decode(&[0x1_u8, 0xf], &mut xs)?;
    /// assert_eq!(xs, [0.5, -6.0]);
    /// # Ok::<(), ufp::round::CodeError>(())
    /// ```
    #[track_caller]
    pub fn decode<T: Source, C: Code>(self, codes: &[C], out: &mut [T]) -> Result<(), CodeError> {
        assert_equal_lengths(codes.len(), out.len());
        if const { size_of::<T>() == 2 } && self.width().is_some() {
            self.assert_fits::<T>();
        }
        self.decode_any(C::any_codes(codes), T::any_slice_mut(out))
    }

    fn decode_any(self, codes: AnyCodes<'_>, out: AnySliceMut<'_>) -> Result<(), CodeError> {
        let backend = Backend::best();
        match codes {
            AnyCodes::Bytes(codes) => {
                let layout = Layout::held_in::<u8>(self)?;
                ensure_valid(backend, &layout, codes)?;
                write_values(backend, &layout, codes, out);
            }
            AnyCodes::Halves(codes) => {
                write_values(backend, &Layout::held_in::<u16>(self)?, codes, out)
            }
        }
        Ok(())
    }
}

pub(in crate::round) fn ensure_valid(
    backend: Backend,
    layout: &Layout,
    codes: &[u8],
) -> Result<(), CodeError> {
    let last = u8::MAX >> (8 - layout.width);
    if last < u8::MAX
        && let Some(index) = find(backend, codes, |code| code > last)
    {
        return Err(CodeError::InvalidCode(index));
    }
    Ok(())
}

fn write_values<C: Stored>(
    backend: Backend,
    layout: &Layout,
    codes: &[C],
    mut out: AnySliceMut<'_>,
) {
    if let AnySliceMut::Binary32(out) = out {
        return backend.run(Decode { layout, codes, out });
    }
    in_tiles::<f32, 1024>(codes.len(), |tile, singles| {
        let codes = &codes[tile.clone()];
        backend.run(Decode {
            layout,
            codes,
            out: singles,
        });
        out.part(tile).copy_from_singles(backend, singles);
    });
}

/// The value of each code, which must be valid.
pub(in crate::round) struct Decode<'a, C> {
    pub(in crate::round) layout: &'a Layout,
    pub(in crate::round) codes: &'a [C],
    /// At least as many as there are codes.
    pub(in crate::round) out: &'a mut [f32],
}

impl<C: Stored> Task for Decode<'_, C> {
    type Output = ();

    /// Reads each stretch as if it had only numbers, and reads it again if that was wrong.
    #[inline(always)]
    fn in_vectors<I: Isa>(self, isa: I) {
        const STRETCH: usize = 2048;
        let layout = self.layout;
        // bfloat16 is a mere shift, and a NaN in the place of −0 would pass for a number.
        let may_guess = !layout.is_bfloat16() && layout.has_minus_zero;
        for (codes, out) in self.codes.chunks(STRETCH).zip(self.out.chunks_mut(STRETCH)) {
            let was_right = may_guess && read_as_numbers(isa, layout, codes, out);
            let done = if was_right {
                codes.len() / GROUP * GROUP
            } else {
                0
            };
            Decode {
                layout,
                codes: &codes[done..],
                out: &mut out[done..],
            }
            .in_scalars();
        }
    }

    #[inline(always)]
    fn in_scalars(self) {
        #[inline(always)]
        fn each<C: Code>(layout: Layout, codes: &[C], out: &mut [f32]) {
            if const { size_of::<C>() == 2 } && layout.is_bfloat16() {
                for_index!(
                    i < codes.len(),
                    out[i] = f32::from_bits(codes[i].into() << 16)
                );
            } else {
                for_index!(i < codes.len(), out[i] = layout.value_of(codes[i].into()));
            }
        }
        each(*self.layout, self.codes, &mut self.out[..self.codes.len()]);
    }
}

/// The formula of [`Layout::value_of`], on the whole groups. Returns whether none had an ∞ or a NaN.
#[inline(always)]
fn read_as_numbers<I: Isa, C: Stored>(
    isa: I,
    layout: &Layout,
    codes: &[C],
    out: &mut [f32],
) -> bool {
    let (codes, out) = (codes.as_chunks::<GROUP>().0, out.as_chunks_mut::<GROUP>().0);
    let lanes = I::BYTES / 4;
    let mut largest = isa.splat::<u32>(0);
    let below_sign = largest.splat((1 << (layout.width - 1)) - 1);
    let spare_bits = largest.splat(layout.spare_bits.into());
    let sign_shift = largest.splat((32 - layout.width).into());
    let rebias = largest.splat(layout.rebias().into());
    let min_normal = largest.splat(layout.min_normal.into());
    let two = largest.splat(SINGLE.two_to(1));
    for_index!(group < codes.len().min(out.len()), {
        for_index!(i < GROUP / lanes, {
            let code = C::load(isa, &codes[group][i * lanes..]);
            let magnitude = code.and(below_sign);
            let y = magnitude.shl_each(spare_bits).add(rebias);
            let size = y.min(y.product_error(two, min_normal));
            let sign = code
                .shl_each(sign_shift)
                .without(code.splat(SINGLE.magnitude));
            isa.store_bits(size.or(sign), &mut out[group][i * lanes..]);
            largest = largest.max(magnitude);
        });
    });
    isa.largest_word(largest) <= layout.largest as i32
}
