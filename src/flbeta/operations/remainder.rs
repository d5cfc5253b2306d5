//! IEEE 754's remainder.

use crate::flbeta::Flbeta;
use crate::flbeta::integers::lost::Lost;
use crate::flbeta::integers::word::{Wide, Word};
use crate::flbeta::model::number::Class::{Infinite, Nan, Nonzero, Zero};

impl<'a> Flbeta<'a> {
    /// `self − n·y`, for the integer n nearest to `self / y`, and the even one in a tie.
    ///
    /// It is exact, and a zero has the sign of `self`. The time grows with the logarithm of the gap
    /// between the exponents. An infinite `self` or a zero `y` is invalid.
    ///
    /// ```
    /// use ufp::flbeta::{Arithmetic, Format, Rounding};
    ///
    /// let fl = Arithmetic::new(Format::DECIMAL64, Rounding::TiesToEven);
    /// assert_eq!(fl.parse("8e300")?.remainder(fl.round_int(9)), fl.round_int(-1));
    /// # Ok::<(), ufp::flbeta::ParseError>(())
    /// ```
    #[must_use]
    #[track_caller]
    pub fn remainder(self, y: Flbeta<'_>) -> Flbeta<'a> {
        let (fl, y) = (self.fl, self.fl.adopt(y));
        let gap = i64::from(self.e) - i64::from(y.e);
        match (self.class, y.class) {
            (Nan, _) | (_, Nan) => return fl.nan(),
            (Infinite, _) | (_, Zero) => return fl.invalid(),
            // Two digits lower, `self` is below half of `y`.
            (Nonzero, Nonzero) if gap >= -1 => {}
            _ => return self,
        }
        // Both in units of the lower exponent. Modulo twice the divisor, n's parity shows too.
        let divisor = fl
            .radix
            .shift_left(<Wide as Word>::new(y.m), u32::from(gap < 0));
        let modulus = divisor + divisor;
        let scale = Wide::from(fl.format().base()).pow_mod(Wide::from(gap.max(0)), modulus);
        let rest = <Wide as Word>::new(self.m).mul_mod(scale, modulus);
        let (is_odd, rest) = (rest >= divisor, rest % divisor);

        let goes_up = rest + rest + Wide::from(is_odd) > divisor;
        let m = if goes_up { divisor - rest } else { rest };
        fl.round(
            self.negative != goes_up,
            m,
            Lost::ZERO,
            self.e.min(y.e).into(),
        )
    }
}
