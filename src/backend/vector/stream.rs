//! The walk along a slice, in place or into another.

use core::marker::PhantomData;
use core::slice;

use super::Isa;
use crate::Float;
use crate::lane::Lane;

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
    /// writes. The two ranges are the same or disjoint.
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

    /// Maps every vector by `step`, which is also told the index of its first lane.
    #[inline(always)]
    pub(crate) fn map<I: Isa>(
        mut self,
        isa: I,
        step: impl Fn(usize, I::Vector<L>) -> I::Vector<L>,
    ) {
        let last = self.start(isa, &step);
        self.finish(isa, last, &step);
    }

    /// Maps blocks by `quick` as long as they `pass`, and everything else by `step`.
    #[inline(always)]
    pub(crate) fn map_screened<I: Isa>(
        mut self,
        isa: I,
        pass: impl Fn([I::Vector<L>; BLOCK]) -> bool,
        quick: impl Fn(usize, I::Vector<L>) -> I::Vector<L>,
        step: impl Fn(usize, I::Vector<L>) -> I::Vector<L>,
    ) {
        let lanes = I::BYTES / size_of::<L>();
        let last = self.start(isa, &step);
        while self.len >= BLOCK * lanes {
            let block = self.peek_block(isa);
            if !pass(block) {
                break;
            }
            for x in block {
                self.put(isa, quick(self.done, x), lanes);
            }
        }
        self.finish(isa, last, &step);
    }

    /// Aligns the destination. Returns the last whole vector, before any of it is overwritten.
    #[inline(always)]
    fn start<I: Isa>(
        &mut self,
        isa: I,
        step: &impl Fn(usize, I::Vector<L>) -> I::Vector<L>,
    ) -> Option<I::Vector<L>> {
        let lanes = I::BYTES / size_of::<L>();
        let last = self.peek(isa, self.len.checked_sub(lanes)?, lanes);
        if self.len >= ALIGN_FROM * lanes {
            let head = self.dst.addr().wrapping_neg() % I::BYTES / size_of::<L>();
            if head > 0 {
                self.put(isa, step(self.done, self.peek(isa, 0, head)), head);
            }
        }
        Some(last)
    }

    #[inline(always)]
    fn finish<I: Isa>(
        mut self,
        isa: I,
        last: Option<I::Vector<L>>,
        step: &impl Fn(usize, I::Vector<L>) -> I::Vector<L>,
    ) {
        let lanes = I::BYTES / size_of::<L>();
        let Some(last) = last else {
            return self.put(isa, step(self.done, self.peek(isa, 0, self.len)), self.len);
        };
        while self.len >= BLOCK * lanes {
            for _ in 0..BLOCK {
                self.put(isa, step(self.done, self.peek(isa, 0, lanes)), lanes);
            }
        }
        while self.len >= lanes {
            self.put(isa, step(self.done, self.peek(isa, 0, lanes)), lanes);
        }
        if self.len > 0 {
            // A masked store would stall the next load from behind the slice. This one overlaps.
            // SAFETY: there is a last vector, so the destination began at least as far back.
            let tail = unsafe { slice::from_raw_parts_mut(self.dst.sub(lanes - self.len), lanes) };
            isa.store(step(self.done + self.len - lanes, last), tail);
        }
    }

    #[inline(always)]
    fn peek<I: Isa>(&self, isa: I, skip: usize, count: usize) -> I::Vector<L> {
        // SAFETY: `src` is valid for `len` reads, and nothing writes while this slice lives.
        let unread = unsafe { slice::from_raw_parts(self.src, self.len) };
        isa.load(&unread[skip..][..count])
    }

    #[inline(always)]
    fn peek_block<I: Isa>(&self, isa: I) -> [I::Vector<L>; BLOCK] {
        let lanes = I::BYTES / size_of::<L>();
        let mut block = [self.peek(isa, 0, lanes); BLOCK];
        for (i, x) in block.iter_mut().enumerate() {
            *x = self.peek(isa, i * lanes, lanes);
        }
        block
    }

    /// Writes `count` results, and moves on by as many.
    #[inline(always)]
    fn put<I: Isa>(&mut self, isa: I, results: I::Vector<L>, count: usize) {
        assert!(count <= self.len);
        // SAFETY: both ranges hold `count` more elements, and nothing reads while this slice lives.
        unsafe {
            isa.store(results, slice::from_raw_parts_mut(self.dst, count));
            (self.src, self.dst) = (self.src.add(count), self.dst.add(count));
        }
        self.len -= count;
        self.done += count;
    }
}
