//! The formats that can be rounded to.

use core::fmt;
use core::str::FromStr;

use crate::Float;

/// A binary format with gradual underflow.
///
/// Its exponents are IEEE 754's: normal numbers are 1.f × 2^e with emin ≤ e ≤ emax.
///
/// ```
/// use ufp::round::Target;
///
/// assert_eq!("bf16".parse(), Ok(Target::BFLOAT16));
/// assert_eq!(Target::ieee(11, -14, 15), Ok(Target::BINARY16));
/// assert_eq!(Target::E4M3.max(), 448.0);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    precision: u32,
    emin: i32,
    emax: i32,
    pub(crate) overflow: Overflow,
}

/// What lies beyond the largest number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Overflow {
    Infinity,
    /// It also takes the place of the top binade's last number.
    Nan,
    /// NaN, which takes the place of −0.
    UnsignedNan,
    /// The format has neither.
    Largest,
}

/// Each named format with its spellings. The first is the one that is printed.
const NAMES: [(Target, &[&str]); 12] = [
    (
        Target::BINARY64,
        &["binary64", "f64", "fp64", "float64", "double"],
    ),
    (
        Target::BINARY32,
        &["binary32", "f32", "fp32", "float32", "single"],
    ),
    (Target::TF32, &["tf32", "tfloat32", "tensorfloat32"]),
    (
        Target::BINARY16,
        &["binary16", "f16", "fp16", "float16", "half"],
    ),
    (Target::BFLOAT16, &["bfloat16", "bf16"]),
    (
        Target::E5M2,
        &["e5m2", "float8_e5m2", "fp8_e5m2", "f8_e5m2", "ocp_e5m2"],
    ),
    // Not `float8_e4m3`: in ml_dtypes that is another format, with infinities.
    (
        Target::E4M3,
        &[
            "e4m3",
            "e4m3fn",
            "float8_e4m3fn",
            "fp8_e4m3",
            "fp8_e4m3fn",
            "f8_e4m3",
            "f8_e4m3fn",
            "ocp_e4m3",
        ],
    ),
    (
        Target::E5M2_FNUZ,
        &["e5m2fnuz", "float8_e5m2fnuz", "fp8_e5m2fnuz", "f8_e5m2fnuz"],
    ),
    (
        Target::E4M3_FNUZ,
        &["e4m3fnuz", "float8_e4m3fnuz", "fp8_e4m3fnuz", "f8_e4m3fnuz"],
    ),
    (
        Target::E3M2,
        &[
            "e3m2",
            "e3m2fn",
            "float6_e3m2fn",
            "fp6_e3m2",
            "f6_e3m2",
            "ocp_e3m2",
        ],
    ),
    (
        Target::E2M3,
        &[
            "e2m3",
            "e2m3fn",
            "float6_e2m3fn",
            "fp6_e2m3",
            "f6_e2m3",
            "ocp_e2m3",
        ],
    ),
    (
        Target::E2M1,
        &[
            "e2m1",
            "e2m1fn",
            "float4_e2m1fn",
            "fp4_e2m1",
            "f4_e2m1",
            "ocp_e2m1",
            "fp4",
        ],
    ),
];

impl Target {
    /// IEEE 754 double precision.
    pub const BINARY64: Target = Target::of::<f64>();
    /// IEEE 754 single precision.
    pub const BINARY32: Target = Target::of::<f32>();
    /// NVIDIA's TensorFloat-32: the range of binary32 with the precision of binary16.
    pub const TF32: Target = Target::new(11, -126, 127, Overflow::Infinity);
    /// IEEE 754 half precision.
    pub const BINARY16: Target = Target::new(11, -14, 15, Overflow::Infinity);
    /// The range of binary32 with 8 bits of precision.
    pub const BFLOAT16: Target = Target::new(8, -126, 127, Overflow::Infinity);
    /// Open Compute's 8-bit format up to 57344, which overflows to ∞.
    pub const E5M2: Target = Target::new(3, -14, 15, Overflow::Infinity);
    /// Open Compute's 8-bit format up to 448, which overflows to NaN.
    pub const E4M3: Target = Target::new(4, -6, 8, Overflow::Nan);
    /// AMD's 8-bit format up to 57344, with no ∞, no −0 and one NaN.
    pub const E5M2_FNUZ: Target = Target::new(3, -15, 15, Overflow::UnsignedNan);
    /// AMD's 8-bit format up to 240, with no ∞, no −0 and one NaN.
    pub const E4M3_FNUZ: Target = Target::new(4, -7, 7, Overflow::UnsignedNan);
    /// Open Compute's 6-bit format up to 28, which saturates.
    pub const E3M2: Target = Target::new(3, -2, 4, Overflow::Largest);
    /// Open Compute's 6-bit format up to 7.5, which saturates.
    pub const E2M3: Target = Target::new(4, 0, 2, Overflow::Largest);
    /// Open Compute's 4-bit format up to 6, which saturates.
    pub const E2M1: Target = Target::new(2, 0, 2, Overflow::Largest);

    /// A format that overflows to ∞. The precision counts the leading bit.
    ///
    /// # Errors
    ///
    /// Unless 1 ≤ precision ≤ 53 and −1022 ≤ emin ≤ emax ≤ 1023.
    pub const fn ieee(precision: u32, emin: i32, emax: i32) -> Result<Target, TargetError> {
        let target = Target::new(precision, emin, emax, Overflow::Infinity);
        match target.check_fits::<f64>() {
            _ if precision == 0 => Err(TargetError::ZeroPrecision),
            Err(limit) => Err(limit),
            Ok(()) if emin > emax => Err(TargetError::EminAboveEmax),
            Ok(()) => Ok(target),
        }
    }

    const fn new(precision: u32, emin: i32, emax: i32, overflow: Overflow) -> Target {
        Target {
            precision,
            emin,
            emax,
            overflow,
        }
    }

    pub(crate) const fn of<T: Float>() -> Target {
        Target::new(
            T::SIGNIFICAND_BITS as u32,
            1 - T::TOP_EXPONENT,
            T::TOP_EXPONENT,
            Overflow::Infinity,
        )
    }

    /// For stored reports: 16 bits each of the precision, emin, emax, and what it lacks: ∞, or −0 too.
    pub(crate) fn to_word(self) -> u64 {
        let fields = [
            self.precision as i32,
            self.emin,
            self.emax,
            match self.overflow {
                Overflow::Infinity => 0,
                Overflow::Nan | Overflow::Largest => 1,
                Overflow::UnsignedNan => 2,
            },
        ];
        fields
            .iter()
            .rfold(0, |word, &field| word << 16 | u64::from(field as u16))
    }

    pub(crate) fn from_word(word: u64) -> Option<Target> {
        let [precision, emin, emax] = [0, 16, 32].map(|shift| i32::from((word >> shift) as i16));
        let candidates = NAMES.iter().map(|(target, _)| *target);
        candidates
            .chain(Target::ieee(precision as u32, emin, emax))
            .find(|target| target.to_word() == word)
    }

    /// Checks that values of type `T` can be rounded to this format and stay in that type.
    ///
    /// # Errors
    ///
    /// If the precision or the exponent range exceeds that of `T`.
    pub const fn check_fits<T: Float>(self) -> Result<(), TargetError> {
        let source = Target::of::<T>();
        if self.precision > source.precision {
            Err(TargetError::PrecisionAbove(source.precision))
        } else if self.emin < source.emin {
            Err(TargetError::EminBelow(source.emin))
        } else if self.emax > source.emax {
            Err(TargetError::EmaxAbove(source.emax))
        } else {
            Ok(())
        }
    }

    /// Panics, in the name of the caller, unless [`check_fits`](Self::check_fits) passes.
    #[inline(always)]
    #[track_caller]
    pub(in crate::round) fn assert_fits<T: Float>(&self) {
        #[cold]
        #[inline(never)]
        #[track_caller]
        fn refuse(target: &Target, source: &str, limit: TargetError) -> ! {
            panic!("cannot round {source} to {target}: {limit}")
        }
        if let Err(limit) = self.check_fits::<T>() {
            refuse(self, core::any::type_name::<T>(), limit);
        }
    }

    /// The bits of a significand, with the leading one.
    #[must_use]
    pub const fn precision(self) -> u32 {
        self.precision
    }

    /// The exponent of the smallest normal number.
    #[must_use]
    pub const fn emin(self) -> i32 {
        self.emin
    }

    /// The exponent of the largest number.
    #[must_use]
    pub const fn emax(self) -> i32 {
        self.emax
    }

    /// The bits of a [code](crate::round::Rounder::encode), for the named formats of 16 bits or fewer.
    #[must_use]
    pub fn width(self) -> Option<u32> {
        let width = self.precision + (self.emax - self.emin + 1).ilog2() + 1;
        (width <= 16 && NAMES.iter().any(|(named, _)| *named == self)).then_some(width)
    }

    /// The ulp of a number of this format. As for [`ulp_f64`](crate::ulp_f64), that of 0 is 0.
    #[must_use]
    pub fn ulp(self, x: f64) -> f64 {
        let two_to = |exponent| f64::from_bits(crate::float::Fields::of::<f64>().two_to(exponent));
        match crate::ufp_f64(x) {
            ufp if ufp > 0.0 => ufp.max(two_to(self.emin)) * two_to(1 - self.precision as i32),
            zero_or_nan => zero_or_nan,
        }
    }

    /// The largest finite number.
    #[inline]
    #[must_use]
    pub const fn max(self) -> f64 {
        let steps_down = if matches!(self.overflow, Overflow::Nan) {
            2
        } else {
            1
        };
        let next_binade = ((self.emax + 1024) as u64) << 52;
        f64::from_bits(next_binade - (steps_down << (53 - self.precision)))
    }
}

/// The name, or `p=5,emin=-6,emax=7`. Both parse.
impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match NAMES.iter().find(|(target, _)| target == self) {
            Some((_, names)) => f.pad(names[0]),
            None => write!(
                f,
                "p={},emin={},emax={}",
                self.precision, self.emin, self.emax
            ),
        }
    }
}

/// Reads a name such as `bf16` or `float8_e4m3fn`, or `p=5,emin=-6,emax=7`.
///
/// Case, `-` and `_` make no difference to a name.
impl FromStr for Target {
    type Err = TargetError;

    fn from_str(text: &str) -> Result<Target, TargetError> {
        let is_meant = |name: &&str| is_same_name(name, text);
        if let Some((target, _)) = NAMES.iter().find(|(_, names)| names.iter().any(is_meant)) {
            return Ok(*target);
        }
        let mut fields = text.split(',');
        let mut next = |key| fields.next()?.trim().strip_prefix(key)?.parse::<i32>().ok();
        match (next("p="), next("emin="), next("emax="), fields.next()) {
            (Some(p), Some(emin), Some(emax), None) => Target::ieee(p.max(0) as u32, emin, emax),
            _ => Err(TargetError::UnknownName),
        }
    }
}

/// Case, `-` and `_` make no difference.
#[inline(never)]
pub(in crate::round) fn is_same_name(name: &str, text: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = u8> {
        name.bytes()
            .filter(|byte| !b"-_".contains(byte))
            .map(|byte| byte.to_ascii_lowercase())
    }
    letters(name).eq(letters(text))
}

/// The limit that an impossible [`Target`] breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TargetError {
    /// The precision is 0.
    ZeroPrecision,
    /// The precision exceeds this one of the source type.
    PrecisionAbove(u32),
    /// emin is below this one of the source type.
    EminBelow(i32),
    /// emax exceeds this one of the source type.
    EmaxAbove(i32),
    /// emin > emax.
    EminAboveEmax,
    /// No format has that name.
    UnknownName,
}

impl fmt::Display for TargetError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ZeroPrecision => f.write_str("the precision must be at least 1"),
            Self::PrecisionAbove(limit) => write!(
                f,
                "the precision must be at most {limit}, as in the source type"
            ),
            Self::EminBelow(limit) => {
                write!(f, "emin must be at least {limit}, as in the source type")
            }
            Self::EmaxAbove(limit) => {
                write!(f, "emax must be at most {limit}, as in the source type")
            }
            Self::EminAboveEmax => f.write_str("emin must not exceed emax"),
            Self::UnknownName => {
                f.write_str("no format has that name; there are")?;
                NAMES
                    .iter()
                    .try_for_each(|(_, names)| write!(f, " {},", names[0]))?;
                f.write_str(" and your own, such as p=5,emin=-6,emax=7")
            }
        }
    }
}

impl core::error::Error for TargetError {}
