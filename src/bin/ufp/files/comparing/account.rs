//! The account of all that two inputs leave out, without which they do not pass.
//!
//! Guesses decide what is a title, a comment, a spacer or a label. So each such part must be the same in both
//! inputs, or hold no data, or be excluded by a flag. The inputs advance one value at a time, and are
//! reviewed after each, which takes constant memory.

use std::hash::Hasher;

use anyhow::{Error, Result, anyhow, bail};

use super::columns::ensure_same_columns;
use super::labels::Labels;
use crate::files::text::{Doubt, LeftOut, SkippedLine};
use crate::files::{Column, Input};

/// An input, and what it has left out since the last review.
pub(super) type Side<'a, 'input> = (&'a Input<'input>, &'a LeftOut);

pub(super) struct Account {
    names: [String; 2],
    /// Both are texts that are read at the same columns, or one is none.
    reads_alike: bool,
    labels: Option<Labels>,
    /// For each input, the first line in slight doubt that the other lacks.
    extra_line: [Option<SkippedLine>; 2],
    /// For each input, the line of the first blank rows of which the other has fewer.
    extra_blank: [Option<u64>; 2],
}

impl Account {
    pub(super) fn open(ours: &Input<'_>, theirs: &Input<'_>) -> Result<Account> {
        let names = [ours.name.clone(), theirs.name.clone()];
        let tables = ours.table().zip(theirs.table()).map(<[_; 2]>::from);
        let labelled = tables.filter(|_| {
            ours.text_options()
                .is_some_and(|options| !options.by_position)
        });
        if let Some(tables) = labelled {
            ensure_same_columns(tables, &names)?;
        }
        Ok(Account {
            names,
            reads_alike: tables.is_none_or(|[ours, theirs]| ours.columns() == theirs.columns()),
            labels: labelled.map(Labels::new),
            extra_line: [None, None],
            extra_blank: [None; 2],
        })
    }

    /// Both have read the same number of values. `is_end` says that they found no more.
    pub(super) fn review(
        &mut self,
        ours: Side<'_, '_>,
        theirs: Side<'_, '_>,
        is_end: bool,
    ) -> Result<()> {
        let left_out = [ours.1, theirs.1];
        if left_out.iter().any(|side| !side.lines.is_empty()) {
            self.review_lines([ours.0, theirs.0], left_out.map(|side| &side.lines[..]))?;
        }
        if left_out.iter().any(|side| side.blank_rows > 0) {
            self.review_blank_rows(left_out)?;
        }
        if let (Some(labels), Some(our_table), Some(their_table)) =
            (&mut self.labels, ours.0.table(), theirs.0.table())
        {
            if left_out.iter().all(|side| side.has_row) {
                labels.add([our_table, their_table]);
            }
            if is_end {
                labels.ensure_same_order(&self.names)?;
            }
        }
        Ok(())
    }

    fn review_lines(&mut self, inputs: [&Input<'_>; 2], lines: [&[SkippedLine]; 2]) -> Result<()> {
        let [ours, theirs] =
            lines.map(|side| Vec::from_iter(side.iter().filter(|line| line.doubt > Doubt::None)));
        for index in 0..ours.len().max(theirs.len()) {
            let pair = match [ours.get(index).copied(), theirs.get(index).copied()] {
                [Some(a), Some(b)] if self.hides_nothing(a, b) => continue,
                [Some(lone), None] => [Some(lone), namesake(lone, lines[1])],
                [None, Some(lone)] => [namesake(lone, lines[0]), Some(lone)],
                pair => pair,
            };
            let pair = match pair {
                // As with blank rows, only one input may have more.
                [Some(lone), None] | [None, Some(lone)] if lone.doubt == Doubt::Slight => {
                    self.extra_line[usize::from(pair[0].is_none())]
                        .get_or_insert_with(|| lone.clone());
                    if self.extra_line.iter().any(Option::is_none) {
                        continue;
                    }
                    self.extra_line.each_ref().map(Option::as_ref)
                }
                _ => pair,
            };
            return Err(unaccounted(inputs, pair, lines));
        }
        Ok(())
    }

    /// Read at other columns, one line may give each input another value.
    fn hides_nothing(&self, ours: &SkippedLine, theirs: &SkippedLine) -> bool {
        ours.content.finish() == theirs.content.finish()
            && (self.reads_alike || !ours.has_several_values)
    }

    /// Extra blank rows in one input alone are spacers: as missing values they would make it the longer.
    fn review_blank_rows(&mut self, left_out: [&LeftOut; 2]) -> Result<()> {
        for side in [0, 1] {
            if left_out[side].blank_rows > left_out[1 - side].blank_rows {
                self.extra_blank[side].get_or_insert(left_out[side].first_blank_line);
            }
        }
        if let ([Some(ours), Some(theirs)], [our_name, their_name]) =
            (self.extra_blank, &self.names)
        {
            bail!(
                "blank rows are at different places\n  {our_name}: line {ours}\n  {their_name}: line {theirs}\ngive --missing nan if they are missing values, or remove them"
            );
        }
        Ok(())
    }
}

/// `lines` are all those at the place of the `pair`.
fn unaccounted(
    inputs: [&Input<'_>; 2],
    pair: [Option<&SkippedLine>; 2],
    lines: [&[SkippedLine]; 2],
) -> Error {
    let [ours, theirs] = [0, 1].map(|side| {
        let line = pair[side].map_or("no such line", |line| &line.cited);
        format!("{}: {line}", inputs[side].name)
    });
    let advice = if pair.iter().flatten().any(|line| line.is_title) {
        let last_titles = [0, 1].map(|side| {
            let in_doubt = lines[side].iter().filter(|line| line.doubt > Doubt::None);
            let titles = in_doubt.chain(pair[side]).filter(|line| line.is_title);
            titles.map(|line| line.number).max()
        });
        let flags = flags_to_skip(inputs, last_titles);
        format!("give {flags} if it is no data, or else a --delimiter that fits every row")
    } else {
        "give --comments skip if it is no data, or else --comments read".into()
    };
    anyhow!("a line that was not compared may hide a difference\n  {ours}\n  {theirs}\n{advice}")
}

/// The flags that exclude each text's lines up to its last title. A header among them takes its names with it.
fn flags_to_skip(inputs: [&Input<'_>; 2], last_titles: [Option<u64>; 2]) -> String {
    let (mut flags, mut earlier) = (Vec::new(), None);
    for (input, last_title) in inputs.into_iter().zip(last_titles) {
        let Some((options, table)) = input.text_options().zip(input.table()) else {
            continue;
        };
        let lines = last_title.or(options.skip_lines).unwrap_or(0);
        let column = matches!(table.choice(), Some(Column::Name(_))).then(|| table.columns().end);
        // The second inherits the first one's flags.
        if earlier.replace((lines, column)) != Some((lines, column)) {
            let prefix = options.flag_prefix;
            flags.push(format!("--{prefix}skip-lines {lines}"));
            flags.extend(column.map(|number| format!("--{prefix}column {number}")));
        }
    }
    flags.join(" ")
}

/// A line that starts as `line` does, and may be the same row with a word for its value.
fn namesake<'a>(line: &SkippedLine, others: &'a [SkippedLine]) -> Option<&'a SkippedLine> {
    others
        .iter()
        .find(|other| other.doubt == Doubt::None && other.first_word == line.first_word)
}
