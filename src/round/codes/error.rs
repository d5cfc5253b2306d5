//! What can go wrong with codes and blocks.

use core::fmt;

use crate::round::values::Target;

/// Why values gave no codes, or codes no values. Nothing has been written.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum CodeError {
    /// The format has no name, or more than 16 bits.
    NoCodes(Target),
    /// The format needs the other of `u8` and `u16`.
    WrongCodeType(Target),
    /// The value at this index is NaN, which the format lacks.
    Nan(usize),
    /// The code at this index has bits beyond the format's width.
    InvalidCode(usize),
    /// A tensor scale must be positive and finite, and only NVFP4 takes one other than 1.
    InvalidTensorScale(f32),
    /// Only 4-bit codes are packed.
    NotPackable(Target),
}

impl fmt::Display for CodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::NoCodes(format) => write!(
                f,
                "{format} has no codes; only the named formats of 16 bits or fewer do"
            ),
            Self::WrongCodeType(format) => {
                let bits = format.width().unwrap_or(8).next_multiple_of(8);
                write!(f, "the codes of {format} are held in {bits}-bit integers")
            }
            Self::Nan(index) => write!(
                f,
                "the value at index {index} is NaN, which this format cannot hold"
            ),
            Self::InvalidCode(index) => write!(
                f,
                "the code at index {index} has more bits than this format"
            ),
            Self::InvalidTensorScale(scale) => write!(
                f,
                "the tensor scale is {scale:?}, but NVFP4 needs a positive finite one, and the MX formats have none"
            ),
            Self::NotPackable(format) => {
                write!(f, "only 4-bit codes are packed, not those of {format}")
            }
        }
    }
}

impl core::error::Error for CodeError {}
