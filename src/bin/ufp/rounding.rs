//! What `ufp round` does to a chunk of values.

use anyhow::{Result, bail};
use ufp::flbeta::{Arithmetic, Format};
use ufp::round::{BlockFormat, CodeError, Quantizer, Rounder, Target};

use crate::files::rounded_to_odd;

#[derive(Clone, Copy)]
pub(crate) enum Rounding {
    Scalar {
        format: Target,
        rounder: Rounder,
        /// `None` for stochastic rounding.
        mode: Option<ufp::Rounding>,
        encodes: bool,
    },
    Blocks {
        quantizer: Quantizer,
        /// NVFP4's tensor scale is still to be found.
        needs_largest: bool,
    },
}

impl Rounding {
    pub(crate) fn scalar_format(&self) -> Option<Target> {
        match *self {
            Rounding::Scalar { format, .. } => Some(format),
            Rounding::Blocks { .. } => None,
        }
    }

    /// The format whose codes are written, if not numbers.
    pub(crate) fn codes(&self) -> Option<Target> {
        self.scalar_format()
            .filter(|_| matches!(self, Rounding::Scalar { encodes: true, .. }))
    }

    /// Whether a result depends on its element's place.
    pub(crate) fn needs_c_order(&self) -> bool {
        !matches!(
            self,
            Rounding::Scalar {
                mode: Some(_),
                encodes: false,
                ..
            }
        )
    }

    pub(crate) fn needs_largest(&self) -> bool {
        matches!(
            self,
            Rounding::Blocks {
                needs_largest: true,
                ..
            }
        )
    }

    /// Given the array's largest finite magnitude.
    pub(crate) fn with_largest(mut self, largest: f64) -> Rounding {
        if let Rounding::Blocks { quantizer, .. } = &mut self {
            *quantizer = quantizer.tensor_scale(BlockFormat::NVFP4.tensor_scale_for(&[largest]));
        }
        self
    }

    /// An `f64` that gives the same result as this exact number.
    pub(crate) fn stand_in(&self, text: &str) -> Option<f64> {
        match *self {
            Rounding::Scalar {
                format,
                mode: Some(mode),
                ..
            } if format.precision() > 51 => {
                let format =
                    Format::ieee(2, format.precision(), format.emin(), format.emax()).ok()?;
                Some(Arithmetic::new(format, mode).parse(text).ok()?.to_f64())
            }
            _ => rounded_to_odd(text),
        }
    }

    pub(crate) fn apply(&self, first_index: u64, row_len: usize, xs: &mut [f64]) -> Result<()> {
        match self {
            Rounding::Scalar { rounder, .. } => rounder.apply_at(first_index, xs),
            Rounding::Blocks { quantizer, .. } => quantizer
                .starting_at(first_index)
                .rows_of(row_len)
                .apply(xs)?,
        }
        Ok(())
    }

    pub(crate) fn encode(&self, first_index: u64, xs: &[f64]) -> Result<Vec<u16>> {
        let Rounding::Scalar {
            format, rounder, ..
        } = self
        else {
            unreachable!("only a scalar format has codes");
        };
        let (mut words, mut bytes) = (vec![0_u16; xs.len()], vec![0_u8; xs.len()]);
        let codes = match format.width() {
            Some(16) => rounder
                .encode_at(first_index, xs, &mut words)
                .map(|()| words),
            _ => rounder
                .encode_at(first_index, xs, &mut bytes)
                .map(|()| bytes.into_iter().map(u16::from).collect()),
        };
        match codes {
            Err(CodeError::Nan(index)) => bail!(
                "the value at index {} is NaN, which {format} cannot hold",
                first_index + index as u64
            ),
            codes => Ok(codes?),
        }
    }
}
