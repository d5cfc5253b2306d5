//! Numbers from text, as people and spreadsheets save it.
//!
//! `lines` decodes, `fields` splits, `sample` finds the delimiter, `columns`, `header` and `layout`
//! find the data, `reader` walks it, and `cell`, `hex` and `reference` read a number. Whatever could mean
//! two things is an error that names the fix.

mod blanks;
mod cell;
mod columns;
mod fields;
mod header;
mod hex;
mod layout;
mod lines;
mod print;
mod reader;
mod reference;
mod sample;

use std::convert::Infallible;
use std::str::FromStr;

pub(super) use blanks::Gaps;
pub(crate) use cell::normalized;
use fields::Delimiter;
pub(super) use header::Header;
pub(crate) use hex::{Hex, whole_hex_digits};
pub(super) use lines::{encoding_of, looks_like_text};
pub(super) use reader::TextReader;

/// A column of a table.
#[derive(Clone, Debug)]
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
    skip_lines: Option<u64>,
    /// Read NA, empty cells and blank rows as this
    #[arg(long, value_name = "AS")]
    missing: Option<Missing>,
    /// What hex without a point or `p` means
    #[arg(long, value_name = "AS")]
    hex: Option<Hex>,
    /// A verdict rests on the numbers, so no guess may choose them.
    #[arg(skip)]
    pub(crate) is_judged: bool,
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
