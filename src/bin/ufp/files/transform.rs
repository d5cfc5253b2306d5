//! A copy of an input with every number changed.

use std::io::{self, BufWriter, IsTerminal, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use ufp::round::Target;

use super::array::Shape;
use super::dtype::with_element;
use super::element::Element;
use super::kind::{ensure_writable, named_dtype};
use super::output::Output;
use super::{CHUNK, Dtype, Input, Kind, ReadOptions, Source, npy};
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

    /// The format of the results, if that is not the input's.
    fn format(&self) -> Option<Target> {
        None
    }

    /// With a [`format`](Self::format): an `f64` that gives the same result as this exact number.
    fn stand_in(&self, text: &str) -> Option<f64> {
        f64::from_text(text)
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
        source.keys().is_none() || !in_place,
        "{name}: archives are not written; name a .npy file"
    );
    path.map_or(Ok(()), ensure_writable)
        .with_context(|| name.clone())?;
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
    let ensure_holds = |dtype: Dtype, format: Target| {
        with_element!(dtype, T => format.check_fits::<T>())
            .with_context(|| format!("it cannot hold {format}"))
    };
    if let Some(format) = operation.format() {
        ensure_holds(input.dtype, format)
            .with_context(|| format!("{} holds {}", input.name, input.dtype))?;
    }

    let by_path = |path| Kind::by_extension(path).unwrap_or(input.kind);
    let kind = writing
        .output_format
        .unwrap_or_else(|| path.map_or(Kind::Text, by_path));
    let mut dtype = input.dtype;
    if let Some(named) = path.and_then(named_dtype) {
        let says = || format!("{name}: its name says raw {named}");
        ensure!(
            kind == Kind::Raw,
            "{}, but --output-format does not",
            says()
        );
        ensure_holds(named, operation.format().unwrap_or(dtype.target())).with_context(says)?;
        dtype.encoding = named.encoding;
    }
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
            dtype,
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
    /// These three are the output's.
    kind: Kind,
    dtype: Dtype,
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
        npy::write_header(&mut *out, &self.dtype.descr(), &shape)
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
        let operation = self.operation;
        if self.input.kind == Kind::Text && operation.format().is_some() {
            let stand_in = |text: &str| operation.stand_in(text);
            return self.stream(out, |input, buffer| input.read_exactly(buffer, &stand_in));
        }
        with_element!(self.input.dtype, T => self.stream::<T>(out, |input, buffer| input.read(buffer)))
    }

    fn stream<T: Element>(
        &mut self,
        out: &mut dyn Write,
        read: impl for<'b> Fn(&mut Input<'_>, &'b mut [T]) -> Result<&'b mut [T]>,
    ) -> Result<()> {
        let mut out = BufWriter::with_capacity(CHUNK, out);
        let mut buffer = vec![T::zeroed(); CHUNK];
        loop {
            let first_index = self.input.elements_read();
            let xs = read(self.input, &mut buffer)?;
            self.operation.apply(first_index, xs);
            let written = if T::TARGET == self.dtype.target() {
                self.write(xs, &mut out)
            } else {
                let wide = xs.iter().map(|x| x.widen());
                with_element!(self.dtype, U => self.write(&mut wide.map(U::narrow).collect::<Vec<_>>(), &mut out))
            };
            written.with_context(|| self.name.to_owned())?;
            if xs.len() < CHUNK {
                return Ok(());
            }
            self.input.report(self.progress);
        }
    }

    fn write<T: Element>(&self, xs: &mut [T], out: &mut impl Write) -> io::Result<()> {
        if self.kind == Kind::Text {
            xs.iter().try_for_each(|x| x.write_line(out))?;
        } else {
            self.dtype.swap_if_foreign(xs);
            out.write_all(bytemuck::cast_slice(xs))?;
        }
        out.flush()
    }
}
