//! An array's rows, cut or gathered into tiles.
//!
//! In a tile each row is padded with zeros to whole blocks, which changes no scale. So the
//! arithmetic never sees a short block, and short rows share the cost of a tile.
//!
//! ```text
//! array   aaaaa bbbbb ccccc                rows of 5, in blocks of 4
//! tile    aaaa a000 bbbb b000 cccc c000 0000 0000
//! ```

use core::ops::Range;

/// The elements in a tile, and the most blocks.
pub(super) const TILE: usize = 512;
pub(super) const BLOCKS: usize = TILE / 16;

/// How an array and its codes lie in memory.
#[derive(Clone, Copy)]
pub(super) struct Tiling {
    pub(super) rows: usize,
    pub(super) row_len: usize,
    /// A power of two.
    pub(super) block_len: usize,
    pub(super) packed: bool,
}

/// The part of an array that goes into one tile: whole rows, or a part of one.
pub(super) struct Span {
    pub(super) values: Range<usize>,
    pub(super) bytes: Range<usize>,
    pub(super) scales: Range<usize>,
    pub(super) rows: Rows,
}

impl Tiling {
    /// The bytes that the codes take, and those of the scales.
    pub(super) fn stored_lens(self) -> [usize; 2] {
        [self.bytes(self.row_len), self.blocks(self.row_len)].map(|each| self.rows * each)
    }

    pub(super) fn for_each_span(mut self, mut visit: impl FnMut(&Span)) {
        // Rows of whole blocks run on into each other.
        if self.row_len.is_multiple_of(self.block_len) {
            (self.rows, self.row_len) = (1, self.rows * self.row_len);
        }
        let padded_len = self.blocks(self.row_len) * self.block_len;
        let height = (TILE / padded_len.max(1)).max(1);
        for top in (0..self.rows).step_by(height) {
            for left in (0..self.row_len).step_by(TILE) {
                let (count, len) = (height.min(self.rows - top), TILE.min(self.row_len - left));
                let range = |per_row, skipped, each| {
                    let start = top * per_row + skipped;
                    start..start + count * each
                };
                visit(&Span {
                    values: range(self.row_len, left, len),
                    bytes: range(self.bytes(self.row_len), self.bytes(left), self.bytes(len)),
                    scales: range(
                        self.blocks(self.row_len),
                        self.blocks(left),
                        self.blocks(len),
                    ),
                    rows: Rows {
                        count,
                        len,
                        stride: self.blocks(len) * self.block_len,
                    },
                });
            }
        }
    }

    /// The bytes for the codes of so many elements in a row.
    fn bytes(self, len: usize) -> usize {
        if self.packed { len.div_ceil(2) } else { len }
    }

    fn blocks(self, len: usize) -> usize {
        (len + self.block_len - 1) >> self.block_len.ilog2()
    }
}

/// Rows of `len` items, which lie `stride` apart in a tile.
#[derive(Clone, Copy)]
pub(super) struct Rows {
    pub(super) count: usize,
    pub(super) len: usize,
    pub(super) stride: usize,
}

#[repr(align(64))]
struct Aligned<X, const N: usize> {
    items: [X; N],
}

impl Rows {
    /// The items of a tile that are in use, padding included.
    pub(super) fn padded_len(self) -> usize {
        self.count * self.stride
    }

    /// The same rows, with two items in a byte.
    pub(super) fn packed(self) -> Rows {
        Rows {
            len: self.len.div_ceil(2),
            stride: self.stride / 2,
            ..self
        }
    }

    /// Shows `items` to `read` as a tile. If they fill one, they are not copied.
    #[inline(always)]
    pub(super) fn read<X: Copy + Default, const N: usize>(
        self,
        items: &[X],
        read: impl FnOnce(&[X; N]),
    ) {
        let mut room;
        read(match items.try_into() {
            Ok(whole) => whole,
            Err(_) => {
                room = Aligned {
                    items: [X::default(); N],
                };
                self.spread(items, &mut room.items);
                &room.items
            }
        });
    }

    /// Lets `write` fill `items` as a tile. If they fill one, they are not copied.
    #[inline(always)]
    pub(super) fn write<X: Copy + Default, const N: usize>(
        self,
        items: &mut [X],
        write: impl FnOnce(&mut [X; N]),
    ) {
        if let Ok(whole) = items.try_into() {
            return write(whole);
        }
        let mut room = Aligned {
            items: [X::default(); N],
        };
        write(&mut room.items);
        self.collect(&room.items, items);
    }

    /// Copies each row to its place in a tile. The padding stays as it is.
    pub(super) fn spread<X: Copy>(self, items: &[X], tile: &mut [X]) {
        for row in 0..self.count {
            tile[row * self.stride..][..self.len]
                .copy_from_slice(&items[row * self.len..][..self.len]);
        }
    }

    /// Copies each row back.
    pub(super) fn collect<X: Copy>(self, tile: &[X], items: &mut [X]) {
        for row in 0..self.count {
            items[row * self.len..][..self.len]
                .copy_from_slice(&tile[row * self.stride..][..self.len]);
        }
    }
}
