//! The options of `ufp diff`.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use ufp::accuracy::Report;
use ufp::round::Target;

use crate::files::{Column, Dtype, Input, LongDouble, ReadOptions, Rules};

/// Report the errors of results against references, in ulps
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub(crate) struct Args {
    /// The results, whose type sets the size of an ulp: a file, a model's folder, or - for standard input
    pub(super) got: PathBuf,
    /// The references, best in a wider type
    pub(super) want: PathBuf,
    /// Exit with 1 on a larger error; a NaN or infinity mismatch always does
    #[arg(long, value_name = "N")]
    pub(super) max_ulps: Option<f64>,
    /// Least size of an ulp, for references near zero
    #[arg(long, value_name = "X", default_value_t = 0.0)]
    pub(super) floor: f64,
    /// Measure in the ulps of this format, such as bf16 or e4m3 [default: the type of GOT]
    #[arg(long, value_name = "FORMAT")]
    pub(super) ulps_of: Option<Target>,
    /// Count +0 against -0 as a mismatch
    #[arg(long)]
    pub(super) signed_zeros: bool,
    /// Take a zero for right wherever the reference is below the smallest normal number
    #[arg(long)]
    pub(super) allow_flush: bool,
    /// Results of an implementation that you trust, read like GOT; their largest absolute error is the floor
    #[arg(long, value_name = "FILE")]
    pub(super) baseline: Option<PathBuf>,
    /// Measure in the ulp of the larger of the reference and this file's value, such as |A|·|B|
    #[arg(long, value_name = "FILE")]
    pub(super) scale: Option<PathBuf>,
    /// Take the ulp of the scale at the precision of this format, in which the kernel sums
    #[arg(long, value_name = "FORMAT", requires = "scale")]
    pub(super) accumulates_in: Option<Target>,
    /// Pair the values of two texts as they stand, though their labels are in another order
    #[arg(long)]
    pub(super) by_position: bool,
    /// Print JSON
    #[arg(long)]
    pub(super) json: bool,
    #[command(flatten)]
    pub(super) reading: ReadOptions,
    /// As --dtype, for WANT alone; text is then rounded to it, and not read wide
    #[arg(long, value_name = "TYPE")]
    pub(super) want_dtype: Option<Dtype>,
    /// As --column, for WANT alone
    #[arg(long, value_name = "COLUMN")]
    pub(super) want_column: Option<Column>,
    /// As --key, for WANT alone
    #[arg(long, value_name = "NAME")]
    pub(super) want_key: Option<String>,
    /// As --skip-lines, for WANT alone
    #[arg(long, value_name = "N")]
    want_skip_lines: Option<u64>,
    /// As --column, for the scales alone
    #[arg(long, value_name = "COLUMN", requires = "scale")]
    pub(super) scale_column: Option<Column>,
    /// As --key, for the scales alone
    #[arg(long, value_name = "NAME", requires = "scale")]
    pub(super) scale_key: Option<String>,
    /// As --skip-lines, for the scales alone
    #[arg(long, value_name = "N", requires = "scale")]
    scale_skip_lines: Option<u64>,
    /// As --column, for the baseline alone
    #[arg(long, value_name = "COLUMN", requires = "baseline")]
    pub(super) baseline_column: Option<Column>,
    /// As --key, for the baseline alone
    #[arg(long, value_name = "NAME", requires = "baseline")]
    pub(super) baseline_key: Option<String>,
    /// As --skip-lines, for the baseline alone
    #[arg(long, value_name = "N", requires = "baseline")]
    baseline_skip_lines: Option<u64>,
    /// Layout of NumPy's longdouble in WANT [default: x87, where that is clear]
    #[arg(long, value_name = "LAYOUT")]
    pub(super) longdouble: Option<LongDouble>,
}

const EXAMPLES: &str = "\
Examples:
  ufp diff got.npy want.npy --max-ulps 1
  ufp diff got.npy want.npy --baseline naive.npy --max-ulps 2
  ufp diff got.bin want.txt --dtype f32 --want-dtype f64 --json
  ufp diff run.csv run.csv --column fast --want-column exact
  ufp diff got.safetensors want.npz --max-ulps 4
  ufp diff converted/ original/model.safetensors.index.json --max-ulps 0.5

Exit status: 0 within the bound, 1 beyond it or on a mismatch, 2 for any error.";

impl Args {
    pub(super) fn ensure_valid(&self) -> Result<()> {
        let bound = self.bound();
        ensure!(bound >= 0.0, "--max-ulps must be 0 or more, not {bound}");
        let paths = [&self.got, &self.want]
            .into_iter()
            .chain(&self.scale)
            .chain(&self.baseline);
        ensure!(
            paths.filter(|&path| path == Path::new("-")).count() < 2,
            "only one side can be standard input"
        );
        Report::with_floor(self.floor)?;
        Ok(())
    }

    fn bound(&self) -> f64 {
        self.max_ulps.unwrap_or(f64::INFINITY)
    }

    pub(super) fn want_options(&self) -> ReadOptions {
        let mut options = self.reading.clone();
        options.dtype = self.want_dtype.or(options.dtype);
        options.long_double = self.longdouble;
        set_apart(
            options,
            "want-",
            &self.want_key,
            &self.want_column,
            self.want_skip_lines,
        )
    }

    pub(super) fn scale_options(&self) -> ReadOptions {
        set_apart(
            self.want_options(),
            "scale-",
            &self.scale_key,
            &self.scale_column,
            self.scale_skip_lines,
        )
    }

    pub(super) fn baseline_options(&self) -> ReadOptions {
        set_apart(
            self.reading.clone(),
            "baseline-",
            &self.baseline_key,
            &self.baseline_column,
            self.baseline_skip_lines,
        )
    }

    /// A baseline that is coarser than the kernel makes any bound lenient.
    pub(super) fn note_on_baseline(&self, got: &Input<'_>, baseline: &Input<'_>) -> Option<String> {
        let (ours, theirs) = (self.ulps_of.unwrap_or(got.format()), baseline.format());
        (theirs.precision() < ours.precision()).then(|| {
            format!(
                "the baseline is {theirs}, which is coarser than {ours}, so the bound is lenient"
            )
        })
    }

    /// Text is `f64` by default, in whose ulps the print of an `f32` is off by up to 2^28.
    pub(super) fn note_on_type(
        &self,
        got: &Input<'_>,
        want: &Input<'_>,
        max: f64,
    ) -> Option<String> {
        let dtype = got
            .likely_type()
            .filter(|_| self.reading.dtype.is_none() && max > 0.0)?;
        let would_be_close = (2_f64.powi(16)..2_f64.powi(36)).contains(&max);
        (want.format() == dtype.target() || would_be_close).then(|| {
            format!(
                "every result is a print of {dtype}; if that is their type, give --dtype {dtype}"
            )
        })
    }

    /// They lack the baseline's error, which is measured by them.
    pub(super) fn rules(&self, got: &Input<'_>, round_references: bool) -> Result<Rules> {
        let report = Report::with_floor(self.floor)?
            .signed_zeros(self.signed_zeros)
            .allow_flush(self.allow_flush);
        Ok(Rules {
            report: match self.ulps_of.or(got.byte_format()) {
                Some(format) => report.ulps_of(format),
                None => report,
            },
            bound: self.bound(),
            accumulates_in: self.accumulates_in,
            baseline_error: None,
            round_references,
        })
    }
}

/// The options that a file inherits, overridden by its own flags.
fn set_apart(
    mut options: ReadOptions,
    flag_prefix: &'static str,
    key: &Option<String>,
    column: &Option<Column>,
    skip_lines: Option<u64>,
) -> ReadOptions {
    options.key = key.clone().or(options.key);
    options.text.column = column.clone().or(options.text.column);
    options.text.skip_lines = skip_lines.or(options.text.skip_lines);
    options.text.flag_prefix = flag_prefix;
    options
}
