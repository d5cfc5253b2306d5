//! The options on input that `map` and `diff` share.

use super::input::ReadOptions;
use super::text::{Delimiter, TextOptions};
use super::{Column, Dtype, Kind};

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub(crate) struct Reading {
    /// Type of raw or text input: f64, f32, f16 or bf16, after `>` if big-endian [default for text: f64]
    #[arg(long, value_name = "TYPE")]
    dtype: Option<Dtype>,
    /// Column of a table, by its name or its number from 1
    #[arg(long)]
    column: Option<Column>,
    /// Kind of input, where extension and content mislead
    #[arg(long, value_name = "KIND")]
    input_format: Option<Kind>,
    /// Separator of columns: a character, `tab` or `space` [default: detected]
    #[arg(long)]
    delimiter: Option<Delimiter>,
    /// Read 1,5 as one number
    #[arg(long)]
    decimal_comma: bool,
    /// Pass over the first N lines of text
    #[arg(long, value_name = "N")]
    skip_lines: Option<u64>,
}

impl Reading {
    pub(crate) fn options(&self) -> ReadOptions {
        let Reading {
            dtype,
            delimiter,
            decimal_comma,
            skip_lines,
            ..
        } = *self;
        let text = TextOptions {
            column: self.column.clone(),
            delimiter,
            decimal_comma,
            skip_lines,
        };
        ReadOptions {
            kind: self.input_format,
            dtype,
            text,
        }
    }
}
