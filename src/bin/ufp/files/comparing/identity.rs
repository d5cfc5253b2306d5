//! Arrays that have no ulps: whether two hold the same elements, however they are stored.

use std::io::{Read, Seek, Write};

use anyhow::{Context, Result, ensure};

use crate::files::containers::array::{Array, read_fully};
use crate::files::reading::reorder;

const BUFFER: usize = 1 << 16;

/// The two have one type and one shape.
pub(crate) fn are_identical(ours: Array<'_>, theirs: Array<'_>) -> Result<bool> {
    let storage = |array: &Array<'_>| (array.descr.clone(), array.shape.is_transposed());
    let is_stored_alike = storage(&ours) == storage(&theirs);
    let names = [ours.name.clone(), theirs.name.clone()];
    let open =
        |array, name: &String| bytes_of(array, is_stored_alike).with_context(|| name.clone());
    let mut readers = [open(ours, &names[0])?, open(theirs, &names[1])?];
    let mut buffers = [vec![0; BUFFER], vec![0; BUFFER]];
    loop {
        let mut read = |side: usize| {
            read_fully(&mut readers[side], &mut buffers[side]).with_context(|| names[side].clone())
        };
        let counts = [read(0)?, read(1)?];
        let is_same = buffers[0][..counts[0]] == buffers[1][..counts[1]];
        if counts[0] == 0 || !is_same {
            return Ok(is_same);
        }
    }
}

/// The stored bytes, or else a form that depends on neither the byte order nor that of the axes.
fn bytes_of<'a>(mut array: Array<'a>, as_stored: bool) -> Result<Box<dyn Read + 'a>> {
    let Some((size, word)) = sizes(array.code()) else {
        ensure!(as_stored, "its type cannot be brought into another order");
        return Ok(array.bytes.reader);
    };
    let promised = array.shape.len().saturating_mul(size);
    ensure!(
        array.bytes.size == Some(promised),
        "its header promises {promised} bytes of data, but it holds {}",
        array.bytes.size.unwrap_or(0)
    );
    if as_stored || promised == 0 {
        return Ok(array.bytes.reader);
    }
    let (mut spool, mut buffer) = (tempfile::tempfile()?, vec![0; BUFFER / word * word]);
    while let count @ 1.. = read_fully(&mut array.bytes.reader, &mut buffer)? {
        if array.descr.starts_with('>') {
            buffer[..count].chunks_mut(word).for_each(<[u8]>::reverse);
        }
        spool.write_all(&buffer[..count])?;
    }
    spool.rewind()?;
    // With an element's bytes as one more axis, either order is the Fortran order of some shape.
    // Both then give the first bytes of all elements, then their second bytes, and so on.
    let elements = match array.shape.is_transposed() {
        true => array.shape.dims.clone(),
        false => vec![array.shape.dims.iter().product()],
    };
    let dims = [vec![size * array.shape.parts()], elements].concat();
    Ok(Box::new(reorder::to_c_order(spool, &dims, 1, &|_, _| {})?))
}

/// The bytes of a value, and of each part of it that has a byte order, for a code such as `i4`.
fn sizes(code: &str) -> Option<(u64, usize)> {
    let (kind, rest) = code.split_at_checked(1)?;
    let count: u32 = rest.split('[').next()?.parse().ok()?;
    match kind {
        "U" => Some((4 * u64::from(count), 4)),
        "S" | "V" | "b" => Some((count.into(), 1)),
        "i" | "u" | "m" | "M" | "f" if (1..=16).contains(&count) => {
            Some((count.into(), count as usize))
        }
        _ => None,
    }
}
