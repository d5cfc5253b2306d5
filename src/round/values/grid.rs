//! A target's numbers among the bit patterns of the source type.

use super::target::{Overflow, Target};
use crate::Float;
use crate::float::Fields;

/// All values are magnitudes of the source type, as bits. η is the target's smallest number.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    /// The exponent field of η. It is below 1 if η is a subnormal of the source type.
    pub(super) eta_field: i64,
    /// The exponent field of the smallest normal number.
    pub(super) normal_field: i64,
    pub(super) eta: u64,
    pub(super) last_zero: LastZero,
    /// Results below this become zero.
    pub(super) flush_below: u64,
    pub(super) max: u64,
    /// The result of ∞, and of an overflow that rounds away from zero.
    pub(super) overflow: u64,
    /// `None` if σ would overflow, or have no more bits than a value.
    pub(super) splitting: Option<Splitting>,
    /// The bits that every value loses, if the two formats underflow alike.
    pub(super) always_dropped: Option<u32>,
}

/// The largest magnitude that gives zero, in each way of rounding it.
#[derive(Clone, Copy)]
pub(super) struct LastZero {
    pub(super) ties_to_even: u64,
    pub(super) ties_to_away: u64,
    pub(super) down: u64,
    pub(super) up: u64,
}

/// σ is the ufp of a value, clamped from `least` to `most`, with `scale` added to its bits.
#[derive(Clone, Copy)]
pub(super) struct Splitting {
    pub(super) least: u64,
    pub(super) most: u64,
    pub(super) scale: u64,
}

impl Grid {
    /// Unless it flushes, this has no branch, so it moves out of a caller's loop around `eval`.
    #[inline(always)]
    pub(super) fn new<T: Float>(target: Target, saturating: bool, flushing: bool) -> Grid {
        let fields = Fields::of::<T>();
        let fraction_bits = i64::from(fields.fraction_bits);
        let field_of = |exponent: i32| i64::from(exponent + T::TOP_EXPONENT);
        // Zero if it is below the source type's η.
        let power = |field: i64| match field {
            1.. => (field as u64) << fraction_bits,
            _ => (1 << (fraction_bits - 1)) >> -field,
        };
        let normal_field = field_of(target.emin());
        let eta_field = normal_field + 1 - i64::from(target.precision());
        let (eta, half_eta, normal) = (power(eta_field), power(eta_field - 1), power(normal_field));
        let last_zero = if flushing && eta < normal {
            // η, in the source type's steps just below the normal range. The tie there goes up.
            let gap = 1 << (eta_field + fraction_bits - (normal_field - 1).max(1));
            let nearest = normal - 1 - gap / 2;
            LastZero {
                ties_to_even: nearest,
                ties_to_away: nearest,
                down: normal - 1,
                up: normal - gap,
            }
        } else {
            LastZero {
                ties_to_even: half_eta,
                ties_to_away: half_eta.saturating_sub(1),
                down: eta - 1,
                up: 0,
            }
        };
        let top_fraction =
            (target.max().to_bits() & Fields::of::<f64>().fraction) >> (52 - fraction_bits);
        let max = power(field_of(target.emax())) | top_fraction;
        let spare_bits = T::SIGNIFICAND_BITS - target.precision() as i32;
        let has_room = spare_bits > 0 && target.emax() + spare_bits < T::TOP_EXPONENT;
        let underflows_alike = (normal_field == 1) & !flushing;
        let nan_bit = fields.quiet * u64::from(target.overflow != Overflow::Infinity);
        let is_capped = saturating | (target.overflow == Overflow::Largest);
        Grid {
            splitting: has_room.then_some(Splitting {
                least: normal,
                most: max & fields.exponent,
                scale: (spare_bits as u64) << fraction_bits,
            }),
            always_dropped: (underflows_alike & (spare_bits > 0) & (target.precision() > 1))
                .then_some(spare_bits as u32),
            eta_field,
            normal_field,
            eta,
            last_zero,
            flush_below: if flushing { normal } else { 0 },
            max,
            overflow: if is_capped {
                max
            } else {
                fields.exponent | nan_bit
            },
        }
    }
}
