//! The formats in which a block of elements shares a scale.

use core::fmt;
use core::str::FromStr;

use super::largest::largest_finite;
use crate::any_slice::AnySlice;
use crate::round::values::{Source, Target, is_same_name};

/// Narrow elements in blocks that share a scale: Open Compute's MX formats, and NVIDIA's NVFP4.
///
/// An MX scale is a power of two, stored as E8M0: 2^(code − 127), with 255 for NaN. An NVFP4 scale is
/// an E4M3 number, times one `f32` for the whole tensor. A [`Quantizer`](crate::round::Quantizer) does the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BlockFormat {
    element: Target,
    block_len: usize,
}

const NAMES: [(BlockFormat, &str); 7] = [
    (BlockFormat::MXFP8_E4M3, "mxfp8_e4m3"),
    (BlockFormat::MXFP8_E5M2, "mxfp8_e5m2"),
    (BlockFormat::MXFP6_E3M2, "mxfp6_e3m2"),
    (BlockFormat::MXFP6_E2M3, "mxfp6_e2m3"),
    (BlockFormat::MXFP4, "mxfp4"),
    (BlockFormat::NVFP4, "nvfp4"),
    (BlockFormat::MXFP4, "mxfp4_e2m1"),
];

impl BlockFormat {
    /// 32 elements of E4M3.
    pub const MXFP8_E4M3: BlockFormat = BlockFormat::mx(Target::E4M3);
    /// 32 elements of E5M2.
    pub const MXFP8_E5M2: BlockFormat = BlockFormat::mx(Target::E5M2);
    /// 32 elements of E3M2.
    pub const MXFP6_E3M2: BlockFormat = BlockFormat::mx(Target::E3M2);
    /// 32 elements of E2M3.
    pub const MXFP6_E2M3: BlockFormat = BlockFormat::mx(Target::E2M3);
    /// 32 elements of E2M1.
    pub const MXFP4: BlockFormat = BlockFormat::mx(Target::E2M1);
    /// 16 elements of E2M1, under an E4M3 scale.
    pub const NVFP4: BlockFormat = BlockFormat {
        element: Target::E2M1,
        block_len: 16,
    };

    const fn mx(element: Target) -> BlockFormat {
        BlockFormat {
            element,
            block_len: 32,
        }
    }

    /// The format of each element.
    #[must_use]
    pub const fn element(self) -> Target {
        self.element
    }

    /// The number of elements that share a scale.
    #[must_use]
    pub const fn block_len(self) -> usize {
        self.block_len
    }

    /// The tensor scale that `xs` gets by default: 1 in the MX formats.
    ///
    /// In NVFP4 it is the largest finite magnitude over 6·448, as the nearest positive `f32`, or 1 if
    /// that magnitude is 0. For an array in chunks, pass each chunk's largest finite magnitude.
    #[must_use]
    pub fn tensor_scale_for<T: Source>(self, xs: &[T]) -> f32 {
        self.default_tensor_scale(T::any_slice(xs))
    }

    pub(super) fn default_tensor_scale(self, xs: AnySlice<'_>) -> f32 {
        match (self == BlockFormat::NVFP4).then(|| largest_finite(xs)) {
            None | Some(0.0) => 1.0,
            Some(largest) => ((largest / (6.0 * 448.0)) as f32).clamp(f32::from_bits(1), f32::MAX),
        }
    }
}

/// A name that parses.
impl fmt::Display for BlockFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let named = NAMES.iter().find(|(format, _)| format == self);
        f.pad(named.expect("each has a name").1)
    }
}

/// Reads a constant's name. Case, `-` and `_` make no difference.
impl FromStr for BlockFormat {
    type Err = ParseBlockError;

    fn from_str(text: &str) -> Result<BlockFormat, ParseBlockError> {
        let named = NAMES.iter().find(|(_, name)| is_same_name(name, text));
        named
            .map(|&(format, _)| format)
            .ok_or(ParseBlockError::UnknownFormat)
    }
}

/// How an MX block's scale X follows from its largest magnitude m. NVFP4 has one rule, and ignores this.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ScaleRule {
    /// ufp(m) / 2^emax, as in the specification. The largest elements may saturate.
    #[default]
    Floor,
    /// The least power of two under which m / X does not saturate. It is also called RCEIL.
    Fit,
    /// As `Floor`, with m first rounded to the element's precision, to nearest.
    Even,
}

/// Reads `floor`, `fit` or `even`.
impl FromStr for ScaleRule {
    type Err = ParseBlockError;

    fn from_str(text: &str) -> Result<ScaleRule, ParseBlockError> {
        match text {
            "floor" => Ok(ScaleRule::Floor),
            "fit" => Ok(ScaleRule::Fit),
            "even" => Ok(ScaleRule::Even),
            _ => Err(ParseBlockError::UnknownRule),
        }
    }
}

/// Why a name gave no [`BlockFormat`] or [`ScaleRule`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ParseBlockError {
    /// No block format has that name.
    UnknownFormat,
    /// No scale rule has that name.
    UnknownRule,
}

impl fmt::Display for ParseBlockError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Self::UnknownRule {
            return f.write_str("the scale rules are floor, fit and even");
        }
        f.write_str("the block formats are")?;
        NAMES[..5]
            .iter()
            .try_for_each(|(_, name)| write!(f, " {name},"))?;
        write!(f, " and {}", NAMES[5].1)
    }
}

impl core::error::Error for ParseBlockError {}
