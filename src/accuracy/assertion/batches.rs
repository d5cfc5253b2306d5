//! Columns side by side, as batches.

use core::fmt;

use super::column::{Column, Reader, Room};
use crate::Float;
use crate::accuracy::Batch;
use crate::round::Target;

/// Hands all elements to `consume`. `name` says what `got` holds.
pub(super) fn for_each_batch<G: Column<Value: Float>, W: Column, S: Column<Value: Float>>(
    name: &'static str,
    (got, want, scale): (G, W, Option<S>),
    accumulates_in: Option<Target>,
    consume: &mut dyn FnMut(Batch<'_>),
) -> Result<(), Unequal> {
    let (mut got, mut want, mut scale) = (got.reader(), want.reader(), scale.map(S::reader));
    let (mut got_room, mut want_room, mut scale_room) = (None, None, None);
    let chunk = if G::IS_ONE {
        1
    } else {
        G::CHUNK.min(W::CHUNK).min(S::CHUNK)
    };
    let mut count = Count::exactly(name, 0);
    loop {
        let results = got.read(chunk, &mut got_room);
        let (start, len) = (count.len, results.len());
        let is_last = G::IS_ONE || len < chunk;
        count.len += len as u64;

        let references = want.read(len, &mut want_room);
        let mut batch =
            Batch::new(results, references).map_err(|_| ("references", references.len()));
        if let (Ok(pairs), Some(scale)) = (batch, &mut scale) {
            let scales = scale.read(len, &mut scale_room);
            batch = pairs
                .scaled(scales, accumulates_in)
                .map_err(|_| ("scales", scales.len()));
        }
        match batch {
            Ok(batch) => consume(batch),
            Err((shorter, len)) => {
                let count = if is_last {
                    count
                } else {
                    count.and(got.left())
                };
                return Err(Unequal(count, Count::exactly(shorter, start + len as u64)));
            }
        }
        if is_last {
            break;
        }
    }
    // One value goes with any number of results but none.
    if !W::IS_ONE || count.len == 0 {
        ensure_ended(count, "references", &mut want, &mut want_room)?;
    }
    match &mut scale {
        Some(scale) if !S::IS_ONE => ensure_ended(count, "scales", scale, &mut scale_room),
        _ => Ok(()),
    }
}

fn ensure_ended<T>(
    results: Count,
    name: &'static str,
    reader: &mut impl Reader<T>,
    room: &mut Room<T>,
) -> Result<(), Unequal> {
    match reader.read(1, room) {
        [] => Ok(()),
        _ => Err(Unequal(
            results,
            Count::exactly(name, results.len + 1).and(reader.left()),
        )),
    }
}

/// The lengths of two columns.
pub struct Unequal(pub(super) Count, pub(super) Count);

#[derive(Clone, Copy)]
pub(super) struct Count {
    name: &'static str,
    pub(super) len: u64,
    is_exact: bool,
}

impl Count {
    pub(super) fn exactly(name: &'static str, len: u64) -> Count {
        Count {
            name,
            len,
            is_exact: true,
        }
    }

    /// With those that were not read, if their number is known.
    pub(super) fn and(self, left: Option<usize>) -> Count {
        Count {
            len: self.len.saturating_add(left.unwrap_or(0) as u64),
            is_exact: left.is_some(),
            ..self
        }
    }
}

impl fmt::Display for Unequal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "unequal lengths: {} but {}", self.0, self.1)
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bound = if self.is_exact { "" } else { "at least " };
        write!(f, "{bound}{} {}", self.len, self.name)
    }
}
