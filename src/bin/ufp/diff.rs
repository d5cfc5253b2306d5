//! `ufp diff`.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use serde_json::{Map, Value, json};
use ufp::accuracy::{Element, Report};

use crate::files::{Column, Comparison, Dtype, Input, Reading, diff};
use crate::terminal;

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
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
    /// As --dtype, for WANT alone
    #[arg(long, value_name = "TYPE")]
    want_dtype: Option<Dtype>,
    /// As --column, for WANT alone
    #[arg(long, value_name = "COLUMN")]
    want_column: Option<Column>,
}

const EXAMPLES: &str = "\
Examples:
  ufp diff got.npy want.npy --max-ulps 1
  ufp diff got.bin want.txt --dtype f32 --want-dtype f64 --json
  ufp diff run.csv run.csv --column fast --want-column exact

Exit status: 0 within the bound, 1 beyond it or on a mismatch, 2 for any error.";

pub(crate) fn run(args: &Args) -> Result<bool> {
    let bound = args.max_ulps.unwrap_or(f64::INFINITY);
    ensure!(bound >= 0.0, "--max-ulps must be 0 or more, not {bound}");
    ensure!(
        [&args.got, &args.want] != [Path::new("-"); 2],
        "only one side can be standard input"
    );
    let report = Report::with_floor(args.floor)?;

    let options = args.reading.options();
    let mut want_options = options.clone();
    want_options.dtype = args.want_dtype.or(options.dtype);
    want_options.text.column = args.want_column.clone().or(want_options.text.column);
    let (mut got, mut want) = (
        Input::open(&args.got, &options)?,
        Input::open(&args.want, &want_options)?,
    );
    // A shared option may be meant for one side only, but not for neither.
    let (dtype, column) = (options.dtype, options.text.column.as_ref());
    got.ensure_obeys(dtype, None)
        .or_else(|_| want.ensure_obeys(dtype, None))?;
    got.ensure_obeys(None, column)
        .or_else(|_| want.ensure_obeys(None, column))?;
    want.ensure_obeys(args.want_dtype, args.want_column.as_ref())?;

    let comparison =
        terminal::with_progress(|progress| diff(&mut got, &mut want, report, progress))?;
    got.note()
        .into_iter()
        .chain(want.note())
        .for_each(terminal::tell);
    let passed = comparison.report.is_within(bound);
    if args.json {
        terminal::print(format_args!("{:#}", to_json(&comparison, args, passed)))?;
    } else {
        terminal::print(to_text(&comparison, args, passed))?;
    }
    Ok(passed)
}

fn to_text(comparison: &Comparison, args: &Args, passed: bool) -> String {
    let report = &comparison.report;
    let mut footer = Vec::new();
    for (name, element) in [
        ("worst element", report.worst()),
        ("first mismatch", report.first_mismatch()),
    ] {
        let coordinates = element.and_then(|element| comparison.coordinates(element.index));
        footer.extend(coordinates.map(|at| format!("The {name} is at {at:?}.")));
    }
    footer.extend(match args.max_ulps {
        _ if report.first_mismatch().is_some() => {
            Some("FAILED: a NaN or an infinity does not match.".into())
        }
        Some(bound) if passed => Some(format!("Passed: every error is within {bound} ulps.")),
        Some(bound) => Some(format!("FAILED: the largest error exceeds {bound} ulps.")),
        None => None,
    });
    format!("{report}\n\n{}", footer.join("\n"))
        .trim_end()
        .into()
}

fn to_json(comparison: &Comparison, args: &Args, passed: bool) -> Value {
    // JSON has no numbers for these.
    let number = |x: f64| {
        if x.is_finite() {
            json!(x)
        } else {
            json!(x.to_string())
        }
    };
    let element = |element: Element| {
        json!({
            "index": element.index,
            "coordinates": comparison.coordinates(element.index),
            "got": number(element.got),
            "want": number(element.want.hi()),
        })
    };
    let report = &comparison.report;
    let percentile = |percent: f64| (percent.to_string(), json!(report.percentile(percent)));
    let bins = report
        .histogram()
        .map(|bin| json!({ "lower": bin.lower, "upper": number(bin.upper), "count": bin.count }));
    json!({
        "passed": passed,
        "max_ulps": args.max_ulps.map(number),
        "floor": args.floor,
        "count": report.count(),
        "exact_matches": report.exact_matches(),
        "nan_mismatches": report.nan_mismatches(),
        "infinity_mismatches": report.infinity_mismatches(),
        "first_mismatch": report.first_mismatch().map(element),
        "max": report.max(),
        "mean": report.mean(),
        "worst": report.worst().map(element),
        "percentiles": Map::from_iter([50.0, 90.0, 99.0, 99.9].map(percentile)),
        "histogram": Value::from_iter(bins),
    })
}
