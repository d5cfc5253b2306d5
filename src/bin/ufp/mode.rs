//! The names of the rounding modes.

use clap::ValueEnum;
use ufp::Rounding;

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Mode {
    TiesToEven,
    TiesToAway,
    TowardZero,
    TowardPositive,
    TowardNegative,
}

impl From<Mode> for Rounding {
    fn from(mode: Mode) -> Rounding {
        match mode {
            Mode::TiesToEven => Rounding::TiesToEven,
            Mode::TiesToAway => Rounding::TiesToAway,
            Mode::TowardZero => Rounding::TowardZero,
            Mode::TowardPositive => Rounding::TowardPositive,
            Mode::TowardNegative => Rounding::TowardNegative,
        }
    }
}
