//! The findings of a check as text.

use core::fmt;

use super::Check;
use crate::in_default_environment;

impl<Shape: AsRef<[u64]>> fmt::Display for Check<Shape> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        in_default_environment(|| self.write_findings(f))
    }
}

impl<Shape: AsRef<[u64]>> Check<Shape> {
    fn write_findings(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (failures, count) = (self.failures(), self.report.count());
        match self.weakness() {
            Some(weakness) => write!(f, "the test is weak: {weakness}"),
            None => write!(f, "{failures} of {count} elements exceed the bound"),
        }?;
        if let Some(region) = self.region().filter(|_| count > 1) {
            write!(f, "\nthe failures lie in {region}")?;
        }
        if let Some((error, unit)) = self.worst_error_and_unit()
            && self.report.max() > self.findings.bound
        {
            write!(
                f,
                "\nthe worst has an absolute error of {error:?}, and a unit of {unit:?}"
            )?;
        }
        if let Some(error) = self.findings.baseline_error {
            write!(f, "\nthe baseline's largest absolute error is {error:?}")?;
        }
        if let Some(advice) = self.advice() {
            f.write_str("\n")?;
            fmt::Display::fmt(&advice, f)?;
        }
        Ok(())
    }
}
