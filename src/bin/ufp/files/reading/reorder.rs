//! Fortran order to C order, for arrays beyond memory.
//!
//! The array moves in tiles that are long in both its first and its last axes. So every read and
//! write covers hundreds of elements, and the time is linear whatever the shape.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use crate::terminal::Progress;

/// The elements of a contiguous run. A tile holds at most its square. With a power of two, the
/// elements of a tile's column would all compete for one cache set.
const fn run_len(element_size: usize) -> u64 {
    if element_size <= 8 { 1040 } else { 520 }
}

/// Copies the array at the current position of `source` to a new temporary file, rewound.
pub(in crate::files) fn to_c_order(
    source: File,
    dims: &[u64],
    element_size: usize,
    progress: Progress<'_>,
) -> io::Result<File> {
    let copy = match element_size {
        1 => copy_tiles::<1>,
        2 => copy_tiles::<2>,
        4 => copy_tiles::<4>,
        8 => copy_tiles::<8>,
        12 => copy_tiles::<12>,
        16 => copy_tiles::<16>,
        24 => copy_tiles::<24>,
        32 => copy_tiles::<32>,
        _ => unreachable!("no type has that size"),
    };
    copy(source, dims, progress)
}

/// The index in C order of the element stored at `index` in Fortran order.
pub(in crate::files) fn c_index(dims: &[u64], index: u64) -> u64 {
    digits(index, dims)
        .zip(dims)
        .fold(0, |flat, (at, dim)| flat * dim + at)
}

/// The coordinates of the element at `index` in C order.
pub(in crate::files) fn coordinates(dims: &[u64], index: u64) -> Vec<u64> {
    reversed(&digits(index, &reversed(dims)).collect::<Vec<_>>())
}

fn copy_tiles<const SIZE: usize>(
    mut source: File,
    dims: &[u64],
    progress: Progress<'_>,
) -> io::Result<File> {
    let (start, size) = (source.stream_position()?, SIZE as u64);
    let c_dims = reversed(dims);
    let tile: Vec<u64> = run_extents(dims, SIZE)
        .into_iter()
        .zip(reversed(&run_extents(&c_dims, SIZE)))
        .map(|(a, b)| a.max(b))
        .collect();
    let grid: Vec<u64> = dims
        .iter()
        .zip(&tile)
        .map(|(dim, extent)| dim.div_ceil(*extent))
        .collect();

    let mut target = tempfile::tempfile()?;
    let (mut stored, mut permuted, mut done) = (Vec::new(), Vec::new(), 0);
    for number in 0..grid.iter().product() {
        // In C order, so that the target grows from its start.
        let origin: Vec<u64> = coordinates(&grid, number)
            .iter()
            .zip(&tile)
            .map(|(i, extent)| i * extent)
            .collect();
        let extents: Vec<u64> = (0..dims.len())
            .map(|axis| tile[axis].min(dims[axis] - origin[axis]))
            .collect();
        stored.resize(extents.iter().product::<u64>() as usize, [0; SIZE]);

        let (len, offsets) = runs(dims, &origin, &extents);
        for (run, offset) in stored.chunks_mut(len).zip(offsets) {
            source.seek(SeekFrom::Start(start + offset * size))?;
            source.read_exact(run.as_flattened_mut())?;
        }
        permuted.clear();
        permute(&stored, &extents, 1, &mut permuted);
        let (len, offsets) = runs(&c_dims, &reversed(&origin), &reversed(&extents));
        for (run, offset) in permuted.chunks(len).zip(offsets) {
            target.seek(SeekFrom::Start(offset * size))?;
            target.write_all(run.as_flattened())?;
        }
        done += stored.len() as u64 * size;
        progress(done, Some(dims.iter().product::<u64>() * size));
    }
    target.rewind()?;
    Ok(target)
}

/// Extents that make up one run from the first axes.
fn run_extents(dims: &[u64], element_size: usize) -> Vec<u64> {
    let mut room = run_len(element_size);
    let take = |&dim: &u64| {
        let extent = dim.min(room);
        room /= extent;
        extent
    };
    dims.iter().map(take).collect()
}

/// The length and the offsets of a tile's contiguous runs, with the first axis fastest.
fn runs(dims: &[u64], origin: &[u64], extents: &[u64]) -> (usize, Vec<u64>) {
    let whole_axes = dims
        .iter()
        .zip(extents)
        .take_while(|(dim, extent)| dim == extent)
        .count();
    let len: u64 = extents.iter().take(whole_axes + 1).product();
    let offset_of = |index| {
        let (mut offset, mut stride) = (0, 1);
        for (axis, at) in digits(index, extents).enumerate() {
            offset += (origin[axis] + at) * stride;
            stride *= dims[axis];
        }
        offset
    };
    (
        len as usize,
        (0..extents.iter().product())
            .step_by(len as usize)
            .map(offset_of)
            .collect(),
    )
}

/// Appends a Fortran-order tile in C order.
fn permute<T: Copy>(stored: &[T], extents: &[u64], stride: usize, out: &mut Vec<T>) {
    let (count, inner) = (extents[0] as usize, &extents[1..]);
    if inner.is_empty() {
        out.extend((0..count).map(|i| stored[i * stride]));
    } else {
        (0..count).for_each(|i| permute(&stored[i * stride..], inner, stride * count, out));
    }
}

/// `index` in a mixed radix, least significant digit first.
fn digits(mut index: u64, radices: &[u64]) -> impl Iterator<Item = u64> {
    radices.iter().map(move |radix| {
        let digit = index % radix;
        index /= radix;
        digit
    })
}

fn reversed(xs: &[u64]) -> Vec<u64> {
    xs.iter().rev().copied().collect()
}
