//! The stream from an input, through an operation, to a writer.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};

use anyhow::{Context, Result};
use ufp::round::{Rounder, Target};

use crate::files::containers::array::{Shape, read_fully};
use crate::files::containers::npy;
use crate::files::elements::dtype::with_element;
use crate::files::{CHUNK, Dtype, Element, Input, Kind, Operation};
use crate::rounding::Rounding;
use crate::terminal::Progress;

pub(in crate::files) struct Job<'a, 'input> {
    pub(in crate::files) operation: Operation<'a>,
    pub(in crate::files) input: &'a mut Input<'input>,
    /// These four are the output's. It has either `codes`, or numbers of `dtype`.
    pub(in crate::files) kind: Kind,
    pub(in crate::files) dtype: Dtype,
    pub(in crate::files) codes: Option<Target>,
    pub(in crate::files) name: &'a str,
    pub(in crate::files) progress: Progress<'a>,
}

impl Job<'_, '_> {
    pub(in crate::files) fn write_to(&mut self, out: &mut dyn Write) -> Result<()> {
        if self.kind != Kind::Npy {
            return self.write_elements(out);
        }
        // The header comes first and holds the length, so a stream of unknown length is spooled.
        let mut spool = None;
        if self.input.len.is_none() {
            self.write_elements(spool.insert(tempfile::tempfile().context("a temporary file")?))?;
        }
        let len = self.input.len.expect("the input was read to its end");
        let dims = self
            .input
            .row_len()
            .map_or(vec![len], |row| vec![len / row, row]);
        let shape = self.input.shape.clone().unwrap_or(Shape::plain(dims));
        let descr = match self.codes.and_then(Target::width) {
            Some(16) => "<u2".into(),
            Some(_) => "|u1".into(),
            None => self.dtype.descr(),
        };
        npy::write_header(&mut *out, &descr, &shape).with_context(|| self.name.to_owned())?;
        let Some(mut spool) = spool else {
            return self.write_elements(out);
        };
        spool.rewind()?;
        io::copy(&mut spool, out)
            .map(drop)
            .with_context(|| self.name.to_owned())
    }

    fn write_elements(&mut self, out: &mut dyn Write) -> Result<()> {
        let out = &mut BufWriter::with_capacity(CHUNK, out);
        match self.operation {
            Operation::Rounding(rounding) => self.round(rounding, out),
            Operation::Units(backend, unit) => with_element!(self.input.dtype, T => {
                let mut buffer = vec![T::narrow(0.0); CHUNK];
                loop {
                    let xs = self.input.read(&mut buffer)?;
                    backend.apply(unit, xs);
                    self.write_numbers(xs, out)?;
                    if xs.len() < CHUNK {
                        return Ok(());
                    }
                    self.input.report(self.progress);
                }
            }),
        }
    }

    /// Through `f64`, which changes no result.
    fn round(&mut self, rounding: &Rounding, out: &mut impl Write) -> Result<()> {
        let (mut buffer, mut done, mut rounding) = (vec![0.0; CHUNK], 0, *rounding);
        let mut spool = None;
        if rounding.needs_largest() {
            let (file, largest) = self.spool(&rounding, &mut buffer)?;
            (spool, rounding) = (Some(file), rounding.with_largest(largest));
        }
        // A chunk is whole rows, or a part of one.
        let row_len = self
            .input
            .last_axis()
            .filter(|&len| len > 0 && rounding.scalar_format().is_none());
        let row_len = row_len.unwrap_or(u64::MAX);
        loop {
            let len = match CHUNK as u64 / row_len {
                0 => (row_len - done % row_len).min(CHUNK as u64),
                rows => rows * row_len,
            } as usize;
            let xs = &mut buffer[..len];
            let count = match &mut spool {
                Some(file) => read_fully(file, bytemuck::cast_slice_mut(xs))? / size_of::<f64>(),
                None => self
                    .input
                    .read_exactly(xs, &|text| rounding.stand_in(text))?
                    .len(),
            };
            let xs = &mut xs[..count];
            if let Some(format) = self.codes {
                let codes = rounding
                    .encode(done, xs)
                    .with_context(|| self.input.name.clone())?;
                self.write_codes(&codes, format, out)
                    .with_context(|| self.name.to_owned())?;
            } else {
                rounding.apply(done, row_len.min(count as u64) as usize, xs)?;
                self.write_numbers(xs, out)?;
            }
            if count < len {
                return Ok(());
            }
            done += count as u64;
            self.input.report(self.progress);
        }
    }

    /// All values in a temporary file, and their largest finite magnitude.
    fn spool(&mut self, rounding: &Rounding, buffer: &mut [f64]) -> Result<(File, f64)> {
        let (mut file, mut largest) = (tempfile::tempfile().context("a temporary file")?, 0.0);
        loop {
            let xs = self
                .input
                .read_exactly(buffer, &|text| rounding.stand_in(text))?;
            largest = xs
                .iter()
                .filter(|x| x.is_finite())
                .fold(largest, |largest, x| x.abs().max(largest));
            file.write_all(bytemuck::cast_slice(xs))
                .context("a temporary file")?;
            if xs.len() < CHUNK {
                file.rewind()?;
                return Ok((file, largest));
            }
            self.input.report(self.progress);
        }
    }

    fn write_numbers<T: Element>(&self, xs: &mut [T], out: &mut impl Write) -> Result<()> {
        let target = self.dtype.target();
        let written = if T::TARGET == target {
            self.write_as_they_are(xs, out)
        } else {
            // Only a product with a block's scale can need this rounding. A finite one stays finite.
            let is_product = matches!(self.operation, Operation::Rounding(Rounding::Blocks { .. }));
            let mut wide: Vec<f64> = xs.iter().map(|x| x.widen()).collect();
            Rounder::new(target, ufp::Rounding::TiesToEven)
                .saturating(is_product)
                .apply(&mut wide);
            with_element!(self.dtype, U => self.write_as_they_are(&mut Vec::from_iter(wide.into_iter().map(U::narrow)), out))
        };
        written.with_context(|| self.name.to_owned())
    }

    fn write_as_they_are<T: Element>(&self, xs: &mut [T], out: &mut impl Write) -> io::Result<()> {
        if self.kind == Kind::Text {
            xs.iter().try_for_each(|x| x.write_line(out))?;
        } else {
            self.dtype.swap_if_foreign(xs);
            out.write_all(bytemuck::cast_slice(xs))?;
        }
        out.flush()
    }

    fn write_codes(&self, codes: &[u16], format: Target, out: &mut impl Write) -> io::Result<()> {
        let size = if format.width() == Some(16) { 2 } else { 1 };
        for code in codes {
            match self.kind {
                Kind::Text => writeln!(out, "0x{code:0digits$x}", digits = 2 * size)?,
                _ => out.write_all(&code.to_le_bytes()[..size])?,
            }
        }
        out.flush()
    }
}
