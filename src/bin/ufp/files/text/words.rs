//! The words of a line that is not read as a row: which are values, and which only tell the time.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use super::cell::{is_number, starts_as_special};
use super::lines::looks_like_text;

/// Without dates and times such as `2031-05-01` and `12:30`.
pub(super) fn words_in(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_whitespace() || ",;|=()[]{}\"'".contains(c))
        .filter(|word| !is_timestamp(word) && !is_clock(word))
        .flat_map(|word| word.split(':'))
        .filter(|word| !word.is_empty())
}

pub(super) fn values_in(text: &str) -> impl Iterator<Item = &str> {
    words_in(text).filter(|word| is_value(word))
}

/// Whether a word is or holds a value, such as `17`, `NaN`, `1.5eV` and `x-1e-5`, but not `x1` or `1.2.3`.
pub(super) fn is_value(word: &str) -> bool {
    // This spares most words the parser.
    if !word.contains(|c: char| c.is_ascii_digit() || !c.is_ascii() || "nN".contains(c)) {
        return false;
    }
    let count = |test: fn(&[u8]) -> bool| {
        word.as_bytes()
            .windows(3)
            .filter(|bytes| test(bytes))
            .count()
    };
    count(|bytes| matches!(bytes, [b'0'..=b'9', b'.', b'0'..=b'9'])) == 1
        || count(|bytes| matches!(bytes, [b'0'..=b'9', b'e' | b'E', b'+' | b'-'])) == 1
        || is_number(word.trim_start_matches('#'))
        || starts_as_special(word)
}

pub(super) fn is_whole(value: &str) -> bool {
    value.parse::<i64>().is_ok()
}

fn is_timestamp(word: &str) -> bool {
    matches!(
        word.as_bytes(),
        [b'1' | b'2', _, _, _, b'-', _, _, b'-', ..]
    )
}

fn is_clock(word: &str) -> bool {
    let Some((hours, rest)) = word.split_once(':') else {
        return false;
    };
    hours.parse().is_ok_and(|hours: u8| hours < 24)
        && matches!(
            rest.as_bytes(),
            [b'0'..=b'5', b'0'..=b'9'] | [b'0'..=b'5', b'0'..=b'9', b':', ..]
        )
}

/// Whether it names a day, a month and a year, and has no other value.
pub(super) fn is_date(text: &str) -> bool {
    const MONTHS: &str =
        "january february march april may june july august september october november december";
    let is_month = |word: &str| {
        let starts = |month: &str| {
            month
                .get(..word.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(word))
        };
        word.len() >= 3 && MONTHS.split(' ').any(starts)
    };
    // A zone such as +0100 is none.
    let values = || {
        values_in(text).filter(|value| {
            !(value.starts_with(['+', '-']) && value.len() == 5 && value.ends_with('0'))
        })
    };
    let has = |range: Range<u16>| {
        values().any(|value| value.parse().is_ok_and(|number| range.contains(&number)))
    };
    text.split(|c: char| !c.is_alphabetic()).any(is_month)
        && has(1900..2200)
        && has(1..32)
        && values().count() == 2
}

/// A hash of the values in a text, which ignores its prose and its dates. `None` if it is no text.
pub(in crate::files) fn hash_of_values(bytes: &[u8]) -> Option<u64> {
    let text = str::from_utf8(bytes)
        .ok()
        .filter(|_| looks_like_text(bytes))?;
    let mut hasher = DefaultHasher::new();
    let lines = text.lines().filter(|line| !is_date(line));
    lines
        .flat_map(values_in)
        .for_each(|value| value.hash(&mut hasher));
    Some(hasher.finish())
}
