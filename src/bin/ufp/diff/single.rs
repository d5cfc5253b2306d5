//! One array against another.

use anyhow::{Result, ensure};

use super::verdict::Verdict;
use super::{Args, Sources};
use crate::files::{Input, Rules, Source, baseline_error, compare};
use crate::terminal;

pub(super) fn diff_one(args: &Args, sources: &mut Sources) -> Result<bool> {
    let Sources {
        got,
        want,
        scales,
        baseline,
    } = sources;
    let (is_one_file, name) = (got.is_same_file(want), got.name.clone());
    ensure!(
        !(is_one_file && has_other_arrays(got) && args.want_key.is_none()),
        "{name}: this compares an array with itself; name the reference with --want-key"
    );
    let baseline = baseline.as_mut().map(|baseline| {
        let is_shared = baseline.is_same_file(got) || baseline.is_same_file(want);
        open_baseline(args, baseline, is_shared)
    });
    let mut got = got.input(&args.reading)?;
    let mut references = want.input(&args.want_options())?;
    ensure!(
        !(is_one_file && got.has_other_columns() && args.want_column.is_none()),
        "{name}: this compares a column with itself; name the reference with --want-column"
    );

    let mut rules = rules(args, &got, &references)?;
    if let Some(mut baseline) = baseline.transpose()? {
        rules.baseline_error = Some(terminal::with_progress(|progress| {
            baseline_error(&got, &mut baseline, &mut references, &rules, progress)
        })?);
        let notes = baseline.notes().into_iter();
        notes
            .chain(args.note_on_baseline(&got, &baseline))
            .for_each(terminal::tell);
        drop(references);
        references = want.input(&args.want_options())?;
    }
    let scales = scales
        .as_mut()
        .map(|source| source.input(&args.want_options()));
    let mut scales = scales.transpose()?;
    let comparison = terminal::with_progress(|progress| {
        compare(&mut got, &mut references, scales.as_mut(), rules, progress)
    })?;

    let verdict = Verdict::new(&comparison, args);
    let notes = [&got, &references]
        .into_iter()
        .chain(&scales)
        .flat_map(Input::notes);
    notes.chain(verdict.note()).for_each(terminal::tell);
    match args.json {
        true => terminal::print(format_args!("{:#}", verdict.to_json())),
        false => terminal::print(verdict.to_text()),
    }?;
    Ok(verdict.passed)
}

fn has_other_arrays(source: &Source) -> bool {
    source.keys().is_some_and(|keys| keys.len() > 1)
}

/// In a file that it shares, the results must not become their own baseline unnoticed.
fn open_baseline<'a>(args: &Args, source: &'a mut Source, is_shared: bool) -> Result<Input<'a>> {
    let name = source.name.clone();
    ensure!(
        !(is_shared && has_other_arrays(source) && args.baseline_key.is_none()),
        "{name}: name the baseline among its arrays with --baseline-key"
    );
    let baseline = source.input(&args.baseline_options())?;
    ensure!(
        !(is_shared && baseline.has_other_columns() && args.baseline_column.is_none()),
        "{name}: name the baseline among its columns with --baseline-column"
    );
    baseline.ensure_obeys(None, args.baseline_column.as_ref())?;
    Ok(baseline)
}

/// Fails if an option on input is obeyed by neither side.
fn rules(args: &Args, got: &Input<'_>, want: &Input<'_>) -> Result<Rules> {
    let (dtype, column) = (args.reading.dtype, args.reading.text.column.as_ref());
    let is_dtype_for_want = got.ensure_obeys(dtype, None).is_err();
    if is_dtype_for_want {
        want.ensure_obeys(dtype, None)?;
    }
    got.ensure_obeys(None, column)
        .or_else(|_| want.ensure_obeys(None, column))?;
    want.ensure_obeys(args.want_dtype, args.want_column.as_ref())?;
    args.rules(got, is_dtype_for_want || args.want_dtype.is_some())
}
