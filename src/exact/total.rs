//! An exact sum of floats and products, in integer code.

use super::fixed::{self, Aligned, Fixed};
use crate::float::Fields;
use crate::{Float, Rounding};

/// The kinds of term that a total has seen, as bits.
pub(super) mod seen {
    /// With [`MINUS`], this decides the sign of an exact zero.
    pub(in crate::exact) const PLUS: u8 = 1;
    pub(in crate::exact) const MINUS: u8 = 2;
    /// Any nonzero term may count as both, since only the other sign can cancel it.
    pub(in crate::exact) const NONZERO: u8 = PLUS | MINUS;
    pub(in crate::exact) const PLUS_INFINITY: u8 = PLUS << 2;
    pub(in crate::exact) const MINUS_INFINITY: u8 = MINUS << 2;
    pub(in crate::exact) const NAN: u8 = PLUS_INFINITY | MINUS_INFINITY;
}

#[derive(Clone)]
pub(super) struct Total {
    pub(super) finite: Fixed,
    pub(super) seen: u8,
}

/// A finite float as m·2^e.
#[derive(Clone, Copy)]
struct Parts {
    negative: bool,
    m: i64,
    e: i32,
}

impl Parts {
    #[inline(always)]
    fn of<T: Float>(x: T) -> Parts {
        let (fields, bits) = (Fields::of::<T>(), T::stored_bits(x));
        let magnitude = bits & fields.magnitude;
        let above_least = (magnitude >> fields.fraction_bits).max(1) - 1;
        let m = (magnitude - (above_least << fields.fraction_bits)) as i64;
        let negative = bits > fields.magnitude;
        Parts {
            negative,
            m: if negative { -m } else { m },
            e: least_exponent::<T>() + above_least as i32,
        }
    }
}

/// That of η.
const fn least_exponent<T: Float>() -> i32 {
    2 - T::TOP_EXPONENT - T::SIGNIFICAND_BITS
}

#[inline(always)]
fn magnitude<T: Float>(x: T) -> u64 {
    T::stored_bits(x) & Fields::of::<T>().magnitude
}

#[inline(always)]
fn sign(negative: bool) -> u8 {
    if negative { seen::MINUS } else { seen::PLUS }
}

impl Total {
    pub(super) const EMPTY: Total = Total {
        finite: Fixed::ZERO,
        seen: 0,
    };

    #[inline]
    pub(super) fn add<T: Float>(&mut self, x: T) {
        let (Parts { negative, m, e }, infinity) = (Parts::of(x), Fields::of::<T>().exponent);
        if magnitude(x) >= infinity {
            self.add_not_finite(magnitude(x) > infinity, negative);
        } else {
            self.seen |= sign(negative);
            if m != 0 {
                self.finite.add(m, e);
            }
        }
    }

    #[inline]
    pub(super) fn add_product<T: Float>(&mut self, x: T, y: T) {
        let (a, b, infinity) = (Parts::of(x), Parts::of(y), Fields::of::<T>().exponent);
        let (negative, m) = (a.negative != b.negative, i128::from(a.m) * i128::from(b.m));
        let larger = magnitude(x).max(magnitude(y));
        if larger >= infinity {
            self.add_not_finite(larger > infinity || m == 0, negative);
        } else {
            self.seen |= sign(negative);
            if m != 0 {
                self.finite.add_wide(m, a.e + b.e);
            }
        }
    }

    /// As [`add`](Self::add) on each, but quicker. All must be finite, and one nonzero.
    #[inline(always)]
    pub(super) fn add_scattered<T: Float>(&mut self, xs: &[T]) {
        const CHUNK: usize = 64;
        let least = least_exponent::<T>();
        self.seen |= seen::NONZERO;
        let (mut limbs, mut pieces) = ([[0; CHUNK]; 2], [[0; CHUNK]; 2]);
        for chunk in xs.chunks(CHUNK) {
            // This loop is vectorised, which leaves only the additions to scalar code.
            for (i, &x) in chunk.iter().enumerate() {
                let Parts { m, e, .. } = Parts::of(x);
                Aligned {
                    limbs: [limbs[0][i], limbs[1][i]],
                    pieces: [pieces[0][i], pieces[1][i]],
                } = Aligned::new(m, e);
            }
            self.finite
                .reserve(chunk.len(), least, least + 2 * T::TOP_EXPONENT);
            for i in 0..chunk.len() {
                self.finite.add_reserved(Aligned {
                    limbs: [limbs[0][i], limbs[1][i]],
                    pieces: [pieces[0][i], pieces[1][i]],
                });
            }
        }
    }

    #[cold]
    fn add_not_finite(&mut self, is_nan: bool, negative: bool) {
        self.seen |= if is_nan {
            seen::NAN
        } else {
            sign(negative) << 2
        };
    }

    pub(super) fn merge(&mut self, other: &Total) {
        self.finite.merge(&other.finite);
        self.seen |= other.seen;
    }

    #[inline]
    pub(super) fn rounded<T: Float>(&self, rounding: Rounding) -> T {
        let fields = Fields::of::<T>();
        let minus = fields.magnitude + 1;
        T::with_stored_bits(match self.seen & seen::NAN {
            seen::PLUS_INFINITY => fields.exponent,
            seen::MINUS_INFINITY => fields.exponent | minus,
            0 if !self.finite.has_overflowed => {
                match (self.finite.leading(), self.seen, rounding) {
                    (Some((m, e)), ..) => fixed::round::<T>(m, e, rounding),
                    (_, seen::MINUS, _) | (_, seen::NONZERO, Rounding::TowardNegative) => minus,
                    _ => 0,
                }
            }
            _ => fields.exponent | fields.quiet,
        })
    }
}
