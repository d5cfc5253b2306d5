//! A unit of every number in a file.

use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::element::{Element, with_element};
use super::npy::{self, Shape};
use super::output::Output;
use super::{CHUNK, Input, Kind};
use crate::terminal::Progress;
use ufp::{Backend, Unit};

/// Writes the `unit` of each number to `path`, or to standard output.
///
/// Unless `kind` says otherwise, standard output gets text, and a file gets what its extension
/// names or else the input's kind.
pub(crate) fn map(
    backend: Backend,
    unit: Unit,
    input: &mut Input,
    path: Option<&Path>,
    kind: Option<Kind>,
    progress: Progress<'_>,
) -> Result<()> {
    let name = path.map_or("standard output".into(), |path| path.display().to_string());
    let by_path = |path| Kind::by_extension(path).unwrap_or(input.kind);
    let kind = kind.unwrap_or_else(|| path.map_or(Kind::Text, by_path));

    let real = |path: Option<&Path>| path?.canonicalize().ok();
    let in_place = real(path).is_some_and(|path| real(input.path.as_deref()) == Some(path));
    ensure!(
        !(in_place && input.has_other_columns()),
        "{name}: overwriting it would lose its other columns"
    );

    let mut output = Output::create(path).with_context(|| name.clone())?;
    if kind != Kind::Npy {
        input.use_c_order(progress)?;
    }
    let mut job = Job {
        backend,
        unit,
        input,
        kind,
        name: &name,
        progress,
    };
    job.write_to(output.writer())?;
    output.finish().context(name)
}

struct Job<'a> {
    backend: Backend,
    unit: Unit,
    input: &'a mut Input,
    kind: Kind,
    /// The output's.
    name: &'a str,
    progress: Progress<'a>,
}

impl Job<'_> {
    fn write_to(&mut self, out: &mut dyn Write) -> Result<()> {
        if self.kind != Kind::Npy {
            return self.write_elements(out);
        }
        // The header comes first and holds the length, so a stream of unknown length is spooled.
        let mut spool = None;
        if self.input.len.is_none() {
            self.write_elements(spool.insert(tempfile::tempfile().context("a temporary file")?))?;
        }
        let len = self.input.len.expect("the input was read to its end");
        let shape = self.input.shape.clone().unwrap_or(Shape {
            dims: vec![len],
            fortran: false,
        });
        npy::write_header(&mut *out, self.input.dtype, &shape)
            .with_context(|| self.name.to_owned())?;
        let Some(mut spool) = spool else {
            return self.write_elements(out);
        };
        spool.rewind()?;
        io::copy(&mut spool, out)
            .map(drop)
            .with_context(|| self.name.to_owned())
    }

    fn write_elements(&mut self, out: &mut dyn Write) -> Result<()> {
        with_element!(self.input.dtype, T => self.stream::<T>(out))
    }

    fn stream<T: Element>(&mut self, out: &mut dyn Write) -> Result<()> {
        let mut out = BufWriter::with_capacity(CHUNK, out);
        let mut buffer = vec![T::zeroed(); CHUNK];
        loop {
            let xs = self.input.read(&mut buffer)?;
            self.backend.apply(self.unit, xs);
            let written = if self.kind == Kind::Text {
                xs.iter().try_for_each(|x| x.write_line(&mut out))
            } else {
                self.input.dtype.swap_if_foreign(xs);
                out.write_all(bytemuck::cast_slice(xs))
            };
            written
                .and_then(|()| out.flush())
                .with_context(|| self.name.to_owned())?;
            if xs.len() < CHUNK {
                return Ok(());
            }
            self.input.report(self.progress);
        }
    }
}
