//! An array as it is stored: a type, a shape and bytes.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::mem;

use anyhow::{Context, Result, ensure};

use crate::files::elements::dtype::STRUCTURED;
use crate::files::{Dtype, ReadOptions};

/// Read ahead to tell the kind. It holds any `.npy` header.
const PREFIX: u64 = 1 << 14;

pub(in crate::files) struct Bytes<'a> {
    pub(in crate::files) reader: Box<dyn Read + 'a>,
    /// How many are left, if that is known.
    pub(in crate::files) size: Option<u64>,
    /// The regular file that they are the end of.
    pub(in crate::files) file: Option<File>,
}

impl<'a> Bytes<'a> {
    pub(in crate::files) fn new(reader: impl Read + 'a, size: Option<u64>) -> Bytes<'a> {
        Bytes {
            reader: Box::new(reader),
            size,
            file: None,
        }
    }

    pub(in crate::files) fn of_file(file: File) -> io::Result<Bytes<'a>> {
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
    pub(in crate::files) fn peek(&mut self) -> io::Result<Vec<u8>> {
        let mut prefix = Vec::new();
        self.reader.by_ref().take(PREFIX).read_to_end(&mut prefix)?;
        let rest = mem::replace(&mut self.reader, Box::new(io::empty()));
        self.reader = Box::new(Cursor::new(prefix.clone()).chain(rest));
        Ok(prefix)
    }

    /// Passes over some of the bytes that [`peek`](Self::peek) has shown.
    pub(in crate::files) fn skip(&mut self, count: usize) -> io::Result<()> {
        self.size = self.size.map(|size| size.saturating_sub(count as u64));
        self.reader.read_exact(&mut vec![0; count])
    }
}

/// Fills `buffer`, unless the end comes first. Returns how far.
pub(in crate::files) fn read_fully(reader: &mut dyn Read, buffer: &mut [u8]) -> io::Result<usize> {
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
pub(in crate::files) struct Shape {
    pub(in crate::files) dims: Vec<u64>,
    pub(in crate::files) fortran: bool,
    /// Each element is two values: its real part, then its imaginary one.
    pub(in crate::files) is_complex: bool,
}

impl Shape {
    /// Real, in C order.
    pub(in crate::files) fn plain(dims: Vec<u64>) -> Shape {
        Shape {
            dims,
            fortran: false,
            is_complex: false,
        }
    }

    pub(in crate::files) fn ensure_addressable(&self) -> Result<()> {
        const LARGEST_ELEMENT: u64 = 32;
        let bytes = self
            .dims
            .iter()
            .try_fold(LARGEST_ELEMENT, |bytes, &dim| bytes.checked_mul(dim.max(1)));
        bytes
            .map(drop)
            .context("the header promises more than any file holds")
    }

    pub(in crate::files) fn parts(&self) -> u64 {
        1 + u64::from(self.is_complex)
    }

    /// The number of values.
    pub(in crate::files) fn len(&self) -> u64 {
        self.dims.iter().product::<u64>() * self.parts()
    }

    /// The dimensions, and a last one for the parts of a complex number.
    pub(in crate::files) fn axes(&self) -> Vec<u64> {
        self.dims
            .iter()
            .copied()
            .chain(self.is_complex.then_some(2))
            .collect()
    }

    /// Whether the stored order really differs from C order.
    pub(in crate::files) fn is_transposed(&self) -> bool {
        self.fortran && self.len() > 0 && self.dims.iter().filter(|&&dim| dim > 1).count() > 1
    }
}

pub(crate) struct Array<'a> {
    pub(in crate::files) name: String,
    /// The type of one value, in NumPy's short form such as `<f4` where that has one.
    pub(in crate::files) descr: String,
    pub(in crate::files) shape: Shape,
    pub(in crate::files) bytes: Bytes<'a>,
}

impl Array<'_> {
    /// Whether it holds integers, truth values, dates or strings, which have no ulps.
    pub(crate) fn is_discrete(&self) -> bool {
        let code = self.descr.strip_prefix(['<', '>']).unwrap_or_default();
        code == "b1" || code.starts_with(['i', 'u', 'm', 'M', 'S', 'U'])
    }

    /// Truth values count as 0 and 1.
    pub(crate) fn holds_integers(&self) -> bool {
        matches!(
            self.code().as_bytes(),
            b"b1" | [b'i' | b'u', b'1' | b'2' | b'4' | b'8']
        )
    }

    /// Such as `bf16` or `i64`. Codes go by the name of their format.
    pub(crate) fn type_name(&self, options: &ReadOptions) -> String {
        let name = match (
            Dtype::of_descr(&self.descr, options.dtype),
            self.code().as_bytes(),
        ) {
            (Ok(dtype), _) => dtype.to_string(),
            (_, b"b1") => "bool".into(),
            (_, &[kind, size]) if self.holds_integers() => {
                format!("{}{}", char::from(kind), 8 * (size - b'0'))
            }
            _ if self.long_double_size().is_some() => "longdouble".into(),
            _ if self.descr.starts_with(STRUCTURED) => "records".into(),
            _ => self.code().escape_debug().to_string(),
        };
        match self.shape.is_complex {
            true => format!("complex {name}"),
            false => name,
        }
    }

    /// Fails unless its values can be results, or else references.
    pub(crate) fn ensure_measurable(
        &self,
        options: &ReadOptions,
        is_reference: bool,
    ) -> Result<()> {
        if self.long_double_size().is_none() {
            return Dtype::of_descr(&self.descr, options.dtype).map(drop);
        }
        ensure!(is_reference, "a longdouble array can only be a reference");
        Ok(())
    }

    pub(in crate::files) fn long_double_size(&self) -> Option<usize> {
        let size = self.code().strip_prefix('f')?.parse().ok();
        size.filter(|size| [12, 16].contains(size))
    }

    pub(crate) fn has_the_shape_of(&self, other: &Array<'_>) -> bool {
        (&self.shape.dims, self.shape.is_complex) == (&other.shape.dims, other.shape.is_complex)
    }

    /// In either byte order.
    pub(crate) fn has_the_type_of(&self, other: &Array<'_>) -> bool {
        self.code() == other.code()
    }

    /// `<f4 [2, 3]`.
    pub(crate) fn layout(&self) -> String {
        let complex = if self.shape.is_complex {
            ", complex"
        } else {
            ""
        };
        format!("{} {:?}{complex}", self.descr, self.shape.dims)
    }

    /// The type without its byte order.
    pub(in crate::files) fn code(&self) -> &str {
        self.descr.trim_start_matches(['<', '>'])
    }
}
