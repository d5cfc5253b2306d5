//! Rows with nothing in them. A spreadsheet means nothing by one, but pandas means NaN.

/// A run of blank lines.
#[derive(Clone, Copy, Default)]
pub(super) struct Blanks {
    /// Lines such as `,,`.
    delimited: u64,
    empty: u64,
    pub(super) first_line: u64,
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
