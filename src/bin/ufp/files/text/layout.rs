//! Working out a table's column and first row of data from its first lines.

use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};

use super::cell::{
    DecimalMarks, could_be_grouped, is_failed_number, is_missing_word, is_number,
    is_spreadsheet_value,
};
use super::columns::{self, Choice};
use super::doubt::{Doubt, RowShape};
use super::fields::{Delimiter, Fields};
use super::header::ensure_number_is_clear;
use super::lines::Line;
use super::sample::{COMMA, Row, SEMICOLON, most_common_delimiter};
use super::{Column, Comments, TextOptions, quoted};

pub(super) struct Layout {
    pub(super) delimiter: Delimiter,
    pub(super) columns: Range<usize>,
    pub(super) has_row_names: bool,
    /// The last few lines above the data that have a field for each column.
    pub(super) headers: Vec<Vec<String>>,
    pub(super) shape: RowShape,
    has_comments: bool,
    /// No column was named, so no other may hold anything.
    pub(super) reads_all: bool,
    /// The fields of the first row of data, with and without empty ones at the end.
    width: (usize, usize),
    marks: DecimalMarks,
}

impl Layout {
    /// Also returns the doubt on each line of `sample` above the data.
    pub(super) fn find(
        sample: &[Line],
        options: &TextOptions,
    ) -> Result<(Layout, Vec<Option<Doubt>>)> {
        // Excel's hint.
        let declared = sample[0]
            .text
            .strip_prefix("sep=")
            .and_then(|rest| rest.parse().ok());
        let stated = options.delimiter.or(declared);
        let delimiter = stated.unwrap_or_else(|| most_common_delimiter(sample, options));
        let rows: Vec<Row<'_>> = sample
            .iter()
            .map(|line| Row::new(line, delimiter, options))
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

        let Choice {
            columns,
            after_header,
            has_row_names,
        } = columns::choose(&rows, typical, options)?;
        let column = columns.start;
        let is_data = |row: &Row<'_>| {
            let cell = row.fields.get(column).filter(|_| !row.line.is_comment);
            let like_typical = row.fields.len() == typical.fields.len() && row.count_numbers() > 0;
            cell.is_some_and(|cell| row.numbers[column] || like_typical || is_failed_number(cell))
        };
        let first = (after_header..rows.len()).find(|&i| is_data(&rows[i]));
        let first = first.with_context(|| {
            format!(
                "{}: column {} has no number",
                rows.iter()
                    .find(|row| row.count_numbers() > 0)
                    .unwrap_or(typical)
                    .line
                    .place(),
                column + 1
            )
        })?;
        let lacks_only_values =
            |&i: &usize| rows[i].is_label_for_nothing(&rows[first]) && !rows[i].line.is_comment;
        let first = (after_header..first)
            .rev()
            .take_while(lacks_only_values)
            .last()
            .unwrap_or(first);
        let (above, data) = rows.split_at(first);
        // A header may have numbers for names.
        let titles = &above[..above.len() - usize::from(after_header > 0 && after_header == first)];
        let may_be_data = |row: &&Row<'_>| {
            row.is_all_numbers()
                || !row.line.is_comment
                    && row.fields.filled() > 0
                    && row
                        .fields
                        .iter()
                        .all(|cell| cell.is_empty() || is_failed_number(cell))
        };
        if let Some(Row { line, .. }) = titles.iter().find(may_be_data) {
            bail!(
                "{}: {} may be data, but does not fit the table; if it is a heading, give --skip-lines {}",
                line.place(),
                quoted(&line.text),
                line.number
            );
        }
        if let Some(Column::Number(number)) = options.column
            && options.is_judged
            && options.skip_lines.is_none()
        {
            ensure_number_is_clear(above, data, number)?;
        }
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
        let mut layout = Layout {
            delimiter,
            headers: Vec::new(),
            shape: RowShape::new(data, delimiter, options),
            has_comments: options.comments != Some(Comments::Read),
            columns,
            has_row_names,
            reads_all: options.column.is_none(),
            width: (data[0].fields.len(), data[0].fields.used()),
            marks: DecimalMarks::new(options.decimal_comma || data.iter().any(shows_decimal_comma)),
        };
        layout.headers = above
            .iter()
            .rev()
            .filter_map(|row| layout.names_in(row))
            .take(4)
            .collect();
        let named = matches!(options.column, Some(Column::Name(_))).then(|| after_header - 1);
        let doubts = layout.doubts_above(above, named, options);
        Ok((layout, doubts))
    }

    /// A name for each column, if the row has as many fields.
    fn names_in(&self, row: &Row<'_>) -> Option<Vec<String>> {
        let unnamed = usize::from(self.has_row_names);
        let is_as_wide = row.fields.len() + unnamed == self.width.0
            || row.fields.used() + unnamed == self.width.1;
        let name = |column: usize| {
            let field = column
                .checked_sub(unnamed)
                .and_then(|column| row.fields.get(column));
            field.unwrap_or_default().to_owned()
        };
        is_as_wide.then(|| (0..self.width().max(self.columns.end)).map(name).collect())
    }

    fn doubts_above(
        &self,
        above: &[Row<'_>],
        named: Option<usize>,
        options: &TextOptions,
    ) -> Vec<Option<Doubt>> {
        let is_comment = |row: &Row<'_>| self.is_comment(row.line, &mut Fields::default());
        let doubts =
            self.shape
                .doubts_above(above, named, |row| self.names_in(row).is_some(), is_comment);
        let is_excluded = |row| options.comments == Some(Comments::Skip) && is_comment(row);
        doubts
            .into_iter()
            .zip(above)
            .map(|(doubt, row)| doubt.filter(|_| !is_excluded(row)))
            .collect()
    }

    pub(super) fn width(&self) -> usize {
        self.width.0
    }

    pub(super) fn has_other_columns(&self) -> bool {
        self.width.0 > 1 && !self.reads_all
    }

    pub(super) fn is_one_column(&self) -> bool {
        self.width.0 == 1
    }

    /// `#like this` is one too, unless it could be a row whose label starts with `#`.
    pub(super) fn is_comment(&self, line: &Line, fields: &mut Fields) -> bool {
        let word = line.text.trim_start().strip_prefix('#');
        let Some(word) = word.filter(|_| self.has_comments && !line.is_comment) else {
            return line.is_comment;
        };
        let is_value = |cell: &str| cell.is_empty() || is_number(cell) || is_failed_number(cell);
        let is_row = !self.is_one_column()
            && self.split(&line.text, fields).is_ok()
            && fields.iter().skip(1).any(is_value);
        !is_row && !is_spreadsheet_value(word)
    }

    /// Splits a row of data, and checks its width.
    pub(super) fn split(&self, line: &str, fields: &mut Fields) -> Result<()> {
        let fields = fields.split(line, self.delimiter);
        ensure!(
            fields.len() == self.width.0 || fields.used() == self.width.1,
            "{} has {} fields, but the first row of data has {}",
            quoted(line),
            fields.len(),
            self.width.0
        );
        let is_unread = |(column, field): (usize, &str)| {
            !(self.columns.contains(&column)
                || field.is_empty()
                || column == 0 && self.has_row_names)
        };
        ensure!(
            !self.reads_all || !fields.iter().enumerate().any(is_unread),
            "{} has several columns, more than the rows before; choose one with --column",
            quoted(line)
        );
        Ok(())
    }

    /// Hands a cell to `parse`, with a point for its decimal mark.
    pub(super) fn read<X>(
        &mut self,
        cell: &str,
        parse: impl FnOnce(&str) -> Result<X>,
    ) -> Result<X> {
        self.marks.read(cell, self.delimiter == SEMICOLON, parse)
    }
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
        "{} is not a number; if this line is a heading, give --skip-lines {number}{}",
        quoted(cell),
        if is_missing_word(cell) {
            ", or else --missing nan"
        } else {
            ""
        }
    );

    ensure!(
        first.count_numbers() > 0 || options.missing.is_some(),
        "the value is missing; give --missing nan, or --skip-lines {number} if this line is a heading"
    );

    let under_one_heading = above.last().is_some_and(|row| row.fields.len() == 1);
    let all_single_numbers = data.iter().all(Row::reads_as_one_number);
    ensure!(
        !(comma_is_a_guess && column == 0 && under_one_heading && all_single_numbers),
        "{text} is ambiguous; give --decimal-comma if it is one number, or --delimiter , if two"
    );

    // Such as the title `Run,5`, or a header with a number for a name.
    let stands_out = |other: usize| {
        let is_missing =
            options.missing.is_some() && other > 0 && first.fields.get(other) == Some("");
        let is_number = |row: &Row<'_>| row.numbers.get(other) == Some(&true);
        let mut later = data[1..]
            .iter()
            .filter(|row| !row.line.is_comment)
            .peekable();
        !(is_number(first) || is_missing) && later.peek().is_some() && later.all(is_number)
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
