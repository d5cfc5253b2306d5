//! The kinds of term that a sum has seen, as bits of a byte. Stored sums hold these very bits.

/// A term with a plus sign. With [`MINUS`], this decides the sign of an exact zero.
pub(super) const PLUS: u8 = 1;
pub(super) const MINUS: u8 = 2;
/// Any nonzero term may count as both, since only the other sign can cancel it.
pub(super) const NONZERO: u8 = PLUS | MINUS;

pub(super) const PLUS_INFINITY: u8 = 4;
pub(super) const MINUS_INFINITY: u8 = 8;
/// A NaN counts as both infinities, whose sum it is.
pub(super) const NAN: u8 = PLUS_INFINITY | MINUS_INFINITY;

#[inline(always)]
pub(super) fn sign(negative: bool) -> u8 {
    if negative { MINUS } else { PLUS }
}

#[cold]
pub(super) fn not_finite(is_nan: bool, negative: bool) -> u8 {
    match (is_nan, negative) {
        (true, _) => NAN,
        (false, false) => PLUS_INFINITY,
        (false, true) => MINUS_INFINITY,
    }
}
