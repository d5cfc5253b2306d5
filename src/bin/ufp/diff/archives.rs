//! Two archives, array by array.

use std::collections::BTreeSet;

use anyhow::{Result, bail, ensure};
use serde_json::{Value, json};
use ufp::accuracy::Weakness;

use super::verdict::{TOO_WEAK, Verdict};
use super::{Args, Sources};
use crate::files::{Input, ReadOptions, Source, are_identical, baseline_error, compare};
use crate::terminal;

/// The verdict on one name.
struct Entry {
    passed: bool,
    /// It has an error, and no bound to judge that by.
    is_unjudged: bool,
    /// It is one of floats, and holds none.
    is_empty: bool,
    line: String,
    json: Value,
}

impl Entry {
    fn new(passed: bool, line: String, mut json: Value) -> Entry {
        json["passed"] = json!(passed);
        Entry {
            passed,
            is_unjudged: false,
            is_empty: false,
            line,
            json,
        }
    }

    fn missing_from(source: &Source) -> Entry {
        let file = &source.name;
        Entry::new(
            false,
            format!("missing from {file}"),
            json!({ "missing_from": file }),
        )
    }

    fn incomparable(cause: String) -> Entry {
        Entry::new(false, cause.clone(), json!({ "error": cause }))
    }
}

/// Compares all arrays by name, and prints a line for each.
pub(super) fn diff_archives(
    args: &Args,
    sources: &mut Sources,
    [ours, theirs]: [BTreeSet<String>; 2],
) -> Result<bool> {
    ensure_all_archives(args, sources)?;
    ensure!(
        !(ours.is_empty() && theirs.is_empty()),
        "{} and {} hold no arrays",
        sources.got.name,
        sources.want.name
    );
    let width = ours
        .union(&theirs)
        .map(|key| key.chars().count())
        .max()
        .unwrap_or(0)
        .min(60);
    let (mut arrays, mut failed, mut unjudged, mut damage) = (Vec::new(), 0, 0, None);
    let mut has_values = false;
    for key in ours.union(&theirs) {
        let mut entry = match (ours.contains(key), theirs.contains(key)) {
            (true, true) => diff_arrays(args, sources, key).unwrap_or_else(|error| {
                let entry = Entry::incomparable(format!("{error:#}"));
                damage.get_or_insert(error);
                entry
            }),
            (true, false) => Entry::missing_from(&sources.want),
            (false, _) => Entry::missing_from(&sources.got),
        };
        has_values |= !entry.is_empty;
        failed += usize::from(!entry.passed);
        unjudged += usize::from(entry.is_unjudged);
        if args.json {
            entry.json["name"] = json!(key);
            // As text, since the value takes ten times the memory.
            arrays.push(entry.json.to_string());
            continue;
        }
        let word = match entry {
            Entry { passed: false, .. } => "FAILED",
            Entry {
                is_unjudged: true, ..
            } => "differs",
            _ => "ok",
        };
        let key = key.escape_debug().to_string();
        terminal::print(format_args!("{word:<8}{key:width$}  {}", entry.line))?;
    }
    let count = ours.union(&theirs).count();
    if !has_values {
        terminal::tell(format_args!("the test is weak: {}", Weakness::NoElements));
    }
    let is_too_weak = !has_values && args.baseline.is_some() && args.max_ulps.is_some();
    let passed = failed == 0 && !is_too_weak;
    terminal::print(match args.max_ulps {
        _ if args.json => format!(
            "{{\"passed\":{passed},\"arrays\":[\n{}\n]}}",
            arrays.join(",\n")
        ),
        _ if is_too_weak => format!("\n{TOO_WEAK}"),
        _ if !passed => format!("\nFAILED: {failed} of {count} arrays."),
        Some(bound) => format!("\nPassed: every error is within {bound} ulps."),
        None if unjudged > 0 => format!(
            "\nNo array is missing or has a mismatch. {unjudged} of {count} differ; give --max-ulps to judge them."
        ),
        None => "\nNo array is missing or has a mismatch.".into(),
    })?;
    damage.map_or(Ok(passed), Err)
}

fn ensure_all_archives(args: &Args, sources: &Sources) -> Result<()> {
    for (source, content) in [
        (&sources.scales, "scales"),
        (&sources.baseline, "baselines"),
    ] {
        let is_archive = source.as_ref().is_none_or(|source| source.keys().is_some());
        ensure!(is_archive, "two archives need an archive of {content}");
    }
    ensure!(
        args.baseline_key.is_none(),
        "--baseline-key needs --key: two archives are compared name by name"
    );
    ensure!(
        args.want_options().text.column.is_none() && args.baseline_column.is_none(),
        "{}: only text has columns",
        sources.got.name
    );
    let mut dtypes = [args.reading.dtype, args.want_dtype].into_iter().flatten();
    if let Some(dtype) = dtypes.find(|dtype| dtype.size() > 2) {
        bail!("{dtype} cannot be asked for: each array of an archive has its own type");
    }
    Ok(())
}

/// An error means that a file cannot be read.
fn diff_arrays(args: &Args, sources: &mut Sources, key: &str) -> Result<Entry> {
    let (got, want) = (
        sources.got.array(Some(key))?,
        sources.want.array(Some(key))?,
    );
    let layouts = format!("{} against {}", got.layout(), want.layout());
    if !got.has_the_shape_of(&want) {
        return Ok(Entry::incomparable(format!("unequal shapes: {layouts}")));
    }
    let obstacle = got
        .ensure_measurable(&args.reading, false)
        .and(want.ensure_measurable(&args.want_options(), true));
    // Two arrays of integers may be codes, but they may as well be counts.
    let kind = match obstacle {
        Ok(()) if !(got.is_discrete() && want.is_discrete()) => {
            drop((got, want));
            return measure(args, sources, key);
        }
        Err(obstacle) if !(got.is_discrete() || want.is_discrete()) => {
            format!("not measured ({obstacle})")
        }
        _ => "no floats".into(),
    };
    if !got.has_the_type_of(&want) {
        return Ok(Entry::incomparable(format!(
            "{kind}; unequal types: {layouts}"
        )));
    }
    let same = are_identical(got, want)?;
    let line = format!("{kind}; {}", if same { "identical" } else { "different" });
    Ok(Entry::new(same, line, json!({ "identical": same })))
}

fn measure(args: &Args, sources: &mut Sources, key: &str) -> Result<Entry> {
    fn open<'a>(source: &'a mut Source, key: &str, options: &ReadOptions) -> Result<Input<'a>> {
        Input::of_array(source.array(Some(key))?, options)
    }
    let tell = |note: String| terminal::tell(format_args!("{}: {note}", key.escape_debug()));
    let want_options = &args.want_options();
    let mut got = open(&mut sources.got, key, &args.reading)?;
    let mut rules = args.rules(&got, false)?;
    if let Some(baseline) = &mut sources.baseline {
        if !baseline.has_key(key) {
            return Ok(Entry::missing_from(baseline));
        }
        let mut baseline = open(baseline, key, &args.reading)?;
        let mut want = open(&mut sources.want, key, want_options)?;
        rules.baseline_error = Some(terminal::with_progress(|progress| {
            baseline_error(&got, &mut baseline, &mut want, &rules, progress)
        })?);
        args.note_on_baseline(&got, &baseline)
            .into_iter()
            .for_each(tell);
    }
    let mut want = open(&mut sources.want, key, want_options)?;
    let scales = sources.scales.as_mut().filter(|scales| scales.has_key(key));
    let mut scales = scales
        .map(|scales| open(scales, key, want_options))
        .transpose()?;
    let comparison = terminal::with_progress(|progress| {
        compare(&mut got, &mut want, scales.as_mut(), rules, progress)
    })?;
    want.notes().into_iter().for_each(terminal::tell);

    let (report, mut verdict) = (comparison.check.report(), Verdict::new(&comparison, args));
    let is_empty = report.count() == 0;
    if is_empty {
        // Beside other arrays, that is no weakness.
        verdict.passed = true;
    } else {
        verdict.note().into_iter().for_each(tell);
    }
    Ok(Entry {
        is_unjudged: args.max_ulps.is_none() && report.max() > 0.0,
        is_empty,
        ..Entry::new(verdict.passed, verdict.to_line(), verdict.to_json())
    })
}
