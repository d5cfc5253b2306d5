//! Whether a line that was taken for a title or a comment could be data.
//!
//! Too much doubt costs the user a flag, but only where two files differ. Too little hides a difference.

use std::ops::Range;

use super::cell::{is_number, starts_as_special};
use super::fields::{Delimiter, Fields};
use super::hex::is_bare_pattern;
use super::lines::looks_like_text;
use super::sample::Row;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::files) enum Doubt {
    /// It holds no value.
    None,
    /// It holds a number, but is no row of this table. One file may have it alone.
    Slight,
    /// It may be a row.
    Strong,
}

/// What a row of the table looks like.
pub(super) struct RowShape {
    delimiter: Delimiter,
    /// The fields on either side of the first value that is read.
    before: usize,
    after: usize,
    /// Rows have words, so a row may look like a title or a header.
    has_words: bool,
    /// A row may look like a comment.
    may_start_with_hash: bool,
}

impl RowShape {
    pub(super) fn new(first: &Row<'_>, delimiter: Delimiter, column: usize) -> RowShape {
        RowShape {
            delimiter,
            before: column,
            after: first.fields.used().saturating_sub(column + 1),
            has_words: first.count_numbers() < first.fields.filled(),
            may_start_with_hash: match delimiter {
                Delimiter::Byte(_) => first.fields.len() > 1,
                _ => !first.numbers[0],
            },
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
            place if place < header => self.doubt_on_title(&row.line.text),
            _ if is_comment(row) => self.doubt_on_comment(&row.line.text),
            place if place == header && self.delimiter != Delimiter::None => Some(Doubt::None),
            place => Some(self.doubt_on_stray_line(
                &row.line.whole(),
                place == header || index + 1 == above.len(),
            )),
        };
        above.iter().enumerate().map(doubt).collect()
    }

    /// Whether a line without numbers heads the table, and is not just a row of words.
    fn may_be_headed_by(&self, row: &Row<'_>) -> bool {
        let is_prose = self.has_words && row.line.is_comment;
        let has_value = match self.delimiter {
            Delimiter::None => values_in(&row.line.text).any(|value| !is_whole(value)),
            _ => row.fields.iter().any(is_number),
        };
        !is_prose && !has_value
    }

    /// For a line above a header that the user has not named.
    fn doubt_on_title(&self, text: &str) -> Option<Doubt> {
        (self.has_words && self.has_value_in_place(text)).then_some(Doubt::Strong)
    }

    /// For a line with no header below it. The last one may be a single column's header.
    fn doubt_on_stray_line(&self, text: &str, is_last: bool) -> Doubt {
        let mut fields = Fields::default();
        let fields = fields.split(text, self.delimiter);
        let mut values = fields.iter().flat_map(values_in).peekable();
        if values.peek().is_none() || is_date(text) {
            return Doubt::None;
        }
        let may_be_header = is_last && self.delimiter == Delimiter::None;
        match !may_be_header && (self.has_words || !values.all(is_whole)) {
            true => Doubt::Strong,
            false => Doubt::Slight,
        }
    }

    pub(super) fn doubt_on_comment(&self, text: &str) -> Option<Doubt> {
        match self.may_start_with_hash && self.has_value_in_place(text) {
            true => Some(Doubt::Strong),
            false => doubt_on_remark(text),
        }
    }

    /// Labels of several words move the value, so its place may count from either end.
    fn has_value_in_place(&self, text: &str) -> bool {
        let mut fields = Fields::default();
        let fields = fields.split(text, self.delimiter);
        let from_the_end = fields.used().checked_sub(self.after + 1);
        let mut places = from_the_end.into_iter().chain([self.before]);
        let holds_value = |place| {
            fields
                .get(place)
                .is_some_and(|field| is_value(field.trim_start_matches(['#', ' '])))
        };
        places.any(holds_value) && !is_date(text)
    }
}

/// For a comment that is no row. It may still be numbers, or the end of a row whose label has a `#`.
pub(super) fn doubt_on_remark(text: &str) -> Option<Doubt> {
    let text = text.trim_start_matches(['#', ' ', '\t']);
    let last = text.rsplit([',', ';', '|', '\t']).next().unwrap_or(text);
    let mut words = last.split_whitespace().peekable();
    (words.peek().is_some() && words.all(is_number) && !is_date(text)).then_some(Doubt::Slight)
}

/// Whether this is text with no value in it but whole numbers among words, such as a count or a version.
pub(in crate::files) fn is_prose(bytes: &[u8]) -> bool {
    let is_prose = |line: &str| {
        let mut values = values_in(line).peekable();
        values.peek().is_none() || line.contains(char::is_alphabetic) && values.all(is_whole)
    };
    looks_like_text(bytes) && str::from_utf8(bytes).is_ok_and(|text| text.lines().all(is_prose))
}

/// The words of a text that are or hold a value, such as `17`, `NaN` and `1.5eV`, but not `x1` or `2031-05-01`.
pub(super) fn values_in(text: &str) -> impl Iterator<Item = &str> {
    let is_clock = |word: &str| {
        word.bytes()
            .all(|byte| byte.is_ascii_digit() || byte == b':')
            && word.matches(':').count() == 2
    };
    text.split(|c: char| c.is_whitespace() || ",;|=()[]{}\"'".contains(c))
        .filter(move |word| !is_clock(word) && !is_timestamp(word))
        .flat_map(|word| word.split(':'))
        .filter(|word| is_value(word))
}

fn is_value(word: &str) -> bool {
    let is_fraction = |bytes: &[u8]| matches!(bytes, [b'0'..=b'9', b'.' | b',', b'0'..=b'9']);
    let has_fraction = word
        .as_bytes()
        .windows(3)
        .filter(|bytes| is_fraction(bytes))
        .count()
        == 1;
    is_number(word)
        || !word.contains(' ') && (has_fraction || starts_as_special(word) || is_bare_pattern(word))
}

fn is_whole(value: &str) -> bool {
    value.parse::<i64>().is_ok()
}

/// `2031-05-01`, with or without a time.
fn is_timestamp(word: &str) -> bool {
    matches!(
        word.as_bytes(),
        [b'1' | b'2', _, _, _, b'-', _, _, b'-', ..]
    )
}

/// Whether it names a day, a month and a year, and has no value that could not be part of a date.
fn is_date(text: &str) -> bool {
    const MONTHS: &str =
        "january february march april may june july august september october november december";
    let is_month = |word: &str| {
        word.len() >= 3
            && MONTHS
                .split(' ')
                .any(|month| month.starts_with(&word.to_lowercase()))
    };
    let count = |range: Range<u16>| {
        values_in(text)
            .filter(|value| value.parse().is_ok_and(|number| range.contains(&number)))
            .count()
    };
    text.split(|c: char| !c.is_alphabetic()).any(is_month)
        && count(1900..2200) == 1
        && count(1..32) > 0
        && count(0..60) + 1 == values_in(text).count()
}
