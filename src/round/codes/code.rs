//! Arrays to and from the bit patterns of a narrow format.

use core::fmt;

use super::coder::{Decode, Encode, GROUP};
use super::layout::Layout;
use crate::Backend;
use crate::backend::assert_equal_lengths;
use crate::backend::vector::Isa;
use crate::round::source::{Native, Source};
use crate::round::{Rounder, Target};
use crate::unoptimized::for_index;

/// Values in flight between two loops. They stay in the first cache.
const TILE: usize = 512;

/// What holds a code: `u8` for formats of 8 bits or fewer, and `u16` for those of 16. It is sealed.
pub trait Code: sealed::Sealed + Copy {}

#[allow(
    private_bounds,
    private_interfaces,
    reason = "nothing outside can name this module"
)]
pub(in crate::round) mod sealed {
    use crate::backend::vector::Isa;

    /// Codes whose type is a run-time value, so that the loops compile in this crate.
    pub enum Codes<Bytes, Words> {
        Bytes(Bytes),
        Words(Words),
    }

    pub(crate) type In<'a> = Codes<&'a [u8], &'a [u16]>;
    pub(crate) type Out<'a> = Codes<&'a mut [u8], &'a mut [u16]>;

    pub trait Sealed: Sized + Into<u32> {
        fn truncate(code: u32) -> Self;
        fn codes(codes: &[Self]) -> In<'_>;
        fn codes_mut(codes: &mut [Self]) -> Out<'_>;
        fn load<I: Isa>(isa: I, codes: &[Self]) -> I::Vector<u32>;
        fn store<I: Isa>(isa: I, halves: [I::Vector<u16>; 2], codes: &mut [Self]);
    }
}

use sealed::{Codes, In, Out};

macro_rules! code {
    ($code:ty, $variant:ident, $widen:ident, |$isa:ident, $halves:ident, $codes:ident| $store:expr) => {
        impl Code for $code {}

        #[allow(private_bounds, private_interfaces, reason = "as for the trait")]
        impl sealed::Sealed for $code {
            #[inline(always)]
            fn truncate(code: u32) -> Self {
                code as $code
            }

            fn codes(codes: &[Self]) -> In<'_> {
                Codes::$variant(codes)
            }

            fn codes_mut(codes: &mut [Self]) -> Out<'_> {
                Codes::$variant(codes)
            }

            #[inline(always)]
            fn load<I: Isa>(isa: I, codes: &[Self]) -> I::Vector<u32> {
                isa.$widen(codes)
            }

            #[inline(always)]
            fn store<I: Isa>($isa: I, $halves: [I::Vector<u16>; 2], $codes: &mut [Self]) {
                $store
            }
        }
    };
}

code!(u8, Bytes, widen_bytes, |isa, halves, codes| isa
    .store(isa.narrow_halves(halves[0], halves[1]), codes));
code!(u16, Words, widen_halves, |isa, halves, codes| {
    isa.store(halves[0], codes);
    isa.store(halves[1], &mut codes[I::BYTES / 2..]);
});

/// Why values gave no codes, or codes no values. Nothing has been written.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum CodeError {
    /// The format has no name, or more than 16 bits.
    NoCodes(Target),
    /// The format needs the other of `u8` and `u16`.
    WrongCodeType(Target),
    /// The value at this index is NaN, which the format lacks.
    Nan(usize),
    /// The code at this index has bits beyond the format's width.
    InvalidCode(usize),
    /// A tensor scale must be positive and finite, and only NVFP4 takes one other than 1.
    InvalidTensorScale(f32),
    /// Only 4-bit codes are packed.
    NotPackable(Target),
}

impl fmt::Display for CodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::NoCodes(format) => write!(
                f,
                "{format} has no codes; only the named formats of 16 bits or fewer do"
            ),
            Self::WrongCodeType(format) => {
                let bits = format.width().unwrap_or(8).next_multiple_of(8);
                write!(f, "the codes of {format} are held in {bits}-bit integers")
            }
            Self::Nan(index) => write!(
                f,
                "the value at index {index} is NaN, which this format cannot hold"
            ),
            Self::InvalidCode(index) => write!(
                f,
                "the code at index {index} has more bits than this format"
            ),
            Self::InvalidTensorScale(scale) => write!(
                f,
                "the tensor scale is {scale:?}, but NVFP4 needs a positive finite one, and the MX formats have none"
            ),
            Self::NotPackable(format) => {
                write!(f, "only 4-bit codes are packed, not those of {format}")
            }
        }
    }
}

impl core::error::Error for CodeError {}

impl Rounder {
    /// Rounds each element, and writes its bit pattern to the low bits of a code.
    ///
    /// A NaN gives the quiet one without a payload, with its sign where the format has that.
    ///
    /// # Errors
    ///
    /// If the target has no [width](Target::width) or needs the other type of code, and at a NaN that
    /// it cannot hold.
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
        T::encode_with(self, first_index, xs, C::codes_mut(codes))
    }
}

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
    /// If the lengths differ, before anything is written.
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
        T::decode_with(self, C::codes(codes), out)
    }
}

fn layout_in<C>(target: Target) -> Result<Layout, CodeError> {
    let layout = Layout::of(target).ok_or(CodeError::NoCodes(target))?;
    let fits = layout.width.div_ceil(8) as usize == size_of::<C>();
    fits.then_some(layout)
        .ok_or(CodeError::WrongCodeType(target))
}

/// The index of the first element that passes `test`, in code that is quick where none does.
#[inline(always)]
fn find<X: Copy>(backend: Backend, xs: &[X], test: impl Fn(X) -> bool) -> Option<usize> {
    let is_any = backend.vectorize(
        #[inline(always)]
        || {
            let mut found = false;
            for_index!(i < xs.len(), found |= test(xs[i]));
            found
        },
    );
    is_any.then(|| xs.iter().position(|&x| test(x))).flatten()
}

pub(in crate::round) fn ensure_valid(
    backend: Backend,
    layout: &Layout,
    codes: &[u8],
) -> Result<(), CodeError> {
    let largest = u8::MAX >> (8 - layout.width);
    let invalid = (largest < u8::MAX).then(|| find(backend, codes, |code| code > largest));
    invalid
        .flatten()
        .map_or(Ok(()), |index| Err(CodeError::InvalidCode(index)))
}

pub(in crate::round) fn encode<T: Native>(
    rounder: &Rounder,
    first_index: u64,
    xs: &[T],
    mut codes: Out<'_>,
) -> Result<(), CodeError> {
    let (backend, target) = (rounder.backend(), rounder.target());
    let layout = match codes {
        Codes::Bytes(_) => layout_in::<u8>(target),
        Codes::Words(_) => layout_in::<u16>(target),
    }?;
    if layout.nan.is_none()
        && let Some(index) = find(backend, xs, |x| T::widened(x).is_nan())
    {
        return Err(CodeError::Nan(index));
    }
    let mut done = 0;
    if let (Some(xs), Some(saturating)) = (T::singles(xs), rounder.saturates_if_usual())
        && layout.is_usual()
    {
        let layout = &layout;
        let is_done = match &mut codes {
            Codes::Bytes(codes) => backend.run(Encode {
                layout,
                saturating,
                xs,
                codes,
            }),
            Codes::Words(codes) => backend.run(Encode {
                layout,
                saturating,
                xs,
                codes,
            }),
        };
        done = if is_done { xs.len() / GROUP * GROUP } else { 0 };
    }
    let (mut rounded, mut singles) = ([T::from(0.0); TILE], [0.0; TILE]);
    for (start, xs) in (done..).step_by(TILE).zip(xs[done..].chunks(TILE)) {
        let (rounded, range) = (&mut rounded[..xs.len()], start..start + xs.len());
        T::round_with(
            rounder,
            first_index.wrapping_add(start as u64),
            Some(xs),
            rounded,
        );
        let singles = T::as_singles(rounded, &mut singles, backend);
        match &mut codes {
            Codes::Bytes(codes) => write_codes(backend, layout, singles, &mut codes[range]),
            Codes::Words(codes) => write_codes(backend, layout, singles, &mut codes[range]),
        }
    }
    Ok(())
}

/// The values are numbers of the format.
pub(in crate::round) fn write_codes<C: Code>(
    backend: Backend,
    layout: Layout,
    xs: &[f32],
    codes: &mut [C],
) {
    #[inline(always)]
    fn each<C: Code>(layout: Layout, xs: &[f32], codes: &mut [C]) {
        if const { size_of::<C>() == 2 } && layout.is_bfloat16() {
            for_index!(i < xs.len(), codes[i] = C::truncate(xs[i].to_bits() >> 16));
        } else {
            for_index!(i < xs.len(), codes[i] = C::truncate(layout.code_of(xs[i])));
        }
    }
    backend.vectorize(
        #[inline(always)]
        || each(layout, xs, &mut codes[..xs.len()]),
    );
}

pub(in crate::round) fn decode<T: Native>(
    target: Target,
    codes: In<'_>,
    out: &mut [T],
) -> Result<(), CodeError> {
    let backend = Backend::best();
    match codes {
        Codes::Bytes(codes) => {
            let layout = layout_in::<u8>(target)?;
            ensure_valid(backend, &layout, codes)?;
            T::fill_from_singles(out, backend, &mut |range, out| {
                write_values(backend, layout, &codes[range], out)
            });
        }
        Codes::Words(codes) => {
            let layout = layout_in::<u16>(target)?;
            T::fill_from_singles(out, backend, &mut |range, out| {
                write_values(backend, layout, &codes[range], out)
            });
        }
    }
    Ok(())
}

/// The codes are valid.
pub(in crate::round) fn write_values<C: Code>(
    backend: Backend,
    layout: Layout,
    codes: &[C],
    out: &mut [f32],
) {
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
    for (codes, out) in codes.chunks(4 * TILE).zip(out.chunks_mut(4 * TILE)) {
        let is_done = layout.is_usual() && backend.run(Decode(&layout, codes, out));
        let done = if is_done {
            codes.len() / GROUP * GROUP
        } else {
            0
        };
        if done < codes.len() {
            backend.vectorize(
                #[inline(always)]
                || each(layout, &codes[done..], &mut out[done..codes.len()]),
            );
        }
    }
}
