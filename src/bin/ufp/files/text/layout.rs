//! Working out a table's column and first row of data from its first lines.

use anyhow::{Context, Result, bail, ensure};

use super::cell::{DecimalMarks, could_be_grouped, is_failed_number};
use super::fields::{Delimiter, Fields};
use super::lines::Line;
use super::sample::{COMMA, Row, SEMICOLON, most_common_delimiter};
use super::{Column, TextOptions, quoted};
use crate::files::element::Element;

pub(super) struct Layout {
    delimiter: Delimiter,
    column: usize,
    /// No column was named, so no other may hold anything.
    is_sole_column: bool,
    /// The fields of the first row of data, with and without empty ones at the end.
    width: (usize, usize),
    marks: DecimalMarks,
}

impl Layout {
    /// Also returns the index in `sample` of the first row of data.
    pub(super) fn find(sample: &[Line], options: &TextOptions) -> Result<(Layout, usize)> {
        // Excel's hint.
        let declared = sample[0]
            .text
            .strip_prefix("sep=")
            .and_then(|rest| rest.parse().ok());
        let stated = options.delimiter.or(declared);
        let delimiter = stated.unwrap_or_else(|| most_common_delimiter(sample, options));
        let rows: Vec<Row<'_>> = sample
            .iter()
            .map(|line| Row::new(line, delimiter))
            .collect();
        let as_wide = |row: &&Row<'_>| {
            rows.iter()
                .filter(|other| other.fields.len() == row.fields.len())
                .count()
        };
        let Some(typical) = rows
            .iter()
            .filter(|row| row.count_numbers() > 0)
            .max_by_key(as_wide)
        else {
            let last = &sample[sample.len() - 1];
            bail!(
                "{}: {} is not a number, and no line above has one",
                last.place(),
                quoted(&last.text)
            );
        };

        let (column, after_header) = choose_column(&rows, typical, options)?;
        let is_data = |row: &Row<'_>| {
            let cell = row.fields.get(column).filter(|_| !row.line.is_comment());
            let like_typical = row.fields.len() == typical.fields.len() && row.count_numbers() > 0;
            cell.is_some_and(|cell| row.numbers[column] || like_typical || is_failed_number(cell))
        };
        let first = (after_header..rows.len()).find(|&i| is_data(&rows[i]));
        let first = first.with_context(|| {
            format!(
                "{}: column {} has no number",
                typical.line.place(),
                column + 1
            )
        })?;
        let (above, data) = rows.split_at(first);
        let comma_is_a_guess = stated.is_none() && delimiter == COMMA;
        ensure_unambiguous(above, data, comma_is_a_guess, column, options)
            .with_context(|| data[0].line.place())?;

        // A bare 1,5 among single numbers may be two values, so it shows nothing.
        let shows_decimal_comma = |row: &Row<'_>| {
            let mut numbers = row
                .fields
                .iter()
                .zip(&row.numbers)
                .filter(|&(_, &is_number)| is_number);
            (delimiter != Delimiter::None || row.line.text.contains('"'))
                && numbers.any(|(cell, _)| cell.contains(',') && !could_be_grouped(cell, ','))
        };
        let layout = Layout {
            delimiter,
            column,
            is_sole_column: options.column.is_none(),
            width: (data[0].fields.len(), data[0].fields.used()),
            marks: DecimalMarks::new(options.decimal_comma || data.iter().any(shows_decimal_comma)),
        };
        Ok((layout, first))
    }

    pub(super) fn has_other_columns(&self) -> bool {
        self.width.0 > 1 && !self.is_sole_column
    }

    /// The number in a row of data.
    pub(super) fn read<T: Element>(&mut self, line: &str, fields: &mut Fields) -> Result<T> {
        let fields = fields.split(line, self.delimiter);
        ensure!(
            fields.len() == self.width.0 || fields.used() == self.width.1,
            "{} has {} fields, but the first row of data has {}",
            quoted(line),
            fields.len(),
            self.width.0
        );
        ensure!(
            !self.is_sole_column || fields.filled() <= 1,
            "{} has several columns; choose one with --column",
            quoted(line)
        );
        self.marks.read(
            fields.get(self.column).unwrap_or_default(),
            self.delimiter == SEMICOLON,
        )
    }
}

/// The column's index, and the first row that may be data.
fn choose_column(
    rows: &[Row<'_>],
    typical: &Row<'_>,
    options: &TextOptions,
) -> Result<(usize, usize)> {
    let (place, text) = (typical.line.place(), quoted(&typical.line.text));
    match &options.column {
        Some(Column::Number(0)) => bail!("columns are counted from 1"),
        Some(Column::Number(number)) => {
            ensure!(
                rows.iter().any(|row| row.fields.len() >= *number),
                "{place}: {text} has no column {number}"
            );
            Ok((number - 1, 0))
        }
        Some(Column::Name(name)) => find_named_column(rows, typical, name),
        None if typical.fields.filled() == 1 => Ok((typical.fields.used() - 1, 0)),
        None if typical.reads_as_one_number() => {
            bail!(
                "{place}: {text} is ambiguous; give --decimal-comma if it is one number, or --column if two"
            )
        }
        None => bail!("{place}: {text} has several columns; choose one with --column"),
    }
}

/// As [`choose_column`]. An exact match wins over one in another case.
fn find_named_column(rows: &[Row<'_>], typical: &Row<'_>, name: &str) -> Result<(usize, usize)> {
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
            return Ok((column, index + 1));
        }
    }

    let is_sole_heading = rows.iter().any(|row| row.line.text.trim() == name);
    if is_sole_heading && typical.fields.len() > 1 && typical.reads_as_one_number() {
        let (place, text) = (typical.line.place(), quoted(&typical.line.text));
        bail!("{place}: {text} is ambiguous; give --decimal-comma if it is one number");
    }
    let headings = rows.iter().take_while(|row| row.count_numbers() == 0);
    let header = headings.last().unwrap_or(&rows[0]).line;
    let (place, text) = (header.place(), quoted(&header.text));
    bail!("{place}: {text} has no column {name:?} that lines up with the data")
}

/// Catches a first row of data that could as well be something else.
fn ensure_unambiguous(
    above: &[Row<'_>],
    data: &[Row<'_>],
    comma_is_a_guess: bool,
    column: usize,
    options: &TextOptions,
) -> Result<()> {
    let (first, text) = (&data[0], quoted(&data[0].line.text));
    let (cell, number) = (
        first.fields.get(column).unwrap_or_default(),
        first.line.number,
    );
    ensure!(
        first.numbers[column] || cell.is_empty(),
        "{} is not a number; if this line is a heading, give --skip-lines {number}",
        quoted(cell)
    );

    let under_one_heading = above.last().is_some_and(|row| row.fields.len() == 1);
    let all_single_numbers = data.iter().all(Row::reads_as_one_number);
    ensure!(
        !(comma_is_a_guess && column == 0 && under_one_heading && all_single_numbers),
        "{text} is ambiguous; give --decimal-comma if it is one number, or --delimiter , if two"
    );

    // Such as the title `Run,5`, or a header with a number for a name.
    let stands_out = |other: usize| {
        let is_number = |row: &Row<'_>| row.numbers.get(other) == Some(&true);
        !is_number(first)
            && data.len() > 1
            && data[1..]
                .iter()
                .all(|row| is_number(row) || row.line.is_comment())
    };
    let has_header = above
        .last()
        .is_some_and(|row| row.fields.len() == first.fields.len());
    ensure!(
        options.skip_lines.is_some()
            || has_header
            || !first.numbers[column]
            || !(0..first.fields.len()).any(stands_out),
        "{text} may be a heading or data; give --skip-lines {number} for a heading, or {} for data",
        number - 1
    );
    Ok(())
}
