//! Columns are paired by their place, so headers that say otherwise are refused.

use std::collections::HashSet;

use anyhow::{Result, bail};

use crate::files::Column;
use crate::files::text::Table;

/// Fails if the columns that are read are not the same ones, unless the user has named or parted them.
pub(super) fn ensure_same_columns(tables: [Table<'_>; 2], files: &[String; 2]) -> Result<()> {
    let [ours, theirs] = tables;
    if ours.choice() != theirs.choice() || matches!(ours.choice(), Some(Column::Name(_))) {
        return Ok(());
    }
    let headers = ours
        .headers()
        .iter()
        .flat_map(|a| theirs.headers().iter().map(move |b| [a, b]));
    let headers: Vec<_> = headers.map(in_one_case).collect();
    let places = || ours.columns().zip(theirs.columns());

    // Each has one column that is not empty, which was taken without a word from the user.
    let are_sole_columns = tables
        .iter()
        .all(|table| table.columns().len() == 1 && table.width() > 1);
    let agrees =
        |[a, b]: &[Vec<String>; 2]| places().all(|(i, j)| a[i] == b[j] && !a[i].is_empty());
    if are_sole_columns && ours.columns() != theirs.columns() && !headers.iter().any(agrees) {
        bail!(
            "the values are in different columns\n  {}: column {}\n  {}: column {}\nchoose them with --column and --want-column",
            files[0],
            ours.columns().end,
            files[1],
            theirs.columns().end
        );
    }
    for names in &headers {
        let known = names.each_ref().map(HashSet::<&String>::from_iter);
        let unequal = places()
            .map(|(i, j)| [&names[0][i], &names[1][j]])
            .filter(|[a, b]| a != b);
        let mut candidates = unequal.flat_map(|[a, b]| [(a, &known[1]), (b, &known[0])]);
        if let Some((name, _)) =
            candidates.find(|(name, other)| !name.is_empty() && other.contains(name))
        {
            bail!(
                "the column {name:?} is at different places\n  {}: {}\n  {}: {}\ncompare one column by its name with --column, or give --by-position",
                files[0],
                listed(&names[0]),
                files[1],
                listed(&names[1])
            );
        }
    }
    Ok(())
}

/// Case does not count, unless it is all that parts two names of one header, as with `t` and `T`.
fn in_one_case(headers: [&Vec<String>; 2]) -> [Vec<String>; 2] {
    let lower = headers.map(|names| Vec::from_iter(names.iter().map(|name| name.to_lowercase())));
    let distinct = |names: &Vec<String>| HashSet::<&String>::from_iter(names).len();
    match headers.map(distinct) == lower.each_ref().map(distinct) {
        true => lower,
        false => headers.map(Vec::clone),
    }
}

fn listed(names: &[String]) -> String {
    let more = if names.len() > 10 { " …" } else { "" };
    format!("{:?}{more}", &names[..names.len().min(10)])
}
