//! IEEE 754 rounding of an exact rational, spelled out from the standard.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Pow, Signed, ToPrimitive, Zero};
use ufp::flbeta::{Arithmetic, Flbeta, Format, Rounding, Tininess};

/// A result and its flags.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Outcome {
    pub(crate) value: Value,
    pub(crate) inexact: bool,
    pub(crate) underflow: bool,
    pub(crate) overflow: bool,
    pub(crate) divide_by_zero: bool,
    pub(crate) invalid: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Value {
    #[default]
    Nan,
    Infinite(bool),
    Finite(bool, u128, i32),
}

impl Value {
    pub(crate) fn of(x: Flbeta<'_>) -> Value {
        match x.to_parts() {
            Some((negative, m, e)) => Value::Finite(negative, m, e),
            None if x.is_nan() => Value::Nan,
            None => Value::Infinite(x.is_sign_negative()),
        }
    }
}

impl Outcome {
    /// What flbeta did. Takes the flags.
    pub(crate) fn of(x: Flbeta<'_>) -> Outcome {
        let flags = x.arithmetic().take_flags();
        Outcome {
            value: Value::of(x),
            inexact: flags.inexact(),
            underflow: flags.underflow(),
            overflow: flags.overflow(),
            divide_by_zero: flags.divide_by_zero(),
            invalid: flags.invalid(),
        }
    }

    pub(crate) fn exact(value: Value) -> Outcome {
        Outcome {
            value,
            ..Outcome::default()
        }
    }
}

pub(crate) fn power(base: u32, exponent: i32) -> BigRational {
    BigRational::from_integer(base.into()).pow(exponent)
}

/// The value of a finite number.
pub(crate) fn rational(x: Flbeta<'_>) -> BigRational {
    let (negative, m, e) = x.to_parts().unwrap();
    let magnitude = power(x.arithmetic().format().base(), e) * BigInt::from(m);
    if negative { -magnitude } else { magnitude }
}

/// ⌊log_base |x|⌋.
pub(crate) fn floor_log(base: u32, x: &BigRational) -> i32 {
    let bits = x.numer().bits() as f64 - x.denom().bits() as f64;
    let from_above = (bits / f64::from(base).log2()) as i32 + 2;
    let magnitude = x.abs();
    (i32::MIN..=from_above)
        .rfind(|&e| power(base, e) <= magnitude)
        .unwrap()
}

/// The two numbers m·β^e around |x|, for a given e, and where |x| lies between them.
struct Neighbours {
    below: (BigInt, i32),
    above: (BigInt, i32),
    position: BigRational,
}

impl Neighbours {
    fn new(format: Format, x: &BigRational, e: i32) -> Neighbours {
        let scaled = x.abs() / power(format.base(), e);
        let next: BigInt = scaled.to_integer() + 1;
        let carries = next == BigInt::from(format.base()).pow(format.precision());
        Neighbours {
            below: (scaled.to_integer(), e),
            above: if carries {
                (next / format.base(), e + 1)
            } else {
                (next, e)
            },
            position: scaled.fract(),
        }
    }

    fn choose(&self, rounding: Rounding, negative: bool) -> &(BigInt, i32) {
        let against_half = (self.position.numer() * 2_u8).cmp(self.position.denom());
        let away = match rounding {
            _ if self.position.is_zero() => false,
            Rounding::TowardZero => false,
            Rounding::TowardPositive => !negative,
            Rounding::TowardNegative => negative,
            _ if against_half.is_ne() => against_half.is_gt(),
            Rounding::TiesToAway => true,
            Rounding::TiesToEven => self.above.0.is_even() || self.below.0.is_odd(),
        };
        if away { &self.above } else { &self.below }
    }
}

/// A nonzero rational, placed in a format so that it can be rounded in any mode.
pub(crate) struct Placed {
    negative: bool,
    bounded: Neighbours,
    unbounded: Neighbours,
}

impl Placed {
    pub(crate) fn new(format: Format, x: &BigRational) -> Placed {
        let e = floor_log(format.base(), x) + 1 - format.precision() as i32;
        Placed {
            negative: x.is_negative(),
            bounded: Neighbours::new(format, x, e.max(format.emin())),
            unbounded: Neighbours::new(format, x, e),
        }
    }

    pub(crate) fn round(&self, fl: &Arithmetic) -> Outcome {
        let (format, negative) = (fl.format(), self.negative);
        let unbounded_exponent = self.unbounded.choose(fl.rounding(), negative).1;
        if unbounded_exponent > format.emax() {
            let inward = if negative {
                Rounding::TowardPositive
            } else {
                Rounding::TowardNegative
            };
            let value = if [Rounding::TowardZero, inward].contains(&fl.rounding()) {
                let m = BigInt::from(format.base()).pow(format.precision()) - BigInt::one();
                Value::Finite(negative, m.to_u128().unwrap(), format.emax())
            } else {
                Value::Infinite(negative)
            };
            return Outcome {
                overflow: true,
                inexact: true,
                ..Outcome::exact(value)
            };
        }
        let (m, e) = self.bounded.choose(fl.rounding(), negative);
        let inexact = !self.bounded.position.is_zero();
        let tiny = match fl.tininess() {
            Tininess::BeforeRounding => self.unbounded.below.1 < format.emin(),
            Tininess::AfterRounding => unbounded_exponent < format.emin(),
        };
        let value = Value::Finite(negative, m.to_u128().unwrap(), *e);
        Outcome {
            inexact,
            underflow: tiny && inexact,
            ..Outcome::exact(value)
        }
    }
}
