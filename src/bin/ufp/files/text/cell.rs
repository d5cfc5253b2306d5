//! The ways to spell one number.

use std::borrow::Cow;

use anyhow::{Result, ensure};

use super::hex::is_bare_pattern;
use super::quoted;
use crate::files::Element;

/// Space of any kind, a stray byte-order mark, or DOS's end-of-file mark.
pub(super) fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

/// Rewrites Fortran's exponents, typographic and full-width characters, and the many spellings of
/// NaN and ∞ for the parsers.
pub(crate) fn normalized(cell: &str) -> Cow<'_, str> {
    if cell
        .bytes()
        .all(|byte| byte.is_ascii_digit() || b".+-eE".contains(&byte))
    {
        return with_exponent_mark(cell);
    }
    let to_ascii = |c: char| match c {
        '−' => '-',
        '！'..='～' => char::from((u32::from(c) - u32::from('！')) as u8 + b'!'),
        _ => c,
    };
    let text: String = cell.chars().map(to_ascii).collect();
    let text = text.replace('∞', "inf").to_ascii_lowercase();
    let (sign, magnitude) = text.split_at(usize::from(text.starts_with(['+', '-'])));
    // Microsoft's runtime pads `1.#INF` to the precision, and may add an exponent.
    let word = match magnitude.strip_prefix("1.#") {
        Some(word) => word
            .trim_end_matches('0')
            .trim_end_matches("e+")
            .trim_end_matches('0'),
        None if magnitude.ends_with(')') => magnitude
            .split('(')
            .next()
            .filter(|word| word.contains("nan"))
            .unwrap_or(magnitude),
        None => magnitude,
    };
    match word {
        "nan" | "snan" | "qnan" | "nanq" | "nans" => format!("{sign}nan").into(),
        "ind" if word != magnitude => format!("{sign}nan").into(),
        "inf" => format!("{sign}inf").into(),
        _ if text.contains('x') => text.into(),
        _ => text.replace(['d', 'q'], "e").into(),
    }
}

/// Fortran drops the `E` before an exponent of three digits: `0.1000000-100`.
fn with_exponent_mark(cell: &str) -> Cow<'_, str> {
    match cell.as_bytes() {
        [.., b'0'..=b'9', b'+' | b'-', _, _, _] if cell.contains('.') => {
            let (significand, exponent) = cell.split_at(cell.len() - 4);
            format!("{significand}e{exponent}").into()
        }
        _ => cell.into(),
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

/// Whether this is a number with its thousands set apart, as in `1.234,25` or `1'234'567`.
pub(super) fn is_grouped(cell: &str) -> bool {
    let unsigned = cell.trim_start_matches(['+', '-', '−']);
    let Some(mark) = unsigned.chars().find(|c| !c.is_ascii_digit()) else {
        return false;
    };
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let (whole, fraction) = unsigned
        .split_once(|c| c != mark && ".,".contains(c))
        .unwrap_or((unsigned, ""));
    let mut groups = whole.split(mark);
    (mark.is_whitespace() || ".,'’".contains(mark))
        && groups
            .next()
            .is_some_and(|first| (1..=3).contains(&first.len()))
        && groups.all(|group| group.len() == 3 && digits(group))
        && digits(fraction)
        && !is_number(cell)
}

/// Whether this is how some program writes a missing value.
pub(super) fn is_missing_word(cell: &str) -> bool {
    const WORDS: [&str; 13] = [
        "na", "n/a", "#n/a", "<na>", "null", "none", "nil", "missing", "-", "--", "?", ".", "\\n",
    ];
    WORDS.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether `#` and this start one of `#N/A`, `#DIV/0!`, `####` and their kin, in any language.
pub(super) fn is_spreadsheet_value(rest: &str) -> bool {
    let word = rest
        .split([',', ';', '|', '\t'])
        .next()
        .unwrap_or(rest)
        .trim();
    let is_shouted = !word.contains(char::is_lowercase) && !is_number(word);
    let is_known =
        is_missing_word(word) || word.eq_ignore_ascii_case("error") || starts_as_special(word);
    is_shouted || is_known || word.ends_with(['!', '?']) && !word.contains(' ')
}

/// Whether this may be a damaged, missing or strangely spelled value, rather than a heading.
pub(super) fn is_failed_number(cell: &str) -> bool {
    const FAILURES: [&str; 7] = [
        "nat",
        "undef",
        "undefined",
        "indeterminate",
        "complexinfinity",
        "overflow",
        "underflow",
    ];
    let bare = cell.trim_start_matches([
        '+', '-', '−', '±', '.', '<', '>', '~', '≈', '$', '(', '[', '{', '\'', '"', ' ',
    ]);
    let has_a_word = cell
        .split(' ')
        .skip(1)
        .any(|word| word.chars().filter(|c| c.is_alphabetic()).count() > 2);
    // Such as `np.float64(1.5)`, `x=nan` or `1.5 (approx)`, but not `x[0]` or `Run 2.1`.
    let holds_a_value = cell.split(['(', '[', '{', '=', ':']).any(|part| {
        let word = part
            .trim_start()
            .split([' ', ',', ')', ']', '}'])
            .next()
            .unwrap_or(part);
        is_number(word) && word.contains('.') && !word.ends_with('.') || starts_as_special(word)
    });
    let is_overflow = !cell.is_empty()
        && (cell.bytes().all(|byte| byte == b'*') || cell.bytes().all(|byte| byte == b'#'));
    let is_spreadsheet_error =
        cell.starts_with('#') && cell.ends_with(['!', '?']) || cell.starts_with("Err:");
    bare.starts_with(char::is_numeric) && !has_a_word
        || holds_a_value
        || is_overflow
        || is_spreadsheet_error
        || is_missing_word(cell)
        || cell.len() >= 8 && is_bare_pattern(cell)
        || FAILURES.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Such as `NaN32`, `-Inf16`, `inff` or `math.inf`, but not `info` or `nanoseconds`.
pub(super) fn starts_as_special(word: &str) -> bool {
    let word = word.to_lowercase().replace('∞', "inf");
    let word = word
        .rsplit(['.', '+', '-', '−', '\'', '"'])
        .find(|part| !part.is_empty())
        .unwrap_or_default();
    let names = [
        "infinity",
        "inf",
        "nan",
        "snan",
        "qnan",
        "positive_infinity",
        "negative_infinity",
    ];
    let mut rests = names.into_iter().filter_map(|name| word.strip_prefix(name));
    rests.any(|rest| {
        !rest
            .trim_start_matches(['f', 'l', 'q', 's', '_'])
            .starts_with(char::is_alphabetic)
    })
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
    pub(super) fn read<X>(
        &mut self,
        cell: &str,
        semicolons: bool,
        parse: impl FnOnce(&str) -> Result<X>,
    ) -> Result<X> {
        let mark = [',', '.'].into_iter().find(|&mark| cell.contains(mark));
        let value = match mark {
            Some(',') => parse(&cell.replace(',', ".")),
            _ => parse(cell),
        }?;

        // The point in `1.#INF` is no decimal mark.
        let Some(mark) = mark.filter(|_| !cell.contains('#')) else {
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
