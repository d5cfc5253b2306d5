//! One comparison as text or JSON.

use serde_json::{Map, Value, json};
use ufp::accuracy::{Element, Weakness};

use super::Args;
use crate::files::Comparison;

pub(super) const TOO_WEAK: &str = "FAILED: with a baseline, a weak test does not pass.";

pub(super) struct Verdict<'a> {
    pub(super) passed: bool,
    weakness: Option<Weakness>,
    comparison: &'a Comparison,
    args: &'a Args,
}

impl<'a> Verdict<'a> {
    pub(super) fn new(comparison: &'a Comparison, args: &'a Args) -> Verdict<'a> {
        let (check, has_bound) = (&comparison.check, args.max_ulps.is_some());
        Verdict {
            passed: if has_bound {
                check.passes()
            } else {
                check.failures() == 0
            },
            // Without a bound, any finite result passes, and nothing else is claimed.
            weakness: check
                .weakness()
                .filter(|&weakness| has_bound || weakness != Weakness::ZerosPass),
            comparison,
            args,
        }
    }

    /// For a pass that says little.
    pub(super) fn note(&self) -> Option<String> {
        let weakness = self.weakness.filter(|_| self.passed)?;
        Some(format!("the test is weak: {weakness}"))
    }

    pub(super) fn to_text(&self) -> String {
        let (comparison, report) = (self.comparison, self.comparison.check.report());
        let mut footer = Vec::new();
        for (name, element) in [
            ("worst element", report.worst()),
            ("first mismatch", report.first_mismatch()),
        ] {
            let coordinates = element.and_then(|element| comparison.coordinates(element.index));
            footer.extend(coordinates.map(|at| format!("The {name} is at {at:?}.")));
        }
        footer.extend(
            comparison
                .is_complex
                .then(|| "Real and imaginary parts count apart, as 0 and 1 on a last axis.".into()),
        );
        footer.extend(self.findings().iter().map(|finding| sentence(finding)));
        footer.extend(match self.args.max_ulps {
            _ if report.nan_mismatches() + report.infinity_mismatches() > 0 => {
                Some("FAILED: a NaN or an infinity does not match.".into())
            }
            _ if report.zero_sign_mismatches() > 0 => {
                Some("FAILED: a zero has the wrong sign.".into())
            }
            Some(bound) if self.passed => {
                Some(format!("Passed: every error is within {bound} ulps."))
            }
            Some(_) if self.weakness.is_some() => Some(TOO_WEAK.into()),
            Some(bound) => Some(format!("FAILED: the largest error exceeds {bound} ulps.")),
            None => None,
        });
        format!("{report}\n\n{}", footer.join("\n"))
            .trim_end()
            .into()
    }

    /// For an array among many.
    pub(super) fn to_line(&self) -> String {
        let report = self.comparison.check.report();
        let at = |element: Element| {
            self.comparison
                .coordinates(element.index)
                .unwrap_or(vec![element.index])
        };
        let mut line = format!("{} values, max {:?} ulps", report.count(), report.max());
        let worst = report.worst().filter(|worst| worst.error > 0.0);
        line.extend(worst.map(|worst| format!(" at {:?}", at(worst))));
        line.extend(
            report
                .first_mismatch()
                .map(|first| format!("; first mismatch at {:?}", at(first))),
        );
        // Of a lone value that fails, this has said enough.
        if report.count() > 1 || self.weakness.is_some() {
            line.extend(self.findings().iter().map(|finding| format!("; {finding}")));
        }
        line
    }

    /// Where and why it fails.
    fn findings(&self) -> Vec<String> {
        let text = format!("{:#}", self.comparison.check);
        text.lines()
            .filter(|_| !self.passed)
            .map(String::from)
            .collect()
    }

    pub(super) fn to_json(&self) -> Value {
        let Verdict {
            comparison, args, ..
        } = self;
        let (check, report) = (&comparison.check, comparison.check.report());
        let element = |element: Element| {
            json!({
                "index": element.index,
                "coordinates": comparison.coordinates(element.index),
                "got": number(element.got),
                "want": number(element.want.hi()),
                "want_low": element.want.lo(),
            })
        };
        let percentile = |percent: f64| (percent.to_string(), json!(report.percentile(percent)));
        let bins = report.histogram().map(
            |bin| json!({ "lower": bin.lower, "upper": number(bin.upper), "count": bin.count }),
        );
        let region = check
            .region()
            .map(|region| Value::from_iter(region.ranges().map(|range| [range.start, range.end])));
        let (absolute_error, unit) = check.worst_error_and_unit().unzip();
        json!({
            "passed": self.passed,
            "max_ulps": args.max_ulps.map(number),
            "floor": args.floor,
            "ulps_of": args.ulps_of.map(|format| format.to_string()),
            "allow_flush": args.allow_flush,
            "scaled": comparison.is_scaled,
            "count": report.count(),
            "exact_matches": report.exact_matches(),
            "nan_mismatches": report.nan_mismatches(),
            "infinity_mismatches": report.infinity_mismatches(),
            "zero_sign_mismatches": report.zero_sign_mismatches(),
            "first_mismatch": report.first_mismatch().map(element),
            "max": report.max(),
            "mean": report.mean(),
            "worst": report.worst().map(element),
            "percentiles": Map::from_iter([50.0, 90.0, 99.0, 99.9].map(percentile)),
            "histogram": Value::from_iter(bins),
            "accumulates_in": args.accumulates_in.map(|format| format.to_string()),
            "baseline_error": comparison.baseline_error,
            "failures": check.failures(),
            "region": region,
            "worst_absolute_error": absolute_error.map(number),
            "worst_unit": unit,
            "advice": check.advice().map(|advice| format!("{advice:#}")),
            "weakness": self.weakness.map(|weakness| weakness.to_string()),
        })
    }
}

/// JSON has no numbers for NaN and infinities.
fn number(x: f64) -> Value {
    if x.is_finite() {
        json!(x)
    } else {
        json!(x.to_string())
    }
}

fn sentence(clause: &str) -> String {
    let (first, rest) = clause.split_at(1);
    format!("{}{rest}.", first.to_uppercase())
}
