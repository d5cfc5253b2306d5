//! Integers: rounding to them, converting to them, and the exponent as one.

use crate::flbeta::integers::lost::Lost;
use crate::flbeta::model::number::Class::{Infinite, Nan, Nonzero, Zero};
use crate::flbeta::{Flags, Flbeta, Rounding};

impl<'a> Flbeta<'a> {
    /// The integer that this rounds to in the given mode, with the same sign.
    ///
    /// It raises no flag, unless that integer is beyond the format's range.
    ///
    /// ```
    /// use ufp::flbeta::{Arithmetic, Format, Rounding};
    ///
    /// let fl = Arithmetic::new(Format::DECIMAL32, Rounding::TiesToEven);
    /// let x = fl.parse("-2.5")?;
    /// assert_eq!(x.round_to_integral(Rounding::TiesToAway), fl.round_int(-3));
    /// assert_eq!(x.to_int::<i8>(Rounding::TiesToEven), Some(-2));
    /// assert_eq!(x.to_int::<u8>(Rounding::TiesToEven), None);
    /// # Ok::<(), ufp::flbeta::ParseError>(())
    /// ```
    #[must_use]
    pub fn round_to_integral(self, rounding: Rounding) -> Flbeta<'a> {
        match self.class {
            Nonzero if self.e < 0 => self.fl.number(self.negative, self.whole(rounding).0, 0),
            _ => self,
        }
    }

    /// As [`round_to_integral`](Self::round_to_integral) in this number's own mode, and raises the
    /// inexact flag if the value changes.
    #[must_use]
    pub fn round_to_integral_exact(self) -> Flbeta<'a> {
        self.fl.raise(self.whole(self.fl.rounding()).1);
        self.round_to_integral(self.fl.rounding())
    }

    /// The integer that this rounds to in the given mode, as any integer type.
    ///
    /// For NaN, ∞ or an integer that `I` lacks, it raises the invalid flag and gives `None`.
    #[must_use]
    pub fn to_int<I: TryFrom<u128> + TryFrom<i128>>(self, rounding: Rounding) -> Option<I> {
        let convert = || {
            let scale = u128::from(self.fl.format().base()).checked_pow(self.e.max(0) as u32);
            let magnitude = match self.class {
                Zero => 0,
                Nonzero => self.whole(rounding).0.checked_mul(scale?)?,
                Infinite | Nan => return None,
            };
            if self.negative {
                I::try_from(0_i128.checked_sub_unsigned(magnitude)?).ok()
            } else {
                I::try_from(magnitude).ok()
            }
        };
        let integer = convert();
        if integer.is_none() {
            self.fl.raise(Flags::INVALID);
        }
        integer
    }

    /// As [`to_int`](Self::to_int), and raises the inexact flag if it gives another value.
    #[must_use]
    pub fn to_int_exact<I: TryFrom<u128> + TryFrom<i128>>(self, rounding: Rounding) -> Option<I> {
        self.to_int(rounding)
            .inspect(|_| self.fl.raise(self.whole(rounding).1))
    }

    /// IEEE 754's scaleB: `self`·β^n, rounded once.
    #[must_use]
    pub fn scale_b(self, n: i32) -> Flbeta<'a> {
        match self.class {
            Nonzero => self.fl.round(
                self.negative,
                self.m,
                Lost::ZERO,
                i64::from(self.e) + i64::from(n),
            ),
            _ => self,
        }
    }

    /// IEEE 754's logB: the exponent of [`ufp`](Self::ufp), rounded if the format lacks that integer.
    ///
    /// Zero gives −∞ and raises the divide-by-zero flag. Either infinity gives +∞.
    #[must_use]
    pub fn log_b(self) -> Flbeta<'a> {
        let fl = self.fl;
        match self.class {
            Nonzero => fl.round_int(i128::from(self.e) + i128::from(fl.radix.digits(self.m)) - 1),
            Zero => {
                fl.raise(Flags::DIVIDE_BY_ZERO);
                -fl.infinity()
            }
            Infinite | Nan => self.abs(),
        }
    }

    /// The significand with its fraction rounded off, and the flag for having had one.
    fn whole(self, rounding: Rounding) -> (u128, Flags) {
        let places = self.e.min(0).unsigned_abs();
        let (kept, lost) = self.fl.radix.shift_right(self.m, Lost::ZERO, places.into());
        let up = rounding.increments(self.negative, kept & 1 == 1, lost);
        (kept + u128::from(up), lost.flag())
    }
}
