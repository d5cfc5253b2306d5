//! Bytes whose elements are made wider as they are read.

use std::io::{self, Cursor, Read};

use super::array::{Bytes, read_fully};

const ELEMENTS_AT_ONCE: usize = 1 << 13;

impl<'a> Bytes<'a> {
    /// `expand` takes `from` bytes, and appends `to` bytes.
    pub(in crate::files) fn expanded(
        self,
        from: usize,
        to: usize,
        expand: impl Fn(&[u8], &mut Vec<u8>) + 'a,
    ) -> Bytes<'a> {
        let size = self.size.map(|size| size / from as u64 * to as u64);
        let ready = Cursor::default();
        Bytes::new(
            Expanded {
                source: self.reader,
                from,
                expand,
                ready,
            },
            size,
        )
    }
}

struct Expanded<R, F> {
    source: R,
    from: usize,
    expand: F,
    ready: Cursor<Vec<u8>>,
}

impl<R: Read, F: Fn(&[u8], &mut Vec<u8>)> Read for Expanded<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.ready.position() == self.ready.get_ref().len() as u64 {
            let (mut narrow, mut wide) = (vec![0; self.from * ELEMENTS_AT_ONCE], Vec::new());
            let count = read_fully(&mut self.source, &mut narrow)?;
            for element in narrow[..count].chunks_exact(self.from) {
                (self.expand)(element, &mut wide);
            }
            self.ready = Cursor::new(wide);
        }
        self.ready.read(buffer)
    }
}
