//! The element types that a file or a user can name.

use std::fmt;
use std::str::FromStr;

use anyhow::{anyhow, bail};
use half::f16;
use ufp::flbeta::{Arithmetic, Format, Rounding};
use ufp::round::{Rounder, Target};

use crate::files::Element;

/// An array of records counts as one value, whose type is this and its whole header.
pub(in crate::files) const STRUCTURED: &str = "records ";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::files) enum Encoding {
    Binary64,
    Binary32,
    Binary16,
    Bfloat16,
    /// A format of 8 bits or fewer, which is held in an `f16` once it is read.
    Byte(Target),
}

/// An element type with its byte order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Dtype {
    pub(in crate::files) encoding: Encoding,
    pub(in crate::files) big_endian: bool,
}

impl Dtype {
    pub(in crate::files) const F64: Dtype = Dtype {
        encoding: Encoding::Binary64,
        big_endian: false,
    };

    pub(in crate::files) const F32: Dtype = Dtype {
        encoding: Encoding::Binary32,
        big_endian: false,
    };

    /// The type that holds a format's codes, if there is one.
    pub(in crate::files) fn of_target(format: Target) -> Option<Dtype> {
        format.to_string().parse().ok()
    }

    /// The type that an array's header names. For raw bytes such as `V2`, the user names it.
    pub(in crate::files) fn of_descr(descr: &str, stated: Option<Dtype>) -> anyhow::Result<Dtype> {
        let encoding = match (
            descr.trim_start_matches(['<', '>']),
            stated.map(|dtype| dtype.encoding),
        ) {
            (
                "f2" | "f4" | "f8" | "bf16" | "e4m3" | "e5m2" | "e4m3fnuz" | "e5m2fnuz" | "e2m1",
                _,
            ) => {
                return descr.parse();
            }
            // Of ml_dtypes' types, only this one is saved as a float.
            ("f1", _) => Encoding::Byte(Target::E5M2),
            ("V2", Some(stated @ Encoding::Bfloat16))
            | ("V1", Some(stated @ Encoding::Byte(_))) => stated,
            // Integers hold codes, if a type of their size is stated.
            ("u1", Some(stated @ Encoding::Byte(_)))
            | ("u2", Some(stated @ (Encoding::Binary16 | Encoding::Bfloat16))) => stated,
            ("u1" | "u2", _) => bail!(
                "unsupported type '{descr}': if these are a narrow format's codes, name it with --dtype"
            ),
            ("V2", _) => bail!(
                "the type '{descr}' is two raw bytes; if they are ml_dtypes' bfloat16, give --dtype bf16"
            ),
            ("V1", _) => bail!(
                "the type '{descr}' is a raw byte; if it is ml_dtypes' float8_e4m3fn, give --dtype e4m3, or else name its format"
            ),
            _ if descr.starts_with(STRUCTURED) => {
                bail!("unsupported structured type: only arrays of floats are read")
            }
            _ => bail!("unsupported type '{descr}': only floats are read"),
        };
        Ok(Dtype {
            encoding,
            big_endian: descr.starts_with('>'),
        })
    }

    /// The inverse of [`of_descr`](Self::of_descr).
    pub(in crate::files) fn descr(self) -> String {
        let order = if self.big_endian { '>' } else { '<' };
        let kind = if self.is_known_to_numpy() { 'f' } else { 'V' };
        format!("{order}{kind}{}", self.size())
    }

    pub(in crate::files) fn is_known_to_numpy(self) -> bool {
        !matches!(self.encoding, Encoding::Bfloat16 | Encoding::Byte(_))
    }

    pub(crate) fn size(self) -> usize {
        self.byte_format()
            .map_or(with_element!(self, T => size_of::<T>()), |_| 1)
    }

    pub(in crate::files) fn byte_format(self) -> Option<Target> {
        match self.encoding {
            Encoding::Byte(format) => Some(format),
            _ => None,
        }
    }

    pub(crate) fn target(self) -> Target {
        self.byte_format()
            .unwrap_or(with_element!(self, T => T::TARGET))
    }

    /// The value of the low end of `bits`.
    pub(in crate::files) fn decode(self, bits: u64) -> anyhow::Result<f64> {
        let mut x = [with_element!(self, T => T::from_pattern(bits).widen())];
        if let Some(format) = self.byte_format() {
            format
                .decode(&[bits as u8], &mut x)
                .map_err(|_| anyhow!("{bits:#x} is no code of {format}"))?;
        }
        Ok(x[0])
    }

    /// The value of each code, if this is a format of 8 bits or fewer.
    pub(in crate::files) fn byte_values(self) -> Vec<f16> {
        let codes = 0..if self.size() == 1 { 256 } else { 0 };
        codes
            .map_while(|bits| self.decode(bits).ok())
            .map(f16::from_f64)
            .collect()
    }

    /// Rounds text in the syntax of [`Arithmetic::parse`] once, to nearest.
    pub(in crate::files) fn nearest(self, text: &str) -> Option<f64> {
        let Some(format) = self.byte_format() else {
            return with_element!(self, T => T::from_text(text).map(T::widen));
        };
        Some(Rounder::new(format, Rounding::TiesToEven).eval(rounded_to_odd(text)?))
    }

    /// Converts between this byte order and the machine's.
    pub(in crate::files) fn swap_if_foreign<T: Element>(self, xs: &mut [T]) {
        if self.big_endian != cfg!(target_endian = "big") {
            xs.iter_mut()
                .for_each(|x| bytemuck::bytes_of_mut(x).reverse());
        }
    }
}

/// With an odd last bit for what was cut, a rounding to 51 bits or fewer is as good as the only one.
pub(crate) fn rounded_to_odd(text: &str) -> Option<f64> {
    let fl = const { Arithmetic::new(Format::BINARY64, Rounding::TowardZero) };
    let cut = fl.parse(text).ok()?.to_f64().to_bits();
    Some(f64::from_bits(cut | u64::from(fl.take_flags().inexact())))
}

impl FromStr for Dtype {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> anyhow::Result<Dtype> {
        let name = text.strip_prefix(['<', '>']).unwrap_or(text);
        let encoding = match name.to_ascii_lowercase().as_str() {
            "f64" | "f8" | "float64" | "binary64" => Encoding::Binary64,
            "f32" | "f4" | "float32" | "binary32" => Encoding::Binary32,
            "f16" | "f2" | "float16" | "binary16" => Encoding::Binary16,
            "bf16" | "bfloat16" => Encoding::Bfloat16,
            other => match other.parse::<Target>() {
                Ok(format) if format.width().is_some_and(|width| width <= 8) => {
                    Encoding::Byte(format)
                }
                _ => bail!(
                    "the types are f64, f32, f16, bf16, e4m3 and e5m2, their fnuz kin, e3m2, e2m3 and e2m1, with `>` in front for big-endian"
                ),
            },
        };
        Ok(Dtype {
            encoding,
            big_endian: text.starts_with('>'),
        })
    }
}

impl fmt::Display for Dtype {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.encoding {
            Encoding::Binary64 => "f64",
            Encoding::Binary32 => "f32",
            Encoding::Binary16 => "f16",
            Encoding::Bfloat16 => "bf16",
            Encoding::Byte(format) => return format.fmt(f),
        })
    }
}

/// Evaluates `$body` with `$T` as the Rust type of a [`Dtype`].
macro_rules! with_element {
    ($dtype:expr, $T:ident => $body:expr) => {{
        use $crate::files::elements::dtype::Encoding;
        match $dtype.encoding {
            Encoding::Binary64 => {
                type $T = f64;
                $body
            }
            Encoding::Binary32 => {
                type $T = f32;
                $body
            }
            Encoding::Binary16 | Encoding::Byte(_) => {
                type $T = half::f16;
                $body
            }
            Encoding::Bfloat16 => {
                type $T = half::bf16;
                $body
            }
        }
    }};
}

pub(in crate::files) use with_element;
