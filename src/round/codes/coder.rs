//! The usual cases of making and reading codes, in vectors of `f32`.
//!
//! Each task takes whole groups of [`GROUP`] values, and returns whether it has done the work. Without
//! vectors it has not, and the general path does.

use super::code::Code;
use super::layout::Layout;
use crate::backend::vector::{Floats, Isa, Task, Vector, prefetch_ahead};
use crate::float::Fields;
use crate::unoptimized::for_index;

/// The codes that fill the widest vector.
pub(in crate::round) const GROUP: usize = 64;
const SINGLE: Fields = Fields::of::<f32>();

/// A layout's constants in vectors.
#[derive(Clone, Copy)]
pub(in crate::round) struct Coder<V> {
    least: V,
    to_sigma: V,
    spare_bits: V,
    sign_shift: V,
    sign: V,
}

impl<V: Floats> Coder<V> {
    #[inline(always)]
    pub(in crate::round) fn new(any: V, layout: &Layout) -> Coder<V> {
        let (spare_bits, least) = (
            SINGLE.fraction_bits - layout.fraction_bits,
            SINGLE.two_to(layout.emin),
        );
        // σ's last bits take the exponent's bias away in advance. They are even, so ties stay.
        let unbias = (least >> spare_bits).wrapping_neg() % (1 << layout.width);
        Coder {
            least: any.splat(least),
            to_sigma: any.splat((u64::from(spare_bits) << SINGLE.fraction_bits) + unbias),
            spare_bits: any.splat(spare_bits.into()),
            sign_shift: any.splat((32 - layout.width).into()),
            sign: any.splat(1 << (layout.width - 1)),
        }
    }

    /// The ufp of a magnitude, or the smallest normal number.
    #[inline(always)]
    pub(in crate::round) fn binade(self, size: V) -> V {
        size.and(size.splat(SINGLE.exponent)).max(self.least)
    }

    /// As [`Layout::nearest`], with junk above the code. Also gives the rounded magnitude.
    #[inline(always)]
    pub(in crate::round) fn nearest(self, size: V) -> (V, V) {
        let binade = self.binade(size);
        let sigma = binade.add(self.to_sigma);
        let sum = size.plus(sigma);
        (sum.add(binade.shr_each(self.spare_bits)), sum.minus(sigma))
    }

    /// Drops the junk, and adds the sign of `x`.
    #[inline(always)]
    pub(in crate::round) fn signed(self, code: V, x: V) -> V {
        let magnitude = self.sign.sub(x.splat(1));
        code.and(magnitude)
            .or(x.shr_each(self.sign_shift).without(magnitude))
    }
}

/// Writes the `code` of each vector of `xs`, which is also told the index of its first lane.
#[inline(always)]
pub(in crate::round) fn map_to_codes<I: Isa, C: Code>(
    isa: I,
    xs: &[f32],
    codes: &mut [C],
    code: impl Fn(usize, I::Vector<u32>) -> I::Vector<u32>,
) {
    let lanes = I::BYTES / 4;
    let (xs, codes) = (xs.as_chunks::<GROUP>().0, codes.as_chunks_mut::<GROUP>().0);
    for_index!(group < xs.len().min(codes.len()), {
        for_index!(part < GROUP / (4 * lanes), {
            let (first, mut words) = (4 * lanes * part, [isa.splat::<u32>(0); 4]);
            for_index!(i < 4, {
                let at = first + i * lanes;
                prefetch_ahead(&xs[group][at..]);
                words[i] = code(GROUP * group + at, isa.load_bits(&xs[group][at..]));
            });
            let halves = [
                isa.narrow_words(words[0], words[1]),
                isa.narrow_words(words[2], words[3]),
            ];
            C::store(isa, halves, &mut codes[group][first..]);
        });
    });
}

/// Ties to even, for a format that has −0 and is not bfloat16.
pub(in crate::round) struct Encode<'a, C> {
    pub(in crate::round) layout: &'a Layout,
    pub(in crate::round) saturating: bool,
    pub(in crate::round) xs: &'a [f32],
    pub(in crate::round) codes: &'a mut [C],
}

impl<C: Code> Task for Encode<'_, C> {
    type Output = bool;

    #[inline(always)]
    fn in_vectors<I: Isa>(self, isa: I) -> bool {
        let (layout, any) = (self.layout, isa.splat::<u32>(0));
        let (coder, nan) = (
            Coder::new(any, layout),
            any.splat(layout.nan.unwrap_or(0).into()),
        );
        // The code after the largest number's is that of an overflow.
        let step = u32::from(!self.saturating && layout.nan.is_some())
            << (SINGLE.fraction_bits - layout.fraction_bits);
        let limit = any.splat((layout.max.to_bits() + step).into());
        map_to_codes(
            isa,
            self.xs,
            self.codes,
            #[inline(always)]
            |_, x| {
                let size = x.and(x.splat(SINGLE.magnitude));
                let is_nan = size.exceeds(x.splat(SINGLE.exponent));
                coder.signed(
                    Vector::select(is_nan, nan, coder.nearest(size.min(limit)).0),
                    x,
                )
            },
        );
        true
    }

    fn in_scalars(self) -> bool {
        false
    }
}

/// For a format that has −0 and is not bfloat16. It gives up if a code is ∞ or NaN.
pub(in crate::round) struct Decode<'a, C>(
    pub(in crate::round) &'a Layout,
    pub(in crate::round) &'a [C],
    pub(in crate::round) &'a mut [f32],
);

impl<C: Code> Task for Decode<'_, C> {
    type Output = bool;

    /// This is [`Layout::value_of`] for numbers.
    #[inline(always)]
    fn in_vectors<I: Isa>(self, isa: I) -> bool {
        let (Decode(layout, codes, out), lanes) = (self, I::BYTES / 4);
        let (codes, out) = (codes.as_chunks::<GROUP>().0, out.as_chunks_mut::<GROUP>().0);
        let mut largest = isa.splat::<u32>(0);
        let [mask, to_fields, to_sign] = [
            (1 << (layout.width - 1)) - 1,
            SINGLE.fraction_bits - layout.fraction_bits,
            32 - layout.width,
        ];
        let (min_normal, two) = (
            largest.splat(SINGLE.two_to(layout.emin)),
            largest.splat(SINGLE.two_to(1)),
        );
        let rebias = largest.splat(SINGLE.two_to(layout.emin - 1));
        for_index!(group < codes.len().min(out.len()), {
            for_index!(i < GROUP / lanes, {
                let code = C::load(isa, &codes[group][i * lanes..]);
                let magnitude = code.and(code.splat(mask.into()));
                let as_normal = magnitude.shl_each(code.splat(to_fields.into())).add(rebias);
                let size = as_normal.min(as_normal.product_error(two, min_normal));
                let sign = code
                    .shl_each(code.splat(to_sign.into()))
                    .without(code.splat(SINGLE.magnitude));
                isa.store_bits(size.or(sign), &mut out[group][i * lanes..]);
                largest = largest.max(magnitude);
            });
        });
        isa.largest_word(largest) <= layout.largest as i32
    }

    fn in_scalars(self) -> bool {
        false
    }
}
