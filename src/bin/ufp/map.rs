//! `ufp map`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use ufp::{Backend, Unit};

use crate::files::{Input, Kind, Reading, map};
use crate::terminal::{self, Progress};

/// Replace each number in a file by its ufp, ulp or uls
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The unit to compute
    #[arg(value_parser = unit_parser())]
    unit: Unit,
    /// A .npy, raw binary or text file, or - for standard input
    #[arg(default_value = "-")]
    input: PathBuf,
    /// File to write, whole or not at all; it may be the input [default: standard output]
    #[arg(short, long)]
    output: Option<PathBuf>,
    /// Kind of output [default: by the extension, else as the input; text on standard output]
    #[arg(long, value_name = "KIND")]
    output_format: Option<Kind>,
    /// Back end to run; `ufp check` lists them
    #[arg(long, value_name = "NAME", default_value_t = Backend::best())]
    backend: Backend,
    #[command(flatten)]
    reading: Reading,
}

const EXAMPLES: &str = "\
Examples:
  echo 42 | ufp map ufp
  ufp map ulp values.npy -o ulps.npy
  ufp map ulp table.csv --column price --dtype f32
  ufp map uls samples.bin --dtype f32 -o samples.bin --backend bits";

fn unit_parser() -> impl TypedValueParser<Value = Unit> {
    PossibleValuesParser::new(["ufp", "ulp", "uls"]).map(|name| match name.as_str() {
        "ufp" => Unit::Ufp,
        "ulp" => Unit::Ulp,
        _ => Unit::Uls,
    })
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let options = args.reading.options();
    let mut input = Input::open(&args.input, &options)?;
    input.ensure_obeys(options.dtype, options.text.column.as_ref())?;

    let output = args
        .output
        .as_deref()
        .filter(|&path| path != Path::new("-"));
    let mut work = |progress: Progress<'_>| {
        map(
            args.backend,
            args.unit,
            &mut input,
            output,
            args.output_format,
            progress,
        )
    };
    // A bar would garble results that go to the same screen.
    let on_screen = output.is_none() && io::stdout().is_terminal();
    terminal::unless_pipe_closed(if on_screen {
        work(&|_, _| {})
    } else {
        terminal::with_progress(work)
    })?;
    input.note().into_iter().for_each(terminal::tell);
    Ok(())
}
