//! `ufp diff`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use serde_json::{Map, Value, json};
use ufp::accuracy::{Element, Report};
use ufp::round::Target;

use crate::files::{Column, Comparison, Dtype, Input, LongDouble, ReadOptions, Source, compare};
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
    /// Measure in the ulps of this format, such as bf16 or e4m3 [default: the type of GOT]
    #[arg(long, value_name = "FORMAT")]
    ulps_of: Option<Target>,
    /// Count +0 against -0 as a mismatch
    #[arg(long)]
    signed_zeros: bool,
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
        let report = Report::with_floor(self.floor)?.signed_zeros(self.signed_zeros);
        Ok(match self.ulps_of.or(got.byte_format()) {
            Some(format) => report.ulps_of(format),
            None => report,
        })
    }
}

pub(crate) fn run(args: &Args) -> Result<bool> {
    ensure!(
        args.bound() >= 0.0,
        "--max-ulps must be 0 or more, not {}",
        args.bound()
    );
    ensure!(
        [&args.got, &args.want] != [Path::new("-"); 2],
        "only one side can be standard input"
    );
    Report::with_floor(args.floor)?;

    let want_options = args.want_options();
    let mut got = Source::open(&args.got, &args.reading)?;
    let mut want = Source::open(&args.want, &want_options)?;
    // A shared option may be meant for one side only, but not for neither.
    let key = args.reading.key.as_deref();
    got.ensure_obeys(key).or_else(|_| want.ensure_obeys(key))?;
    want.ensure_obeys(args.want_key.as_deref())?;

    match (got.keys(), want.keys(), want_options.key) {
        (Some(ours), Some(theirs), None) => diff_archives(
            args,
            [&mut got, &mut want],
            [ours, theirs].map(BTreeSet::from_iter),
        ),
        _ => diff_one(args, &mut got, &mut want),
    }
}

fn diff_one(args: &Args, got: &mut Source, want: &mut Source) -> Result<bool> {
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
    let comparison =
        terminal::with_progress(|progress| compare(&mut got, &mut want, report, round, progress))?;
    got.notes()
        .into_iter()
        .chain(want.notes())
        .for_each(terminal::tell);
    let passed = comparison.report.is_within(args.bound());
    if args.json {
        terminal::print(format_args!("{:#}", to_json(&comparison, args, passed)))?;
    } else {
        terminal::print(to_text(&comparison, args, passed))?;
    }
    Ok(passed)
}

/// Compares all arrays by name, and prints a line for each.
fn diff_archives(
    args: &Args,
    [got, want]: [&mut Source; 2],
    [ours, theirs]: [BTreeSet<String>; 2],
) -> Result<bool> {
    ensure!(
        !(ours.is_empty() && theirs.is_empty()),
        "{} and {} hold no arrays",
        got.name,
        want.name
    );
    ensure!(
        args.want_options().text.column.is_none(),
        "{}: only text has columns",
        got.name
    );
    if let Some(dtype) = [args.reading.dtype, args.want_dtype]
        .into_iter()
        .flatten()
        .find(|dtype| dtype.is_known_to_numpy())
    {
        bail!("{dtype} cannot be asked for: each array of an archive has its own type");
    }
    let width = ours
        .union(&theirs)
        .map(|key| key.chars().count())
        .max()
        .unwrap_or(0)
        .min(60);
    let (mut arrays, mut failed) = (Vec::new(), 0);
    for key in ours.union(&theirs) {
        let (passed, line, mut object) = match (ours.contains(key), theirs.contains(key)) {
            (true, true) => diff_arrays(args, got, want, key)?,
            (is_ours, _) => {
                let file = if is_ours { &want.name } else { &got.name };
                (
                    false,
                    format!("missing from {file}"),
                    json!({ "passed": false, "missing_from": file }),
                )
            }
        };
        failed += usize::from(!passed);
        if args.json {
            object["name"] = json!(key);
            // As text, since the value takes ten times the memory.
            arrays.push(object.to_string());
        } else {
            let verdict = if passed { "ok" } else { "FAILED" };
            terminal::print(format_args!(
                "{verdict:<8}{:width$}  {line}",
                key.escape_debug().to_string()
            ))?;
        }
    }
    let (passed, count) = (failed == 0, ours.union(&theirs).count());
    terminal::print(match args.max_ulps {
        _ if args.json => format!(
            "{{\"passed\":{passed},\"arrays\":[\n{}\n]}}",
            arrays.join(",\n")
        ),
        _ if !passed => format!("\nFAILED: {failed} of {count} arrays."),
        Some(bound) => format!("\nPassed: every error is within {bound} ulps."),
        None => "\nNo array is missing or has a mismatch.".into(),
    })?;
    Ok(passed)
}

/// The verdict on one name, with its line and its JSON.
fn diff_arrays(
    args: &Args,
    got: &mut Source,
    want: &mut Source,
    key: &str,
) -> Result<(bool, String, Value)> {
    let (got, want) = (got.array(Some(key))?, want.array(Some(key))?);
    if got.is_discrete() || want.is_discrete() {
        let same = got.has_the_bytes_of(want)?;
        let line = if same {
            "no floats; identical"
        } else {
            "no floats; different"
        };
        return Ok((
            same,
            line.into(),
            json!({ "passed": same, "identical": same }),
        ));
    }
    let mut got = Input::of_array(got, &args.reading)?;
    let mut want = Input::of_array(want, &args.want_options())?;
    let report = args.empty_report(&got)?;
    let comparison =
        terminal::with_progress(|progress| compare(&mut got, &mut want, report, false, progress))?;
    want.notes().into_iter().for_each(terminal::tell);

    let report = &comparison.report;
    let at = |element: Element| {
        comparison
            .coordinates(element.index)
            .unwrap_or(vec![element.index])
    };
    let mut line = format!("{} values, max {:?} ulps", report.count(), report.max());
    line.extend(
        report
            .worst()
            .filter(|worst| worst.error > 0.0)
            .map(|worst| format!(" at {:?}", at(worst))),
    );
    line.extend(
        report
            .first_mismatch()
            .map(|first| format!("; first mismatch at {:?}", at(first))),
    );
    let passed = report.is_within(args.bound());
    Ok((passed, line, to_json(&comparison, args, passed)))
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
    footer.extend(
        comparison
            .is_complex
            .then(|| "Real and imaginary parts count apart, as 0 and 1 on a last axis.".into()),
    );
    footer.extend(match args.max_ulps {
        _ if report.nan_mismatches() + report.infinity_mismatches() > 0 => {
            Some("FAILED: a NaN or an infinity does not match.".into())
        }
        _ if report.zero_sign_mismatches() > 0 => Some("FAILED: a zero has the wrong sign.".into()),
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
            "want_low": element.want.lo(),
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
        "ulps_of": args.ulps_of.map(|format| format.to_string()),
        "count": report.count(),
        "exact_matches": report.exact_matches(),
        "nan_mismatches": report.nan_mismatches(),
        "infinity_mismatches": report.infinity_mismatches(),
        "zero_sign_mismatches": report.zero_sign_mismatches(),
        "first_mismatch": report.first_mismatch().map(element),
        "max": report.max(),
        "mean": report.mean(),
        "worst": report.worst().map(element),
        "percentiles": Map::from_iter([50.0, 90.0, 99.0, 99.9].map(percentile)),
        "histogram": Value::from_iter(bins),
    })
}
