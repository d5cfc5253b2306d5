//! The numbers in a text's rows.

use std::io::Read;
use std::mem;
use std::ops::Range;

use anyhow::{Context, Error, Result, anyhow};
use encoding_rs::Encoding;
use ufp::accuracy::WideReference;

use super::cell::{is_grouped, is_missing_word, normalized};
use super::hex::read_pattern;
use super::layout::Layout;
use super::left_out::LeftOut;
use super::lines::Lines;
use super::print::is_print;
use super::reference::References;
use super::result::Results;
use super::rows::Rows;
use super::table::Table;
use super::{TextOptions, quoted};
use crate::files::{Dtype, Element};

pub(in crate::files) struct TextReader<'a> {
    rows: Rows<'a>,
    /// Those of the current row that are still to be read.
    columns: Range<usize>,
    /// Set if the numbers are to be measured.
    results: Option<Results>,
    references: References,
}

impl<'a> TextReader<'a> {
    pub(in crate::files) fn new(
        source: Box<dyn Read + 'a>,
        encoding: Option<&'static Encoding>,
        options: &TextOptions,
    ) -> Result<TextReader<'a>> {
        Ok(TextReader {
            rows: Rows::new(Lines::new(source, encoding, options), options)?,
            columns: 0..0,
            results: None,
            references: References::default(),
        })
    }

    /// Refuses what its type cannot hold from now on, and watches for prints of a `narrower` one.
    pub(in crate::files) fn expect_results(&mut self, narrower: Option<Dtype>) {
        self.results = Some(Results::new(narrower));
    }

    /// Reads numbers of type `T`, which `dtype` names. Returns how many.
    pub(in crate::files) fn fill<T: Element>(
        &mut self,
        buffer: &mut [T],
        dtype: Dtype,
    ) -> Result<usize> {
        let mut results = self.results.take();
        let count = self.fill_with(buffer, &[dtype], T::narrow, |text| {
            let x = dtype.nearest(text);
            if let (Some(results), Some(x)) = (&mut results, x) {
                results.check(text, x, dtype)?;
            }
            Ok(x.map(T::narrow))
        });
        self.results = results;
        count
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
            let is_new_row = self.columns.is_empty();
            if is_new_row && !self.rows.advance()? {
                return Ok(count);
            }
            let Rows {
                layout,
                fields,
                line,
                options,
                ..
            } = &mut self.rows;
            let layout = layout.as_mut().expect("a row has one");
            if is_new_row {
                self.columns = layout.columns.clone();
            }
            let cell = self
                .columns
                .next()
                .and_then(|column| fields.get(column))
                .unwrap_or_default();
            let parse = |with_point: &str| {
                let text = normalized(with_point);
                let pattern = read_pattern(cell, &text, options, pattern_types)?;
                pattern
                    .map_or_else(|| from_text(&text), |x| Ok(Some(from_f64(x))))?
                    .ok_or_else(|| why_no_number(cell))
            };
            *value = match options.missing {
                Some(_) if cell.is_empty() || is_missing_word(cell) => from_f64(f64::NAN),
                _ => layout.read(cell, parse).with_context(|| line.place())?,
            };
        }
        Ok(buffer.len())
    }

    pub(in crate::files) fn options(&self) -> &TextOptions {
        &self.rows.options
    }

    pub(in crate::files) fn has_other_columns(&self) -> bool {
        self.rows
            .layout
            .as_ref()
            .is_some_and(Layout::has_other_columns)
    }

    /// `None` for an empty text.
    pub(in crate::files) fn table(&self) -> Option<Table<'_>> {
        Table::of(&self.rows)
    }

    pub(in crate::files) fn take_left_out(&mut self) -> LeftOut {
        mem::take(&mut self.rows.left_out)
    }

    /// A narrower type of which every result is a print.
    pub(in crate::files) fn likely_type(&self) -> Option<Dtype> {
        self.results.as_ref()?.likely_type()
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
        let total = self.rows.fields.iter().find(is_total).map(|label| {
            format!(
                "the last row is labelled {}, but was read as data",
                quoted(label)
            )
        });
        let row_names = self.table().is_some_and(Table::has_row_names).then(|| {
            "the header is one name short, so each row's first field was taken for its name".into()
        });
        let notes = self.rows.skipped.notes().chain(row_names).chain(total);
        notes.chain(self.references.notes()).collect()
    }
}

fn why_no_number(cell: &str) -> Error {
    let text = quoted(cell);
    match cell {
        "" => anyhow!("the value is missing; --missing nan reads it as NaN"),
        _ if is_missing_word(cell) => {
            anyhow!("{text} is not a number; --missing nan reads it as NaN")
        }
        _ if is_grouped(cell) => {
            anyhow!("{text} has a thousands separator; save the file without grouping")
        }
        _ => anyhow!("{text} is not a number"),
    }
}
