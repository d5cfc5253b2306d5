//! An array as it is stored: a type, a shape and bytes.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::mem;

use anyhow::{Context, Result, ensure};

/// Read ahead to tell the kind. It holds any `.npy` header.
const PREFIX: u64 = 1 << 14;

pub(super) struct Bytes<'a> {
    pub(super) reader: Box<dyn Read + 'a>,
    /// How many are left, if that is known.
    pub(super) size: Option<u64>,
    /// The regular file that they are the end of.
    pub(super) file: Option<File>,
}

impl<'a> Bytes<'a> {
    pub(super) fn new(reader: impl Read + 'a, size: Option<u64>) -> Bytes<'a> {
        Bytes {
            reader: Box::new(reader),
            size,
            file: None,
        }
    }

    pub(super) fn of_file(file: File) -> io::Result<Bytes<'a>> {
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            return Ok(Bytes::new(file, None));
        }
        Ok(Bytes {
            file: Some(file.try_clone()?),
            ..Bytes::new(file, Some(metadata.len()))
        })
    }

    /// The first bytes, which stay unread.
    pub(super) fn peek(&mut self) -> io::Result<Vec<u8>> {
        let mut prefix = Vec::new();
        self.reader.by_ref().take(PREFIX).read_to_end(&mut prefix)?;
        let rest = mem::replace(&mut self.reader, Box::new(io::empty()));
        self.reader = Box::new(Cursor::new(prefix.clone()).chain(rest));
        Ok(prefix)
    }

    /// Passes over some of the bytes that [`peek`](Self::peek) has shown.
    pub(super) fn skip(&mut self, count: usize) -> io::Result<()> {
        self.size = self.size.map(|size| size.saturating_sub(count as u64));
        self.reader.read_exact(&mut vec![0; count])
    }
}

/// Fills `buffer`, unless the end comes first. Returns how far.
pub(super) fn read_fully(reader: &mut dyn Read, buffer: &mut [u8]) -> io::Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match reader.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(filled)
}

/// The dimensions of an array, and the order in which it is stored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub(super) dims: Vec<u64>,
    pub(super) fortran: bool,
    /// Each element is two values: its real part, then its imaginary one.
    pub(super) is_complex: bool,
}

impl Shape {
    /// Real, in C order.
    pub(super) fn plain(dims: Vec<u64>) -> Shape {
        Shape {
            dims,
            fortran: false,
            is_complex: false,
        }
    }

    pub(super) fn ensure_addressable(&self) -> Result<()> {
        const LARGEST_ELEMENT: u64 = 32;
        let bytes = self
            .dims
            .iter()
            .try_fold(LARGEST_ELEMENT, |bytes, &dim| bytes.checked_mul(dim.max(1)));
        bytes
            .map(drop)
            .context("the header promises more than any file holds")
    }

    pub(super) fn parts(&self) -> u64 {
        1 + u64::from(self.is_complex)
    }

    /// The number of values.
    pub(super) fn len(&self) -> u64 {
        self.dims.iter().product::<u64>() * self.parts()
    }

    /// The dimensions, and a last one for the parts of a complex number.
    pub(super) fn axes(&self) -> Vec<u64> {
        self.dims
            .iter()
            .copied()
            .chain(self.is_complex.then_some(2))
            .collect()
    }

    /// Whether the stored order really differs from C order.
    pub(super) fn is_transposed(&self) -> bool {
        self.fortran && self.len() > 0 && self.dims.iter().filter(|&&dim| dim > 1).count() > 1
    }
}

pub(crate) struct Array<'a> {
    pub(super) name: String,
    /// The type of one value, in NumPy's short form such as `<f4` where that has one.
    pub(super) descr: String,
    pub(super) shape: Shape,
    pub(super) bytes: Bytes<'a>,
}

impl Array<'_> {
    /// Whether it holds integers, truth values, dates or strings, which have no ulps.
    pub(crate) fn is_discrete(&self) -> bool {
        let code = self.descr.strip_prefix(['<', '>']).unwrap_or_default();
        code == "b1" || code.starts_with(['i', 'u', 'm', 'M', 'S', 'U'])
    }

    pub(crate) fn has_the_bytes_of(mut self, mut other: Array<'_>) -> Result<bool> {
        let layout = |array: &Array<'_>| {
            let order = if array.shape.is_transposed() {
                " in Fortran order"
            } else {
                ""
            };
            format!("{} {:?}{order}", array.descr, array.shape.dims)
        };
        let (ours, theirs) = (layout(&self), layout(&other));
        ensure!(
            ours == theirs,
            "unequal types or shapes: {} is {ours} but {} is {theirs}",
            self.name,
            other.name
        );
        let (mut ours, mut theirs) = (vec![0; 1 << 16], vec![0; 1 << 16]);
        loop {
            let count =
                read_fully(&mut self.bytes.reader, &mut ours).with_context(|| self.name.clone())?;
            let other_count = read_fully(&mut other.bytes.reader, &mut theirs)
                .with_context(|| other.name.clone())?;
            let is_same = ours[..count] == theirs[..other_count];
            if count == 0 || !is_same {
                return Ok(is_same);
            }
        }
    }
}
