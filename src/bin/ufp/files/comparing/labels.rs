//! Values are paired by their place, so labels that say otherwise are refused.

use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};

use anyhow::{Result, bail};

use crate::files::Column;
use crate::files::text::Table;

/// Among columns without a common name, so many of each table are tried against each other.
const UNNAMED_COLUMNS: usize = 8;

/// Fails if the columns that are read are not the same ones, unless the user has named or parted them.
pub(super) fn ensure_same_columns(tables: [Table<'_>; 2], files: &[String; 2]) -> Result<()> {
    let [ours, theirs] = tables;
    if ours.choice() != theirs.choice() || matches!(ours.choice(), Some(Column::Name(_))) {
        return Ok(());
    }
    let places = || ours.columns().zip(theirs.columns());
    let mut has_common_name = false;
    for (our_names, their_names) in ours
        .headers()
        .iter()
        .flat_map(|a| theirs.headers().iter().map(move |b| (a, b)))
    {
        let known = [our_names, their_names].map(HashSet::<&String>::from_iter);
        for (our_name, their_name) in places().map(|(a, b)| (&our_names[a], &their_names[b])) {
            has_common_name |= our_name == their_name && !our_name.is_empty();
            let moved = [(our_name, &known[1]), (their_name, &known[0])]
                .into_iter()
                .find(|(name, known)| {
                    our_name != their_name && !name.is_empty() && known.contains(name)
                });
            if let Some((name, _)) = moved {
                bail!(
                    "the column {name:?} is at different places\n  {}: {}\n  {}: {}\ncompare by name with --column, or give --by-position",
                    files[0],
                    listed(our_names),
                    files[1],
                    listed(their_names)
                );
            }
        }
    }
    // Each has one column that is not empty, which was taken without a word from the user.
    let are_sole_columns = tables
        .iter()
        .all(|table| table.columns().len() == 1 && table.width() > 1);
    if are_sole_columns && !has_common_name && ours.columns() != theirs.columns() {
        bail!(
            "the values are in different columns\n  {}: column {}\n  {}: column {}\nchoose them with --column and --want-column",
            files[0],
            ours.columns().end,
            files[1],
            theirs.columns().end
        );
    }
    Ok(())
}

fn listed(names: &[String]) -> String {
    let more = if names.len() > 10 { " …" } else { "" };
    format!("{:?}{more}", &names[..names.len().min(10)])
}

/// The columns that are not read, each of which may label the rows.
pub(super) struct Labels {
    /// Those of one of our columns are adjacent.
    matches: Vec<Match>,
}

/// A column of ours, and one of theirs that may be the same.
struct Match {
    columns: [usize; 2],
    /// They share a name or a place.
    is_likely: bool,
    /// Only a guess says that they are labels, so they may not differ at all.
    is_guessed: bool,
    /// The sum of the cells' hashes, which is the same in any order.
    contents: [u64; 2],
    /// The first two rows in which they differ.
    difference: Option<[String; 2]>,
}

impl Labels {
    /// `None` if no column can have a match.
    pub(super) fn new([ours, theirs]: [Table<'_>; 2]) -> Option<Labels> {
        let unread = |table: Table<'_>| {
            let read = table.columns();
            (0..table.width()).filter(move |column| !read.contains(column))
        };
        unread(theirs).next()?;
        let their_names = theirs.headers().last().into_iter().flatten();
        let places: HashMap<_, _> = their_names
            .zip(0..)
            .filter(|(name, _)| !name.is_empty())
            .collect();
        let mut matches = Vec::new();
        for (rank, column) in unread(ours).enumerate() {
            let name = ours.headers().last().map(|names| &names[column]);
            let named = match theirs.headers().last().and_then(|names| names.get(column)) {
                Some(opposite) if Some(opposite) == name => Some(column),
                _ => name.and_then(|name| places.get(name).copied()),
            };
            let likely = named.unwrap_or(column);
            let others = unread(theirs)
                .take(UNNAMED_COLUMNS)
                .filter(|&other| other != likely && rank < UNNAMED_COLUMNS);
            matches.extend([likely].into_iter().chain(others).map(|other| Match {
                columns: [column, other],
                is_likely: other == likely,
                is_guessed: [column, other] == [0, 0]
                    && ours.has_row_names()
                    && theirs.has_row_names(),
                contents: [0; 2],
                difference: None,
            }));
        }
        (!matches.is_empty()).then_some(Labels { matches })
    }

    /// Takes in the current rows.
    pub(super) fn add(&mut self, tables: [Table<'_>; 2]) {
        for pair in &mut self.matches {
            let cells = [0, 1].map(|side| tables[side].cell(pair.columns[side]));
            // Equal cells would add the same to both sums.
            if cells[0] == cells[1] {
                continue;
            }
            let hashes = cells.map(hash);
            pair.contents = [0, 1].map(|side| pair.contents[side].wrapping_add(hashes[side]));
            if hashes[0] != hashes[1] {
                pair.difference
                    .get_or_insert_with(|| tables.map(Table::cited_row));
            }
        }
    }

    pub(super) fn ensure_same_order(&self, files: &[String; 2]) -> Result<()> {
        for candidates in self.matches.chunk_by(|a, b| a.columns[0] == b.columns[0]) {
            let alike = candidates
                .iter()
                .filter(|pair| pair.contents[0] == pair.contents[1] || pair.is_guessed);
            let best = alike.min_by_key(|pair| (!pair.is_likely, pair.difference.is_some()));
            if let Some(Match {
                difference: Some([ours, theirs]),
                contents,
                ..
            }) = best
            {
                let cause = match contents[0] == contents[1] {
                    true => "the rows have the same labels in another order",
                    false => "the fields that were taken for the rows' names differ",
                };
                bail!(
                    "{cause}\n  {}: {ours}\n  {}: {theirs}\nalign the rows, or give --by-position to pair them as they stand",
                    files[0],
                    files[1]
                );
            }
        }
        Ok(())
    }
}

/// `1` and `1.0` are one label.
fn hash(cell: &str) -> u64 {
    let mut hasher = DefaultHasher::new();
    // An identifier may have more digits than an `f64`.
    match (cell.parse::<i128>(), cell.parse::<f64>()) {
        (Ok(whole), _) => whole.hash(&mut hasher),
        (_, Ok(x)) if x == x as i128 as f64 => (x as i128).hash(&mut hasher),
        (_, Ok(x)) => x.to_bits().hash(&mut hasher),
        _ => cell
            .split_whitespace()
            .for_each(|word| word.hash(&mut hasher)),
    }
    hasher.finish()
}
