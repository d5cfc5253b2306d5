//! Whether a line that was taken for a title or a comment could be data.
//!
//! Too much doubt costs the user a flag, but only where two files differ. Too little hides a difference.
//! Labels and units may have any number of words, so a value counts wherever it stands in its line.

use super::TextOptions;
use super::cell::is_number;
use super::fields::{Delimiter, Fields};
use super::hex::{Hex, is_bare_pattern};
use super::sample::Row;
use super::words::{is_date, is_value, is_whole, values_in, words_in};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::files) enum Doubt {
    /// It holds no value.
    None,
    /// It holds a value, but is unlike a row. One file may have it alone.
    Slight,
    /// It may be a row.
    Strong,
}

/// What the rows of a table look like.
pub(super) struct RowShape {
    delimiter: Delimiter,
    is_one_column: bool,
    /// Some have words, so a row may look like a title, a header or a comment.
    has_words: bool,
    has_bare_patterns: bool,
}

impl RowShape {
    pub(super) fn new(data: &[Row<'_>], delimiter: Delimiter, options: &TextOptions) -> RowShape {
        let has_words = |row: &Row<'_>| (1..row.fields.filled()).contains(&row.count_numbers());
        RowShape {
            delimiter,
            is_one_column: data[0].fields.len() == 1,
            has_words: data.iter().any(has_words),
            has_bare_patterns: options.hex == Some(Hex::Bits),
        }
    }

    /// The doubt on each line above the data, or `None` where it may differ freely.
    ///
    /// `named` is the header in which the user's column was found. Without one, it is the last
    /// line that is `as_wide` as a row and holds no value.
    pub(super) fn doubts_above(
        &self,
        above: &[Row<'_>],
        named: Option<usize>,
        as_wide: impl Fn(&Row<'_>) -> bool,
        is_comment: impl Fn(&Row<'_>) -> bool,
    ) -> Vec<Option<Doubt>> {
        let guessed = || {
            above
                .iter()
                .rposition(|row| as_wide(row) && self.may_be_headed_by(row))
        };
        let header = named.or_else(guessed);
        let doubt = |(index, row): (usize, &Row<'_>)| match Some(index) {
            place if place <= named => None,
            place if place < header && !self.has_words => None,
            _ if is_comment(row) => self.doubt_on_comment(&row.line.text),
            // The header may be a row with a word for its value.
            place if place < header => self.holds_a_value(&row.line.text).then_some(Doubt::Slight),
            place if place == header && !self.is_one_column => Some(Doubt::None),
            place => Some(self.doubt_on_stray_line(
                &row.line.whole(),
                place == header || index + 1 == above.len(),
            )),
        };
        above.iter().enumerate().map(doubt).collect()
    }

    fn may_be_headed_by(&self, row: &Row<'_>) -> bool {
        let is_prose = self.has_words && row.line.is_comment;
        let has_value = match self.is_one_column {
            true => !values_in(&row.line.text).all(is_whole),
            false => row.fields.iter().any(is_number),
        };
        !is_prose && !has_value
    }

    /// For a line with no header below it. The last one may be a single column's header.
    fn doubt_on_stray_line(&self, text: &str, is_last: bool) -> Doubt {
        let mut fields = Fields::default();
        let mut words = fields.split(text, self.delimiter).iter().flat_map(words_in);
        if is_date(text) || !words.any(|word| self.is_value(word)) {
            Doubt::None
        } else if is_last && self.is_one_column || !self.has_words && values_in(text).all(is_whole)
        {
            Doubt::Slight
        } else {
            Doubt::Strong
        }
    }

    pub(super) fn doubt_on_comment(&self, text: &str) -> Option<Doubt> {
        if self.is_one_column || !self.holds_a_value(text) {
            return doubt_on_remark(text);
        }
        let ends_in_a_value = words_in(text)
            .last()
            .is_some_and(|word| self.is_value(word));
        match (self.delimiter, self.has_words, ends_in_a_value) {
            (Delimiter::Byte(_), ..) | (_, true, true) => Some(Doubt::Strong),
            (_, false, false) => None,
            _ => Some(Doubt::Slight),
        }
    }

    /// Whether one of its fields is a value, and it is no date.
    fn holds_a_value(&self, text: &str) -> bool {
        let is_value = |field: &str| {
            let mut words = words_in(field).filter(|&word| word != "#");
            is_number(field)
                || words.next().is_some_and(|word| self.is_value(word)) && words.next().is_none()
        };
        let mut fields = Fields::default();
        let has_one = match self.delimiter {
            Delimiter::Byte(_) => fields.split(text, self.delimiter).iter().any(is_value),
            _ => words_in(text).any(|word| self.is_value(word)),
        };
        has_one && !is_date(text)
    }

    fn is_value(&self, word: &str) -> bool {
        is_value(word) || self.has_bare_patterns && is_bare_pattern(word)
    }
}

/// For a comment that is no row. It may still be numbers, or the end of a row whose label has a `#`.
pub(super) fn doubt_on_remark(text: &str) -> Option<Doubt> {
    let text = text.trim_start_matches(['#', ' ', '\t']);
    let last = text.rsplit([',', ';', '|', '\t']).next().unwrap_or(text);
    let mut words = words_in(last).peekable();
    (words.peek().is_some() && words.all(is_value) && !is_date(text)).then_some(Doubt::Slight)
}
