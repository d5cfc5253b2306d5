//! A block's scale: its choice, and the value of its code.

use super::format::{BlockFormat, ScaleRule};
use super::odd::rounded_to_odd;
use super::tiling::{BLOCKS, TILE};
use crate::float::Fields;
use crate::round::codes::Layout;
use crate::round::values::Target;
use crate::unoptimized::{for_index, smaller};

const DOUBLE: Fields = Fields::of::<f64>();
const E8M0_NAN: u8 = 0xff;
const E4M3_NAN: u8 = 0x7f;

/// How a scale X follows from a block's largest magnitude m.
#[derive(Clone, Copy)]
pub(super) enum Scaling {
    /// X = ufp(m′) / 2^emax, where m′ has the bits of m plus `carry`.
    ///
    /// That carries into the exponent just where the rule wants the next power of two: above the
    /// fraction of the largest element for `Fit`, and from the last tie of the binade for `Even`.
    Mx { carry: u64, emax: i32 },
    /// X = T·s, where s is m / (6·T), rounded to E4M3 and saturated.
    Nv { tensor_scale: f64, e4m3: Layout },
}

/// The scales of a tile.
pub(super) struct Scales {
    pub(super) codes: [u8; BLOCKS],
    /// Each X, with ∞ for 0, so that the quotients are zeros.
    pub(super) divisors: [f64; BLOCKS],
    /// Whether a block has a NaN or an ∞. Its divisor is junk.
    pub(super) has_nan: bool,
}

impl Scaling {
    pub(super) fn new(format: BlockFormat, rule: ScaleRule, tensor_scale: f32) -> Scaling {
        if format == BlockFormat::NVFP4 {
            let e4m3 = Layout::of(Target::E4M3).expect("it has codes");
            return Scaling::Nv {
                tensor_scale: tensor_scale.into(),
                e4m3,
            };
        }
        let element = format.element();
        let carry = match rule {
            ScaleRule::Floor => 0,
            ScaleRule::Fit => !element.max().to_bits() & DOUBLE.fraction,
            ScaleRule::Even => 1 << (DOUBLE.fraction_bits - element.precision()),
        };
        Scaling::Mx {
            carry,
            emax: element.emax(),
        }
    }

    /// This vectorises.
    #[inline(always)]
    pub(super) fn choose(self, largest: &[f64; BLOCKS]) -> Scales {
        let (mut codes, mut divisors, mut has_nan) = ([0; BLOCKS], [0.0; BLOCKS], false);
        match self {
            Scaling::Mx { carry, emax } => for_index!(i < TILE / 32, {
                let field = largest[i].to_bits().wrapping_add(carry) >> DOUBLE.fraction_bits;
                let exponent = (field as i64)
                    .wrapping_sub((1023 + emax).into())
                    .clamp(-127, 127);
                codes[i] = if largest[i].is_finite() {
                    (exponent + 127) as u8
                } else {
                    E8M0_NAN
                };
                divisors[i] = f64::from_bits(((exponent + 1023) as u64) << DOUBLE.fraction_bits);
                has_nan |= !largest[i].is_finite();
            }),
            Scaling::Nv { tensor_scale, e4m3 } => for_index!(i < BLOCKS, {
                let quotient = smaller!(largest[i] / (6.0 * tensor_scale), 448.0);
                let s = e4m3.nearest(rounded_to_odd(quotient));
                codes[i] = if largest[i].is_finite() {
                    s.code as u8
                } else {
                    E4M3_NAN
                };
                let scale = tensor_scale * f64::from(s.value);
                divisors[i] = if scale == 0.0 { f64::INFINITY } else { scale };
                has_nan |= !largest[i].is_finite();
            }),
        }
        Scales {
            codes,
            divisors,
            has_nan,
        }
    }

    /// The X of each code, which is exact. This vectorises.
    #[inline(always)]
    pub(super) fn values(self, codes: &[u8; BLOCKS]) -> [f64; BLOCKS] {
        let mut values = [0.0; BLOCKS];
        match self {
            Scaling::Mx { .. } => for_index!(i < TILE / 32, {
                let power = f64::from_bits(DOUBLE.two_to(i32::from(codes[i]) - 127));
                values[i] = if codes[i] == E8M0_NAN {
                    f64::NAN
                } else {
                    power
                };
            }),
            Scaling::Nv { tensor_scale, e4m3 } => for_index!(i < BLOCKS, {
                values[i] = tensor_scale * f64::from(e4m3.value_of(codes[i].into()));
            }),
        }
        values
    }
}
