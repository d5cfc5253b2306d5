//! What the assembly back ends share: the cutting of a slice into whole vectors.

use core::slice;

use super::vector::register::Register;
use crate::lane::Lane;

/// A slice as whole vectors, so that the assembly has no loop over single elements.
///
/// The middle is aligned at the destination, since a store across two cache lines costs double.
/// What lies before and behind it is covered by copies of the first and the last vector.
pub(super) struct Cut<R> {
    pub(super) first: R,
    pub(super) last: R,
    pub(super) src: *const R,
    pub(super) dst: *mut R,
    /// The bytes in the middle. If there are none, this may be negative.
    pub(super) left: isize,
}

impl<R: Register> Cut<R> {
    /// # Safety
    ///
    /// `src` is valid for `len` aligned reads.
    #[inline(always)]
    pub(super) unsafe fn new<L: Lane>(src: *const L, dst: *mut L, len: usize) -> Cut<R> {
        // SAFETY: the caller's promise.
        let xs = unsafe { slice::from_raw_parts(src, len) };
        let bytes = size_of::<R>();
        let head = dst.addr().wrapping_neg() % bytes;
        let first = R::read(xs);
        Cut {
            first,
            last: Self::last_start(xs).map_or(first, |at| R::read(&xs[at..])),
            src: src.wrapping_byte_add(head).cast(),
            dst: dst.wrapping_byte_add(head).cast(),
            left: (size_of_val(xs) as isize - head as isize) & -(bytes as isize),
        }
    }

    /// Stores `first` and `last`, once the middle is done.
    #[inline(always)]
    pub(super) fn store_ends<L: Lane>(self, out: &mut [L]) {
        self.first.write(out);
        if let Some(at) = Self::last_start(out) {
            self.last.write(&mut out[at..]);
        }
    }

    #[inline(always)]
    fn last_start<L>(xs: &[L]) -> Option<usize> {
        xs.len().checked_sub(size_of::<R>() / size_of::<L>())
    }
}
