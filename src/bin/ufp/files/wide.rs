//! References with more digits than an `f64`.

use ufp::accuracy::WideReference;
use ufp::flbeta::{Arithmetic, Flbeta, Format, Rounding};

/// Holds every `long double`, and 128 bits of any text that is not absurdly large or small.
pub(super) const FORMAT: Format = match Format::new(2, 128, -1 << 20, 1 << 20) {
    Ok(format) => format,
    Err(_) => unreachable!(),
};

static EXACT: Arithmetic = Arithmetic::new(FORMAT, Rounding::TiesToEven);

/// `x` is a binary number of at most 128 bits. `is_cut` says that it was rounded toward zero.
pub(super) fn reference(x: Flbeta<'_>, is_cut: bool) -> WideReference {
    let x = EXACT.convert(x);
    let Some((negative, m, e)) = x.to_parts() else {
        return x.to_f64().into();
    };
    // A sticky last bit keeps what was cut from passing for a match or a tie.
    let x = EXACT.number(negative, m | u128::from(is_cut), e);
    let near = x.to_f64().clamp(f64::MIN, f64::MAX);
    let eta = f64::from_bits(1);
    let ulps = (x - EXACT.round_f64(near)) / EXACT.round_f64(ufp::ulp_f64(near).max(eta));
    match ulps.to_f64() {
        0.0 if !ulps.is_zero() => WideReference::new(near, if negative { -eta } else { eta }),
        ulps => WideReference::new(near, ulps),
    }
}
