//! The constants of the FPU kernels. `docs/algorithms.md` has the formulas and their proofs.

use crate::Float;
use crate::float::Fields;

/// Bit patterns of one format, for β = 2.
#[derive(Clone, Copy)]
#[cfg_attr(not(x86_kernels), allow(dead_code))]
pub(super) struct Constants {
    /// Everything but the sign. Added to a magnitude, it takes one away and sets the sign.
    pub(super) magnitude: u64,
    /// The exponent field.
    pub(super) exponent: u64,
    /// The fraction field.
    pub(super) fraction: u64,
    /// η, which is also the step between two bit patterns.
    pub(super) eta: u64,
    /// φ = β^(p−1) + 1.
    pub(super) phi: u64,
    /// −β^(p−1).
    pub(super) minus_scale: u64,
    /// φ·β^(1−p), the successor of 1.
    pub(super) scaled_phi: u64,
    /// p1 = 1 − β^−p, the predecessor of 1.
    pub(super) p1: u64,
    /// β^Emax. Up to here, φ·x cannot overflow.
    pub(super) huge: u64,
    /// The largest finite number.
    pub(super) max: u64,
    /// The smallest normal number.
    pub(super) min_normal: u64,
    /// β^(1−p).
    pub(super) epsilon: u64,
    /// The number whose ulp is `min_normal`. Below it, an ulp is subnormal.
    pub(super) small: u64,
    pub(super) twice_small: u64,
}

impl Constants {
    #[inline(always)]
    pub(super) const fn of<T: Float>() -> Constants {
        let fields = Fields::of::<T>();
        let (one, scale) = (fields.two_to(0), fields.two_to(T::SIGNIFICAND_BITS - 1));
        let min_normal = fields.fraction + 1;
        let small = T::SIGNIFICAND_BITS as u64 * min_normal;
        Constants {
            magnitude: fields.magnitude,
            exponent: fields.exponent,
            fraction: fields.fraction,
            eta: 1,
            phi: scale + 1,
            minus_scale: scale | (fields.magnitude + 1),
            scaled_phi: one + 1,
            p1: one - 1,
            huge: fields.two_to(T::TOP_EXPONENT + 1 - T::SIGNIFICAND_BITS),
            max: fields.exponent - 1,
            min_normal,
            epsilon: fields.two_to(1 - T::SIGNIFICAND_BITS),
            small,
            twice_small: small + min_normal,
        }
    }

    /// From this magnitude on, Rump's step for `unit` meets no subnormal.
    #[cfg(x86_kernels)]
    pub(super) const fn least_without_subnormals(self, unit: crate::Unit) -> u64 {
        match unit {
            crate::Unit::Ufp => self.min_normal,
            crate::Unit::Ulp | crate::Unit::Uls => self.small,
        }
    }
}
