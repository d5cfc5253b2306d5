//! The smallest box around some elements of an array.

use core::fmt;
use core::ops::Range;

/// A box in an array. `Display` writes it as an index, such as `[:, 3, 992:1000]`.
#[derive(Clone, Copy, Debug)]
pub struct Region<'a> {
    corners: Corners,
    shape: &'a [u64],
}

impl<'a> Region<'a> {
    pub(super) fn new(corners: Corners, shape: &'a [u64]) -> Region<'a> {
        Region { corners, shape }
    }

    /// What it covers of each axis.
    pub fn ranges(self) -> impl Iterator<Item = Range<u64>> + 'a {
        let Corners { first, last } = self.corners;
        (0..self.shape.len()).map(move |axis| {
            let stride = self.shape[axis + 1..].iter().product::<u64>().max(1);
            let coordinate = |index: u64| match axis {
                0 => index / stride,
                _ => index / stride % self.shape[axis].max(1),
            };
            coordinate(first)..coordinate(last) + 1
        })
    }
}

impl fmt::Display for Region<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("[")?;
        for (axis, Range { start, end }) in self.ranges().enumerate() {
            f.write_str(if axis > 0 { ", " } else { "" })?;
            match end - start {
                len if start == 0 && len == self.shape[axis] => f.write_str(":"),
                1 => write!(f, "{start}"),
                _ => write!(f, "{start}:{end}"),
            }?;
        }
        f.write_str("]")
    }
}

/// The flat indices of a box's first and last element. So any number of axes needs no allocation.
#[derive(Clone, Copy, Debug)]
pub(super) struct Corners {
    pub(super) first: u64,
    pub(super) last: u64,
}

impl Corners {
    pub(super) fn map(self, new_index: impl Fn(u64) -> u64) -> Corners {
        Corners {
            first: new_index(self.first),
            last: new_index(self.last),
        }
    }

    pub(super) fn around(a: Option<Corners>, b: Option<Corners>, shape: &[u64]) -> Option<Corners> {
        a.into_iter().chain(b).reduce(|a, b| Corners {
            first: on_each_axis(a.first, b.first, shape, u64::min),
            last: on_each_axis(a.last, b.last, shape, u64::max),
        })
    }
}

/// The flat index whose every coordinate is picked from those of `a` and `b`.
fn on_each_axis(mut a: u64, mut b: u64, shape: &[u64], pick: fn(u64, u64) -> u64) -> u64 {
    let (mut index, mut stride) = (0, 1);
    for len in shape.iter().skip(1).rev().map(|&len| len.max(1)) {
        index += pick(a % len, b % len) * stride;
        (a, b, stride) = (a / len, b / len, stride * len);
    }
    index + pick(a, b) * stride
}

/// Grows a box around rising indices. It divides once for a row, and not for each element.
pub(super) struct Enclosure<'a> {
    shape: &'a [u64],
    earlier_rows: Option<Corners>,
    row: Option<Corners>,
    row_end: u64,
}

impl<'a> Enclosure<'a> {
    pub(super) fn new(corners: Option<Corners>, shape: &'a [u64]) -> Enclosure<'a> {
        Enclosure {
            shape,
            earlier_rows: corners,
            row: None,
            row_end: 0,
        }
    }

    #[inline(always)]
    pub(super) fn include(&mut self, index: u64) {
        match &mut self.row {
            Some(row) if index < self.row_end => row.last = index,
            _ => self.start_row(index),
        }
    }

    fn start_row(&mut self, index: u64) {
        self.earlier_rows = self.corners();
        self.row = Some(Corners {
            first: index,
            last: index,
        });
        self.row_end = match *self.shape {
            [_, .., len] if len > 0 => index - index % len + len,
            _ => u64::MAX,
        };
    }

    pub(super) fn corners(&self) -> Option<Corners> {
        Corners::around(self.earlier_rows, self.row, self.shape)
    }
}
