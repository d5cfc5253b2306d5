//! Hexadecimal text that may be a bit pattern.

use anyhow::{Result, bail, ensure};

use super::{TextOptions, quoted};
use crate::files::Dtype;

/// What hex without a point and without `p` means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Hex {
    /// A bit pattern: 0x3f800000 is 1 in f32
    Bits,
    /// An integer: 0x10 is 16
    Value,
}

fn is_hex(digits: &str) -> bool {
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// The digits of `0x…`, if it has no point and no `p`.
pub(crate) fn whole_hex_digits(text: &str) -> Option<&str> {
    text.strip_prefix("0x").filter(|digits| is_hex(digits))
}

/// Whether this has the digits of a pattern, without `0x`.
pub(super) fn is_bare_pattern(cell: &str) -> bool {
    matches!(cell.len(), 4 | 8 | 16) && is_hex(cell)
}

/// The number that a cell stands for as a pattern of one of the `types`, narrowest first.
///
/// `text` is the normalized cell. `None` means that it is to be read as a number.
pub(super) fn read_pattern(
    cell: &str,
    text: &str,
    options: &TextOptions,
    types: &[Dtype],
) -> Result<Option<f64>> {
    let hex = options.hex;
    let unsigned = text.trim_start_matches(['+', '-']);
    let digits = match (whole_hex_digits(unsigned), hex) {
        (_, Some(Hex::Value)) => return Ok(None),
        (Some(digits), _) => digits,
        (None, Some(Hex::Bits)) if is_bare_pattern(cell) => cell,
        (None, _) => return Ok(None),
    };
    let (len, cell) = (digits.len(), quoted(cell));
    // As `round --encode` writes them.
    let codes = options.ulps_of.and_then(Dtype::of_target);
    let exact = types
        .iter()
        .chain(&codes)
        .find(|dtype| 2 * dtype.size() == len);
    if hex.is_none() {
        // As integers, the patterns of very different numbers are within an ulp of a narrow format.
        let is_too_long = is_bare_pattern(digits) && len > 2 * types[0].size();
        let what = match exact {
            Some(dtype) => format!("a bit pattern of {dtype}"),
            None if options.ulps_of.is_some() || options.is_judged && is_too_long => {
                "a bit pattern".into()
            }
            None => return Ok(None),
        };
        bail!("{cell} may be {what} or an integer; give --hex bits or --hex value");
    }
    ensure!(
        unsigned == text,
        "{cell} has a sign, so it is no bit pattern"
    );
    // Leading zeros may be left out, but a whole pattern of another type is a mistake.
    let short = types
        .iter()
        .find(|dtype| 2 * dtype.size() > len && !is_bare_pattern(digits));
    let Some(dtype) = exact.or(short) else {
        bail!(
            "{cell} has {len} digits, so it is no pattern of {}; check --dtype",
            types[0]
        );
    };
    let bits = u64::from_str_radix(digits, 16)?;
    dtype.decode(bits).map(Some)
}
