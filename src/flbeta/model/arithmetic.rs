//! A format with a rounding mode and flags, and the constants of that format.

use core::sync::atomic::{AtomicU8, Ordering};
use core::{fmt, iter};

use super::number::Class;
use crate::flbeta::integers::lost::Lost;
use crate::flbeta::integers::radix::Radix;
use crate::flbeta::operations::finite::Routines;
use crate::flbeta::{Flags, Flbeta, Format, Rounding, Tininess};

/// A [`Format`], a [`Rounding`] mode, and the [`Flags`] that its operations have raised.
///
/// There is no global state. Threads may share an arithmetic, and then share its flags.
///
/// ```
/// use ufp::flbeta::{Arithmetic, Format, Rounding};
///
/// let down = Arithmetic::new(Format::DECIMAL32, Rounding::TowardNegative);
/// let up = Arithmetic::new(Format::DECIMAL32, Rounding::TowardPositive);
/// let (one, three) = (down.round_int(1), down.round_int(3));
///
/// // The left operand's arithmetic rounds, so one formula can mix modes.
/// let width = up.convert(one) / three - one / three;
/// assert_eq!(width.to_string(), "1e-7");
/// ```
pub struct Arithmetic {
    format: Format,
    rounding: Rounding,
    tininess: Tininess,
    flags: AtomicU8,
    /// β^(p−1).
    pub(in crate::flbeta) min_normal_significand: u128,
    /// β^p − 1.
    pub(in crate::flbeta) max_significand: u128,
    pub(in crate::flbeta) routines: Routines,
    /// The largest fraction that is still dropped, by sign and parity.
    pub(in crate::flbeta) dropped: [[Lost; 2]; 2],
    pub(in crate::flbeta) radix: Radix,
}

impl Arithmetic {
    /// An arithmetic with no flags raised, which detects tininess before rounding.
    #[must_use]
    pub const fn new(format: Format, rounding: Rounding) -> Arithmetic {
        let radix = Radix::new(format.base());
        let leading = radix.power(format.precision() - 1);
        Arithmetic {
            format,
            rounding,
            tininess: Tininess::BeforeRounding,
            flags: AtomicU8::new(0),
            min_normal_significand: leading,
            max_significand: leading.wrapping_mul(format.base() as u128).wrapping_sub(1),
            routines: Routines::of(format),
            dropped: rounding.dropped(),
            radix,
        }
    }

    /// The same arithmetic with another rule for the underflow flag.
    #[must_use]
    pub const fn with_tininess(mut self, tininess: Tininess) -> Arithmetic {
        self.tininess = tininess;
        self
    }

    /// The format of its numbers.
    #[must_use]
    pub const fn format(&self) -> Format {
        self.format
    }

    /// Its rounding mode.
    #[must_use]
    pub const fn rounding(&self) -> Rounding {
        self.rounding
    }

    /// Its rule for the underflow flag.
    #[must_use]
    pub const fn tininess(&self) -> Tininess {
        self.tininess
    }

    /// Returns the flags raised since the last call, and lowers them.
    pub fn take_flags(&self) -> Flags {
        Flags(self.flags.swap(0, Ordering::Relaxed))
    }

    /// +0.
    #[must_use]
    pub fn zero(&self) -> Flbeta<'_> {
        self.signed_zero(false)
    }

    /// η = β^Emin, the smallest positive number.
    #[must_use]
    pub fn eta(&self) -> Flbeta<'_> {
        self.finite(false, 1, self.format.emin())
    }

    /// β^(p−1)·η, the smallest positive number with all p digits.
    #[must_use]
    pub fn min_normal(&self) -> Flbeta<'_> {
        self.finite(false, self.min_normal_significand, self.format.emin())
    }

    /// The largest finite number.
    #[must_use]
    pub fn max(&self) -> Flbeta<'_> {
        self.finite(false, self.max_significand, self.format.emax())
    }

    /// u = ½·β^(1−p), which bounds the relative error of rounding to nearest.
    ///
    /// Where the format lacks that number, as in every odd base, this is the next one up, so it
    /// remains a bound. The rounding mode plays no part, and no flag is raised.
    #[must_use]
    pub fn unit_roundoff(&self) -> Flbeta<'_> {
        let up = Arithmetic::new(self.format, Rounding::TowardPositive);
        // ½·β^p is an integer in an even base, and halfway between two in an odd one.
        let is_odd = self.max_significand.is_multiple_of(2);
        let (half, lost) = (self.max_significand.div_ceil(2), Lost::new(is_odd, false));
        let exponent = 1 - 2 * i64::from(self.format.precision());
        self.adopt(up.round(false, half, lost, exponent))
    }

    /// +∞.
    #[must_use]
    pub fn infinity(&self) -> Flbeta<'_> {
        self.special(Class::Infinite, false)
    }

    /// The quiet NaN.
    #[must_use]
    pub fn nan(&self) -> Flbeta<'_> {
        self.special(Class::Nan, false)
    }

    /// Every finite number in ascending order, with −0 before +0.
    pub fn numbers(&self) -> impl Iterator<Item = Flbeta<'_>> + Clone {
        iter::successors(Some(-self.max()), |&x| {
            let next = if x.is_zero() && x.is_sign_negative() {
                -x
            } else {
                x.succ()
            };
            next.is_finite().then_some(next)
        })
    }

    /// Raises these flags, as an operation would.
    #[inline]
    pub fn raise(&self, Flags(flags): Flags) {
        // Flags are mostly up already, and the load spares the locked write.
        if self.flags.load(Ordering::Relaxed) & flags != flags {
            self.flags.fetch_or(flags, Ordering::Relaxed);
        }
    }
}

/// The clone starts with the same flags, and keeps its own from then on.
impl Clone for Arithmetic {
    fn clone(&self) -> Arithmetic {
        Arithmetic {
            flags: AtomicU8::new(self.flags.load(Ordering::Relaxed)),
            radix: self.radix.clone(),
            ..*self
        }
    }
}

impl fmt::Debug for Arithmetic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Arithmetic")
            .field("format", &self.format)
            .field("rounding", &self.rounding)
            .field("tininess", &self.tininess)
            .field("flags", &Flags(self.flags.load(Ordering::Relaxed)))
            .finish()
    }
}
