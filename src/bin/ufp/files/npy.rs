//! The header of a NumPy `.npy` file.

use std::io::{Read, Write};

use anyhow::{Context, Result, bail, ensure};
use npyz::{DType, NpyHeader, Order, WriteOptions, WriterBuilder};

use super::Dtype;
use super::element::Encoding;

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";
/// NumPy's own default limit.
const HEADER_LIMIT: usize = 10_000;

/// The dimensions of an array, and the order in which it is stored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub(super) dims: Vec<u64>,
    pub(super) fortran: bool,
}

impl Shape {
    pub(super) fn len(&self) -> u64 {
        self.dims.iter().product()
    }

    /// Whether the stored order really differs from C order.
    pub(super) fn is_transposed(&self) -> bool {
        self.fortran && self.len() > 0 && self.dims.iter().filter(|&&dim| dim > 1).count() > 1
    }
}

/// Reads the header at the start of `bytes`. Returns its length too.
pub(super) fn read_header(bytes: &[u8]) -> Result<(Dtype, Shape, usize)> {
    let len = screen_header(bytes)?;
    let header = NpyHeader::from_reader(bytes.take(len as u64)).context("bad .npy header")?;
    let descr = header.dtype().descr();
    let dtype = match descr.trim_matches('\'') {
        name @ ("<f2" | "<f4" | "<f8" | ">f2" | ">f4" | ">f8") => name.parse()?,
        _ => bail!("unsupported type {descr}: only f2, f4 and f8 are read"),
    };
    let dims = header.shape().to_vec();
    ensure_addressable(dims.iter().copied())?;
    Ok((
        dtype,
        Shape {
            dims,
            fortran: header.order() == Order::Fortran,
        },
        len,
    ))
}

/// Returns the header's length, once it is safe for npyz, which trusts that length, recurses on
/// brackets, and multiplies the dimensions unchecked.
fn screen_header(bytes: &[u8]) -> Result<usize> {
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
    ensure!(
        text.matches(['{', '(', '[']).count() <= 2,
        "unsupported structured type: only f2, f4 and f8 are read"
    );
    let dims = text.split(['(', ')']).nth(1).unwrap_or_default().split(',');
    ensure_addressable(dims.filter_map(|dim| dim.trim().parse().ok()))?;
    Ok(start + text_len)
}

fn ensure_addressable(mut dims: impl Iterator<Item = u64>) -> Result<()> {
    let bytes = dims.try_fold(size_of::<f64>() as u64, |bytes, dim| {
        bytes.checked_mul(dim.max(1))
    });
    bytes
        .map(drop)
        .context("the .npy header promises more than any file holds")
}

pub(super) fn write_header(out: impl Write, dtype: Dtype, shape: &Shape) -> Result<()> {
    ensure!(
        dtype.encoding != Encoding::Bfloat16,
        ".npy has no bf16 type; write raw or text instead"
    );
    let descr = format!(
        "{}f{}",
        if dtype.big_endian { '>' } else { '<' },
        dtype.size()
    );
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
