//! The walk over a text's rows and cells.

use std::collections::VecDeque;
use std::io::Read;
use std::mem;
use std::ops::Range;

use anyhow::{Context, Result, anyhow, ensure};
use encoding_rs::Encoding;
use ufp::accuracy::WideReference;

use super::blanks::{Blanks, Gaps};
use super::cell::{is_missing_word, normalized};
use super::fields::{Delimiter, Fields};
use super::header::Header;
use super::hex::read_pattern;
use super::layout::Layout;
use super::lines::{Line, Lines};
use super::print::is_print;
use super::reference::References;
use super::{TextOptions, quoted, sample};
use crate::files::{Dtype, Element};

pub(in crate::files) struct TextReader<'a> {
    options: TextOptions,
    /// They are to be measured, so each must be a number of its type.
    pub(in crate::files) holds_results: bool,
    lines: Lines<'a>,
    /// Lines that were read ahead to find the layout.
    sample: VecDeque<Line>,
    /// `None` for an empty text.
    layout: Option<Layout>,
    line: Line,
    /// `line` is still to be used, once so many blank rows above it are read as NaN.
    pending: Option<u64>,
    /// The current row, and its columns that are still to be read.
    fields: Fields,
    columns: Range<usize>,
    values_read: u64,
    skipped: Skipped,
    gaps: Gaps,
    references: References,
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

    fn note(&self) -> Option<String> {
        let Skipped { count, listed } = self;
        match (count, count - listed.len()) {
            (0, _) => None,
            (_, 0) => Some(format!("skipped {}", listed.join(", "))),
            (_, more) => Some(format!("skipped {} and {more} more", listed.join(", "))),
        }
    }
}

impl<'a> TextReader<'a> {
    pub(in crate::files) fn new(
        source: Box<dyn Read + 'a>,
        encoding: Option<&'static Encoding>,
        options: &TextOptions,
    ) -> Result<TextReader<'a>> {
        let skip = options.skip_lines.unwrap_or(0);
        let (mut lines, mut skipped) = (Lines::new(source, encoding, skip), Skipped::default());
        let (mut sample, mut bytes, mut line) = (Vec::new(), 0, Line::default());
        while sample.len() < sample::MAX_LINES
            && bytes < sample::MAX_BYTES
            && lines.next(&mut line)?
        {
            if line.number <= skip {
                skipped.add(&line);
            } else {
                bytes += line.text.len();
                sample.push(line.clone());
            }
        }
        let mut layout = None;
        if !sample.is_empty() {
            let (found, first_data) = Layout::find(&sample, options)?;
            // Blank rows belong to the data from the last heading on.
            let mut blanks = Blanks::default();
            for line in sample.drain(..first_data) {
                skipped.add(&line);
                blanks = if line.is_comment() {
                    blanks.then(line.blanks)
                } else {
                    Blanks::default()
                };
            }
            sample[0].blanks = blanks.then(sample[0].blanks);
            layout = Some(found);
        }
        // The end of the text is a line too, since blank rows may precede it.
        sample.extend(line.text.is_empty().then_some(line));
        Ok(TextReader {
            options: options.clone(),
            holds_results: false,
            lines,
            sample: sample.into(),
            layout,
            line: Line::default(),
            pending: None,
            fields: Fields::default(),
            columns: 0..0,
            values_read: 0,
            skipped,
            gaps: Gaps::default(),
            references: References::default(),
        })
    }

    /// Reads numbers of type `T`, which `dtype` names. Returns how many.
    pub(in crate::files) fn fill<T: Element>(
        &mut self,
        buffer: &mut [T],
        dtype: Dtype,
    ) -> Result<usize> {
        let is_result = self.holds_results;
        self.fill_with(buffer, &[dtype], T::narrow, |text| {
            let x = dtype.nearest(text);
            // As ∞ it would match any reference that overflows.
            ensure!(
                !is_result
                    || x.is_none_or(f64::is_finite)
                    || text.ends_with(['f', 'n', 'y']) && !text.contains('x'),
                "{} is beyond the range of {dtype}, so it is no result of that type; check --dtype",
                quoted(text)
            );
            Ok(x.map(T::narrow))
        })
    }

    /// Reads prints of `dtype` as that, and hands any other number to `stand_in`.
    pub(in crate::files) fn fill_exactly(
        &mut self,
        buffer: &mut [f64],
        dtype: Dtype,
        stand_in: &dyn Fn(&str) -> Option<f64>,
    ) -> Result<usize> {
        self.fill_with(
            buffer,
            &[dtype],
            |x| x,
            |text| {
                let print = dtype.nearest(text).filter(|&x| is_print(text, x, dtype));
                Ok(print.or_else(|| stand_in(text)))
            },
        )
    }

    /// Reads references. The two `types` are that of the results and the text's own.
    pub(in crate::files) fn fill_wide(
        &mut self,
        buffer: &mut [WideReference],
        types: [Dtype; 2],
    ) -> Result<usize> {
        let mut references = mem::take(&mut self.references);
        let count = self.fill_with(buffer, &types, f64::into, |text| {
            Ok(references.read(text, types))
        });
        self.references = references;
        count
    }

    fn fill_with<X>(
        &mut self,
        buffer: &mut [X],
        pattern_types: &[Dtype],
        from_f64: impl Fn(f64) -> X,
        mut from_text: impl FnMut(&str) -> Result<Option<X>>,
    ) -> Result<usize> {
        for (count, value) in buffer.iter_mut().enumerate() {
            if self.columns.is_empty() && !self.next_row()? {
                return Ok(count);
            }
            let (Some(layout), Some(column)) = (&mut self.layout, self.columns.next()) else {
                unreachable!("a row has a layout and a column");
            };
            let cell = self.fields.get(column).unwrap_or_default();
            let is_missing = || cell.is_empty() || is_missing_word(cell);
            let parse = |with_point: &str| {
                let text = normalized(with_point);
                let pattern = read_pattern(cell, &text, self.options.hex, pattern_types)?;
                pattern
                    .map_or_else(|| from_text(&text), |x| Ok(Some(from_f64(x))))?
                    .ok_or_else(|| match cell {
                        "" => anyhow!("the value is missing; --missing nan reads it as NaN"),
                        _ if is_missing() => anyhow!(
                            "{} is not a number; --missing nan reads it as NaN",
                            quoted(cell)
                        ),
                        _ => anyhow!("{} is not a number", quoted(cell)),
                    })
            };
            *value = match self.options.missing {
                Some(_) if is_missing() => from_f64(f64::NAN),
                _ => layout
                    .read(cell, parse)
                    .with_context(|| self.line.place())?,
            };
            self.values_read += 1;
        }
        Ok(buffer.len())
    }

    /// Moves to the next row of data. False at the end.
    fn next_row(&mut self) -> Result<bool> {
        let Some(layout) = &self.layout else {
            return Ok(false);
        };
        loop {
            match &mut self.pending {
                None => {
                    match self.sample.pop_front() {
                        Some(next) => self.line = next,
                        None => _ = self.lines.next(&mut self.line)?,
                    }
                    let blanks = self.line.blanks;
                    let mut rows = blanks.rows(layout.is_one_column());
                    if rows > 0 && self.options.missing.is_none() {
                        self.gaps
                            .add(blanks, mem::take(&mut rows), self.values_read);
                    }
                    self.pending = Some(rows);
                    continue;
                }
                Some(0) if self.line.text.is_empty() => return Ok(false),
                Some(0) => {
                    self.pending = None;
                    if self.line.is_comment()
                        || layout.is_tight_comment(&self.line, &mut self.fields)
                    {
                        self.skipped.add(&self.line);
                        continue;
                    }
                    layout
                        .split(&self.line.text, &mut self.fields)
                        .with_context(|| self.line.place())?;
                }
                Some(blank_rows) => {
                    *blank_rows -= 1;
                    self.fields.split("", Delimiter::None);
                }
            }
            self.columns = layout.columns.clone();
            return Ok(true);
        }
    }

    pub(in crate::files) fn has_other_columns(&self) -> bool {
        self.layout.as_ref().is_some_and(Layout::has_other_columns)
    }

    /// The length of a row, if the text is read as a matrix.
    pub(in crate::files) fn row_len(&self) -> Option<u64> {
        Some(self.layout.as_ref()?.columns.len() as u64).filter(|&len| len > 1)
    }

    /// The names of a matrix's columns.
    pub(in crate::files) fn header(&self) -> Option<&Header> {
        self.row_len().and(Some(&self.layout.as_ref()?.header))
    }

    pub(in crate::files) fn gaps(&self) -> &Gaps {
        &self.gaps
    }

    /// What the user should know, once all is read.
    pub(in crate::files) fn notes(&self) -> Vec<String> {
        const TOTALS: [&str; 8] = [
            "total", "totals", "subtotal", "sum", "summe", "gesamt", "mean", "average",
        ];
        let is_total = |field: &&str| {
            let mut words = field.split(|c: char| !c.is_alphanumeric() && c != '_');
            words.any(|word| TOTALS.iter().any(|total| word.eq_ignore_ascii_case(total)))
        };
        let total = self.fields.iter().find(is_total);
        let has_row_names = self
            .layout
            .as_ref()
            .is_some_and(|layout| layout.has_row_names);
        let notes = [
            self.skipped.note(),
            has_row_names.then(|| {
                "the header is one name short, so each row's first field was taken for its name"
                    .into()
            }),
            self.gaps.note(),
            total.map(|label| {
                format!(
                    "the last row is labelled {}, but was read as data",
                    quoted(label)
                )
            }),
        ];
        notes
            .into_iter()
            .flatten()
            .chain(self.references.notes())
            .collect()
    }
}
