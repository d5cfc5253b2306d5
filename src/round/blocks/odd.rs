//! The way from an `f64` to the nearest code, which is found from an `f32`.

/// An `f32` with the same nearest number as `x` in every format that has codes.
///
/// It is `x` cut to 13 bits, with the last one set if anything was cut. Those formats have 11 bits at
/// most, so their ties have 12, and neither step reaches or crosses one. The cast is exact down to
/// 2^−137, and anything smaller goes to zero anyway.
#[inline(always)]
pub(super) fn rounded_to_odd(x: f64) -> f32 {
    const CUT: u64 = (1 << (53 - 13)) - 1;
    let bits = x.to_bits();
    let carry = (bits & CUT).wrapping_add(CUT);
    f64::from_bits((bits | carry) & !CUT) as f32
}
