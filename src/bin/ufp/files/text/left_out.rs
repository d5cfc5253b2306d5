//! What a reader passed over, for `diff` to account for.

use std::hash::{DefaultHasher, Hash};

use super::doubt::Doubt;
use super::fields::Fields;
use super::lines::Line;
use super::sample::MAX_LINES;
use super::words::{is_whole, values_in, words_in};

/// All since the last time that it was taken.
#[derive(Default)]
pub(in crate::files) struct LeftOut {
    pub(in crate::files) lines: Vec<SkippedLine>,
    pub(in crate::files) blank_rows: u64,
    pub(in crate::files) first_blank_line: u64,
    /// A row that is not blank was begun, whose other columns are left out.
    pub(in crate::files) has_row: bool,
}

/// A title or a comment.
#[derive(Clone)]
pub(in crate::files) struct SkippedLine {
    pub(in crate::files) number: u64,
    pub(in crate::files) cited: String,
    pub(in crate::files) first_word: String,
    /// A hash of its words, so that padding, the delimiter and dates do not count.
    pub(in crate::files) content: DefaultHasher,
    pub(in crate::files) doubt: Doubt,
    /// They could be two columns of a row.
    pub(in crate::files) has_several_values: bool,
    /// Or else a comment.
    pub(in crate::files) is_title: bool,
}

impl LeftOut {
    /// `fields` are those of the part that was skipped.
    pub(super) fn add(&mut self, line: &Line, fields: &Fields, doubt: Doubt, is_title: bool) {
        // To keep the memory constant, the last entry stands for all lines after it too.
        if self.lines.len() < MAX_LINES {
            let first_word = fields.iter().flat_map(str::split_whitespace).next();
            self.lines.push(SkippedLine {
                number: line.number,
                cited: line.cited(),
                first_word: first_word.unwrap_or_default().chars().take(60).collect(),
                content: DefaultHasher::new(),
                doubt,
                has_several_values: false,
                is_title,
            });
        }
        let last = self.lines.last_mut().expect("one was added");
        last.doubt = last.doubt.max(doubt);
        let values = || fields.iter().flat_map(values_in);
        last.has_several_values |=
            values().nth(1).is_some() && (doubt == Doubt::Strong || !values().all(is_whole));
        for field in fields.iter().take(fields.used()) {
            words_in(field).for_each(|word| word.hash(&mut last.content));
            b','.hash(&mut last.content);
        }
        b'\n'.hash(&mut last.content);
    }

    pub(super) fn add_blank_rows(&mut self, count: u64, first_line: u64) {
        if self.blank_rows == 0 {
            self.first_blank_line = first_line;
        }
        self.blank_rows += count;
    }
}
