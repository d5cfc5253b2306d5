//! Reading a number from text.

use core::fmt;

use super::rescale::{Exact, Significand, TEXT_BITS_LIMIT};
use crate::flbeta::model::number::Class;
use crate::flbeta::{Arithmetic, Flbeta};

/// A written exponent is capped here, far beyond every format and every text's length.
const EXPONENT_CAP: i64 = 1 << 52;

impl Arithmetic {
    /// Reads a number and rounds it once.
    ///
    /// After an optional sign, the text is a decimal like `12`, `.5` or `1.25e-3`, a hexadecimal
    /// float like `0x1.8p-3`, or `inf`, `infinity` or `nan`. Letters may be of either case.
    ///
    /// # Errors
    ///
    /// If the text is malformed, or if its first 2^20 significant digits leave the rounding open.
    /// No flag is raised then.
    ///
    /// ```
    /// use ufp::flbeta::{Arithmetic, Format, Rounding};
    ///
    /// let fl = Arithmetic::new(Format::BINARY64, Rounding::TiesToEven);
    /// assert_eq!(fl.parse("0.1")?.to_f64(), 0.1);
    /// assert_eq!(fl.parse("0x1p-1074")?, fl.eta());
    /// assert_eq!(fl.parse("1.2.3").unwrap_err().position(), 3);
    /// # Ok::<(), ufp::flbeta::ParseError>(())
    /// ```
    pub fn parse(&self, text: &str) -> Result<Flbeta<'_>, ParseError> {
        let mut scanner = Scanner { text, position: 0 };
        let negative = scanner.sign();
        let words = [
            ("infinity", Class::Infinite),
            ("inf", Class::Infinite),
            ("nan", Class::Nan),
        ];
        if let Some((_, class)) = words.into_iter().find(|(word, _)| scanner.take(word)) {
            scanner.end()?;
            return Ok(self.special(class, negative));
        }

        // One digit is worth `places` powers of `base`.
        let (radix, base, places, marker) = if scanner.take("0x") {
            (16, 2, 4, "p")
        } else {
            (10, 10, 1, "e")
        };
        let whole = scanner.digits(radix);
        let fraction = if scanner.take(".") {
            scanner.digits(radix)
        } else {
            ""
        };
        if whole.is_empty() && fraction.is_empty() {
            return Err(scanner.expected("a digit"));
        }
        let written = if scanner.take(marker) {
            scanner.exponent()?
        } else {
            0
        };
        scanner.end()?;

        let all = [whole, fraction].concat();
        let digits = all.trim_end_matches('0');
        let exponent = written + places * (whole.len() as i64 - digits.len() as i64);
        match digits.trim_start_matches('0') {
            "" => Ok(self.signed_zero(negative)),
            digits => {
                let significand = Significand::Text(digits);
                self.round_exact(
                    negative,
                    &Exact {
                        significand,
                        base,
                        exponent,
                    },
                )
                .ok_or(ParseError {
                    position: 0,
                    cause: Cause::TooClose,
                })
            }
        }
    }
}

struct Scanner<'a> {
    text: &'a str,
    position: usize,
}

impl<'a> Scanner<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    fn take(&mut self, word: &str) -> bool {
        let next = self.rest().get(..word.len());
        let found = next.is_some_and(|next| next.eq_ignore_ascii_case(word));
        self.position += if found { word.len() } else { 0 };
        found
    }

    /// Whether there is a minus.
    fn sign(&mut self) -> bool {
        !self.take("+") && self.take("-")
    }

    fn digits(&mut self, radix: u32) -> &'a str {
        let rest = self.rest();
        let len = rest
            .find(|c: char| !c.is_digit(radix))
            .unwrap_or(rest.len());
        self.position += len;
        &rest[..len]
    }

    fn exponent(&mut self) -> Result<i64, ParseError> {
        let negative = self.sign();
        let digits = self.digits(10);
        if digits.is_empty() {
            return Err(self.expected("a digit of the exponent"));
        }
        let append = |n: i64, digit: u8| (10 * n + i64::from(digit - b'0')).min(EXPONENT_CAP);
        let magnitude = digits.bytes().fold(0, append);
        Ok(if negative { -magnitude } else { magnitude })
    }

    fn end(&self) -> Result<(), ParseError> {
        if self.rest().is_empty() {
            Ok(())
        } else {
            Err(self.expected("the end of the number"))
        }
    }

    fn expected(&self, expected: &'static str) -> ParseError {
        ParseError::expected(expected, self.text, self.position)
    }
}

/// Why [`Arithmetic::parse`] gave no number, or [`Outward::parse`](crate::flbeta::Outward::parse) no interval.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError {
    position: usize,
    cause: Cause,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Cause {
    Malformed {
        expected: &'static str,
        found: Option<char>,
    },
    TooClose,
    NoReal,
}

impl ParseError {
    pub(in crate::flbeta) const NO_REAL: ParseError = ParseError {
        position: 0,
        cause: Cause::NoReal,
    };

    pub(in crate::flbeta) fn expected(
        expected: &'static str,
        text: &str,
        position: usize,
    ) -> ParseError {
        let found = text[position..].chars().next();
        ParseError {
            position,
            cause: Cause::Malformed { expected, found },
        }
    }

    /// The same fault, for a number that begins at `start` in `text`.
    pub(in crate::flbeta) fn within(self, text: &str, start: usize) -> ParseError {
        let position = start + self.position;
        match self.cause {
            Cause::Malformed { expected, .. } => ParseError::expected(expected, text, position),
            cause => ParseError { position, cause },
        }
    }

    /// The byte offset of the fault, counted from 0. It is 0 where the number as a whole is refused.
    #[must_use]
    pub fn position(&self) -> usize {
        self.position
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.cause {
            Cause::Malformed { expected, found } => {
                write!(
                    f,
                    "expected {expected} at position {}, found ",
                    self.position
                )?;
                match found {
                    Some(found) => write!(f, "{found:?}"),
                    None => f.write_str("the end of the text"),
                }
            }
            Cause::NoReal => {
                f.write_str("no real lies between the bounds: the empty interval is [empty]")
            }
            Cause::TooClose => write!(
                f,
                "the number is too close to a rounding boundary to decide within the limit of {} digits",
                TEXT_BITS_LIMIT / 4
            ),
        }
    }
}

impl core::error::Error for ParseError {}
