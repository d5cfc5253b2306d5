//! What a failed assertion says.

use core::fmt;

use super::batches::Unequal;
use super::inputs::Picked;
use crate::accuracy::{Check, Element, Error, Report};
use crate::in_default_environment;

pub struct Failure<P> {
    pub(super) bound: f64,
    /// `got` is a scalar.
    pub(super) is_one: bool,
    pub(super) cause: Result<(Check<[u64; 1]>, P), Refusal>,
}

/// Why nothing could be judged.
pub(super) enum Refusal {
    Lengths(Unequal),
    Invalid(Error),
    Bound,
    NoScale,
}

impl<P: Picked> Failure<P> {
    #[track_caller]
    pub fn raise(&self, message: fmt::Arguments<'_>) -> ! {
        let is_weak = matches!(&self.cause, Ok((check, _)) if check.weakness().is_some());
        let verdict = if is_weak { "not shown to be" } else { "not" };
        let gap = if self.is_one { ": " } else { "\n" };
        panic!("{verdict} within {} ulps: {message}{gap}{self}", self.bound)
    }
}

/// The element that a failure is shown by.
pub(super) fn culprit(report: &Report) -> Option<Element> {
    report.first_mismatch().or(report.worst())
}

impl<P: Picked> fmt::Display for Failure<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (check, inputs) = match &self.cause {
            Ok(judged) => judged,
            Err(refusal) => return refusal.fmt(f),
        };
        if let Some(weakness) = check.weakness().filter(|_| self.is_one) {
            return write!(f, "the test is weak: {weakness}");
        }
        if let Some(element) = culprit(check.report()).filter(|_| check.failures() > 0) {
            in_default_environment(|| write_culprit(element, self.is_one, f))?;
            inputs.write(f)?;
            if self.is_one {
                return Ok(());
            }
            writeln!(f)?;
        }
        write!(f, "{check}\n{}", check.report())
    }
}

fn write_culprit(element: Element, is_one: bool, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    if !is_one {
        write!(f, "at index {}: ", element.index)?;
    }
    element.write_values(f)?;
    match element.error {
        f64::INFINITY => f.write_str(" (a mismatch)"),
        error => write!(f, " ({error:?} ulps)"),
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Refusal::Lengths(lengths) => lengths.fmt(f),
            Refusal::Invalid(error) => error.fmt(f),
            Refusal::Bound => f.write_str("the bound must be 0 or more"),
            Refusal::NoScale => {
                f.write_str("accumulates_in is the precision of a scale's ulp, so it needs scale")
            }
        }
    }
}

impl From<Unequal> for Refusal {
    fn from(lengths: Unequal) -> Refusal {
        Refusal::Lengths(lengths)
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Refusal {
        Refusal::Invalid(error)
    }
}

/// Source code without its line breaks.
pub struct OneLine(pub &'static str);

impl fmt::Display for OneLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = self.0.lines().map(str::trim);
        f.write_str(lines.next().unwrap_or(""))?;
        lines.try_for_each(|line| write!(f, " {line}"))
    }
}
