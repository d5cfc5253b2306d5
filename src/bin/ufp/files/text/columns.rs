//! Which of a table's columns to read.

use std::ops::Range;

use anyhow::{Result, bail, ensure};

use super::header::{are_labels, are_row_names};
use super::sample::Row;
use super::{Column, TextOptions, quoted};

pub(super) struct Choice {
    pub(super) columns: Range<usize>,
    /// The index of the first row that may be data.
    pub(super) after_header: usize,
    /// The header is one name short, as R writes it, so the first field of a row is its name.
    pub(super) has_row_names: bool,
}

impl Choice {
    fn one(column: usize, after_header: usize) -> Choice {
        Choice {
            columns: column..column + 1,
            after_header,
            has_row_names: false,
        }
    }
}

/// `typical` is a row of data with the most common width.
pub(super) fn choose(rows: &[Row<'_>], typical: &Row<'_>, options: &TextOptions) -> Result<Choice> {
    let is_alike = |row: &&Row<'_>| {
        row.count_numbers() > 0
            && row.fields.len() == typical.fields.len()
            && (row.fields.filled() == 1) == (typical.fields.filled() == 1)
    };
    let cited = rows.iter().find(is_alike).unwrap_or(typical);
    let (place, text) = (cited.line.place(), quoted(&cited.line.text));
    match &options.column {
        Some(Column::Number(0)) => bail!("columns are counted from 1"),
        Some(Column::Number(number)) => {
            ensure!(
                rows.iter().any(|row| row.fields.len() >= *number),
                "{place}: {text} has no column {number}"
            );
            Ok(Choice::one(number - 1, 0))
        }
        Some(Column::Name(name)) => find_named_column(rows, typical, cited, name, options),
        None if options.all_columns => Ok(all_columns(rows, typical, options)),
        None if typical.fields.filled() == 1 => Ok(Choice::one(typical.fields.used() - 1, 0)),
        None if typical.reads_as_one_number() && cited.reads_as_one_number() => {
            bail!(
                "{place}: {text} is ambiguous; give --decimal-comma if it is one number, or --column if two"
            )
        }
        None => bail!(
            "{place}: {text} has several columns; choose one with --column, or give --all-columns"
        ),
    }
}

/// An exact match wins over one in another case.
fn find_named_column(
    rows: &[Row<'_>],
    typical: &Row<'_>,
    cited: &Row<'_>,
    name: &str,
    options: &TextOptions,
) -> Result<Choice> {
    // A title may repeat the name, but has fewer fields.
    let candidates = rows
        .iter()
        .enumerate()
        .filter(|(_, row)| row.fields.len() >= typical.fields.used());
    for same in [str::eq, str::eq_ignore_ascii_case] {
        for (index, row) in candidates.clone() {
            let Some(column) = row.fields.iter().position(|field| same(field, name)) else {
                continue;
            };
            let place = row.line.place();
            ensure!(
                !row.fields
                    .iter()
                    .skip(column + 1)
                    .any(|field| same(field, name)),
                "{place}: several columns are named {name:?}; give a number"
            );
            ensure!(
                row.fields.used() <= typical.fields.len(),
                "{place}: the header has more fields than the data; give --delimiter, or a column number"
            );
            return Ok(Choice::one(column, index + 1));
        }
    }

    let is_sole_heading = rows.iter().any(|row| row.line.text.trim() == name);
    if is_sole_heading && typical.fields.len() > 1 && typical.reads_as_one_number() {
        let (place, text) = (cited.line.place(), quoted(&cited.line.text));
        bail!("{place}: {text} is ambiguous; give --decimal-comma if it is one number");
    }
    if let Some(index) = short_header(rows, typical) {
        let mut named = (1..)
            .zip(rows[index].fields.iter())
            .filter(|&(_, field)| field == name);
        if let (Some((column, _)), None) = (named.next(), named.next()) {
            let header = rows[index].line;
            ensure!(
                !options.is_judged || are_row_names(&rows[index + 1..]),
                "{}: {} is one name short; give --column {} if each row starts with its name, or else --column {column}",
                header.place(),
                quoted(&header.text),
                column + 1
            );
            return Ok(Choice {
                has_row_names: true,
                ..Choice::one(column, index + 1)
            });
        }
    }
    let headings = rows.iter().take_while(|row| row.count_numbers() == 0);
    let header = headings.last().unwrap_or(&rows[0]).line;
    let (place, text) = (header.place(), quoted(&header.text));
    bail!("{place}: {text} has no column {name:?} that lines up with the data")
}

fn all_columns(rows: &[Row<'_>], typical: &Row<'_>, options: &TextOptions) -> Choice {
    let as_wide = rows
        .iter()
        .filter(|row| row.fields.len() == typical.fields.len());
    let end = as_wide.map(|row| row.fields.used()).max().unwrap_or(1);
    // A title could be one field short too, so the first field must look like a name.
    let is_named = !typical.numbers[0] && end > 1
        || typical.line.text.starts_with('"') && !typical.line.text.ends_with('"');
    let is_sure = |data| !options.is_judged || are_row_names(data) || are_labels(data);
    match short_header(rows, typical).filter(|&header| is_named && is_sure(&rows[header + 1..])) {
        Some(header) => Choice {
            columns: 1..end,
            after_header: header + 1,
            has_row_names: true,
        },
        None => Choice {
            columns: 0..end,
            after_header: 0,
            has_row_names: false,
        },
    }
}

/// The index of a header just above the data that is one name short.
fn short_header(rows: &[Row<'_>], typical: &Row<'_>) -> Option<usize> {
    let index = rows
        .iter()
        .position(|row| row.fields.len() == typical.fields.len())?
        .checked_sub(1)?;
    let header = &rows[index];
    (header.fields.len() + 1 == typical.fields.len() && !header.line.is_comment).then_some(index)
}
