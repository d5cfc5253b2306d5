//! Two archives, array by array.

use std::collections::BTreeSet;

use anyhow::{Context, Result, bail, ensure};
use serde_json::{Value, json};
use ufp::accuracy::Element;

use super::Args;
use super::verdict::to_json;
use crate::files::{Array, Input, Source, are_identical, compare};
use crate::terminal;

/// The verdict on one name.
struct Verdict {
    passed: bool,
    /// It has an error, and no bound to judge that by.
    is_unjudged: bool,
    line: String,
    json: Value,
}

impl Verdict {
    fn new(passed: bool, line: String, mut json: Value) -> Verdict {
        json["passed"] = json!(passed);
        Verdict {
            passed,
            is_unjudged: false,
            line,
            json,
        }
    }

    fn incomparable(cause: String) -> Verdict {
        Verdict::new(false, cause.clone(), json!({ "error": cause }))
    }
}

/// Compares all arrays by name, and prints a line for each.
pub(super) fn diff_archives(
    args: &Args,
    [got, want]: [&mut Source; 2],
    mut scales: Option<&mut Source>,
    [ours, theirs]: [BTreeSet<String>; 2],
) -> Result<bool> {
    let scaled = scales
        .as_ref()
        .map_or(Some(Vec::new()), |scales| scales.keys());
    let scaled = BTreeSet::from_iter(scaled.context("two archives need an archive of scales")?);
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
        .find(|dtype| dtype.size() > 2)
    {
        bail!("{dtype} cannot be asked for: each array of an archive has its own type");
    }
    let width = ours
        .union(&theirs)
        .map(|key| key.chars().count())
        .max()
        .unwrap_or(0)
        .min(60);
    let (mut arrays, mut failed, mut unjudged, mut damage) = (Vec::new(), 0, 0, None);
    for key in ours.union(&theirs) {
        let scales = scales.as_deref_mut().filter(|_| scaled.contains(key));
        let mut verdict = match (ours.contains(key), theirs.contains(key)) {
            (true, true) => diff_arrays(args, got, want, scales, key).unwrap_or_else(|error| {
                let verdict = Verdict::incomparable(format!("{error:#}"));
                damage.get_or_insert(error);
                verdict
            }),
            (is_ours, _) => {
                let file = if is_ours { &want.name } else { &got.name };
                Verdict::new(
                    false,
                    format!("missing from {file}"),
                    json!({ "missing_from": file }),
                )
            }
        };
        failed += usize::from(!verdict.passed);
        unjudged += usize::from(verdict.is_unjudged);
        if args.json {
            verdict.json["name"] = json!(key);
            // As text, since the value takes ten times the memory.
            arrays.push(verdict.json.to_string());
            continue;
        }
        let word = match verdict {
            Verdict { passed: false, .. } => "FAILED",
            Verdict {
                is_unjudged: true, ..
            } => "differs",
            _ => "ok",
        };
        let key = key.escape_debug().to_string();
        terminal::print(format_args!("{word:<8}{key:width$}  {}", verdict.line))?;
    }
    let (passed, count) = (failed == 0, ours.union(&theirs).count());
    terminal::print(match args.max_ulps {
        _ if args.json => format!(
            "{{\"passed\":{passed},\"arrays\":[\n{}\n]}}",
            arrays.join(",\n")
        ),
        _ if !passed => format!("\nFAILED: {failed} of {count} arrays."),
        Some(bound) => format!("\nPassed: every error is within {bound} ulps."),
        None if unjudged > 0 => format!(
            "\nNo array is missing or has a mismatch. {unjudged} of {count} differ; give --max-ulps to judge them."
        ),
        None => "\nNo array is missing or has a mismatch.".into(),
    })?;
    damage.map_or(Ok(passed), Err)
}

/// An error means that a file cannot be read.
fn diff_arrays(
    args: &Args,
    got: &mut Source,
    want: &mut Source,
    scales: Option<&mut Source>,
    key: &str,
) -> Result<Verdict> {
    let (got, want) = (got.array(Some(key))?, want.array(Some(key))?);
    let layouts = format!("{} against {}", got.layout(), want.layout());
    if !got.has_the_shape_of(&want) {
        return Ok(Verdict::incomparable(format!("unequal shapes: {layouts}")));
    }
    let obstacle = got
        .ensure_measurable(&args.reading, false)
        .and(want.ensure_measurable(&args.want_options(), true));
    // Two arrays of integers may be codes, but they may as well be counts.
    let kind = match obstacle {
        Ok(()) if !(got.is_discrete() && want.is_discrete()) => {
            let scales = scales
                .map(|scales| Input::of_array(scales.array(Some(key))?, &args.want_options()));
            return measure(args, got, want, scales.transpose()?);
        }
        Err(obstacle) if !(got.is_discrete() || want.is_discrete()) => {
            format!("not measured ({obstacle})")
        }
        _ => "no floats".into(),
    };
    if !got.has_the_type_of(&want) {
        return Ok(Verdict::incomparable(format!(
            "{kind}; unequal types: {layouts}"
        )));
    }
    let same = are_identical(got, want)?;
    let line = format!("{kind}; {}", if same { "identical" } else { "different" });
    Ok(Verdict::new(same, line, json!({ "identical": same })))
}

fn measure(
    args: &Args,
    got: Array<'_>,
    want: Array<'_>,
    mut scales: Option<Input<'_>>,
) -> Result<Verdict> {
    let mut got = Input::of_array(got, &args.reading)?;
    let mut want = Input::of_array(want, &args.want_options())?;
    let report = args.empty_report(&got)?;
    let comparison = terminal::with_progress(|progress| {
        compare(
            &mut got,
            &mut want,
            scales.as_mut(),
            report,
            false,
            progress,
        )
    })?;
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
    Ok(Verdict {
        is_unjudged: args.max_ulps.is_none() && report.max() > 0.0,
        ..Verdict::new(passed, line, to_json(&comparison, args, passed))
    })
}
