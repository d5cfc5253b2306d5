//! Rows with nothing in them. A spreadsheet means nothing by one, but pandas means NaN.

use std::hash::{DefaultHasher, Hasher};

/// A run of blank lines.
#[derive(Clone, Copy, Default)]
pub(super) struct Blanks {
    /// Lines such as `,,`.
    delimited: u64,
    empty: u64,
    first_line: u64,
}

impl Blanks {
    pub(super) fn add(&mut self, line: u64, is_delimited: bool) {
        let (delimited, empty) = (is_delimited.into(), (!is_delimited).into());
        *self = self.then(Blanks {
            delimited,
            empty,
            first_line: line,
        });
    }

    pub(super) fn then(self, later: Blanks) -> Blanks {
        Blanks {
            delimited: self.delimited + later.delimited,
            empty: self.empty + later.empty,
            first_line: if self.rows(true) > 0 {
                self.first_line
            } else {
                later.first_line
            },
        }
    }

    /// How many could be rows of missing values. An empty line can, if there is just one column.
    pub(super) fn rows(self, is_one_column: bool) -> u64 {
        self.delimited + if is_one_column { self.empty } else { 0 }
    }
}

/// Where a text had blank rows among its data, in constant memory.
#[derive(Default)]
pub(in crate::files) struct Gaps {
    count: u64,
    /// A hash of each row's place.
    rows: DefaultHasher,
    /// A hash of the places that have delimited rows, and the last of those.
    places: DefaultHasher,
    last_place: Option<u64>,
    /// Where the first few runs begin.
    lines: Vec<u64>,
}

impl Gaps {
    /// `place` is the number of values before.
    pub(super) fn add(&mut self, blanks: Blanks, rows: u64, place: u64) {
        self.count += rows;
        (0..rows).for_each(|_| self.rows.write_u64(place));
        if blanks.delimited > 0 && self.last_place.replace(place) != Some(place) {
            self.places.write_u64(place);
        }
        if self.lines.len() < 5 {
            self.lines.push(blanks.first_line);
        }
    }

    /// Whether skipping them may have paired values from different rows.
    pub(in crate::files) fn conflict_with(&self, other: &Gaps) -> bool {
        let both_delimited = self.last_place.is_some() && other.last_place.is_some();
        both_delimited && self.places.finish() != other.places.finish()
            || self.count == other.count && self.rows.finish() != other.rows.finish()
    }

    /// `2 blank rows (line 3, line 7)`.
    pub(in crate::files) fn describe(&self) -> String {
        let lines: Vec<_> = self
            .lines
            .iter()
            .map(|line| format!("line {line}"))
            .collect();
        let plural = if self.count == 1 { "" } else { "s" };
        let more = if self.count > lines.len() as u64 {
            ", …"
        } else {
            ""
        };
        format!(
            "{} blank row{plural} ({}{more})",
            self.count,
            lines.join(", ")
        )
    }

    pub(super) fn note(&self) -> Option<String> {
        let advice = "if they are missing values, give --missing nan";
        (self.count > 0).then(|| format!("skipped {}; {advice}", self.describe()))
    }
}
