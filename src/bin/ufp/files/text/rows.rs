//! The walk over a text's rows of data.

use std::collections::VecDeque;
use std::mem;

use anyhow::{Context, Result};

use super::blanks::Blanks;
use super::doubt::{Doubt, doubt_on_remark};
use super::fields::{Delimiter, Fields};
use super::layout::Layout;
use super::left_out::LeftOut;
use super::lines::{Line, Lines};
use super::skipped::Skipped;
use super::{Comments, TextOptions, sample};

pub(super) struct Rows<'a> {
    pub(super) options: TextOptions,
    lines: Lines<'a>,
    /// Lines that were read ahead to find the layout.
    sample: VecDeque<Line>,
    /// `None` for an empty text.
    pub(super) layout: Option<Layout>,
    pub(super) line: Line,
    /// `line` is still to be used, once so many blank rows above it are read as NaN.
    pending: Option<u64>,
    /// Those of the current row.
    pub(super) fields: Fields,
    /// Those of a line that is no row.
    spare_fields: Fields,
    pub(super) skipped: Skipped,
    pub(super) left_out: LeftOut,
}

impl<'a> Rows<'a> {
    pub(super) fn new(lines: Lines<'a>, options: &TextOptions) -> Result<Rows<'a>> {
        let mut rows = Rows {
            options: options.clone(),
            lines,
            sample: VecDeque::new(),
            layout: None,
            line: Line::default(),
            pending: None,
            fields: Fields::default(),
            spare_fields: Fields::default(),
            skipped: Skipped::default(),
            left_out: LeftOut::default(),
        };
        let (mut sample, mut bytes, mut line) = (Vec::new(), 0, Line::default());
        while sample.len() < sample::MAX_LINES
            && bytes < sample::MAX_BYTES
            && rows.lines.next(&mut line)?
        {
            if line.number <= options.skip_lines.unwrap_or(0) {
                rows.skipped.add(&line);
            } else {
                bytes += line.text.len() + line.remark.len();
                sample.push(line.clone());
            }
        }
        if !sample.is_empty() {
            rows.skip_to_the_data(&mut sample)?;
        }
        // The end of the text is a line too, since blank rows may precede it.
        sample.extend(line.text.is_empty().then_some(line));
        rows.sample = sample.into();
        Ok(rows)
    }

    fn skip_to_the_data(&mut self, sample: &mut Vec<Line>) -> Result<()> {
        let (layout, doubts) = Layout::find(sample, &self.options)?;
        // Blank rows belong to the data from the last heading on.
        let mut blanks = Blanks::default();
        for (line, doubt) in sample.drain(..doubts.len()).zip(doubts) {
            self.skipped.add(&line);
            if let Some(doubt) = doubt {
                let is_title = !layout.is_comment(&line, &mut self.spare_fields);
                let fields = self.spare_fields.split(&line.whole(), layout.delimiter);
                self.left_out.add(&line, fields, doubt, is_title);
            }
            blanks = match line.is_comment {
                true => blanks.then(line.blanks),
                false => Blanks::default(),
            };
        }
        sample[0].blanks = blanks.then(sample[0].blanks);
        self.layout = Some(layout);
        Ok(())
    }

    /// Moves to the next row. False at the end.
    pub(super) fn advance(&mut self) -> Result<bool> {
        let Some(is_one_column) = self.layout.as_ref().map(Layout::is_one_column) else {
            return Ok(false);
        };
        loop {
            match &mut self.pending {
                None => self.pending = Some(self.next_line(is_one_column)?),
                Some(0) if self.line.text.is_empty() => return Ok(false),
                Some(0) => {
                    self.pending = None;
                    if self.split_unless_comment()? {
                        self.left_out.has_row = true;
                        return Ok(true);
                    }
                }
                Some(blank_rows) => {
                    *blank_rows -= 1;
                    self.fields.split("", Delimiter::None);
                    return Ok(true);
                }
            }
        }
    }

    /// Returns how many blank rows above the line are missing values.
    fn next_line(&mut self, is_one_column: bool) -> Result<u64> {
        match self.sample.pop_front() {
            Some(next) => self.line = next,
            None => _ = self.lines.next(&mut self.line)?,
        }
        let blanks = self.line.blanks;
        let mut count = blanks.rows(is_one_column);
        if count > 0 && self.options.missing.is_none() {
            self.skipped.add_blank_rows(count, blanks.first_line);
            self.left_out
                .add_blank_rows(mem::take(&mut count), blanks.first_line);
        }
        Ok(count)
    }

    /// Whether the line is a row.
    fn split_unless_comment(&mut self) -> Result<bool> {
        let (line, spare) = (&self.line, &mut self.spare_fields);
        let layout = self.layout.as_ref().expect("a text with lines has one");
        let is_comment = layout.is_comment(line, spare);
        let is_in_doubt = self.options.is_judged && self.options.comments != Some(Comments::Skip);
        let mut leave_out = |text: &str, doubt: Option<Doubt>| {
            if let Some(doubt) = doubt {
                let fields = spare.split(text, layout.delimiter);
                self.left_out.add(line, fields, doubt, false);
            }
        };
        if is_comment {
            self.skipped.add(line);
            if is_in_doubt {
                leave_out(&line.whole(), layout.shape.doubt_on_comment(&line.text));
            }
            return Ok(false);
        }
        // A column that the user chose stands before the remark.
        if is_in_doubt && layout.reads_all && !line.remark.is_empty() {
            leave_out(&line.remark, doubt_on_remark(&line.remark));
        }
        layout
            .split(&line.text, &mut self.fields)
            .with_context(|| line.place())?;
        Ok(true)
    }
}
