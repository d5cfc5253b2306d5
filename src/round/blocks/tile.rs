//! The arithmetic on a tile of whole blocks: their scales, and the codes of their elements.

use super::nearest::{Elements, Largest};
use crate::Backend;
use crate::float::Fields;
use crate::round::codes::code::{write_codes, write_values};
use crate::round::codes::layout::Layout;
use crate::round::source::Native;
use crate::round::{BlockFormat, Rounder, ScaleRule, Target};
use crate::unoptimized::{for_index, smaller};

/// Elements in a tile, and the most blocks.
pub(in crate::round) const TILE: usize = 512;
pub(in crate::round) const BLOCKS: usize = TILE / 16;

const DOUBLE: Fields = Fields::of::<f64>();
const E8M0_NAN: u8 = 0xff;
const E4M3_NAN: u8 = 0x7f;

/// All that is fixed for an array.
#[derive(Clone, Copy)]
pub(in crate::round) struct Blocks {
    backend: Backend,
    rounder: Rounder,
    len: usize,
    pub(in crate::round) element: Layout,
    scaling: Scaling,
    /// Whole tiles of `f32` can take the path of `block_kernel.rs`.
    is_usual: bool,
}

#[derive(Clone, Copy)]
enum Scaling {
    /// Adding `carry` to the bits of a largest magnitude moves its exponent as the rule does.
    Mx {
        carry: u64,
        emax: i32,
    },
    Nv {
        tensor_scale: f64,
        layout: Layout,
    },
}

impl Scaling {
    #[inline(always)]
    fn choose(
        self,
        largest: &[f64; BLOCKS],
        scales: &mut [u8; BLOCKS],
        divisors: &mut [f64; BLOCKS],
    ) -> bool {
        let mut has_void = false;
        match self {
            Scaling::Mx { carry, emax } => for_index!(i < TILE / 32, {
                let field =
                    (largest[i].to_bits().wrapping_add(carry) >> DOUBLE.fraction_bits) as i64;
                let exponent = field.wrapping_sub((1023 + emax).into()).clamp(-127, 127);
                scales[i] = if largest[i].is_finite() {
                    (exponent + 127) as u8
                } else {
                    E8M0_NAN
                };
                divisors[i] = f64::from_bits(((exponent + 1023) as u64) << DOUBLE.fraction_bits);
                has_void |= !largest[i].is_finite();
            }),
            Scaling::Nv {
                tensor_scale,
                layout,
            } => for_index!(i < BLOCKS, {
                let (code, value) =
                    layout.nearest(smaller!(largest[i] / (6.0 * tensor_scale), 448.0));
                scales[i] = if largest[i].is_finite() {
                    code as u8
                } else {
                    E4M3_NAN
                };
                divisors[i] = if value == 0.0 {
                    f64::INFINITY
                } else {
                    tensor_scale * value
                };
                has_void |= !largest[i].is_finite();
            }),
        }
        has_void
    }
}

impl Blocks {
    /// `rounder` saturates, and is for the elements.
    pub(in crate::round) fn new(
        format: BlockFormat,
        rounder: Rounder,
        rule: ScaleRule,
        tensor_scale: f32,
    ) -> Blocks {
        let layout = |target| Layout::of(target).expect("it has codes");
        let element = format.element();
        let carry = match rule {
            ScaleRule::Floor => 0,
            ScaleRule::Fit => !element.max().to_bits() & DOUBLE.fraction,
            ScaleRule::Even => 1 << (DOUBLE.fraction_bits - element.precision()),
        };
        let scaling = match format {
            BlockFormat::NVFP4 => Scaling::Nv {
                tensor_scale: tensor_scale.into(),
                layout: layout(Target::E4M3),
            },
            _ => Scaling::Mx {
                carry,
                emax: element.emax(),
            },
        };
        Blocks {
            backend: rounder.backend(),
            rounder,
            len: format.block_len(),
            element: layout(element),
            scaling,
            is_usual: rounder.saturates_if_usual().is_some()
                && (1e-20..1e20).contains(&tensor_scale),
        }
    }

    /// `xs` is whole blocks, and at most a tile. Its first element has this index.
    pub(in crate::round) fn quantize<T: Native>(
        &self,
        index: u64,
        xs: &[T],
        codes: &mut [u8],
        scales: &mut [u8; BLOCKS],
    ) {
        let (mut largest, mut divisors) = ([0.0; BLOCKS], [0.0; BLOCKS]);
        let whole = T::singles(xs).and_then(|xs| xs.try_into().ok());
        let whole = whole.filter(|_| self.backend.vector_bytes().is_some());
        if let Some(xs) = whole {
            let mut singles = [0.0; BLOCKS];
            self.backend.run(Largest(xs, self.len, &mut singles));
            largest = singles.map(f64::from);
        } else {
            for (largest, block) in largest.iter_mut().zip(xs.chunks(self.len)) {
                let sizes = block
                    .iter()
                    .map(|&x| T::stored_bits(x) & Fields::of::<T>().magnitude);
                *largest = T::widened(T::with_stored_bits(sizes.fold(0, u64::max)));
            }
        }
        let has_void = self.choose_scales(&largest, scales, &mut divisors);
        match (whole.filter(|_| self.is_usual), (&mut *codes).try_into()) {
            (Some(xs), Ok(codes)) => self.backend.run(Elements {
                layout: &self.element,
                is_nvfp4: self.len == 16,
                scales: &divisors,
                xs,
                codes,
            }),
            _ => self.any_codes(index, xs, &divisors, codes),
        }
        if has_void {
            let blocks = codes.chunks_mut(self.len).zip(largest);
            blocks
                .filter(|(_, m)| !m.is_finite())
                .for_each(|(codes, _)| codes.fill(0));
        }
    }

    /// Returns whether a block has a NaN or an ∞. A scale of zero gets an infinite divisor.
    fn choose_scales(
        &self,
        largest: &[f64; BLOCKS],
        scales: &mut [u8; BLOCKS],
        divisors: &mut [f64; BLOCKS],
    ) -> bool {
        self.backend.vectorize(
            #[inline(always)]
            || self.scaling.choose(largest, scales, divisors),
        )
    }

    /// Any mode. A quotient in `f64` lands on a number of few bits only if the exact one is that.
    fn any_codes<T: Native>(
        &self,
        index: u64,
        xs: &[T],
        divisors: &[f64; BLOCKS],
        codes: &mut [u8],
    ) {
        let (mut quotients, mut singles) = ([0.0; TILE], [0.0; TILE]);
        let (quotients, shift) = (&mut quotients[..xs.len()], (self.len / 16).ilog2());
        self.backend.vectorize(
            #[inline(always)]
            || {
                divide(
                    xs.as_chunks().0,
                    divisors,
                    shift,
                    quotients.as_chunks_mut().0,
                )
            },
        );
        self.rounder.apply_at(index, quotients);
        write_codes(
            self.backend,
            self.element,
            f64::as_singles(quotients, &mut singles, self.backend),
            codes,
        );
    }

    /// Each product of an element and its scale is exact in `f64`, and is rounded once to `T`.
    pub(in crate::round) fn dequantize<T: Native>(
        &self,
        codes: &[u8],
        scales: &[u8],
        out: &mut [T],
    ) {
        let (mut elements, mut factors) = ([0.0; TILE], [0.0; BLOCKS]);
        write_values(self.backend, self.element, codes, &mut elements);
        for (factor, &code) in factors.iter_mut().zip(scales) {
            *factor = match self.scaling {
                Scaling::Mx { .. } if code == E8M0_NAN => f64::NAN,
                Scaling::Mx { .. } => f64::from_bits(DOUBLE.two_to(i32::from(code) - 127)),
                Scaling::Nv {
                    tensor_scale,
                    layout,
                } => tensor_scale * f64::from(layout.value_of(code.into())),
            };
        }
        let shift = (self.len / 16).ilog2();
        self.backend.vectorize(
            #[inline(always)]
            || {
                let (elements, out) = (elements.as_chunks::<16>().0, out.as_chunks_mut::<16>().0);
                for_index!(run < out.len(), {
                    let (elements, factor, out) =
                        (elements[run], factors[run >> shift], &mut out[run]);
                    for_index!(
                        i < 16,
                        out[i] = T::from_double(f64::from(elements[i]) * factor)
                    );
                });
            },
        );
    }
}

/// A block is 2^`shift` runs of 16.
#[inline(always)]
fn divide<T: Native>(
    xs: &[[T; 16]],
    divisors: &[f64; BLOCKS],
    shift: u32,
    quotients: &mut [[f64; 16]],
) {
    // Far below every format's range, yet no quotient of it underflows.
    const TINY: u64 = DOUBLE.two_to(-800);
    for_index!(run < xs.len(), {
        let (xs, divisor, quotients) = (&xs[run], divisors[run >> shift], &mut quotients[run]);
        for_index!(i < 16, {
            let bits = T::widened(xs[i]).to_bits();
            let is_tiny = (bits & DOUBLE.magnitude).wrapping_sub(1) < TINY;
            quotients[i] = f64::from_bits(if is_tiny {
                bits & !DOUBLE.magnitude | TINY
            } else {
                bits
            }) / divisor;
        });
    });
}

pub(in crate::round) fn largest_finite<T: Native>(backend: Backend, xs: &[T]) -> f64 {
    let Fields {
        magnitude,
        exponent,
        ..
    } = const { Fields::of::<T>() };
    let bits = backend.vectorize(
        #[inline(always)]
        || {
            let mut largest = 0;
            for_index!(i < xs.len(), {
                let size = T::stored_bits(xs[i]) & magnitude;
                largest = u64::max(largest, if size < exponent { size } else { 0 });
            });
            largest
        },
    );
    T::widened(T::with_stored_bits(bits))
}
