//! A copy of an input with every number changed.

use std::io::{self, BufWriter, IsTerminal, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::array::Shape;
use super::dtype::with_element;
use super::element::Element;
use super::kind::names_an_archive;
use super::output::Output;
use super::{CHUNK, Input, Kind, ReadOptions, Source, npy};
use crate::terminal::{self, Progress};

#[derive(clap::Args)]
pub(crate) struct Writing {
    /// File to write, whole or not at all; it may be the input [default: standard output]
    #[arg(short, long)]
    output: Option<PathBuf>,
    /// Kind of output [default: by the extension, else as the input; text on standard output]
    #[arg(long, value_name = "KIND")]
    output_format: Option<Kind>,
}

pub(crate) trait Operation {
    /// Changes a chunk, whose first element has this index in the output.
    fn apply<T: Element>(&self, first_index: u64, xs: &mut [T]);

    /// Fails if it cannot work on this type.
    fn ensure_takes<T: Element>(&self) -> Result<()> {
        Ok(())
    }

    /// Whether results depend on the index, which always counts in C order.
    fn needs_indices(&self) -> bool {
        false
    }
}

pub(crate) fn transform(
    input_path: &Path,
    reading: &ReadOptions,
    writing: &Writing,
    operation: &impl Operation,
) -> Result<()> {
    let path = writing
        .output
        .as_deref()
        .filter(|&path| path != Path::new("-"));
    let name = path.map_or("standard output".into(), |path| path.display().to_string());

    let mut source = Source::open(input_path, reading)?;
    source.ensure_obeys(reading.key.as_deref())?;
    let in_place = path.is_some_and(|path| source.is_at(path));
    ensure!(
        source.keys().is_none() || !(in_place || path.is_some_and(names_an_archive)),
        "{name}: archives are not written; name a .npy file"
    );
    let input = &mut source.input(reading)?;
    input.ensure_obeys(reading.dtype, reading.text.column.as_ref())?;
    ensure!(
        !(in_place && (input.has_other_columns() || input.row_len().is_some())),
        "{name}: overwriting it would lose its other columns"
    );

    ensure!(
        input.byte_format().is_none(),
        "{}: 8-bit floats can only be compared",
        input.name
    );
    with_element!(input.dtype, T => operation.ensure_takes::<T>())
        .with_context(|| format!("{} holds {}", input.name, input.dtype))?;

    let by_path = |path| Kind::by_extension(path).unwrap_or(input.kind);
    let kind = writing
        .output_format
        .unwrap_or_else(|| path.map_or(Kind::Text, by_path));
    // Raw bytes in a `.npy` file are for those who have such files already.
    ensure!(
        kind != Kind::Npy || input.kind == Kind::Npy || input.dtype.is_known_to_numpy(),
        "{name}: .npy has no {} type; write raw or text instead",
        input.dtype
    );

    let mut work = |progress: Progress<'_>| {
        let mut output = Output::create(path).with_context(|| name.clone())?;
        if kind != Kind::Npy || operation.needs_indices() {
            input.use_c_order(progress)?;
        }
        Job {
            operation,
            input,
            kind,
            name: &name,
            progress,
        }
        .write_to(output.writer())?;
        output.finish().with_context(|| name.clone())
    };
    // A bar would garble results that go to the same screen.
    let on_screen = path.is_none() && io::stdout().is_terminal();
    terminal::unless_pipe_closed(if on_screen {
        work(&|_, _| {})
    } else {
        terminal::with_progress(work)
    })?;
    input.notes().into_iter().for_each(terminal::tell);
    Ok(())
}

struct Job<'a, 'input, O> {
    operation: &'a O,
    input: &'a mut Input<'input>,
    kind: Kind,
    /// The output's.
    name: &'a str,
    progress: Progress<'a>,
}

impl<O: Operation> Job<'_, '_, O> {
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
        let dims = self
            .input
            .row_len()
            .map_or(vec![len], |row| vec![len / row, row]);
        let shape = self.input.shape.clone().unwrap_or(Shape::plain(dims));
        npy::write_header(&mut *out, &self.input.dtype.descr(), &shape)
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
            let first_index = self.input.elements_read();
            let xs = self.input.read(&mut buffer)?;
            self.operation.apply(first_index, xs);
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
