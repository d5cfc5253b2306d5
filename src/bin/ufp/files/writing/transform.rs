//! A copy of an input with every number changed: what it is, and where it goes.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use ufp::round::Target;
use ufp::{Backend, Unit};

use super::output::Output;
use super::stream::Job;
use crate::files::containers::kind::{ensure_writable, named_dtype};
use crate::files::elements::dtype::with_element;
use crate::files::{Dtype, Kind, ReadOptions, Source};
use crate::rounding::Rounding;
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

/// What becomes of the numbers.
#[derive(Clone, Copy)]
pub(crate) enum Operation<'a> {
    /// Their units, in their own type.
    Units(Backend, Unit),
    Rounding(&'a Rounding),
}

pub(crate) fn transform(
    input_path: &Path,
    reading: &ReadOptions,
    writing: &Writing,
    operation: Operation<'_>,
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
    let is_complex = input.shape.as_ref().is_some_and(|shape| shape.is_complex);
    ensure!(
        !(is_complex && matches!(operation, Operation::Rounding(Rounding::Blocks { .. }))),
        "{}: a block format takes no complex numbers; round their real and imaginary parts apart",
        input.name
    );
    let ensure_holds = |dtype: Dtype, format: Target| {
        with_element!(dtype, T => format.check_fits::<T>())
            .with_context(|| format!("it cannot hold {format}"))
    };
    let (format, codes) = match operation {
        Operation::Rounding(rounding) => (rounding.scalar_format(), rounding.codes()),
        Operation::Units(..) => (None, None),
    };
    if let (Some(format), None) = (format, codes) {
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
        ensure!(
            codes.is_none_or(|format| format == named.target()),
            "{}, but these are other codes",
            says()
        );
        ensure_holds(named, format.unwrap_or(dtype.target())).with_context(says)?;
        dtype.encoding = named.encoding;
    }
    // Raw bytes in a `.npy` file are for those who have such files already.
    ensure!(
        kind != Kind::Npy
            || input.kind == Kind::Npy
            || input.dtype.is_known_to_numpy()
            || codes.is_some(),
        "{name}: .npy has no {} type; write raw or text instead",
        input.dtype
    );

    let mut work = |progress: Progress<'_>| {
        let mut output = Output::create(path).with_context(|| name.clone())?;
        if kind != Kind::Npy
            || matches!(operation, Operation::Rounding(rounding) if rounding.needs_c_order())
        {
            input.use_c_order(progress)?;
        }
        Job {
            operation,
            input,
            kind,
            dtype,
            codes,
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
        let bar = terminal::Bar::new();
        work(&|done, total| bar.show(done, total))
    })?;
    input.notes().into_iter().for_each(terminal::tell);
    Ok(())
}
