//! Changing the base of an exact value, in time that does not grow with its exponent.
//!
//! The value is enclosed between bounds of a thousand bits. Nearly always both bounds round
//! alike; if not, the precision grows until they do, or until nothing is cut and they meet.

use dashu_int::UBig;
use dashu_int::ops::{BitTest, DivRem};

use crate::flbeta::integers::lost::Lost;

/// The most bits that are spent on the digits of a text.
pub(in crate::flbeta) const TEXT_BITS_LIMIT: usize = 1 << 22;

/// The fraction bits of a fixed-point logarithm.
const LOG_BITS: u32 = 48;

/// A positive number, significand·base^exponent.
pub(in crate::flbeta) struct Exact<'a> {
    pub(in crate::flbeta) significand: Significand<'a>,
    pub(in crate::flbeta) base: u32,
    pub(in crate::flbeta) exponent: i64,
}

pub(in crate::flbeta) enum Significand<'a> {
    Integer(UBig),
    /// Digits of radix 10 for base 10, or of radix 16 for base 2. The first and last are not zero.
    Text(&'a str),
}

impl Exact<'static> {
    pub(in crate::flbeta) fn new(significand: impl Into<UBig>, base: u32, exponent: i64) -> Self {
        let significand = Significand::Integer(significand.into());
        Exact {
            significand,
            base,
            exponent,
        }
    }
}

impl Exact<'_> {
    /// An integer from log_β(value) − 3 up to log_β(value), for any value near a format's range.
    pub(in crate::flbeta) fn log_estimate(&self, base: u32) -> i64 {
        let (leading, _, exponent) = self.leading(64);
        let bits = (leading.bit_len() as i128 - 1) << LOG_BITS;
        let log2 = bits + i128::from(exponent) * fixed_log2(self.base);
        log2.div_euclid(fixed_log2(base)) as i64 - 1
    }

    /// value / base^exponent, as an integer and a fraction. The caller keeps that integer small.
    ///
    /// `None` if the significand is a text, and [`TEXT_BITS_LIMIT`] does not decide it.
    pub(in crate::flbeta) fn in_units_of(&self, base: u32, exponent: i64) -> Option<(UBig, Lost)> {
        let mut bits = 1 << 10;
        loop {
            let (below, above) = self.enclose_double(base, exponent, bits);
            // Bounds that differ at all exclude the value, so neighbours settle its floor.
            if above <= &below + UBig::ONE {
                return Some((&below >> 1, Lost::new(below.bit(0), above != below)));
            }
            if bits >= TEXT_BITS_LIMIT && matches!(self.significand, Significand::Text(_)) {
                return None;
            }
            bits *= 16;
        }
    }

    /// Integers below and above 2·value / base^exponent.
    fn enclose_double(&self, base: u32, exponent: i64, bits: usize) -> (UBig, UBig) {
        let (leading, is_cut, own_exponent) = self.leading(bits);
        // Powers of one root cancel. Otherwise a value that is exactly 1 might never be seen so.
        let factors = match common_root(self.base, base) {
            Some(root) => {
                let log = |power: u32| i64::from(power.ilog(root));
                [
                    (root, log(self.base) * own_exponent - log(base) * exponent),
                    (root, 0),
                ]
            }
            None => [(self.base, own_exponent), (base, -exponent)],
        };
        let bound = |side: Side| {
            let m = &leading + UBig::from(is_cut && side == Side::Above);
            let (mut numerator, mut denominator) = (Bound { m, shift: 1 }, Bound::ONE);
            for (base, exponent) in factors {
                let (product, side) = if exponent >= 0 {
                    (&mut numerator, side)
                } else {
                    (&mut denominator, side.other())
                };
                let power = Bound::power(base, exponent.unsigned_abs(), bits, side);
                *product = product.times(&power, usize::MAX, side);
            }
            numerator.integer_quotient(denominator, side)
        };
        (bound(Side::Below), bound(Side::Above))
    }

    /// At most about `bits` leading bits of a text, whether more follow, and their exponent.
    fn leading(&self, bits: usize) -> (UBig, bool, i64) {
        match self.significand {
            Significand::Integer(ref m) => (m.clone(), false, self.exponent),
            Significand::Text(digits) => {
                let (radix, places) = if self.base == 2 { (16, 4) } else { (10, 1) };
                // Fewer digits than `bits` could hold, so that their power of ten is exact too.
                let (kept, cut) = digits.split_at(digits.len().min(bits / 4));
                let m = UBig::from_str_radix(kept, radix).expect("the parser checked the digits");
                (
                    m,
                    !cut.is_empty(),
                    self.exponent + places * cut.len() as i64,
                )
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Below,
    Above,
}

impl Side {
    fn other(self) -> Side {
        if self == Side::Below {
            Side::Above
        } else {
            Side::Below
        }
    }
}

/// m·2^shift, on a known side of a true value.
struct Bound {
    m: UBig,
    shift: i64,
}

impl Bound {
    const ONE: Bound = Bound {
        m: UBig::ONE,
        shift: 0,
    };

    fn times(&self, other: &Bound, bits: usize, side: Side) -> Bound {
        let m = &self.m * &other.m;
        let cut = m.bit_len().saturating_sub(bits);
        let round_up = side == Side::Above && m.trailing_zeros() < Some(cut);
        Bound {
            m: (m >> cut) + UBig::from(round_up),
            shift: self.shift + other.shift + cut as i64,
        }
    }

    fn power(base: u32, exponent: u64, bits: usize, side: Side) -> Bound {
        let twos = base.trailing_zeros();
        let base = Bound {
            m: UBig::from(base >> twos),
            shift: twos.into(),
        };
        let mut power = Bound::ONE;
        for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
            power = power.times(&power, bits, side);
            if exponent >> bit & 1 == 1 {
                power = power.times(&base, bits, side);
            }
        }
        power
    }

    fn integer_quotient(self, divisor: Bound, side: Side) -> UBig {
        let shift = self.shift - divisor.shift;
        let (up, down) = (shift.max(0) as usize, (-shift).max(0) as usize);
        let (quotient, remainder) = (self.m << up).div_rem(divisor.m << down);
        quotient + UBig::from(side == Side::Above && !remainder.is_zero())
    }
}

/// The largest integer of which both are powers, if there is one.
fn common_root(a: u32, b: u32) -> Option<u32> {
    let (small, large) = (a.min(b), a.max(b));
    match large % small {
        0 if small == large => Some(small),
        0 => common_root(small, large / small),
        _ => None,
    }
}

/// log2 x with [`LOG_BITS`] fraction bits: each squaring yields one.
fn fixed_log2(x: u32) -> i128 {
    let mut log = i128::from(x.ilog2());
    // In [1, 2), with 62 fraction bits.
    let mut mantissa = u128::from(x) << (62 - x.ilog2());
    for _ in 0..LOG_BITS {
        mantissa = (mantissa * mantissa) >> 62;
        let bit = mantissa >> 63;
        mantissa >>= bit;
        log = log << 1 | bit as i128;
    }
    log
}
