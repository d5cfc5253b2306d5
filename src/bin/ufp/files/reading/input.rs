//! A stream of numbers, whatever its kind.

use std::cell::Cell;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::rc::Rc;

use anyhow::{Context, Result, bail, ensure};
use ufp::accuracy::WideReference;

use super::reorder;
use crate::files::containers::array::{Array, Bytes, Shape, read_fully};
use crate::files::elements::dtype::with_element;
use crate::files::elements::element::Element;
use crate::files::elements::long_double;
use crate::files::text::{self, Column, LeftOut, Table, TextOptions, TextReader};
use crate::files::{Dtype, Kind, LongDouble, ReadOptions};
use crate::terminal::Progress;

pub(crate) struct Input<'a> {
    pub(crate) name: String,
    /// An array of an archive counts as `.npy`.
    pub(in crate::files) kind: Kind,
    /// For a `longdouble`, only the byte order counts.
    pub(in crate::files) dtype: Dtype,
    /// Only `.npy` has one.
    pub(in crate::files) shape: Option<Shape>,
    /// Known in advance for `.npy` and for a raw regular file, and otherwise at the end.
    pub(in crate::files) len: Option<u64>,
    long_double: Option<LongDoubles>,
    body: Body<'a>,
    /// The value of each code of a format of 8 bits or fewer.
    byte_values: Vec<half::f16>,
    elements_read: u64,
    bytes_read: Rc<Cell<u64>>,
    size: Option<u64>,
}

#[derive(Clone, Copy)]
struct LongDoubles {
    size: usize,
    stated: Option<LongDouble>,
}

enum Body<'a> {
    Binary(Bytes<'a>),
    Text(Box<TextReader<'a>>),
}

impl<'a> Input<'a> {
    pub(crate) fn of_array(array: Array<'a>, options: &ReadOptions) -> Result<Input<'a>> {
        let stated = options.long_double;
        let long_double = array
            .long_double_size()
            .map(|size| LongDoubles { size, stated });
        let Array {
            name,
            descr,
            shape,
            bytes,
        } = array;
        let order = descr.get(..1).unwrap_or_default();
        let dtype = match long_double {
            Some(_) => format!("{order}f64").parse(),
            None => Dtype::of_descr(&descr, options.dtype),
        };
        let dtype = dtype.with_context(|| name.clone())?;
        let (len, shape) = (Some(shape.len()), Some(shape));
        Input {
            shape,
            len,
            long_double,
            ..Input::new(name, Kind::Npy, dtype, bytes)
        }
        .with_checked_size()
    }

    pub(in crate::files) fn of_raw(
        name: String,
        bytes: Bytes<'a>,
        options: &ReadOptions,
    ) -> Result<Input<'a>> {
        let dtype = options
            .dtype
            .with_context(|| format!("{name}: raw binary input needs --dtype"))?;
        Input::new(name, Kind::Raw, dtype, bytes).with_checked_size()
    }

    pub(in crate::files) fn of_text(
        name: String,
        bytes: Bytes<'a>,
        options: &ReadOptions,
    ) -> Result<Input<'a>> {
        let input = Input::new(name, Kind::Text, options.dtype.unwrap_or(Dtype::F64), bytes);
        let Body::Binary(mut bytes) = input.body else {
            unreachable!("an input starts as bytes");
        };
        let open = || {
            let encoding = text::encoding_of(&bytes.peek()?)?;
            TextReader::new(bytes.reader, encoding, &options.text)
        };
        let body = Body::Text(Box::new(open().with_context(|| input.name.clone())?));
        Ok(Input { body, ..input })
    }

    fn new(name: String, kind: Kind, dtype: Dtype, bytes: Bytes<'a>) -> Input<'a> {
        let (bytes_read, size) = (Rc::default(), bytes.size);
        let reader = Box::new(Counted {
            // Beside a text, it may be read one value at a time.
            source: BufReader::new(bytes.reader),
            count: Rc::clone(&bytes_read),
        });
        let body = Body::Binary(Bytes { reader, ..bytes });
        Input {
            name,
            kind,
            dtype,
            shape: None,
            len: None,
            long_double: None,
            body,
            byte_values: dtype.byte_values(),
            elements_read: 0,
            bytes_read,
            size,
        }
    }

    fn with_checked_size(mut self) -> Result<Input<'a>> {
        if let Some(size) = self.size {
            self.len = Some(self.elements_in(size).with_context(|| self.name.clone())?);
        }
        Ok(self)
    }

    /// Fails if the input has another type than was asked for, or has no columns to choose from.
    pub(crate) fn ensure_obeys(&self, asked: Option<Dtype>, column: Option<&Column>) -> Result<()> {
        let Input { name, dtype, .. } = self;
        match asked {
            Some(asked) if self.is_long_double() => {
                bail!("{name}: the file holds longdouble, not {asked}")
            }
            Some(asked) if asked.encoding != dtype.encoding => {
                bail!("{name}: the file holds {dtype}, not {asked}")
            }
            _ => {}
        }
        ensure!(
            column.is_none() || self.kind == Kind::Text,
            "{name}: only text has columns"
        );
        Ok(())
    }

    /// Says what was passed over or assumed, or that there was nothing to read.
    pub(crate) fn notes(&self) -> Vec<String> {
        let notes = match (self.text(), self.long_double) {
            _ if self.len == Some(0) => vec!["holds no numbers".into()],
            (Some(text), _) => text.notes(),
            (_, Some(LongDoubles { stated: None, .. })) => vec![format!(
                "longdouble was read as {}; --longdouble changes that",
                LongDouble::X87
            )],
            _ => Vec::new(),
        };
        notes
            .iter()
            .map(|note| format!("{}: {note}", self.name))
            .collect()
    }

    fn text(&self) -> Option<&TextReader<'a>> {
        match &self.body {
            Body::Text(text) => Some(text),
            Body::Binary(_) => None,
        }
    }

    pub(crate) fn has_other_columns(&self) -> bool {
        self.text().is_some_and(TextReader::has_other_columns)
    }

    /// Whether both read one column of a wider table, and the same.
    pub(crate) fn reads_the_column_of(&self, other: &Input<'_>) -> bool {
        (self.has_other_columns() || other.has_other_columns())
            && self.table().map(Table::columns) == other.table().map(Table::columns)
    }

    /// The length of the last axis, if there are several.
    pub(in crate::files) fn last_axis(&self) -> Option<u64> {
        let axes = self
            .shape
            .as_ref()
            .map(Shape::axes)
            .filter(|axes| axes.len() > 1);
        axes.and_then(|axes| axes.last().copied())
            .or(self.row_len())
    }

    /// The length of a row, if this is a text that is read as a matrix.
    pub(in crate::files) fn row_len(&self) -> Option<u64> {
        Some(self.table()?.columns().len() as u64).filter(|&len| len > 1)
    }

    pub(in crate::files) fn table(&self) -> Option<Table<'_>> {
        self.text()?.table()
    }

    pub(in crate::files) fn text_options(&self) -> Option<&TextOptions> {
        self.text().map(TextReader::options)
    }

    /// What was passed over since the last call.
    pub(in crate::files) fn take_left_out(&mut self) -> LeftOut {
        match &mut self.body {
            Body::Text(text) => text.take_left_out(),
            Body::Binary(_) => LeftOut::default(),
        }
    }

    /// Refuses text that its type cannot hold, from now on.
    pub(in crate::files) fn expect_results(&mut self, references: Dtype) {
        let narrower = if references.size() == 2 {
            references
        } else {
            Dtype::F32
        };
        if let Body::Text(text) = &mut self.body {
            text.expect_results((self.dtype == Dtype::F64).then_some(narrower));
        }
    }

    /// A narrower type of which every result was a print.
    pub(crate) fn likely_type(&self) -> Option<Dtype> {
        self.text()?.likely_type()
    }

    pub(crate) fn format(&self) -> ufp::round::Target {
        self.dtype.target()
    }

    /// The format of the elements, if they are held in a wider type.
    pub(crate) fn byte_format(&self) -> Option<ufp::round::Target> {
        self.dtype.byte_format()
    }

    pub(in crate::files) fn is_long_double(&self) -> bool {
        self.long_double.is_some()
    }

    pub(in crate::files) fn is_transposed(&self) -> bool {
        self.shape.as_ref().is_some_and(Shape::is_transposed)
    }

    pub(in crate::files) fn elements_read(&self) -> u64 {
        self.elements_read
    }

    pub(in crate::files) fn report(&self, progress: Progress<'_>) {
        progress(self.bytes_read.get(), self.size);
    }

    /// Reads the next elements into `buffer`. Only the end leaves it less than full.
    pub(in crate::files) fn read<'b, T: Element>(
        &mut self,
        buffer: &'b mut [T],
    ) -> Result<&'b mut [T]> {
        ensure!(
            !self.is_long_double(),
            "{}: a longdouble array can only be a reference",
            self.name
        );
        let count = match &mut self.body {
            Body::Text(text) => text.fill(buffer, self.dtype),
            Body::Binary(_) => self.fill_floats(buffer),
        };
        self.advance(count, buffer)
    }

    /// As [`read`](Self::read), from any type. Text that is no print of its type goes through `stand_in`.
    pub(in crate::files) fn read_exactly<'b>(
        &mut self,
        buffer: &'b mut [f64],
        stand_in: &dyn Fn(&str) -> Option<f64>,
    ) -> Result<&'b mut [f64]> {
        let Body::Text(text) = &mut self.body else {
            return with_element!(self.dtype, T => {
                let mut stored = vec![T::narrow(0.0); buffer.len()];
                let stored = self.read(&mut stored)?;
                buffer.iter_mut().zip(&*stored).for_each(|(wide, x)| *wide = x.widen());
                Ok(&mut buffer[..stored.len()])
            });
        };
        let count = text.fill_exactly(buffer, self.dtype, stand_in);
        self.advance(count, buffer)
    }

    /// As [`read`](Self::read), for text or `longdouble` references to `results`.
    pub(in crate::files) fn read_wide<'b>(
        &mut self,
        buffer: &'b mut [WideReference],
        results: Dtype,
    ) -> Result<&'b mut [WideReference]> {
        let count = match &mut self.body {
            Body::Text(text) => text.fill_wide(buffer, [results, self.dtype]),
            Body::Binary(_) => self.fill_long_doubles(buffer),
        };
        self.advance(count, buffer)
    }

    fn advance<'b, X>(&mut self, count: Result<usize>, buffer: &'b mut [X]) -> Result<&'b mut [X]> {
        let count = count.with_context(|| self.name.clone())?;
        self.elements_read += count as u64;
        if count < buffer.len() {
            self.len = Some(self.elements_read);
        }
        Ok(&mut buffer[..count])
    }

    /// Reads stored elements, and returns how many.
    fn fill(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let Body::Binary(bytes) = &mut self.body else {
            unreachable!("text has its own reader");
        };
        let (filled, size) = (read_fully(&mut bytes.reader, buffer)?, self.element_size());
        let total = self.elements_read * size as u64 + filled as u64;
        if filled < buffer.len() || self.len.is_some_and(|len| total > len * size as u64) {
            self.elements_in(total)?;
        }
        Ok(filled / size)
    }

    fn fill_floats<T: Element>(&mut self, buffer: &mut [T]) -> Result<usize> {
        let dtype = self.dtype;
        if dtype.byte_format().is_none() {
            let count = self.fill(bytemuck::cast_slice_mut(buffer))?;
            dtype.swap_if_foreign(&mut buffer[..count]);
            return Ok(count);
        }
        let mut bytes = vec![0; buffer.len()];
        let count = self.fill(&mut bytes)?;
        for ((x, bits), index) in buffer.iter_mut().zip(bytes).zip(self.elements_read..) {
            let value = self.byte_values.get(usize::from(bits));
            let value = value
                .with_context(|| format!("{bits:#x} at index {index} is no code of {dtype}"))?;
            *x = bytemuck::cast(*value);
        }
        Ok(count)
    }

    fn fill_long_doubles(&mut self, buffer: &mut [WideReference]) -> Result<usize> {
        let LongDoubles { size, stated } = self.long_double.expect("other types are not read wide");
        ensure!(
            size == 16 || stated != Some(LongDouble::Binary128),
            "12 bytes hold no binary128"
        );
        let mut bytes = vec![0; size * buffer.len()];
        let count = self.fill(&mut bytes)?;
        for (reference, stored) in buffer[..count].iter_mut().zip(bytes.chunks_mut(size)) {
            if !self.dtype.big_endian {
                stored.reverse();
            }
            let bits = stored
                .iter()
                .fold(0, |bits, &byte| bits << 8 | u128::from(byte));
            *reference = long_double::decode(bits, stated)?;
        }
        Ok(count)
    }

    fn element_size(&self) -> usize {
        self.long_double.map_or(self.dtype.size(), |long| long.size)
    }

    /// The number of elements in so many bytes of data, which must be as promised.
    fn elements_in(&self, bytes: u64) -> Result<u64> {
        let (size, dtype) = (self.element_size() as u64, self.dtype);
        let (count, stray) = (bytes / size, bytes % size);
        match self.len {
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

    /// Makes an unread input yield C order, through a temporary file if it is transposed.
    pub(in crate::files) fn use_c_order(&mut self, progress: Progress<'_>) -> Result<()> {
        let Some(shape) = self.shape.clone().filter(Shape::is_transposed) else {
            return Ok(());
        };
        let context = format!("{}: reordering through a temporary file", self.name);
        let file = self.reordered(&shape, progress).context(context)?;
        let bytes = Bytes::of_file(file)?;
        *self = Input {
            shape: Some(Shape {
                fortran: false,
                ..shape
            }),
            len: self.len,
            long_double: self.long_double,
            ..Input::new(self.name.clone(), self.kind, self.dtype, bytes)
        };
        Ok(())
    }

    fn reordered(&mut self, shape: &Shape, progress: Progress<'_>) -> Result<std::fs::File> {
        let element_size = self.element_size();
        let size = shape.len() * element_size as u64;
        let Body::Binary(bytes) = &mut self.body else {
            unreachable!("text has no shape");
        };
        let mut file = match bytes.file.take() {
            Some(file) => file,
            None => {
                let mut spool = tempfile::tempfile()?;
                let spooled = io::copy(&mut bytes.reader.by_ref().take(size + 1), &mut spool)?;
                self.elements_in(spooled)?;
                spool
            }
        };
        file.seek(SeekFrom::End(-(size as i64)))?;
        Ok(reorder::to_c_order(
            file,
            &shape.dims,
            element_size * shape.parts() as usize,
            progress,
        )?)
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
