//! A stream of numbers from a file or standard input, whatever its kind.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use anyhow::{Context, Result, bail, ensure};

use super::element::Element;
use super::npy::{self, Shape};
use super::text::{self, Column, TextOptions, TextReader};
use super::{Dtype, reorder};
use crate::terminal::Progress;

/// Read ahead to tell the kind. It holds any `.npy` header.
const PREFIX: u64 = 1 << 14;

/// How numbers are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Kind {
    /// NumPy's format
    Npy,
    /// Binary values with no header
    Raw,
    /// One number a line, or a table
    Text,
}

impl Kind {
    pub(super) fn by_extension(path: &Path) -> Option<Kind> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "npy" => Some(Kind::Npy),
            "bin" | "raw" | "f16" | "bf16" | "f32" | "f64" => Some(Kind::Raw),
            "txt" | "csv" | "tsv" => Some(Kind::Text),
            _ => None,
        }
    }
}

/// What the user said about an input.
#[derive(Clone, Debug)]
pub(crate) struct ReadOptions {
    /// Overrides detection.
    pub(crate) kind: Option<Kind>,
    /// The type of raw or text input. A `.npy` file has its own.
    pub(crate) dtype: Option<Dtype>,
    /// How to read text.
    pub(crate) text: TextOptions,
}

/// An open input.
pub(crate) struct Input {
    pub(super) name: String,
    pub(super) kind: Kind,
    pub(super) dtype: Dtype,
    /// Only `.npy` has one.
    pub(super) shape: Option<Shape>,
    /// Known in advance for `.npy` and for a raw regular file, and otherwise at the end.
    pub(super) len: Option<u64>,
    /// If it is a regular file.
    pub(super) path: Option<PathBuf>,
    body: Body,
    elements_read: u64,
    bytes_read: Rc<Cell<u64>>,
    size: Option<u64>,
}

enum Body {
    Binary(Box<dyn Read>),
    Text(Box<TextReader>),
}

impl Input {
    /// Opens `path`, or standard input for `-`, and checks all that can be checked up front.
    pub(crate) fn open(path: &Path, options: &ReadOptions) -> Result<Input> {
        let name = if path == Path::new("-") {
            "standard input".into()
        } else {
            path.display().to_string()
        };
        Input::open_as(name.clone(), path, options).context(name)
    }

    fn open_as(name: String, path: &Path, options: &ReadOptions) -> Result<Input> {
        let (source, size): (Box<dyn Read>, _) = if path == Path::new("-") {
            (Box::new(io::stdin()), None)
        } else {
            let file = File::open(path)?;
            let metadata = file.metadata()?;
            (Box::new(file), metadata.is_file().then_some(metadata.len()))
        };
        let bytes_read = Rc::default();
        let mut source = Counted {
            source,
            count: Rc::clone(&bytes_read),
        };
        let mut prefix = Vec::new();
        source.by_ref().take(PREFIX).read_to_end(&mut prefix)?;

        let kind = options
            .kind
            .map_or_else(|| detect(path, &prefix, options), Ok)?;
        let (dtype, shape, start) = match kind {
            Kind::Npy => npy::read_header(&prefix)
                .map(|(dtype, shape, start)| (dtype, Some(shape), start))?,
            Kind::Raw => (
                options.dtype.context("raw binary input needs --dtype")?,
                None,
                0,
            ),
            Kind::Text => (options.dtype.unwrap_or(Dtype::F64), None, 0),
        };
        let mut len = shape.as_ref().map(Shape::len);
        if let Some(size) = size.filter(|_| kind != Kind::Text) {
            len = Some(elements_in(size.saturating_sub(start as u64), dtype, len)?);
        }

        let rest = Box::new(Cursor::new(prefix[start..].to_vec()).chain(source));
        let body = if kind == Kind::Text {
            let encoding = text::encoding_of(&prefix)?;
            Body::Text(Box::new(TextReader::new(rest, encoding, &options.text)?))
        } else {
            Body::Binary(rest)
        };
        let path = size.map(|_| path.to_owned());
        Ok(Input {
            name,
            kind,
            dtype,
            shape,
            len,
            path,
            body,
            elements_read: 0,
            bytes_read,
            size,
        })
    }

    /// Fails if the input has another type than was asked for, or has no columns to choose from.
    pub(crate) fn ensure_obeys(&self, asked: Option<Dtype>, column: Option<&Column>) -> Result<()> {
        let Input { name, dtype, .. } = self;
        if let Some(asked) = asked.filter(|asked| asked.encoding != dtype.encoding) {
            bail!("{name}: the file holds {dtype}, not {asked}");
        }
        ensure!(
            column.is_none() || self.kind == Kind::Text,
            "{name}: only text has columns"
        );
        Ok(())
    }

    /// Says which lines were passed over, or that there was nothing to read.
    pub(crate) fn note(&self) -> Option<String> {
        let note = match &self.body {
            _ if self.len == Some(0) => "holds no numbers".into(),
            Body::Text(text) => text.skipped()?,
            Body::Binary(_) => return None,
        };
        Some(format!("{}: {note}", self.name))
    }

    pub(super) fn has_other_columns(&self) -> bool {
        matches!(&self.body, Body::Text(text) if text.has_other_columns())
    }

    pub(super) fn is_transposed(&self) -> bool {
        self.shape.as_ref().is_some_and(Shape::is_transposed)
    }

    pub(super) fn elements_read(&self) -> u64 {
        self.elements_read
    }

    pub(super) fn report(&self, progress: Progress<'_>) {
        progress(self.bytes_read.get(), self.size);
    }

    /// Reads the next elements into `buffer`. Only the end leaves it less than full.
    pub(super) fn read<'a, T: Element>(&mut self, buffer: &'a mut [T]) -> Result<&'a mut [T]> {
        let count = self.fill(buffer).with_context(|| self.name.clone())?;
        self.elements_read += count as u64;
        if count < buffer.len() {
            self.len = Some(self.elements_read);
        }
        Ok(&mut buffer[..count])
    }

    fn fill<T: Element>(&mut self, buffer: &mut [T]) -> Result<usize> {
        let source = match &mut self.body {
            Body::Text(text) => return text.fill(buffer),
            Body::Binary(source) => source,
        };
        let bytes = bytemuck::cast_slice_mut(buffer);
        let mut filled = 0;
        while filled < bytes.len() {
            match source.read(&mut bytes[filled..]) {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error.into()),
            }
        }
        let (count, size) = (filled / size_of::<T>(), size_of::<T>() as u64);
        let total = self.elements_read * size + filled as u64;
        if filled < bytes.len() || self.len.is_some_and(|len| total > len * size) {
            elements_in(total, self.dtype, self.len)?;
        }
        self.dtype.swap_if_foreign(&mut buffer[..count]);
        Ok(count)
    }

    /// Makes an unread input yield C order, through a temporary file if it is transposed.
    pub(super) fn use_c_order(&mut self, progress: Progress<'_>) -> Result<()> {
        let (Some(shape), Body::Binary(source)) = (&mut self.shape, &mut self.body) else {
            return Ok(());
        };
        if !shape.is_transposed() {
            return Ok(());
        }
        let size = shape.len() * self.dtype.size() as u64;
        let mut reordered = || -> Result<File> {
            let mut file = match &self.path {
                Some(path) => File::open(path)?,
                None => {
                    let mut spool = tempfile::tempfile()?;
                    let spooled = io::copy(&mut source.take(size + 1), &mut spool)?;
                    elements_in(spooled, self.dtype, self.len)?;
                    spool
                }
            };
            file.seek(SeekFrom::End(-(size as i64)))?;
            Ok(reorder::to_c_order(
                file,
                &shape.dims,
                self.dtype,
                progress,
            )?)
        };
        let file = reordered()
            .with_context(|| format!("{}: reordering through a temporary file", self.name))?;
        self.bytes_read.set(0);
        *source = Box::new(Counted {
            source: file,
            count: Rc::clone(&self.bytes_read),
        });
        (shape.fortran, self.size) = (false, Some(size));
        Ok(())
    }
}

fn detect(path: &Path, prefix: &[u8], options: &ReadOptions) -> Result<Kind> {
    if prefix.starts_with(npy::MAGIC) {
        return Ok(Kind::Npy);
    }
    match Kind::by_extension(path) {
        Some(kind) => Ok(kind),
        None if text::looks_like_text(prefix) => Ok(Kind::Text),
        None if options.dtype.is_some() => Ok(Kind::Raw),
        None => bail!("this is neither .npy nor text; for raw binary, give --dtype"),
    }
}

/// The number of elements in so many bytes of data, which must be as promised.
fn elements_in(bytes: u64, dtype: Dtype, promised: Option<u64>) -> Result<u64> {
    let size = dtype.size() as u64;
    let (count, stray) = (bytes / size, bytes % size);
    match promised {
        Some(len) if count < len => {
            bail!("truncated: {len} values are promised, but the file holds {count}")
        }
        Some(len) if bytes > len * size => {
            bail!("more data follows the {len} values that are promised")
        }
        _ if stray > 0 => {
            bail!("truncated, or not {dtype}: {bytes} bytes are not a multiple of {size}")
        }
        _ => Ok(count),
    }
}

struct Counted<R> {
    source: R,
    count: Rc<Cell<u64>>,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(buffer)?;
        self.count.set(self.count.get() + count as u64);
        Ok(count)
    }
}
