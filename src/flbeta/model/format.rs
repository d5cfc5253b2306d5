//! Formats and their limits.

use core::fmt;

const EXPONENT_LIMIT: i64 = 1 << 30;

/// The numbers ±m·β^e with an **integer** m < β^p and Emin ≤ e ≤ Emax.
///
/// ```
/// use ufp::flbeta::Format;
///
/// assert_eq!(Format::new(2, 53, -1074, 971), Ok(Format::BINARY64));
/// assert_eq!(Format::ieee(2, 53, -1022, 1023), Ok(Format::BINARY64));
/// assert!(Format::new(10, 39, -99, 99).is_err()); // 10^39 > 2^128
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Format {
    base: u32,
    precision: u32,
    emin: i32,
    emax: i32,
}

impl Format {
    /// IEEE 754 half precision.
    pub const BINARY16: Format = Format::standard(2, 11, 15);
    /// The range of binary32 with 8 bits of precision.
    pub const BFLOAT16: Format = Format::standard(2, 8, 127);
    /// IEEE 754 single precision, `f32`.
    pub const BINARY32: Format = Format::standard(2, 24, 127);
    /// IEEE 754 double precision, `f64`.
    pub const BINARY64: Format = Format::standard(2, 53, 1023);
    /// IEEE 754 quadruple precision.
    pub const BINARY128: Format = Format::standard(2, 113, 16383);
    /// IEEE 754 decimal with 7 digits.
    pub const DECIMAL32: Format = Format::standard(10, 7, 96);
    /// IEEE 754 decimal with 16 digits.
    pub const DECIMAL64: Format = Format::standard(10, 16, 384);
    /// IEEE 754 decimal with 34 digits.
    pub const DECIMAL128: Format = Format::standard(10, 34, 6144);

    /// A format whose exponents are those of an integer significand, as in Rump's paper.
    ///
    /// # Errors
    ///
    /// Unless β ≥ 2, p ≥ 1, β^p ≤ 2^128 and −2^30 ≤ Emin ≤ Emax ≤ 2^30.
    pub const fn new(
        base: u32,
        precision: u32,
        emin: i32,
        emax: i32,
    ) -> Result<Format, FormatError> {
        Format::checked(base, precision, emin as i64, emax as i64)
    }

    /// A format whose exponents are those of a significand d.dd…d, as in IEEE 754.
    ///
    /// They exceed Emin and Emax by p − 1.
    ///
    /// # Errors
    ///
    /// As for [`Format::new`], after that shift.
    pub const fn ieee(
        base: u32,
        precision: u32,
        emin: i32,
        emax: i32,
    ) -> Result<Format, FormatError> {
        let shift = precision as i64 - 1;
        Format::checked(base, precision, emin as i64 - shift, emax as i64 - shift)
    }

    const fn standard(base: u32, precision: u32, emax: i32) -> Format {
        match Format::ieee(base, precision, 1 - emax, emax) {
            Ok(format) => format,
            Err(_) => unreachable!(),
        }
    }

    const fn checked(
        base: u32,
        precision: u32,
        emin: i64,
        emax: i64,
    ) -> Result<Format, FormatError> {
        if base < 2 {
            return Err(FormatError::BaseTooSmall);
        }
        if precision == 0 {
            return Err(FormatError::ZeroPrecision);
        }
        let limit = if base.is_power_of_two() {
            u128::BITS / base.ilog2()
        } else {
            u128::MAX.ilog(base as u128)
        };
        if precision > limit {
            return Err(FormatError::PrecisionTooLarge { base, limit });
        }
        if emin.abs() > EXPONENT_LIMIT || emax.abs() > EXPONENT_LIMIT {
            return Err(FormatError::ExponentOutOfRange);
        }
        if emin > emax {
            return Err(FormatError::EminAboveEmax);
        }
        Ok(Format {
            base,
            precision,
            emin: emin as i32,
            emax: emax as i32,
        })
    }

    /// The base β.
    #[must_use]
    pub const fn base(self) -> u32 {
        self.base
    }

    /// The precision p, in base-β digits.
    #[must_use]
    pub const fn precision(self) -> u32 {
        self.precision
    }

    /// Emin: the smallest positive number is β^Emin.
    #[must_use]
    pub const fn emin(self) -> i32 {
        self.emin
    }

    /// Emax: the largest number is (β^p − 1)·β^Emax.
    #[must_use]
    pub const fn emax(self) -> i32 {
        self.emax
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Format {
            base,
            precision,
            emin,
            emax,
        } = self;
        write!(
            f,
            "(base {base}, precision {precision}, Emin {emin}, Emax {emax})"
        )
    }
}

/// The limit that an impossible [`Format`] breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FormatError {
    /// β < 2.
    BaseTooSmall,
    /// p = 0.
    ZeroPrecision,
    /// β^p > 2^128.
    #[non_exhaustive]
    PrecisionTooLarge {
        /// The base that was asked for.
        base: u32,
        /// The largest precision in that base.
        limit: u32,
    },
    /// Emin or Emax is beyond ±2^30.
    ExponentOutOfRange,
    /// Emin > Emax.
    EminAboveEmax,
}

impl fmt::Display for FormatError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BaseTooSmall => f.write_str("the base must be at least 2"),
            Self::ZeroPrecision => f.write_str("the precision must be at least 1"),
            Self::PrecisionTooLarge { base, limit } => write!(
                f,
                "base^precision must not exceed 2^128, so base {base} allows a precision of at most {limit}"
            ),
            Self::ExponentOutOfRange => f.write_str("Emin and Emax must lie within ±2^30"),
            Self::EminAboveEmax => f.write_str("Emin must not exceed Emax"),
        }
    }
}

impl core::error::Error for FormatError {}
