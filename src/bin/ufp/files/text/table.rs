//! A text's columns and its current row, for `diff` to hold against another's.

use std::ops::Range;

use super::Column;
use super::fields::Fields;
use super::layout::Layout;
use super::lines::Line;
use super::rows::Rows;

#[derive(Clone, Copy)]
pub(in crate::files) struct Table<'a> {
    line: &'a Line,
    fields: &'a Fields,
    choice: Option<&'a Column>,
    layout: &'a Layout,
}

impl<'a> Table<'a> {
    pub(super) fn of(rows: &'a Rows<'_>) -> Option<Table<'a>> {
        Some(Table {
            line: &rows.line,
            fields: &rows.fields,
            choice: rows.options.column.as_ref(),
            layout: rows.layout.as_ref()?,
        })
    }

    pub(in crate::files) fn width(self) -> usize {
        self.layout.width()
    }

    /// Those that are read.
    pub(in crate::files) fn columns(self) -> Range<usize> {
        self.layout.columns.clone()
    }

    /// The user's choice.
    pub(in crate::files) fn choice(self) -> Option<&'a Column> {
        self.choice
    }

    /// The first field of each row was taken for its name.
    pub(in crate::files) fn has_row_names(self) -> bool {
        self.layout.has_row_names
    }

    /// The fields of each line that may name the columns, from the data upward.
    pub(in crate::files) fn headers(self) -> &'a [Vec<String>] {
        &self.layout.headers
    }

    pub(in crate::files) fn cell(self, column: usize) -> &'a str {
        self.fields.get(column).unwrap_or_default()
    }

    /// The comment after the row.
    pub(in crate::files) fn remark(self) -> &'a str {
        self.line.remark.trim_start()
    }

    pub(in crate::files) fn cited_row(self) -> String {
        self.line.cited()
    }
}
