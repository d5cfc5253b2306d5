//! `ufp map`.

use std::path::PathBuf;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use ufp::{Backend, Unit};

use crate::files::{Operation, ReadOptions, Writing, transform};

/// Replace each number in a file by its ufp, ulp or uls
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The unit to compute
    #[arg(value_parser = unit_parser())]
    unit: Unit,
    /// A .npy, .npz, safetensors, raw binary or text file, or - for standard input
    #[arg(default_value = "-")]
    input: PathBuf,
    #[command(flatten)]
    writing: Writing,
    /// Back end to run; `ufp check` lists them
    #[arg(long, value_name = "NAME", default_value_t = Backend::best())]
    backend: Backend,
    #[command(flatten)]
    reading: ReadOptions,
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
    let operation = Operation::Units(args.backend, args.unit);
    transform(&args.input, &args.reading, &args.writing, operation)
}
