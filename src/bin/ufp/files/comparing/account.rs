//! The account of all that two inputs leave out, without which they do not pass.
//!
//! Guesses decide what is a title, a comment, a spacer or a label. So each such part must be the same in both
//! inputs, or hold no data, or be excluded by a flag. The inputs advance one value at a time, and are
//! reviewed after each, which takes constant memory.

use std::hash::Hasher;

use anyhow::{Error, Result, anyhow, bail};

use super::labels::{Labels, ensure_same_columns};
use crate::files::Input;
use crate::files::text::{Doubt, LeftOut, SkippedLine};

/// An input, and what it has left out since the last review.
pub(super) type Side<'a, 'input> = (&'a Input<'input>, &'a LeftOut);

pub(super) struct Account {
    names: [String; 2],
    /// Both are texts that are read at the same columns, or one is none.
    reads_alike: bool,
    labels: Option<Labels>,
    /// The first line of each input's first blank row.
    first_blank: [Option<u64>; 2],
    /// The side and the line of the first blank row that the other input lacks.
    lone_blank: Option<(usize, u64)>,
}

impl Account {
    pub(super) fn open(ours: &Input<'_>, theirs: &Input<'_>) -> Result<Account> {
        let names = [ours.name.clone(), theirs.name.clone()];
        let tables = ours.table().zip(theirs.table()).map(<[_; 2]>::from);
        let labelled = tables.filter(|_| !ours.is_paired_by_position());
        if let Some(tables) = labelled {
            ensure_same_columns(tables, &names)?;
        }
        Ok(Account {
            names,
            reads_alike: tables.is_none_or(|[ours, theirs]| ours.columns() == theirs.columns()),
            labels: labelled.and_then(Labels::new),
            first_blank: [None; 2],
            lone_blank: None,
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
            self.review_lines(left_out.map(|side| &side.lines[..]))?;
        }
        if left_out.iter().any(|side| side.blank_rows > 0) {
            self.review_blank_rows(left_out, is_end)?;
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

    fn review_lines(&self, lines: [&[SkippedLine]; 2]) -> Result<()> {
        let [ours, theirs] =
            lines.map(|side| Vec::from_iter(side.iter().filter(|line| line.doubt > Doubt::None)));
        for index in 0..ours.len().max(theirs.len()) {
            let pair = match [ours.get(index).copied(), theirs.get(index).copied()] {
                [Some(a), Some(b)] if self.hides_nothing(a, b) => continue,
                [Some(lone), None] => [Some(lone), namesake(lone, lines[1])],
                [None, Some(lone)] => [namesake(lone, lines[0]), Some(lone)],
                pair => pair,
            };
            if let [Some(lone), None] | [None, Some(lone)] = pair
                && lone.doubt == Doubt::Slight
            {
                continue;
            }
            return Err(self.unaccounted(pair, lines));
        }
        Ok(())
    }

    /// `lines` are all those at the place of the `pair`.
    fn unaccounted(&self, pair: [Option<&SkippedLine>; 2], lines: [&[SkippedLine]; 2]) -> Error {
        let [ours, theirs] = [0, 1].map(|side| {
            let line = pair[side].map_or("no such line", |line| &line.cited);
            format!("{}: {line}", self.names[side])
        });
        let last_titles = [0, 1].map(|side| {
            let in_doubt = lines[side].iter().filter(|line| line.doubt > Doubt::None);
            let titles = in_doubt.chain(pair[side]).filter(|line| line.is_title);
            titles.map(|line| line.number).max().unwrap_or(0)
        });
        let skip = match last_titles {
            [ours, theirs] if ours == theirs => format!("--skip-lines {ours}"),
            [ours, theirs] => format!("--skip-lines {ours} --want-skip-lines {theirs}"),
        };
        let advice = match pair.iter().flatten().any(|line| line.is_title) {
            true => {
                format!("give {skip} if it is no data, or else a --delimiter that fits every row")
            }
            false => "give --comments skip if it is no data, or else --comments read".into(),
        };
        anyhow!(
            "a line that was not compared may hide a difference\n  {ours}\n  {theirs}\n{advice}"
        )
    }

    /// Read at other columns, one line may give each input another value.
    fn hides_nothing(&self, ours: &SkippedLine, theirs: &SkippedLine) -> bool {
        let may_differ_in_itself =
            !self.reads_alike && ours.doubt == Doubt::Strong && ours.has_several_values;
        ours.content.finish() == theirs.content.finish() && !may_differ_in_itself
    }

    /// Blank rows in one input alone are spacers. In both they may be missing values, which must line up.
    fn review_blank_rows(&mut self, left_out: [&LeftOut; 2], is_end: bool) -> Result<()> {
        for (first, side) in self.first_blank.iter_mut().zip(left_out) {
            *first = first.or((side.blank_rows > 0).then_some(side.first_blank_line));
        }
        // After the last value they move no other.
        if left_out[0].blank_rows != left_out[1].blank_rows && !is_end {
            let side = usize::from(left_out[0].blank_rows < left_out[1].blank_rows);
            self.lone_blank
                .get_or_insert((side, left_out[side].first_blank_line));
        }
        if let ([Some(ours), Some(theirs)], Some((side, line))) =
            (self.first_blank, self.lone_blank)
        {
            let mut lines = [ours, theirs];
            lines[side] = line;
            bail!(
                "blank rows are at different places\n  {}: line {}\n  {}: line {}\ngive --missing nan if they are missing values, or remove them",
                self.names[0],
                lines[0],
                self.names[1],
                lines[1]
            );
        }
        Ok(())
    }
}

/// A line that starts as `line` does, and may be the same row with a word for its value.
fn namesake<'a>(line: &SkippedLine, others: &'a [SkippedLine]) -> Option<&'a SkippedLine> {
    others
        .iter()
        .find(|other| other.doubt == Doubt::None && other.first_word == line.first_word)
}
