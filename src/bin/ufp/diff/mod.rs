//! `ufp diff`.

mod archives;
mod verdict;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use ufp::accuracy::Report;
use ufp::round::Target;

use crate::files::{Column, Dtype, Input, LongDouble, ReadOptions, Source, compare};
use crate::terminal;
use archives::diff_archives;
use verdict::{to_json, to_text};

/// Report the errors of results against references, in ulps
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub(crate) struct Args {
    /// The results, whose type sets the size of an ulp; - for standard input
    got: PathBuf,
    /// The references, best in a wider type
    want: PathBuf,
    /// Exit with 1 on a larger error; a NaN or infinity mismatch always does
    #[arg(long, value_name = "N")]
    max_ulps: Option<f64>,
    /// Least size of an ulp, for references near zero
    #[arg(long, value_name = "X", default_value_t = 0.0)]
    floor: f64,
    /// Measure in the ulps of this format, such as bf16 or e4m3 [default: the type of GOT]
    #[arg(long, value_name = "FORMAT")]
    ulps_of: Option<Target>,
    /// Count +0 against -0 as a mismatch
    #[arg(long)]
    signed_zeros: bool,
    /// Take a zero for right wherever the reference is below the smallest normal number
    #[arg(long)]
    allow_flush: bool,
    /// Measure in the ulp of the larger of the reference and this file's value, such as |A|·|B|
    #[arg(long, value_name = "FILE")]
    scale: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: ReadOptions,
    /// As --dtype, for WANT alone; text is then rounded to it, and not read wide
    #[arg(long, value_name = "TYPE")]
    want_dtype: Option<Dtype>,
    /// As --column, for WANT alone
    #[arg(long, value_name = "COLUMN")]
    want_column: Option<Column>,
    /// As --key, for WANT alone
    #[arg(long, value_name = "NAME")]
    want_key: Option<String>,
    /// Layout of NumPy's longdouble in WANT [default: x87, where that is clear]
    #[arg(long, value_name = "LAYOUT")]
    longdouble: Option<LongDouble>,
}

const EXAMPLES: &str = "\
Examples:
  ufp diff got.npy want.npy --max-ulps 1
  ufp diff got.bin want.txt --dtype f32 --want-dtype f64 --json
  ufp diff run.csv run.csv --column fast --want-column exact
  ufp diff got.safetensors want.npz --max-ulps 4

Exit status: 0 within the bound, 1 beyond it or on a mismatch, 2 for any error.";

impl Args {
    fn bound(&self) -> f64 {
        self.max_ulps.unwrap_or(f64::INFINITY)
    }

    fn want_options(&self) -> ReadOptions {
        let mut options = self.reading.clone();
        options.dtype = self.want_dtype.or(options.dtype);
        options.key = self.want_key.clone().or(options.key);
        options.text.column = self.want_column.clone().or(options.text.column);
        options.long_double = self.longdouble;
        options
    }

    fn empty_report(&self, got: &Input<'_>) -> Result<Report> {
        let report = Report::with_floor(self.floor)?
            .signed_zeros(self.signed_zeros)
            .allow_flush(self.allow_flush);
        Ok(match self.ulps_of.or(got.byte_format()) {
            Some(format) => report.ulps_of(format),
            None => report,
        })
    }
}

pub(crate) fn run(mut args: Args) -> Result<bool> {
    args.reading.text.is_judged = true;
    let args = &args;
    ensure!(
        args.bound() >= 0.0,
        "--max-ulps must be 0 or more, not {}",
        args.bound()
    );
    let paths = [&args.got, &args.want].into_iter().chain(&args.scale);
    ensure!(
        paths.filter(|&path| path == Path::new("-")).count() < 2,
        "only one side can be standard input"
    );
    Report::with_floor(args.floor)?;

    let want_options = args.want_options();
    let mut got = Source::open(&args.got, &args.reading)?;
    let mut want = Source::open(&args.want, &want_options)?;
    let scales = args
        .scale
        .as_ref()
        .map(|path| Source::open(path, &want_options));
    let mut scales = scales.transpose()?;
    // A shared option may be meant for one side only, but not for neither.
    let key = args.reading.key.as_deref();
    got.ensure_obeys(key).or_else(|_| want.ensure_obeys(key))?;
    want.ensure_obeys(args.want_key.as_deref())?;

    match (got.keys(), want.keys(), want_options.key) {
        (Some(ours), Some(theirs), None) => diff_archives(
            args,
            [&mut got, &mut want],
            scales.as_mut(),
            [ours, theirs].map(BTreeSet::from_iter),
        ),
        _ => diff_one(args, &mut got, &mut want, scales.as_mut()),
    }
}

fn diff_one(
    args: &Args,
    got: &mut Source,
    want: &mut Source,
    scales: Option<&mut Source>,
) -> Result<bool> {
    let (is_one_file, name) = (got.is_same_file(want), got.name.clone());
    let has_other_arrays = got.keys().is_some_and(|keys| keys.len() > 1);
    ensure!(
        !(is_one_file && has_other_arrays && args.want_key.is_none()),
        "{name}: this compares an array with itself; name the reference with --want-key"
    );
    let (mut got, mut want) = (got.input(&args.reading)?, want.input(&args.want_options())?);
    ensure!(
        !(is_one_file && got.has_other_columns() && args.want_column.is_none()),
        "{name}: this compares a column with itself; name the reference with --want-column"
    );
    let (dtype, column) = (args.reading.dtype, args.reading.text.column.as_ref());
    let is_dtype_for_want = got.ensure_obeys(dtype, None).is_err();
    if is_dtype_for_want {
        want.ensure_obeys(dtype, None)?;
    }
    got.ensure_obeys(None, column)
        .or_else(|_| want.ensure_obeys(None, column))?;
    want.ensure_obeys(args.want_dtype, args.want_column.as_ref())?;

    let (report, round) = (
        args.empty_report(&got)?,
        is_dtype_for_want || args.want_dtype.is_some(),
    );
    let mut scales = scales
        .map(|source| source.input(&args.want_options()))
        .transpose()?;
    let comparison = terminal::with_progress(|progress| {
        compare(
            &mut got,
            &mut want,
            scales.as_mut(),
            report,
            round,
            progress,
        )
    })?;
    got.notes()
        .into_iter()
        .chain(want.notes())
        .chain(scales.iter().flat_map(Input::notes))
        .for_each(terminal::tell);
    let passed = comparison.report.is_within(args.bound());
    if args.json {
        terminal::print(format_args!("{:#}", to_json(&comparison, args, passed)))?;
    } else {
        terminal::print(to_text(&comparison, args, passed))?;
    }
    Ok(passed)
}
