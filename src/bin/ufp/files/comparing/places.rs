//! Where the elements of a comparison lie, in the order in which they are read.

use crate::files::Input;
use crate::files::containers::array::Shape;
use crate::files::reading::reorder;

pub(in crate::files) struct Places {
    shape: Option<Shape>,
    /// That of text, which has no other shape.
    row_len: Option<u64>,
    /// Both sides are stored in Fortran order, and are read so.
    is_transposed: bool,
}

impl Places {
    pub(in crate::files) fn new(got: &Input<'_>, want: &Input<'_>, is_transposed: bool) -> Places {
        Places {
            shape: got.shape.clone().or(want.shape.clone()),
            row_len: got.row_len().or(want.row_len()),
            is_transposed,
        }
    }

    pub(in crate::files) fn is_complex(&self) -> bool {
        self.shape.as_ref().is_some_and(|shape| shape.is_complex)
    }

    /// The axes in C order, for so many elements.
    pub(in crate::files) fn axes(&self, count: u64) -> Vec<u64> {
        match (&self.shape, self.row_len) {
            (Some(shape), _) => shape.axes(),
            (None, Some(len)) => vec![count / len, len],
            (None, None) => vec![count],
        }
    }

    /// The axes in the order of reading. The first has no end if only the end will show it.
    pub(in crate::files) fn axes_as_read(&self) -> Vec<u64> {
        let mut axes = self.axes(u64::MAX);
        if let Some(shape) = self.transposed() {
            axes[..shape.dims.len()].reverse();
        }
        axes
    }

    pub(in crate::files) fn c_index(&self, index_as_read: u64) -> u64 {
        self.transposed().map_or(index_as_read, |shape| {
            let (element, part) = (index_as_read / shape.parts(), index_as_read % shape.parts());
            reorder::c_index(&shape.dims, element) * shape.parts() + part
        })
    }

    fn transposed(&self) -> Option<&Shape> {
        self.shape.as_ref().filter(|_| self.is_transposed)
    }
}
