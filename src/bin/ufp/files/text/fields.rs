//! A line to its fields.

use std::ops::Range;
use std::str::FromStr;

use anyhow::bail;
use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use super::cell::is_padding;

/// What separates columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Delimiter {
    /// An ASCII character.
    Byte(u8),
    /// Any run of spaces and tabs.
    Spaces,
    /// The line is one field.
    None,
}

impl FromStr for Delimiter {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> anyhow::Result<Delimiter> {
        Ok(match text.as_bytes() {
            b"tab" | b"\\t" | b"\t" => Delimiter::Byte(b'\t'),
            b"space" | b" " => Delimiter::Spaces,
            &[byte] if byte.is_ascii_punctuation() && !b"\".+-".contains(&byte) => {
                Delimiter::Byte(byte)
            }
            _ => bail!(
                "a delimiter is `tab`, `space`, or one punctuation mark that is no part of a number"
            ),
        })
    }
}

/// The fields of one line, unquoted and trimmed. The storage is reused.
#[derive(Default)]
pub(super) struct Fields {
    text: String,
    /// Narrow, because a line may be a million commas.
    ranges: Vec<Range<u32>>,
    /// Kept, because building one costs more than a line.
    unquoter: Option<(u8, Box<Reader>)>,
}

impl Fields {
    pub(super) fn split(&mut self, line: &str, delimiter: Delimiter) -> &Fields {
        self.text.clear();
        self.ranges.clear();
        match delimiter {
            Delimiter::Byte(byte) if line.contains('"') => self.split_quoted(line, byte),
            Delimiter::Byte(byte) => line
                .split(char::from(byte))
                .for_each(|field| self.push(field)),
            Delimiter::Spaces if line.starts_with('"') => {
                let mut is_quoted = false;
                let fields = line.split(|c: char| {
                    is_quoted ^= c == '"';
                    c.is_ascii_whitespace() && !is_quoted
                });
                fields
                    .filter(|field| !field.is_empty())
                    .for_each(|field| self.push(field));
            }
            Delimiter::Spaces => line
                .split_ascii_whitespace()
                .for_each(|field| self.push(field)),
            Delimiter::None => self.push(line),
        }
        self
    }

    fn split_quoted(&mut self, line: &str, delimiter: u8) {
        let cached = self.unquoter.take().filter(|(byte, _)| *byte == delimiter);
        let mut reader = cached.map_or_else(
            || Box::new(ReaderBuilder::new().delimiter(delimiter).build()),
            |(_, reader)| reader,
        );
        reader.reset();
        let (mut rest, mut field, mut len) = (line.as_bytes(), vec![0; line.len() + 1], 0);
        loop {
            let (result, read, written) = reader.read_field(rest, &mut field[len..]);
            (rest, len) = (&rest[read..], len + written);
            match result {
                ReadFieldResult::Field { .. } => {
                    self.push(&String::from_utf8_lossy(&field[..std::mem::take(&mut len)]))
                }
                ReadFieldResult::InputEmpty => {}
                ReadFieldResult::OutputFull | ReadFieldResult::End => break,
            }
        }
        self.unquoter = Some((delimiter, reader));
    }

    fn push(&mut self, field: &str) {
        // Quotes are still there after padding, or where the delimiter is no character.
        let field = field.trim_matches(is_padding);
        let inner = field
            .strip_prefix('"')
            .and_then(|rest| rest.strip_suffix('"'));
        let start = self.text.len();
        self.text
            .push_str(inner.map_or(field, |inner| inner.trim_matches(is_padding)));
        self.ranges.push(start as u32..self.text.len() as u32);
    }

    pub(super) fn get(&self, index: usize) -> Option<&str> {
        self.ranges
            .get(index)
            .map(|range| &self.text[range.start as usize..range.end as usize])
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &str> {
        self.ranges
            .iter()
            .map(|range| &self.text[range.start as usize..range.end as usize])
    }

    pub(super) fn len(&self) -> usize {
        self.ranges.len()
    }

    /// The number of fields, without empty ones at the end.
    pub(super) fn used(&self) -> usize {
        self.ranges
            .iter()
            .rposition(|range| !range.is_empty())
            .map_or(0, |last| last + 1)
    }

    pub(super) fn filled(&self) -> usize {
        self.ranges.iter().filter(|range| !range.is_empty()).count()
    }
}
