//! NumPy's `longdouble`, whose layout a file does not state.

use std::fmt;

use anyhow::{Result, ensure};
use ufp::accuracy::WideReference;
use ufp::flbeta::{Arithmetic, Flbeta, Format, Rounding};

use super::wide;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum LongDouble {
    /// 80 bits and padding, as on x86
    X87,
    /// IEEE quadruple precision, as on Linux for AArch64, RISC-V and s390x
    Binary128,
}

impl fmt::Display for LongDouble {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            LongDouble::X87 => "x87's 80-bit format",
            LongDouble::Binary128 => "binary128",
        })
    }
}

static QUAD: Arithmetic = Arithmetic::new(Format::BINARY128, Rounding::TiesToEven);

/// Reads the bits of one element. If no layout is `stated`, they must clearly be x87's.
pub(in crate::files) fn decode(bits: u128, stated: Option<LongDouble>) -> Result<WideReference> {
    const ADVICE: &str = "give --longdouble x87 or --longdouble binary128";
    let quad = |bits| QUAD.from_bits(bits).expect("it has 128 bits");
    if stated == Some(LongDouble::Binary128) {
        return Ok(wide::reference(quad(bits), false));
    }
    // x87 has binary128's sign and exponent, but stores the leading bit.
    let (top, significand) = ((bits >> 64) as u16, bits as u64);
    let x = quad(u128::from(top) << 112 | u128::from(significand << 1) << 48);
    ensure!(
        (top << 1 != 0) == (significand >> 63 == 1),
        "a longdouble is no x87 number; if the file is not from x86, give --longdouble binary128"
    );
    // The padding holds anything. But a binary128 such as 1 would be misread as zero.
    let is_moderate = |x: Flbeta<'_>| {
        x.to_parts()
            .is_some_and(|(_, m, e)| m != 0 && (-1200..1000).contains(&e))
    };
    ensure!(
        stated.is_some()
            || is_moderate(x)
            || !is_moderate(quad(bits)) && (bits << 1 >> 113 != 0x7fff || !x.is_finite()),
        "a longdouble could have either layout; {ADVICE}"
    );
    Ok(wide::reference(x, false))
}
