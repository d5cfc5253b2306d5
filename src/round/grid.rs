//! A target's numbers among the bit patterns of the source type.

use super::target::{Overflow, Target};
use crate::Float;
use crate::float::Fields;

/// All values are magnitudes of the source type, as bits.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    /// The exponent field of η. It is below 1 if η is a subnormal of the source type.
    pub(super) eta_field: i64,
    /// The exponent field of the smallest normal number.
    pub(super) normal_field: i64,
    pub(super) eta: u64,
    /// The largest magnitude below η/2, and the largest one not above.
    pub(super) around_half_eta: [u64; 2],
    /// Results below this become zero.
    pub(super) flush_below: u64,
    pub(super) max: u64,
    /// The result of ∞, and of an overflow that rounds away from zero.
    pub(super) overflow: u64,
}

impl Grid {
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
        let half_eta = power(eta_field - 1);
        let top_fraction =
            (target.max().to_bits() & Fields::of::<f64>().fraction) >> (52 - fraction_bits);
        let max = power(field_of(target.emax())) | top_fraction;
        Grid {
            eta_field,
            normal_field,
            eta: power(eta_field),
            around_half_eta: [half_eta.saturating_sub(1), half_eta],
            flush_below: if flushing { power(normal_field) } else { 0 },
            max,
            overflow: match target.overflow {
                Overflow::Infinity if !saturating => fields.exponent,
                Overflow::Nan if !saturating => fields.exponent | fields.quiet,
                _ => max,
            },
        }
    }
}
