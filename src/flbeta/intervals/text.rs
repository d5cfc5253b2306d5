//! Intervals from and to text.

use alloc::format;
use core::fmt::{self, Alignment, Write};
use core::ops::Range;

use super::{Interval, Outward};
use crate::flbeta::{Arithmetic, Flbeta, ParseError};

impl Outward {
    /// The tightest interval around what `text` names.
    ///
    /// That is `[a, b]`, `[a]`, `[empty]` or `[entire]` as in IEEE 1788, where a bound that is left
    /// out is infinite and `[]` is empty. Or it is a bare number, of which ∞ and NaN give the empty
    /// interval. Printing rounds outward too, so a print reads back as an enclosure.
    ///
    /// # Errors
    ///
    /// As for [`Arithmetic::parse`], and if no real lies between the rounded bounds.
    pub fn parse(&self, text: &str) -> Result<Interval<'_>, ParseError> {
        let Some(rest) = text.strip_prefix('[') else {
            return Ok(self.between(self.down.parse(text)?, self.up.parse(text)?));
        };
        let Some((inner, after)) = rest.split_once(']') else {
            return Err(ParseError::expected("']'", text, text.len()));
        };
        if !after.is_empty() {
            return Err(ParseError::expected(
                "the end of the interval",
                text,
                inner.len() + 2,
            ));
        }
        let is = |word| inner.trim().eq_ignore_ascii_case(word);
        if is("") || is("empty") {
            return Ok(self.empty());
        }
        let (lower, upper) = match inner.find(',') {
            Some(comma) => (1..comma + 1, comma + 2..inner.len() + 1),
            None if is("entire") => (0..0, 0..0),
            None => (1..inner.len() + 1, 1..inner.len() + 1),
        };
        let interval = self.between(
            bound(&self.down, text, lower)?.unwrap_or(-self.down.infinity()),
            bound(&self.up, text, upper)?.unwrap_or(self.up.infinity()),
        );
        interval.bounds.map(|_| interval).ok_or(ParseError::NO_REAL)
    }
}

/// The number at `place`, or `None` if that is blank.
fn bound<'a>(
    fl: &'a Arithmetic,
    text: &str,
    place: Range<usize>,
) -> Result<Option<Flbeta<'a>>, ParseError> {
    let number = text[place.clone()].trim_start();
    let start = place.end - number.len();
    match number.trim_end() {
        "" => Ok(None),
        number => fl
            .parse(number)
            .map(Some)
            .map_err(|error| error.within(text, start)),
    }
}

/// `[1.41, 1.42]` or `[empty]`. The decimals are rounded outward too.
///
/// A precision gives the digits after each point, and a width is that of the whole.
///
/// ```
/// use ufp::flbeta::{Format, Outward};
///
/// let outward = Outward::new(Format::BINARY64);
/// assert_eq!(format!("{:>14.2}", outward.parse("3.14159")?), "  [3.14, 3.15]");
/// # Ok::<(), ufp::flbeta::ParseError>(())
/// ```
impl fmt::Display for Interval<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Outward { down, up, .. } = self.outward;
        let text = match (self.bounds, f.precision()) {
            (None, _) => "[empty]".into(),
            (Some([a, b]), Some(places)) => format!(
                "[{}, {}]",
                a.to_places(places, down.rounding()),
                b.to_places(places, up.rounding())
            ),
            // The shortest text that rounds up to the lower bound is not above it. Adding 0 drops a zero's sign.
            (Some([a, b]), None) => format!(
                "[{}, {}]",
                up.convert(a) + up.zero(),
                down.convert(b + up.zero())
            ),
        };
        pad(f, &text)
    }
}

/// `Formatter::pad` would cut the text to the precision.
fn pad(f: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    let room = f.width().unwrap_or(0).saturating_sub(text.len());
    let before = match f.align() {
        None | Some(Alignment::Left) => 0,
        Some(Alignment::Center) => room / 2,
        Some(Alignment::Right) => room,
    };
    (0..before).try_for_each(|_| f.write_char(f.fill()))?;
    f.write_str(text)?;
    (before..room).try_for_each(|_| f.write_char(f.fill()))
}

impl fmt::Debug for Interval<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
