//! One array against another.

use anyhow::{Context, Result, ensure};

use super::verdict::Verdict;
use super::{Args, Sources};
use crate::files::{Input, Kind, Rules, Source, baseline_error, compare, ensure_lined_up};
use crate::terminal;

pub(super) fn diff_one(args: &Args, sources: &mut Sources) -> Result<bool> {
    let Sources {
        got,
        want,
        scales,
        baseline,
    } = sources;
    let is_shared = |source: &Source| source.is_same_file(got) || source.is_same_file(want);
    let [shares_scales, shares_baseline] =
        [&scales, &baseline].map(|source| source.as_ref().is_some_and(is_shared));
    let is_one_file = got.is_same_file(want);
    ensure!(
        !(is_one_file && got.has_several_arrays() && args.want_options().key == args.reading.key),
        "{}: this compares an array with itself; name the reference with --want-key",
        got.name
    );
    if let Some(baseline) = baseline {
        ensure_is_own_baseline(args, baseline, got, shares_baseline)?;
    }
    let mut got = got.input(&args.reading)?;
    let mut references = want.input(&args.want_options())?;
    ensure!(
        !(is_one_file && got.reads_the_column_of(&references)),
        "{}: this compares a column with itself; name the reference with --want-column",
        got.name
    );

    let mut rules = rules(args, &got, &references)?;
    if let Some(baseline) = baseline {
        let mut baseline = baseline.input(&args.baseline_options())?;
        baseline.ensure_obeys(None, args.baseline_column.as_ref())?;
        rules.baseline_error = Some(baseline_error(
            &got,
            &mut baseline,
            &mut references,
            &rules,
        )?);
        let notes = baseline.notes().into_iter();
        notes
            .chain(args.note_on_baseline(&got, &baseline))
            .for_each(terminal::tell);
        drop(references);
        references = want.input(&args.want_options())?;
    }
    let scales = scales
        .as_mut()
        .map(|source| open_scales(args, source, shares_scales));
    let mut scales = scales.transpose()?;
    let comparison = compare(&mut got, &mut references, scales.as_mut(), rules)?;

    let verdict = Verdict::new(&comparison, args);
    let notes = [&got, &references]
        .into_iter()
        .chain(&scales)
        .flat_map(Input::notes);
    let on_type = args.note_on_type(&got, &references, comparison.check.report().max());
    notes
        .chain(on_type)
        .chain(verdict.note())
        .for_each(terminal::tell);
    match args.json {
        true => terminal::print(format_args!("{:#}", verdict.to_json())),
        false => terminal::print(verdict.to_text()),
    }?;
    Ok(verdict.passed)
}

/// Any bound would be lenient if the results were their own baseline, or its rows were in another order.
fn ensure_is_own_baseline(
    args: &Args,
    baseline: &mut Source,
    got: &mut Source,
    is_shared: bool,
) -> Result<()> {
    let (name, options) = (baseline.name.clone(), args.baseline_options());
    let is_in_the_results = baseline.is_same_file(got);
    let is_in_doubt = is_shared && args.baseline_key.is_none()
        || is_in_the_results && options.key == args.reading.key;
    ensure!(
        !(is_in_doubt && baseline.has_several_arrays()),
        "{name}: the baseline must be another of its arrays; name it with --baseline-key"
    );
    if baseline.kind() != Some(Kind::Text) {
        return Ok(());
    }
    let name_it = format!(
        "{name}: the baseline must be another of its columns; name it with --baseline-column"
    );
    baseline.make_rereadable()?;
    let mut baseline = baseline.input(&options)?;
    ensure!(
        !(is_shared && args.baseline_column.is_none() && baseline.has_other_columns()),
        name_it
    );
    if got.kind() == Some(Kind::Text) {
        got.make_rereadable()?;
        let mut got = got.input(&args.reading)?;
        ensure!(
            !(is_in_the_results && got.reads_the_column_of(&baseline)),
            name_it
        );
        ensure_lined_up(&mut got, &mut baseline)?;
    }
    Ok(())
}

/// A name that they inherit must be meant for all files, and must not be that of the references themselves.
fn open_scales<'a>(args: &Args, source: &'a mut Source, is_shared: bool) -> Result<Input<'a>> {
    let (name, options) = (source.name.clone(), args.scale_options());
    let is_key_in_doubt = is_shared || options.key.is_none() || options.key != args.reading.key;
    ensure!(
        args.scale_key.is_some() || !(is_key_in_doubt && source.has_several_arrays()),
        "{name}: name the scales among its arrays with --scale-key"
    );
    source.ensure_obeys(args.scale_key.as_deref())?;
    let scales = source
        .input(&options)
        .context("the scales (see --scale-key and --scale-column)")?;
    let is_column_in_doubt = is_shared || options.text.column != args.reading.text.column;
    ensure!(
        args.scale_column.is_some() || !(is_column_in_doubt && scales.has_other_columns()),
        "{name}: name the scales among its columns with --scale-column"
    );
    scales.ensure_obeys(None, args.scale_column.as_ref())?;
    Ok(scales)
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
