//! The walk along a slice, in place or into another.

use core::marker::PhantomData;
use core::slice;

use super::Isa;
use crate::Float;
use crate::lane::Lane;
use crate::unoptimized::for_index;

/// Vectors in a block.
const BLOCK: usize = 8;

/// Below this many vectors, a separate head costs more than stores across cache lines do.
const ALIGN_FROM: usize = 16;

/// The elements that are still to be read, and the place for their results.
pub(crate) struct Stream<'a, L> {
    src: *const L,
    dst: *mut L,
    len: usize,
    /// The elements that are behind.
    done: usize,
    borrow: PhantomData<&'a mut [L]>,
}

impl<'a, L: Lane> Stream<'a, L> {
    /// # Safety
    ///
    /// While the stream lives, `src` is valid for `len` aligned reads and `dst` for `len` aligned
    /// reads and writes. The two ranges are the same or disjoint.
    #[inline(always)]
    pub(in crate::backend) unsafe fn new(src: *const L, dst: *mut L, len: usize) -> Self {
        let borrow = PhantomData;
        Stream {
            src,
            dst,
            len,
            done: 0,
            borrow,
        }
    }

    #[inline(always)]
    pub(crate) fn in_place<T: Float<StoredBits = L>>(xs: &'a mut [T]) -> Self {
        let start = xs.as_mut_ptr().cast::<L>();
        // SAFETY: the slice is borrowed for as long, and `L` has the layout of `T`.
        unsafe { Stream::new(start, start, xs.len()) }
    }

    /// As far as the shorter one goes.
    #[inline(always)]
    pub(crate) fn between<T: Float<StoredBits = L>>(xs: &'a [T], out: &'a mut [T]) -> Self {
        // SAFETY: both slices are borrowed for as long, and `L` has the layout of `T`.
        unsafe {
            Stream::new(
                xs.as_ptr().cast(),
                out.as_mut_ptr().cast(),
                xs.len().min(out.len()),
            )
        }
    }

    pub(crate) fn reborrow(&mut self) -> Stream<'_, L> {
        Stream { ..*self }
    }

    /// In place, over the destination.
    #[inline(always)]
    pub(crate) fn over_results(self) -> Self {
        Stream {
            src: self.dst,
            ..self
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// Splits off up to `count` elements from the front.
    #[inline(always)]
    pub(crate) fn take(&mut self, count: usize) -> Self {
        let front = Stream {
            len: count.min(self.len),
            done: 0,
            ..*self
        };
        (self.src, self.dst) = (
            self.src.wrapping_add(front.len),
            self.dst.wrapping_add(front.len),
        );
        self.len -= front.len;
        front
    }

    /// Maps every element by `step`, in order.
    #[inline(always)]
    pub(crate) fn map_each(self, mut step: impl FnMut(L) -> L) {
        // SAFETY: both ranges hold `len` elements.
        unsafe { for_index!(i < self.len, *self.dst.add(i) = step(*self.src.add(i))) }
    }

    /// Maps every vector by `step`, which is also told the index of its first lane.
    #[inline(always)]
    pub(crate) fn map<I: Isa>(
        self,
        isa: I,
        step: impl Fn(usize, I::Vector<L>) -> I::Vector<L> + Copy,
    ) {
        self.map_screened(isa, |_| true, step, step);
    }

    /// Maps blocks by `quick` as long as they `pass`, and everything else by `step`.
    #[inline(always)]
    pub(crate) fn map_screened<I: Isa>(
        mut self,
        isa: I,
        pass: impl Fn(&[I::Vector<L>; BLOCK]) -> bool,
        quick: impl Fn(usize, I::Vector<L>) -> I::Vector<L>,
        step: impl Fn(usize, I::Vector<L>) -> I::Vector<L>,
    ) {
        let lanes = I::BYTES / size_of::<L>();
        // Read before any of it is overwritten.
        let last = match self.len.checked_sub(lanes) {
            Some(start) => self.peek(isa, start, lanes),
            None => isa.splat(0),
        };
        let head = match self.len / lanes {
            0 => self.len,
            1..ALIGN_FROM => 0,
            _ => self.dst.addr().wrapping_neg() % I::BYTES / size_of::<L>(),
        } % lanes;
        if head > 0 {
            self.put(isa, step(self.done, self.peek(isa, 0, head)), head);
        }
        while self.len >= BLOCK * lanes {
            let mut block = [last; BLOCK];
            for_index!(i < BLOCK, block[i] = self.peek(isa, i * lanes, lanes));
            if !pass(&block) {
                break;
            }
            for_index!(i < BLOCK, self.put(isa, quick(self.done, block[i]), lanes));
        }
        while self.len > 0 {
            let x = if self.len >= lanes {
                self.peek(isa, 0, lanes)
            } else {
                // A masked store would stall the next load from behind the slice. This one overlaps.
                let back = lanes - self.len;
                self.src = self.src.wrapping_sub(back);
                self.dst = self.dst.wrapping_sub(back);
                (self.len, self.done) = (lanes, self.done - back);
                last
            };
            self.put(isa, step(self.done, x), lanes);
        }
    }

    #[inline(always)]
    fn peek<I: Isa>(&self, isa: I, skip: usize, count: usize) -> I::Vector<L> {
        debug_assert!(skip + count <= self.len);
        // SAFETY: the callers stay within `len`, and nothing writes while this slice lives.
        isa.load(unsafe { slice::from_raw_parts(self.src.add(skip), count) })
    }

    /// Writes `count` results, and moves on by as many.
    #[inline(always)]
    fn put<I: Isa>(&mut self, isa: I, results: I::Vector<L>, count: usize) {
        debug_assert!(count <= self.len);
        // SAFETY: the callers stay within `len`, and nothing reads while this slice lives.
        unsafe {
            isa.store(results, slice::from_raw_parts_mut(self.dst, count));
            (self.src, self.dst) = (self.src.add(count), self.dst.add(count));
        }
        self.len -= count;
        self.done += count;
    }
}
