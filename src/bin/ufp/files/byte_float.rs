//! The bit patterns of the Open Compute formats, which have 8 bits or fewer.

use ufp::round::Target;

pub(crate) fn width(format: Target) -> u32 {
    format.precision() + (format.emax() - format.emin() + 1).ilog2() + 1
}

pub(crate) fn decode(format: Target, bits: u8) -> f64 {
    let (sign, hidden) = (1 << (width(format) - 1), 1 << (format.precision() - 1));
    let above_least = ((bits & !sign) / hidden).max(1) - 1;
    let significand = f64::from((bits & !sign) - above_least * hidden) / f64::from(hidden);
    let magnitude = match significand * 2f64.powi(format.emin() + i32::from(above_least)) {
        number if number <= format.max() => number,
        beyond if beyond == ufp::ufp_f64(beyond) => f64::INFINITY,
        _ => f64::NAN,
    };
    magnitude.copysign(if bits & sign == 0 { 1.0 } else { -1.0 })
}

/// The first pattern of a value, if it has one.
pub(crate) fn encode(format: Target, x: f64) -> Option<u8> {
    let is_x = |y: f64| {
        y.is_sign_negative() == x.is_sign_negative() && (y == x || y.is_nan() && x.is_nan())
    };
    (0..=u8::MAX >> (8 - width(format))).find(|&bits| is_x(decode(format, bits)))
}
