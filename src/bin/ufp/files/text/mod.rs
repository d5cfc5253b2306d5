//! Numbers from text, as people and spreadsheets save it.
//!
//! `lines` decodes, `fields` splits, `sample` finds the delimiter, `layout` finds the column and
//! where its data starts, and `cell` reads a number. Whatever could mean two things is an error that
//! names the fix.

mod cell;
mod fields;
mod layout;
mod lines;
mod sample;

use std::collections::VecDeque;
use std::convert::Infallible;
use std::io::Read;
use std::str::FromStr;

use anyhow::{Context, Result};
use encoding_rs::Encoding;

use super::element::Element;
pub(crate) use cell::normalized;
pub(crate) use fields::Delimiter;
use fields::Fields;
use layout::Layout;
use lines::{Line, Lines};
pub(super) use lines::{encoding_of, looks_like_text};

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

/// What the user said about a text. The rest is worked out from its first lines.
#[derive(Clone, Debug)]
pub(crate) struct TextOptions {
    /// Needed if there are several.
    pub(crate) column: Option<Column>,
    /// What separates the columns.
    pub(crate) delimiter: Option<Delimiter>,
    /// The comma is the decimal mark.
    pub(crate) decimal_comma: bool,
    /// Lines to pass over at the top.
    pub(crate) skip_lines: Option<u64>,
}

pub(super) struct TextReader {
    lines: Lines,
    /// Lines that were read ahead to find the layout.
    sample: VecDeque<Line>,
    /// `None` for an empty text.
    layout: Option<Layout>,
    skipped: Skipped,
}

/// Lines that were not empty, and yet gave no number.
#[derive(Default)]
struct Skipped {
    count: usize,
    /// The first few, described.
    listed: Vec<String>,
}

impl Skipped {
    fn add(&mut self, line: &Line) {
        self.count += 1;
        if self.listed.len() < 5 {
            self.listed
                .push(format!("{} {}", line.place(), quoted(&line.text)));
        }
    }
}

impl TextReader {
    pub(super) fn new(
        source: Box<dyn Read>,
        encoding: Option<&'static Encoding>,
        options: &TextOptions,
    ) -> Result<TextReader> {
        let (mut lines, mut skipped) = (Lines::new(source, encoding), Skipped::default());
        let (mut sample, mut bytes, mut line) = (Vec::new(), 0, Line::default());
        while sample.len() < sample::MAX_LINES
            && bytes < sample::MAX_BYTES
            && lines.next(&mut line)?
        {
            if line.number <= options.skip_lines.unwrap_or(0) {
                skipped.add(&line);
            } else {
                bytes += line.text.len();
                sample.push(line.clone());
            }
        }
        let mut layout = None;
        if !sample.is_empty() {
            let (found, first_data) = Layout::find(&sample, options)?;
            sample
                .drain(..first_data)
                .for_each(|line| skipped.add(&line));
            layout = Some(found);
        }
        Ok(TextReader {
            lines,
            sample: sample.into(),
            layout,
            skipped,
        })
    }

    /// Returns how many elements it read.
    pub(super) fn fill<T: Element>(&mut self, buffer: &mut [T]) -> Result<usize> {
        let Some(layout) = &mut self.layout else {
            return Ok(0);
        };
        let (mut line, mut fields, mut count) = (Line::default(), Fields::default(), 0);
        while count < buffer.len() {
            match self.sample.pop_front() {
                Some(next) => line = next,
                None if self.lines.next(&mut line)? => {}
                None => break,
            }
            if line.is_comment() {
                self.skipped.add(&line);
                continue;
            }
            buffer[count] = layout
                .read(&line.text, &mut fields)
                .with_context(|| line.place())?;
            count += 1;
        }
        Ok(count)
    }

    pub(super) fn has_other_columns(&self) -> bool {
        self.layout.as_ref().is_some_and(Layout::has_other_columns)
    }

    pub(super) fn skipped(&self) -> Option<String> {
        let Skipped { count, listed } = &self.skipped;
        match (count, count - listed.len()) {
            (0, _) => None,
            (_, 0) => Some(format!("skipped {}", listed.join(", "))),
            (_, more) => Some(format!("skipped {} and {more} more", listed.join(", "))),
        }
    }
}

/// The start of a text, for a message.
fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}
