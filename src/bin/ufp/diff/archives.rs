//! Two archives, array by array.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail, ensure};
use serde_json::json;

use super::listing::{Entry, Listing};
use super::verdict::Verdict;
use super::{Args, Sources};
use crate::files::{Input, ReadOptions, Source, are_identical, baseline_error, compare};
use crate::terminal;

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
    if let Some(scales) = &sources.scales {
        ensure!(
            ours.intersection(&theirs).any(|key| scales.has_key(key)),
            "{}: none of its arrays has the name of one that is compared",
            scales.name
        );
    }
    account_for_other_members(&sources.got, &sources.want)?;

    let (mut listing, mut damage) = (Listing::new(args, ours.union(&theirs)), None);
    for key in ours.union(&theirs) {
        let mut types = [None, None];
        let entry = diff_arrays(args, sources, key, &mut types).unwrap_or_else(|error| {
            let entry = Entry::incomparable(format!("{error:#}"));
            damage.get_or_insert(error);
            entry
        });
        listing.add(key, types, entry)?;
    }
    let passed = listing.finish()?;
    damage.map_or(Ok(passed), Err)
}

/// A member that is no array is left out, so where both archives have it, it may not hide a difference.
fn account_for_other_members(got: &Source, want: &Source) -> Result<()> {
    for source in [got, want] {
        let mut names = source.other_members().into_iter().flat_map(BTreeMap::keys);
        if let Some(first) = names.next() {
            let more = match names.count() {
                0 => String::new(),
                count => format!(" and {count} more"),
            };
            terminal::tell(format_args!(
                "{}: skipped what is no array: {first:?}{more}",
                source.name
            ));
        }
    }
    let Some((ours, theirs)) = got.other_members().zip(want.other_members()) else {
        return Ok(());
    };
    for (name, ours) in ours {
        ensure!(
            theirs.get(name).is_none_or(|theirs| ours == theirs),
            "{name:?} is no array, but may be data, and differs between {} and {}; compare the arrays with --key, or remove it",
            got.name,
            want.name
        );
    }
    Ok(())
}

fn ensure_all_archives(args: &Args, sources: &Sources) -> Result<()> {
    for (source, content) in [
        (&sources.scales, "scales"),
        (&sources.baseline, "baselines"),
    ] {
        let is_archive = source.as_ref().is_none_or(|source| source.keys().is_some());
        ensure!(is_archive, "two archives need an archive of {content}");
    }
    for (key, flag) in [
        (&args.scale_key, "--scale-key"),
        (&args.baseline_key, "--baseline-key"),
    ] {
        ensure!(
            key.is_none(),
            "{flag} needs --key: two archives are compared name by name"
        );
    }
    ensure!(
        args.scale_options().text.column.is_none() && args.baseline_column.is_none(),
        "{}: only text has columns",
        sources.got.name
    );
    let mut dtypes = [args.reading.dtype, args.want_dtype].into_iter().flatten();
    if let Some(dtype) = dtypes.find(|dtype| dtype.size() > 2) {
        bail!("{dtype} cannot be asked for: each array of an archive has its own type");
    }
    Ok(())
}

/// An error means that a file cannot be read. `types` gets the name of each side's that can.
fn diff_arrays(
    args: &Args,
    sources: &mut Sources,
    key: &str,
    types: &mut [Option<String>; 2],
) -> Result<Entry> {
    let lacking = [&sources.got, &sources.want]
        .into_iter()
        .find(|source| !source.has_key(key));
    let missing = lacking.map(Entry::missing_from);
    let (got, want) = (sources.got.array(Some(key)), sources.want.array(Some(key)));
    let want_options = args.want_options();
    *types = [(&got, &args.reading), (&want, &want_options)]
        .map(|(array, options)| Some(array.as_ref().ok()?.type_name(options)));
    if let Some(entry) = missing {
        return Ok(entry);
    }
    let (got, want) = (got?, want?);
    let layouts = format!("{} against {}", got.layout(), want.layout());
    if !got.has_the_shape_of(&want) {
        return Ok(Entry::incomparable(format!("unequal shapes: {layouts}")));
    }
    let obstacle = got
        .ensure_measurable(&args.reading, false)
        .and(want.ensure_measurable(&want_options, true));
    let kind = match obstacle {
        Ok(()) => {
            drop((got, want));
            return measure(args, sources, key);
        }
        Err(obstacle) if !(got.is_discrete() || want.is_discrete()) => {
            format!("not measured ({obstacle})")
        }
        Err(_) => "no floats".into(),
    };
    if !(got.has_the_type_of(&want) || got.holds_integers() && want.holds_integers()) {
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
        rules.baseline_error = Some(baseline_error(&got, &mut baseline, &mut want, &rules)?);
        args.note_on_baseline(&got, &baseline)
            .into_iter()
            .for_each(tell);
    }
    let mut want = open(&mut sources.want, key, want_options)?;
    let scales = sources.scales.as_mut().filter(|scales| scales.has_key(key));
    let mut scales = scales
        .map(|scales| open(scales, key, want_options))
        .transpose()?;
    let comparison = compare(&mut got, &mut want, scales.as_mut(), rules)?;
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
        error: report
            .first_mismatch()
            .map_or(report.max(), |_| f64::INFINITY),
        is_empty,
        ..Entry::new(verdict.passed, verdict.to_line(), verdict.to_json())
    })
}
