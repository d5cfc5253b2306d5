//! The header of a NumPy `.npy` file.

use std::io::Write;

use anyhow::{Context, Result, bail, ensure};
use npyz::{DType, Order, WriteOptions, WriterBuilder};
use py_literal::Value;

use super::array::{Array, Bytes, Shape};
use crate::files::elements::dtype::STRUCTURED;

pub(in crate::files) const MAGIC: &[u8] = b"\x93NUMPY";
/// NumPy's own default limit.
const HEADER_LIMIT: usize = 10_000;

const NATIVE_ORDER: char = if cfg!(target_endian = "big") {
    '>'
} else {
    '<'
};

/// Reads the header at the start of `bytes`.
pub(in crate::files) fn open(name: String, mut bytes: Bytes<'_>) -> Result<Array<'_>> {
    let mut read = || -> Result<_> {
        let (text, len) = header_text(&bytes.peek()?)?;
        bytes.skip(len)?;
        // The parser recurses, so it gets no nested types. A date such as `M8[ns]` has one more bracket.
        if text.matches(['{', '(', '[']).count() > 2 + usize::from(text.contains("8[")) {
            return Ok((
                format!("{STRUCTURED}{}", text.trim()),
                Shape::plain(Vec::new()),
            ));
        }
        let (descr, shape) = parse(&text).context("bad .npy header")?;
        shape.ensure_addressable()?;
        Ok((descr, shape))
    };
    let (descr, shape) = read().with_context(|| name.clone())?;
    Ok(Array {
        name,
        descr,
        shape,
        bytes,
    })
}

/// The header's dictionary, and where the data starts.
fn header_text(bytes: &[u8]) -> Result<(String, usize)> {
    const TRUNCATED: &str = "truncated within the .npy header";
    ensure!(
        bytes.starts_with(MAGIC),
        "not a .npy file: it lacks NumPy's signature"
    );
    let (start, text_len) = match bytes[MAGIC.len()..] {
        [1, _, a, b, ..] => (10, u32::from_le_bytes([a, b, 0, 0])),
        [2 | 3, _, a, b, c, d, ..] => (12, u32::from_le_bytes([a, b, c, d])),
        [version @ (0 | 4..), ..] => bail!("unsupported .npy version {version}"),
        _ => bail!(TRUNCATED),
    };
    let text_len = text_len as usize;
    ensure!(
        text_len <= HEADER_LIMIT,
        "the .npy header claims {text_len} bytes; the limit is {HEADER_LIMIT}"
    );
    let text = String::from_utf8_lossy(bytes.get(start..start + text_len).context(TRUNCATED)?);
    let text = in_modern_python(&text);
    Ok((text, start + text_len))
}

/// Drops what NumPy reads but the parser does not: Python 2's `2L` and `u''`, comments and line breaks.
fn in_modern_python(text: &str) -> String {
    let (mut modern, mut quote, mut chars) = (String::new(), None, text.chars().peekable());
    while let Some(c) = chars.next() {
        match (quote, c) {
            (None, 'L' | 'l') if modern.ends_with(|last: char| last.is_ascii_digit()) => continue,
            (None, 'u' | 'r') if matches!(chars.peek(), Some('\'' | '"')) => continue,
            (None, '\n' | '\r') => continue,
            (None, '#') => {
                chars.find(|&c| c == '\n');
                continue;
            }
            (None, '\'' | '"') => quote = Some(c),
            _ if quote == Some(c) => quote = None,
            _ => {}
        }
        modern.push(c);
    }
    modern
}

fn parse(text: &str) -> Result<(String, Shape)> {
    let header: Value = text.trim().parse()?;
    let entries = header.as_dict().context("it is no dictionary")?;
    let entry = |wanted: &str| {
        let found = entries
            .iter()
            .rfind(|(key, _)| key.as_string().is_some_and(|key| key == wanted));
        found.map(|(_, value)| value)
    };
    let descr = entry("descr")
        .and_then(Value::as_string)
        .context("it names no type")?;
    let fortran = entry("fortran_order")
        .and_then(Value::as_boolean)
        .context("it names no order")?;
    let dims = entry("shape")
        .and_then(|shape| shape.as_tuple().or(shape.as_list()))
        .context("it has no shape")?;
    let dim = |dim: &Value| {
        let digits = dim
            .as_integer()
            .map(ToString::to_string)
            .filter(|digits| !digits.starts_with('-'));
        // What is too large to parse is too large to address, too.
        digits
            .map(|digits| digits.parse().unwrap_or(u64::MAX))
            .context("a dimension is no whole number")
    };
    let dims = dims.iter().map(dim).collect::<Result<_>>()?;
    let (descr, is_complex) = short_descr(descr);
    Ok((
        descr,
        Shape {
            dims,
            fortran,
            is_complex,
        },
    ))
}

/// One spelling for each type, and whether it is that of the two parts of a complex number.
fn short_descr(descr: &str) -> (String, bool) {
    let order = descr.chars().next().filter(|c| "<>".contains(*c));
    let name = descr.strip_prefix(['<', '>', '=', '|']).unwrap_or(descr);
    let (code, is_complex) = match name {
        "e" | "half" | "float16" => ("f2", false),
        "f" | "single" | "float32" => ("f4", false),
        "d" | "double" | "float" | "float64" => ("f8", false),
        "g" | "longdouble" | "float128" => ("f16", false),
        "c8" | "F" | "csingle" | "complex64" => ("f4", true),
        "c16" | "D" | "cdouble" | "complex" | "complex128" => ("f8", true),
        "c24" => ("f12", true),
        "c32" | "G" | "clongdouble" | "complex256" => ("f16", true),
        other => (other, false),
    };
    (
        format!("{}{code}", order.unwrap_or(NATIVE_ORDER)),
        is_complex,
    )
}

/// `descr` is that of one value, as in [`Array`].
pub(in crate::files) fn write_header(out: impl Write, descr: &str, shape: &Shape) -> Result<()> {
    let descr = match descr.split_once('f') {
        Some((order, size)) if shape.is_complex => format!("{order}c{}", 2 * size.parse::<u8>()?),
        _ => descr.into(),
    };
    WriteOptions::new_header_only()
        .dtype(DType::Plain(descr.parse()?))
        .shape(&shape.dims)
        .order(if shape.fortran {
            Order::Fortran
        } else {
            Order::C
        })
        .writer(out)
        .write_header_only()?;
    Ok(())
}
