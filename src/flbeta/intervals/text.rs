//! Intervals from and to text.

use core::fmt;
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
impl fmt::Display for Interval<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Outward { down, up, .. } = self.outward;
        // The shortest text that rounds up to the lower bound is not above it. Adding 0 drops a zero's sign.
        match self.bounds {
            Some([a, b]) => write!(
                f,
                "[{}, {}]",
                up.convert(a) + up.zero(),
                down.convert(b + up.zero())
            ),
            None => f.write_str("[empty]"),
        }
    }
}

impl fmt::Debug for Interval<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
