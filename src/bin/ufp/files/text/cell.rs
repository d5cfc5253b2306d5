//! The ways to spell one number.

use std::borrow::Cow;

use anyhow::{Context, Result, ensure};

use super::quoted;
use crate::files::element::Element;

/// Space of any kind, a stray byte-order mark, or DOS's end-of-file mark.
pub(super) fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

/// Rewrites Fortran's exponents, typographic and full-width characters, and C's `nan(…)` for the parsers.
pub(crate) fn normalized(cell: &str) -> Cow<'_, str> {
    if cell
        .bytes()
        .all(|byte| byte.is_ascii_digit() || b".+-eE".contains(&byte))
    {
        return cell.into();
    }
    let to_ascii = |c: char| match c {
        '−' => '-',
        '！'..='～' => char::from((u32::from(c) - u32::from('！')) as u8 + b'!'),
        _ => c,
    };
    let text: String = cell.chars().map(to_ascii).collect();
    let text = text.replace('∞', "inf").to_ascii_lowercase();
    match text.split_once("nan(") {
        Some((sign, payload)) if payload.ends_with(')') => format!("{sign}nan").into(),
        _ if text.contains('x') => text.into(),
        _ => text.replace(['d', 'q'], "e").into(),
    }
}

/// Whether this is a number with either decimal mark.
pub(super) fn is_number(cell: &str) -> bool {
    f64::from_text(&normalized(&cell.replace(',', "."))).is_some()
}

/// Whether `mark` could as well separate thousands, as in 12,345.
pub(super) fn could_be_grouped(cell: &str, mark: char) -> bool {
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    cell.trim_start_matches(['+', '-', '−'])
        .split_once(mark)
        .is_some_and(|(head, tail)| {
            (1..=3).contains(&head.len())
                && !head.starts_with('0')
                && tail.len() == 3
                && digits(head)
                && digits(tail)
        })
}

/// Whether this is a damaged or missing value, rather than a heading.
pub(super) fn is_failed_number(cell: &str) -> bool {
    const MISSING: [&str; 8] = ["na", "n/a", "null", "none", "nil", "missing", "-", "?"];
    let starts_like_one = cell
        .trim_start_matches(['+', '-', '−', '.', '<', '>', '$', '('])
        .starts_with(char::is_numeric);
    let has_a_word = cell
        .split(' ')
        .skip(1)
        .any(|word| word.chars().filter(|c| c.is_alphabetic()).count() > 2);
    let is_overflow = !cell.is_empty()
        && (cell.bytes().all(|byte| byte == b'*') || cell.bytes().all(|byte| byte == b'#'));
    let is_spreadsheet_error =
        cell == "#N/A" || cell.starts_with('#') && cell.ends_with(['!', '?']);
    starts_like_one && !has_a_word
        || is_overflow
        || is_spreadsheet_error
        || MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Keeps a column to one decimal mark.
pub(super) struct DecimalMarks {
    /// The file is known to use decimal commas somewhere.
    comma_is_decimal: bool,
    seen: Option<char>,
}

impl DecimalMarks {
    pub(super) fn new(comma_is_decimal: bool) -> DecimalMarks {
        DecimalMarks {
            comma_is_decimal,
            seen: None,
        }
    }

    /// `semicolons` says that they delimit the columns, which goes with decimal commas.
    pub(super) fn read<T: Element>(&mut self, cell: &str, semicolons: bool) -> Result<T> {
        ensure!(!cell.is_empty(), "the value is missing");
        let mark = [',', '.'].into_iter().find(|&mark| cell.contains(mark));
        let with_point: Cow<'_, str> = if mark == Some(',') {
            cell.replace(',', ".").into()
        } else {
            cell.into()
        };
        let value = T::from_text(&normalized(&with_point))
            .with_context(|| format!("{} is not a number", quoted(cell)))?;

        let Some(mark) = mark else {
            return Ok(value);
        };
        ensure!(
            mark == '.' || self.comma_is_decimal || semicolons,
            "the comma in {} is ambiguous; if it is a decimal mark, give --decimal-comma",
            quoted(cell)
        );
        ensure!(
            *self.seen.get_or_insert(mark) == mark
                && !(self.comma_is_decimal && could_be_grouped(cell, '.')),
            "{} is ambiguous: the file has both decimal commas and points, so one may separate thousands",
            quoted(cell)
        );
        Ok(value)
    }
}
