//! The first lines of a text, and the delimiter that they point to.

use super::TextOptions;
use super::cell::{is_grouped, is_number};
use super::fields::{Delimiter, Fields};
use super::lines::Line;

pub(super) const MAX_LINES: usize = 1000;
pub(super) const MAX_BYTES: usize = 1 << 21;

pub(super) const COMMA: Delimiter = Delimiter::Byte(b',');
pub(super) const SEMICOLON: Delimiter = Delimiter::Byte(b';');

/// A line of the sample, split.
pub(super) struct Row<'a> {
    pub(super) line: &'a Line,
    pub(super) fields: Fields,
    /// Which fields are numbers.
    pub(super) numbers: Vec<bool>,
}

impl<'a> Row<'a> {
    pub(super) fn new(line: &'a Line, delimiter: Delimiter, options: &TextOptions) -> Row<'a> {
        let mut fields = Fields::default();
        // NumPy writes its header as a comment.
        let text = if line.is_comment {
            line.text.trim_start_matches(['#', ' '])
        } else {
            &line.text
        };
        // A grouped number is refused later, by name. Between commas or spaces it may be two.
        let holds_groups =
            matches!(delimiter, Delimiter::Byte(_)) && (delimiter != COMMA || text.contains('"'));
        let is_value = |field| options.is_value(field) || holds_groups && is_grouped(field);
        let numbers = fields
            .split(text, delimiter)
            .iter()
            .map(|field| !line.is_comment && is_value(field))
            .collect();
        Row {
            line,
            fields,
            numbers,
        }
    }

    /// Whether the whole line is a number, if a comma in it is taken for the decimal mark.
    pub(super) fn reads_as_one_number(&self) -> bool {
        is_number(self.line.text.trim())
    }

    /// Whether it is as wide as `data`, and has text only where that has labels.
    pub(super) fn is_label_for_nothing(&self, data: &Row<'_>) -> bool {
        let mut pairs = self
            .fields
            .iter()
            .zip(data.fields.iter().zip(&data.numbers));
        self.fields.len() == data.fields.len()
            && (data.count_numbers() > 0 || self.fields.filled() == 0)
            && pairs.all(|(ours, (theirs, &is_number))| {
                ours.is_empty() || !(is_number || theirs.is_empty())
            })
    }

    pub(super) fn is_all_numbers(&self) -> bool {
        self.count_numbers() > 0 && self.count_numbers() == self.fields.filled()
    }

    pub(super) fn count_numbers(&self) -> usize {
        self.numbers.iter().filter(|&&is_number| is_number).count()
    }
}

pub(super) fn most_common_delimiter(sample: &[Line], options: &TextOptions) -> Delimiter {
    let votes: Vec<_> = sample
        .iter()
        .filter_map(|line| delimiter_of(line, options))
        .collect();
    // A tie goes to the later line, which is less likely a title.
    let count = |candidate: &&Delimiter| votes.iter().filter(|vote| vote == candidate).count();
    votes
        .iter()
        .max_by_key(count)
        .copied()
        .unwrap_or(Delimiter::None)
}

/// The delimiter that gets numbers out of this line, if any does.
fn delimiter_of(line: &Line, options: &TextOptions) -> Option<Delimiter> {
    let share_of_numbers = |delimiter| {
        let row = Row::new(line, delimiter, options);
        let splits = row.fields.len() > 1 || delimiter == Delimiter::None;
        if splits {
            row.count_numbers() as f64 / row.fields.len() as f64
        } else {
            0.0
        }
    };
    let comma_may_split = !options.decimal_comma || line.text.contains('"');
    let comma_wins =
        comma_may_split && share_of_numbers(COMMA) >= share_of_numbers(Delimiter::Spaces);
    let loose = if comma_wins { COMMA } else { Delimiter::Spaces };
    let candidates = [
        SEMICOLON,
        Delimiter::Byte(b'\t'),
        Delimiter::Byte(b'|'),
        loose,
        Delimiter::None,
    ];
    candidates
        .into_iter()
        .find(|&delimiter| share_of_numbers(delimiter) > 0.0)
}
