//! Numbers from text, as people and spreadsheets save it.
//!
//! `lines` decodes, `fields` splits, `sample` finds the delimiter, `columns`, `header` and `layout`
//! find the data, `rows` walks it, and `reader` reads its numbers with `cell`, `hex`, `result` and `reference`.
//! Whatever could mean two things is an error that names the fix. What is passed over goes to `skipped`
//! for the user, and with its `doubt` to `left_out` for `diff`.

mod blanks;
mod cell;
mod columns;
mod doubt;
mod fields;
mod header;
mod hex;
mod layout;
mod left_out;
mod lines;
mod print;
mod reader;
mod reference;
mod result;
mod rows;
mod sample;
mod skipped;
mod table;
mod words;

use std::convert::Infallible;
use std::str::FromStr;

use ufp::round::Target;

pub(crate) use cell::normalized;
pub(super) use doubt::Doubt;
use fields::Delimiter;
pub(crate) use hex::{Hex, whole_hex_digits};
pub(super) use left_out::{LeftOut, SkippedLine};
pub(super) use lines::{encoding_of, looks_like_text};
pub(super) use reader::TextReader;
pub(super) use table::Table;
pub(super) use words::hash_of_values;

/// A column of a table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Column {
    /// Counted from 1.
    Number(usize),
    /// As the header has it.
    Name(String),
}

impl FromStr for Column {
    type Err = Infallible;

    fn from_str(text: &str) -> Result<Column, Infallible> {
        Ok(text
            .parse()
            .map_or_else(|_| Column::Name(text.into()), Column::Number))
    }
}

/// What a missing value is read as.
#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Missing {
    Nan,
}

/// What becomes of text after a `#`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Comments {
    /// It is no data, whatever it holds
    Skip,
    /// It is read like any other
    Read,
}

// What the user said about a text. The rest is worked out from its first lines.
#[derive(Clone, Debug, clap::Args)]
pub(crate) struct TextOptions {
    /// Column of a table, by its name or its number from 1
    #[arg(long)]
    pub(crate) column: Option<Column>,
    /// Read a table as a matrix, row by row
    #[arg(long, conflicts_with = "column")]
    all_columns: bool,
    /// Separator of columns: a character, `tab` or `space` [default: detected]
    #[arg(long)]
    delimiter: Option<Delimiter>,
    /// Read 1,5 as one number
    #[arg(long)]
    decimal_comma: bool,
    /// Pass over the first N lines of text
    #[arg(long, value_name = "N")]
    pub(crate) skip_lines: Option<u64>,
    /// What becomes of text after a # [default: it is skipped, but may not hide a difference]
    #[arg(long, value_name = "HOW")]
    comments: Option<Comments>,
    /// Read NA, empty cells and blank rows as this
    #[arg(long, value_name = "AS")]
    missing: Option<Missing>,
    /// What hex without a point or `p` means
    #[arg(long, value_name = "AS")]
    hex: Option<Hex>,
    /// A verdict rests on the numbers, so no guess may choose them.
    #[arg(skip)]
    pub(crate) is_judged: bool,
    /// What the flags for this file alone start with, such as `want-`.
    #[arg(skip)]
    pub(crate) flag_prefix: &'static str,
    /// Labels do not count.
    #[arg(skip)]
    pub(crate) by_position: bool,
    /// Errors are measured in this format, so hex may be its codes.
    #[arg(skip)]
    pub(crate) ulps_of: Option<Target>,
}

impl TextOptions {
    fn is_value(&self, cell: &str) -> bool {
        cell::is_number(cell)
            || self.missing.is_some() && cell::is_missing_word(cell)
            || self.hex == Some(Hex::Bits) && hex::is_bare_pattern(cell)
    }
}

/// The start of a text, for a message.
fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}
