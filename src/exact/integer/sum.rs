//! An exact sum of floats and products, in integer code.

use super::fixed_point::{self, Aligned, FixedPoint};
use crate::float::sealed::Encoding;
use crate::float::{Fields, with_type};
use crate::unoptimized::{for_index, larger, smaller};
use crate::{Float, Rounding};

/// The kinds of term that a total has seen, as bits.
pub(crate) mod seen {
    /// With [`MINUS`], this decides the sign of an exact zero.
    pub(crate) const PLUS: u8 = 1;
    pub(crate) const MINUS: u8 = 2;
    /// Any nonzero term may count as both, since only the other sign can cancel it.
    pub(crate) const NONZERO: u8 = PLUS | MINUS;
    pub(crate) const PLUS_INFINITY: u8 = PLUS << 2;
    pub(crate) const MINUS_INFINITY: u8 = MINUS << 2;
    pub(crate) const NAN: u8 = PLUS_INFINITY | MINUS_INFINITY;
}

/// So many products fit between two carries.
pub(crate) const FEW: usize = fixed_point::ADDITIONS_PER_CARRY / 2;

#[derive(Clone)]
pub(crate) struct IntegerSum {
    pub(crate) finite: FixedPoint,
    pub(crate) seen: u8,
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
        let (fields, bits) = (const { Fields::of::<T>() }, T::stored_bits(x));
        let magnitude = bits & fields.magnitude;
        let above_least = (magnitude >> fields.fraction_bits).max(1) - 1;
        let m = (magnitude - (above_least << fields.fraction_bits)) as i64;
        let negative = bits > fields.magnitude;
        Parts {
            negative,
            m: if negative { -m } else { m },
            e: const { least_exponent::<T>() } + above_least as i32,
        }
    }
}

/// That of η.
const fn least_exponent<T: Float>() -> i32 {
    2 - T::TOP_EXPONENT - T::SIGNIFICAND_BITS
}

#[inline(always)]
fn magnitude<T: Float>(x: T) -> u64 {
    T::stored_bits(x) & const { Fields::of::<T>().magnitude }
}

#[inline(always)]
fn sign(negative: bool) -> u8 {
    if negative { seen::MINUS } else { seen::PLUS }
}

#[cold]
fn not_finite(is_nan: bool, negative: bool) -> u8 {
    if is_nan {
        seen::NAN
    } else {
        sign(negative) << 2
    }
}

impl IntegerSum {
    pub(crate) const EMPTY: IntegerSum = IntegerSum {
        finite: FixedPoint::ZERO,
        seen: 0,
    };

    #[inline]
    pub(crate) fn add<T: Float>(&mut self, x: T) {
        self.add_few(&[x]);
    }

    /// Adds up to [`FEW`] values.
    #[inline(always)]
    pub(crate) fn add_few<T: Float>(&mut self, xs: &[T]) {
        let infinity = const { Fields::of::<T>().exponent };
        let (mut seen, mut low, mut high) = (0, i32::MAX, i32::MIN);
        self.finite.reserve(xs.len());
        for_index!(i < xs.len(), {
            let (Parts { negative, m, e }, magnitude) = (Parts::of(xs[i]), magnitude(xs[i]));
            seen |= sign(negative);
            if magnitude >= infinity {
                seen |= not_finite(magnitude > infinity, negative);
            } else if m != 0 {
                (low, high) = (smaller!(low, e), larger!(high, e));
                self.finite.add_reserved(Aligned::new(m, e));
            }
        });
        self.seen |= seen;
        self.finite.cover_exponents(low, high);
    }

    /// Adds up to [`FEW`] products.
    #[inline(always)]
    pub(crate) fn add_few_products<T: Float>(&mut self, xs: &[T], ys: &[T]) {
        let infinity = const { Fields::of::<T>().exponent };
        let (mut seen, mut low, mut high) = (0, i32::MAX, i32::MIN);
        self.finite.reserve(2 * xs.len());
        for_index!(i < xs.len(), {
            let (a, b) = (Parts::of(xs[i]), Parts::of(ys[i]));
            let (negative, m, e) = (
                a.negative != b.negative,
                a.m as i128 * b.m as i128,
                a.e + b.e,
            );
            let larger = larger!(magnitude(xs[i]), magnitude(ys[i]));
            seen |= sign(negative);
            if larger >= infinity {
                seen |= not_finite(larger > infinity || m == 0, negative);
            } else if m != 0 && const { 2 * T::SIGNIFICAND_BITS <= 53 } {
                (low, high) = (smaller!(low, e), larger!(high, e));
                self.finite.add_reserved(Aligned::new(m as i64, e));
            } else if m != 0 {
                (low, high) = (smaller!(low, e), larger!(high, e + 53));
                self.finite
                    .add_reserved(Aligned::new(m as i64 & ((1 << 53) - 1), e));
                self.finite
                    .add_reserved(Aligned::new((m >> 53) as i64, e + 53));
            }
        });
        self.seen |= seen;
        self.finite.cover_exponents(low, high);
    }

    /// As [`add`](Self::add) on each, but quicker. All must be finite, and one nonzero.
    #[inline(always)]
    pub(crate) fn add_scattered<T: Float>(&mut self, xs: &[T]) {
        const CHUNK: usize = 64;
        let least = least_exponent::<T>();
        self.seen |= seen::NONZERO;
        self.finite
            .cover_exponents(least, least + 2 * T::TOP_EXPONENT);
        let (mut limbs, mut pieces) = ([[0; CHUNK]; 2], [[0; CHUNK]; 2]);
        for chunk in xs.chunks(CHUNK) {
            // This loop is vectorised, which leaves only the additions to scalar code.
            for i in 0..chunk.len() {
                let Parts { m, e, .. } = Parts::of(chunk[i]);
                Aligned {
                    limbs: [limbs[0][i], limbs[1][i]],
                    pieces: [pieces[0][i], pieces[1][i]],
                } = Aligned::new(m, e);
            }
            self.finite.reserve(chunk.len());
            for i in 0..chunk.len() {
                self.finite.add_reserved(Aligned {
                    limbs: [limbs[0][i], limbs[1][i]],
                    pieces: [pieces[0][i], pieces[1][i]],
                });
            }
        }
    }

    /// As [`add_few`](Self::add_few), but it leaves out the finite values. Beside ∞ or NaN, none counts.
    #[inline(always)]
    pub(crate) fn add_not_finite<T: Float>(&mut self, xs: &[T]) {
        let (mut up, mut down) = (false, false);
        for_index!(i < xs.len(), {
            let x = T::widened(xs[i]);
            up |= (x == f64::INFINITY) | x.is_nan();
            down |= (x == f64::NEG_INFINITY) | x.is_nan();
        });
        self.seen |= (u8::from(up) * seen::PLUS_INFINITY) | (u8::from(down) * seen::MINUS_INFINITY);
    }

    pub(crate) fn is_finite(&self) -> bool {
        self.seen & seen::NAN == 0 && !self.finite.has_overflowed
    }

    pub(crate) fn merge(&mut self, other: &IntegerSum) {
        self.finite.merge(&other.finite);
        self.seen |= other.seen;
    }

    /// The bits of the sum, rounded once.
    pub(crate) fn rounded(&self, encoding: Encoding, rounding: Rounding) -> u64 {
        with_type!(encoding, T => self.rounded_to::<T>(rounding))
    }

    #[inline(always)]
    fn rounded_to<T: Float>(&self, rounding: Rounding) -> u64 {
        let fields = const { Fields::of::<T>() };
        let minus = fields.magnitude + 1;
        match self.seen & seen::NAN {
            seen::PLUS_INFINITY => fields.exponent,
            seen::MINUS_INFINITY => fields.exponent | minus,
            0 if !self.finite.has_overflowed => {
                match (self.finite.leading(), self.seen, rounding) {
                    (Some(leading), ..) => leading.round::<T>(rounding),
                    (_, seen::MINUS, _) | (_, seen::NONZERO, Rounding::TowardNegative) => minus,
                    _ => 0,
                }
            }
            _ => fields.exponent | fields.quiet,
        }
    }
}
