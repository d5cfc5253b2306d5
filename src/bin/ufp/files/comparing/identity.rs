//! Arrays that have no ulps: whether two hold the same elements, however they are stored.

use std::io::{Read, Seek, Write};

use anyhow::{Context, Result, ensure};

use crate::files::containers::array::{Array, read_fully};
use crate::files::reading::reorder;

const BUFFER: usize = 1 << 16;

/// The two have one shape, and either one type or integers.
pub(crate) fn are_identical(mut ours: Array<'_>, mut theirs: Array<'_>) -> Result<bool> {
    if !ours.has_the_type_of(&theirs) {
        (ours, theirs) = (as_i128(ours)?, as_i128(theirs)?);
    }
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

/// Integers of any type, in one that holds them all.
fn as_i128(array: Array<'_>) -> Result<Array<'_>> {
    let (size, _) = sizes(array.code()).expect("an integer has a size");
    checked_size(&array, size).with_context(|| array.name.clone())?;
    let (is_signed, is_big_endian) = (array.code().starts_with('i'), array.descr.starts_with('>'));
    let widen = move |stored: &[u8], out: &mut Vec<u8>| {
        let mut wide = [0; 16];
        let (low, high) = wide.split_at_mut(stored.len());
        low.copy_from_slice(stored);
        if is_big_endian {
            low.reverse();
        }
        if is_signed && low[low.len() - 1] >= 0x80 {
            high.fill(0xff);
        }
        out.extend(wide);
    };
    Ok(Array {
        descr: "<i16".into(),
        bytes: array.bytes.expanded(size as usize, 16, widen),
        ..array
    })
}

fn checked_size(array: &Array<'_>, element_size: u64) -> Result<u64> {
    let promised = array.shape.len().saturating_mul(element_size);
    ensure!(
        array.bytes.size == Some(promised),
        "its header promises {promised} bytes of data, but it holds {}",
        array.bytes.size.unwrap_or(0)
    );
    Ok(promised)
}

/// The stored bytes, or else a form that depends on neither the byte order nor that of the axes.
fn bytes_of<'a>(mut array: Array<'a>, as_stored: bool) -> Result<Box<dyn Read + 'a>> {
    let Some((size, word)) = sizes(array.code()) else {
        ensure!(as_stored, "its type cannot be brought into another order");
        return Ok(array.bytes.reader);
    };
    if checked_size(&array, size)? == 0 || as_stored {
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
