//! Rows are paired by their place, so labels that say otherwise are refused.

use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};

use anyhow::{Result, bail};

use crate::files::normalized;
use crate::files::text::Table;

/// Among columns without a common name, so many of each table are tried against each other.
const UNNAMED_COLUMNS: usize = 8;
/// So many labels are remembered that stand opposite another.
const STRAYS: usize = 4096;

/// A part of a row that is not read, and so may be its label.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    Column(usize),
    /// All those columns, which the other table may split elsewhere.
    AllColumns,
    /// The comment after the value.
    Remark,
}

impl Part {
    fn texts(self, table: Table<'_>) -> impl Iterator<Item = &str> {
        let columns = match self {
            Part::Column(column) => column..column + 1,
            Part::AllColumns => 0..table.width(),
            Part::Remark => 0..0,
        };
        let is_left_out =
            move |column: &usize| self != Part::AllColumns || !table.columns().contains(column);
        let cells = columns
            .filter(is_left_out)
            .map(move |column| table.cell(column));
        let remark = (self == Part::Remark).then(|| table.remark());
        cells.chain(remark).filter(|text| !text.is_empty())
    }
}

/// A part of our rows, and one of theirs that may be the same.
struct Match {
    parts: [Part; 2],
    /// They share a name or a place.
    is_likely: bool,
    /// Only a guess says that they are labels, so they may not differ at all.
    is_guessed: bool,
    /// The sum of the rows' hashes, which is the same in any order.
    contents: [u64; 2],
    /// Words to the left of the values that stand opposite others. These show a move among labels that differ.
    strays: Option<[HashSet<u64>; 2]>,
    /// The first two rows in which they differ.
    difference: Option<[String; 2]>,
}

impl Match {
    fn new(parts: [Part; 2], is_likely: bool) -> Match {
        Match {
            parts,
            is_likely,
            is_guessed: false,
            contents: [0; 2],
            strays: None,
            difference: None,
        }
    }

    fn add(&mut self, tables: [Table<'_>; 2]) {
        let texts = |side: usize| self.parts[side].texts(tables[side]);
        // Equal rows would add the same to both sums.
        if texts(0).eq(texts(1)) {
            return;
        }
        let labels = [0, 1].map(|side| Label::of(texts(side)));
        if labels[0].hash == labels[1].hash {
            return;
        }
        self.difference
            .get_or_insert_with(|| tables.map(Table::cited_row));
        for (side, label) in labels.iter().enumerate() {
            self.contents[side] = self.contents[side].wrapping_add(label.hash);
            if let Some(strays) = &mut self.strays
                && label.has_word
                && strays[side].len() < STRAYS
            {
                strays[side].insert(label.hash);
            }
        }
    }

    fn has_the_same_labels(&self) -> bool {
        self.contents[0] == self.contents[1]
            || self
                .strays
                .as_ref()
                .is_some_and(|[ours, theirs]| !ours.is_disjoint(theirs))
    }
}

struct Label {
    hash: u64,
    has_word: bool,
}

impl Label {
    /// Padding does not count, and `1` and `1.0` are one label.
    fn of<'a>(texts: impl Iterator<Item = &'a str>) -> Label {
        let (mut hasher, mut has_word) = (DefaultHasher::new(), false);
        for word in texts.flat_map(str::split_whitespace) {
            let respelled = || normalized(&word.replace(',', ".")).parse().ok();
            let may_be_number = !word.starts_with(char::is_alphabetic);
            let number = may_be_number
                .then(|| word.parse::<f64>().ok().or_else(respelled))
                .flatten();
            match number {
                // An identifier may have more digits than an `f64`.
                Some(x) if x.abs() < 1e15 || word.contains(['.', ',', 'e', 'E']) => {
                    (x + 0.0).to_bits().hash(&mut hasher)
                }
                _ => word.hash(&mut hasher),
            }
            has_word |= number.is_none();
        }
        Label {
            hash: hasher.finish(),
            has_word,
        }
    }
}

pub(super) struct Labels {
    /// Those of one of our parts are adjacent.
    matches: Vec<Match>,
}

impl Labels {
    pub(super) fn new([ours, theirs]: [Table<'_>; 2]) -> Labels {
        let unread = |table: Table<'_>| {
            let read = table.columns();
            (0..table.width()).filter(move |column| !read.contains(column))
        };
        let mut matches = vec![Match::new([Part::Remark; 2], true)];
        if unread(theirs).next().is_none() {
            return Labels { matches };
        }
        if ours.width() != theirs.width() {
            matches.push(Match::new([Part::AllColumns; 2], true));
        }
        let [our_names, their_names] =
            [ours, theirs].map(|table| table.headers().last().map_or(&[][..], Vec::as_slice));
        let places: HashMap<_, _> = their_names.iter().zip(0..).collect();
        for (rank, column) in unread(ours).enumerate() {
            let name = our_names.get(column).filter(|name| !name.is_empty());
            let namesake = name.and_then(|name| match their_names.get(column) {
                Some(opposite) if opposite == name => Some(column),
                _ => places.get(name).copied(),
            });
            let (likely, is_early) = (namesake.unwrap_or(column), rank < UNNAMED_COLUMNS);
            matches.push(Match {
                is_guessed: column == 0 && ours.has_row_names() && theirs.has_row_names(),
                strays: (is_early && column < ours.columns().start).then(Default::default),
                ..Match::new([column, likely].map(Part::Column), true)
            });
            if is_early && namesake.is_none() {
                let others = unread(theirs)
                    .take(UNNAMED_COLUMNS)
                    .filter(|&other| other != likely);
                matches.extend(
                    others.map(|other| Match::new([column, other].map(Part::Column), false)),
                );
            }
        }
        Labels { matches }
    }

    /// Takes in the current rows.
    pub(super) fn add(&mut self, tables: [Table<'_>; 2]) {
        self.matches.iter_mut().for_each(|pair| pair.add(tables));
    }

    pub(super) fn ensure_same_order(&self, files: &[String; 2]) -> Result<()> {
        for candidates in self.matches.chunk_by(|a, b| a.parts[0] == b.parts[0]) {
            let alike = candidates
                .iter()
                .filter(|pair| pair.has_the_same_labels() || pair.is_guessed);
            let best = alike.min_by_key(|pair| (!pair.is_likely, pair.difference.is_some()));
            let Some((pair, [ours, theirs])) =
                best.and_then(|pair| Some((pair, pair.difference.as_ref()?)))
            else {
                continue;
            };
            let cause = match pair.parts[0] {
                _ if !pair.has_the_same_labels() => {
                    "the fields that were taken for the rows' names differ".into()
                }
                Part::Column(column) => {
                    format!("column {} has the same labels in another order", column + 1)
                }
                _ => "the rows have the same labels in another order".into(),
            };
            bail!(
                "{cause}\n  {}: {ours}\n  {}: {theirs}\nalign the rows, or give --by-position to pair them as they stand",
                files[0],
                files[1]
            );
        }
        Ok(())
    }
}
