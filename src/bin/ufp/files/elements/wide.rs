//! References with more digits than an `f64`.

use ufp::accuracy::WideReference;
use ufp::flbeta::{Arithmetic, Flbeta, Format, Rounding};

/// Holds every `long double`, and 128 bits of any text that is not absurdly large or small.
pub(in crate::files) const FORMAT: Format = match Format::new(2, 128, -1 << 20, 1 << 20) {
    Ok(format) => format,
    Err(_) => unreachable!(),
};

static EXACT: Arithmetic = Arithmetic::new(FORMAT, Rounding::TiesToEven);

/// `x` is a binary number of at most 128 bits. `is_cut` says that it was rounded toward zero.
pub(in crate::files) fn reference(x: Flbeta<'_>, is_cut: bool) -> WideReference {
    let x = EXACT.convert(x);
    let Some((negative, m, e)) = x.to_parts() else {
        return x.to_f64().into();
    };
    // A sticky last bit keeps what was cut from passing for a match or a tie.
    WideReference::from_parts(negative, m | u128::from(is_cut), e.into())
}
