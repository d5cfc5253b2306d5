//! An exact sum of floats and products, in integer code. For each term it does this:
//!
//! ```text
//! note the term's sign
//! if it is ∞ or NaN, note that
//! else if it is m·2^e with m ≠ 0, add that to the fixed-point number
//! ```

use super::dyadic::{Dyadic, least_exponent};
use super::fixed_point::{ADDITIONS_PER_CARRY, Aligned, FixedPoint, LIMBS};
use super::seen;
use crate::Float;
use crate::float::Fields;
use crate::unoptimized::{for_index, larger, smaller};

/// So many products fit between two carries.
pub(crate) const FEW: usize = ADDITIONS_PER_CARRY / 2;
/// The kinds of term seen, and then each digit from the lowest.
pub(crate) const STORED_WORDS: usize = 1 + LIMBS;

#[derive(Clone)]
pub(crate) struct IntegerSum {
    /// The sum of the finite terms.
    pub(super) finite: FixedPoint,
    /// Bits from [`seen`].
    pub(super) seen: u8,
}

impl IntegerSum {
    pub(crate) const EMPTY: IntegerSum = IntegerSum {
        finite: FixedPoint::ZERO,
        seen: 0,
    };

    /// Adds up to [`FEW`] values.
    #[inline(always)]
    pub(crate) fn add_few<T: Float>(&mut self, xs: &[T]) {
        let infinity = const { Fields::of::<T>().exponent };
        let (mut kinds, mut low, mut high) = (0, i32::MAX, i32::MIN);
        self.finite.reserve(xs.len());
        for_index!(i < xs.len(), {
            let (Dyadic { negative, m, e }, magnitude) = (Dyadic::of(xs[i]), magnitude(xs[i]));
            kinds |= seen::sign(negative);
            if magnitude >= infinity {
                kinds |= seen::not_finite(magnitude > infinity, negative);
            } else if m != 0 {
                (low, high) = (smaller!(low, e), larger!(high, e));
                self.finite.add_reserved(Aligned::new(m, e));
            }
        });
        self.seen |= kinds;
        self.finite.cover_exponents(low, high);
    }

    /// Adds up to [`FEW`] products. One of two `f64` has 106 bits, and goes in two halves.
    #[inline(always)]
    pub(crate) fn add_few_products<T: Float>(&mut self, xs: &[T], ys: &[T]) {
        let infinity = const { Fields::of::<T>().exponent };
        let (mut kinds, mut low, mut high) = (0, i32::MAX, i32::MIN);
        self.finite.reserve(2 * xs.len());
        for_index!(i < xs.len(), {
            let (a, b) = (Dyadic::of(xs[i]), Dyadic::of(ys[i]));
            let (m, e) = (a.m as i128 * b.m as i128, a.e + b.e);
            let negative = a.negative != b.negative;
            let larger = larger!(magnitude(xs[i]), magnitude(ys[i]));
            kinds |= seen::sign(negative);
            if larger >= infinity {
                // 0·∞ is NaN too.
                kinds |= seen::not_finite(larger > infinity || m == 0, negative);
            } else if m != 0 && const { 2 * T::SIGNIFICAND_BITS <= 53 } {
                (low, high) = (smaller!(low, e), larger!(high, e));
                self.finite.add_reserved(Aligned::new(m as i64, e));
            } else if m != 0 {
                let (lower, upper) = (m as i64 & ((1 << 53) - 1), (m >> 53) as i64);
                (low, high) = (smaller!(low, e), larger!(high, e + 53));
                self.finite.add_reserved(Aligned::new(lower, e));
                self.finite.add_reserved(Aligned::new(upper, e + 53));
            }
        });
        self.seen |= kinds;
        self.finite.cover_exponents(low, high);
    }

    /// Adds any number of finite values, of which one is nonzero.
    ///
    /// With nothing to note, the values can be taken apart in vectors. Only the additions are scalar.
    #[inline(always)]
    pub(crate) fn add_scattered<T: Float>(&mut self, xs: &[T]) {
        const CHUNK: usize = 64;
        let (least, binades) = (least_exponent::<T>(), 2 * T::TOP_EXPONENT);
        self.seen |= seen::NONZERO;
        self.finite.cover_exponents(least, least + binades);
        let (mut limbs, mut pieces) = ([[0; CHUNK]; 2], [[0; CHUNK]; 2]);
        for chunk in xs.chunks(CHUNK) {
            for i in 0..chunk.len() {
                let Dyadic { m, e, .. } = Dyadic::of(chunk[i]);
                let aligned = Aligned::new(m, e);
                [limbs[0][i], limbs[1][i]] = aligned.limbs;
                [pieces[0][i], pieces[1][i]] = aligned.pieces;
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

    /// Adds any number of values, of which one is ∞ or NaN. Beside that, no finite one counts.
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

    /// Adds m·2^e, which is part of the sum of some nonzero terms.
    #[inline(always)]
    pub(crate) fn add_subtotal(&mut self, m: i64, e: i32) {
        self.finite.add_word(m, e);
        self.seen |= seen::NONZERO;
    }

    pub(crate) fn merge(&mut self, other: &IntegerSum) {
        self.finite.merge(&other.finite);
        self.seen |= other.seen;
    }

    /// Whether no term can change it any more.
    #[inline]
    pub(crate) fn is_nan(&self) -> bool {
        self.seen & seen::NAN == seen::NAN
    }

    /// Whether no zero can change it any more, not even in the sign of a zero.
    #[inline]
    pub(crate) fn ignores_zeros(&self) -> bool {
        self.seen & seen::NONZERO == seen::NONZERO
    }

    /// It leaves out whatever no later reading depends on, so that equal sums give equal words.
    pub(crate) fn to_words(&self) -> [u64; STORED_WORDS] {
        let (mut words, mut kinds) = ([0; STORED_WORDS], self.seen);
        match self.finite.to_digits() {
            None => kinds |= seen::NAN,
            Some(_) if kinds & seen::NAN != 0 => {}
            Some(digits) => words[1..].copy_from_slice(&digits.map(|digit| digit as u64)),
        }
        if kinds & seen::NAN != 0 || words != [0; STORED_WORDS] {
            kinds |= seen::NONZERO;
        }
        words[0] = kinds.into();
        words
    }

    /// `None` if a word is out of range.
    pub(crate) fn from_words([kinds, words @ ..]: &[u64; STORED_WORDS]) -> Option<IntegerSum> {
        let are_digits = words.iter().all(|&word| word == word as i32 as u64);
        (are_digits && *kinds <= (seen::NONZERO | seen::NAN).into()).then(|| IntegerSum {
            finite: FixedPoint::from_digits(words.map(|word| word as i32)),
            seen: *kinds as u8,
        })
    }
}

#[inline(always)]
fn magnitude<T: Float>(x: T) -> u64 {
    T::stored_bits(x) & const { Fields::of::<T>().magnitude }
}
