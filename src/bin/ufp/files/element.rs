//! The element types of files.

use std::fmt;
use std::io::{self, Write};
use std::str::FromStr;

use anyhow::bail;
use bytemuck::Pod;
use half::{bf16, f16};

use ufp::Float;
use ufp::flbeta::{Arithmetic, Format, Rounding};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    Binary64,
    Binary32,
    Binary16,
    Bfloat16,
}

/// An element type with its byte order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Dtype {
    pub(super) encoding: Encoding,
    pub(super) big_endian: bool,
}

impl Dtype {
    pub(super) const F64: Dtype = Dtype {
        encoding: Encoding::Binary64,
        big_endian: false,
    };

    /// The type that an array's header names. For raw bytes such as `V2`, the user names it.
    pub(super) fn of_descr(descr: &str, stated: Option<Dtype>) -> anyhow::Result<Dtype> {
        let big_endian = descr.starts_with('>');
        match (descr.trim_start_matches(['<', '>']), stated) {
            ("f2" | "f4" | "f8" | "bf16", _) => descr.parse(),
            (
                "V2",
                Some(Dtype {
                    encoding: encoding @ Encoding::Bfloat16,
                    ..
                }),
            ) => Ok(Dtype {
                encoding,
                big_endian,
            }),
            ("V2", _) => bail!(
                "the type '{descr}' is two raw bytes; if they are ml_dtypes' bfloat16, give --dtype bf16"
            ),
            _ => bail!("unsupported type '{descr}': only floats are read"),
        }
    }

    /// The inverse of [`of_descr`](Self::of_descr).
    pub(super) fn descr(self) -> String {
        let order = if self.big_endian { '>' } else { '<' };
        let kind = if self.is_known_to_numpy() { 'f' } else { 'V' };
        format!("{order}{kind}{}", self.size())
    }

    pub(crate) fn is_known_to_numpy(self) -> bool {
        self.encoding != Encoding::Bfloat16
    }

    pub(super) fn size(self) -> usize {
        with_element!(self, T => size_of::<T>())
    }

    /// Converts between this byte order and the machine's.
    pub(super) fn swap_if_foreign<T: Element>(self, xs: &mut [T]) {
        if self.big_endian != cfg!(target_endian = "big") {
            xs.iter_mut()
                .for_each(|x| bytemuck::bytes_of_mut(x).reverse());
        }
    }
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
            _ => bail!("the types are f64, f32, f16 and bf16, with `>` in front for big-endian"),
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
        })
    }
}

/// Evaluates `$body` with `$T` as the Rust type of a [`Dtype`].
macro_rules! with_element {
    ($dtype:expr, $T:ident => $body:expr) => {{
        use $crate::files::element::Encoding;
        match $dtype.encoding {
            Encoding::Binary64 => {
                type $T = f64;
                $body
            }
            Encoding::Binary32 => {
                type $T = f32;
                $body
            }
            Encoding::Binary16 => {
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

pub(super) use with_element;

pub(crate) trait Element: Float + Pod + Into<f64> {
    const FORMAT: Format;

    /// The low end of `bits`.
    fn from_pattern(bits: u64) -> Self;

    fn widen(self) -> f64 {
        self.into()
    }

    /// For a value that this type holds.
    fn narrow(x: f64) -> Self;

    /// Rounds text in the syntax of [`Arithmetic::parse`] once, to nearest.
    fn from_text(text: &str) -> Option<Self>;

    /// Writes a decimal that reads back to this value.
    fn write_line(self, out: &mut impl Write) -> io::Result<()>;
}

macro_rules! element {
    ($float:ty, $format:ident, fast: $fast:expr, narrow: $narrow:expr, shown: $shown:ty) => {
        impl Element for $float {
            const FORMAT: Format = Format::$format;

            fn narrow(x: f64) -> Self {
                $narrow(x)
            }

            fn from_pattern(bits: u64) -> Self {
                Self::from_bits(bits as _)
            }

            fn from_text(text: &str) -> Option<Self> {
                static NEAREST: Arithmetic = Arithmetic::new(Format::$format, Rounding::TiesToEven);
                // After the one rounding, the trip through `f64` is exact.
                let exact = || NEAREST.parse(text).ok().map(|x| Self::narrow(x.to_f64()));
                let fast = $fast && text.len() <= FAST_TEXT_LIMIT;
                fast.then(|| text.parse().ok()).flatten().or_else(exact)
            }

            fn write_line(self, out: &mut impl Write) -> io::Result<()> {
                writeln!(out, "{:?}", <$shown>::from(self))
            }
        }
    };
}

/// The standard library's parser caps exponents, which only a very long text can offset.
const FAST_TEXT_LIMIT: usize = 1000;

element!(f64, BINARY64, fast: true, narrow: |x| x, shown: f64);
element!(f32, BINARY32, fast: true, narrow: |x| x as f32, shown: f32);
// `half` parses through `f32`, which rounds twice.
element!(f16, BINARY16, fast: false, narrow: f16::from_f64, shown: f32);
element!(bf16, BFLOAT16, fast: false, narrow: bf16::from_f64, shown: f32);
