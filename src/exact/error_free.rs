//! A sum or a product as its rounded value and its exact error, in the default floating-point modes.

/// The rounded sum and its error, after Knuth. If anything overflows, the error is not finite.
#[inline(always)]
pub(super) fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let from_b = sum - a;
    (sum, (a - (sum - from_b)) + (b - from_b))
}

/// The rounded product and its error, after Dekker, since `core` has no fused multiply-add.
///
/// The error is exact if a factor is zero or the product is at least 2^−968. If anything overflows,
/// it is not finite.
#[inline(always)]
pub(super) fn two_product(a: f64, b: f64) -> (f64, f64) {
    let ((a_high, a_low), (b_high, b_low), product) = (halves(a), halves(b), a * b);
    let error = (a_high * b_high - product) + a_high * b_low + a_low * b_high + a_low * b_low;
    (product, error)
}

/// Veltkamp's split into two parts of 26 bits, whose products need no rounding.
#[inline(always)]
fn halves(x: f64) -> (f64, f64) {
    let spread = x * ((1 << 27) + 1) as f64;
    let high = spread - (spread - x);
    (high, x - high)
}
