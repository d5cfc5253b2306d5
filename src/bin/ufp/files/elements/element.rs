//! The Rust types that elements are held in.

use std::io::{self, Write};

use bytemuck::Pod;
use half::{bf16, f16};
use ufp::Float;
use ufp::flbeta::{Arithmetic, Format, Rounding};
use ufp::round::Target;

pub(crate) trait Element: Float + Pod + Into<f64> {
    const FORMAT: Format;
    const TARGET: Target;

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
            const TARGET: Target = Target::$format;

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
