//! Where a table's header could make a column mean something else.

use anyhow::{Result, bail};

use super::cell::is_failed_number;
use super::quoted;
use super::sample::Row;

/// Whether the first fields of `data` are R's row names beyond doubt, given a header one name short.
pub(super) fn are_row_names(data: &[Row<'_>]) -> bool {
    let rows = || {
        data.iter()
            .filter(|row| !row.line.text.starts_with('#') && !row.line.is_comment)
    };
    let is_quoted =
        |row: &Row<'_>| row.line.text.starts_with('"') && !row.line.text.starts_with("\"\"");
    let count_up = rows()
        .zip(1_u64..)
        .all(|(row, n)| row.fields.get(0) == Some(&n.to_string()));
    // By default `write.table` quotes them, and separates by spaces.
    let is_default = |row: &Row<'_>| {
        is_quoted(row)
            && row.line.text[1..]
                .split_once('"')
                .is_some_and(|(_, rest)| rest.starts_with(' '))
    };
    count_up && (rows().count() > 1 || rows().all(is_quoted)) || rows().all(is_default)
}

/// Whether no first field of `data` could be a value.
pub(super) fn are_labels(data: &[Row<'_>]) -> bool {
    let is_label =
        |row: &Row<'_>| !row.numbers[0] && !row.fields.get(0).is_some_and(is_failed_number);
    data.iter().all(|row| row.line.is_comment || is_label(row))
}

/// Fails if `--column number` could mean a name, or would read a table's row numbers.
pub(super) fn ensure_number_is_clear(
    above: &[Row<'_>],
    data: &[Row<'_>],
    number: usize,
) -> Result<()> {
    let (first, name) = (&data[0], number.to_string());
    let width = first.fields.len();
    let header = above.last().filter(|row| row.fields.len() == width);
    // As pandas names columns by default.
    let is_whole = |cell: &str| cell.bytes().all(|byte| byte.is_ascii_digit());
    let counts_up = first
        .fields
        .iter()
        .filter(|cell| !cell.is_empty())
        .zip(0_u64..)
        .all(|(cell, n)| cell == n.to_string());
    let stands_out = data
        .iter()
        .any(|row| row.count_numbers() > 0 && !row.fields.iter().all(is_whole));
    let may_be_header = first.fields.iter().all(is_whole) && (counts_up || stands_out);

    for row in header.into_iter().chain(may_be_header.then_some(first)) {
        let (line, own) = (row.line, row.fields.get(number - 1));
        let elsewhere = row
            .fields
            .iter()
            .position(|field| field == name)
            .filter(|_| own != Some(&name));
        let fix = format!("give --skip-lines {}", line.number);
        let (place, text) = (line.place(), quoted(&line.text));
        if let Some(column) = elsewhere {
            bail!(
                "{place}: {text} may name a column {number}; {fix} and --column {} for that one, or --skip-lines {} to count from 1",
                column + 1,
                line.number - 1
            );
        }
        if number == 1 && own == Some("") && row.fields.filled() > 0 {
            bail!(
                "{place}: {text} has no name for column 1, which may be row numbers; choose a later column, or {fix} to read it"
            );
        }
    }
    if let Some(short) = above.last().filter(|row| row.fields.len() + 1 == width)
        && number == 1
        && are_row_names(data)
        && short.fields.len() > 1
    {
        let line = short.line;
        bail!(
            "{}: {} is one name short, so column 1 may be row numbers; choose a later column, or give --skip-lines {} to read it",
            line.place(),
            quoted(&line.text),
            line.number
        );
    }
    Ok(())
}
