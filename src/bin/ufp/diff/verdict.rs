//! One comparison as text or JSON.

use serde_json::{Map, Value, json};
use ufp::accuracy::Element;

use super::Args;
use crate::files::Comparison;

pub(super) fn to_text(comparison: &Comparison, args: &Args, passed: bool) -> String {
    let report = &comparison.report;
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
    footer.extend(match args.max_ulps {
        _ if report.nan_mismatches() + report.infinity_mismatches() > 0 => {
            Some("FAILED: a NaN or an infinity does not match.".into())
        }
        _ if report.zero_sign_mismatches() > 0 => Some("FAILED: a zero has the wrong sign.".into()),
        Some(bound) if passed => Some(format!("Passed: every error is within {bound} ulps.")),
        Some(bound) => Some(format!("FAILED: the largest error exceeds {bound} ulps.")),
        None => None,
    });
    format!("{report}\n\n{}", footer.join("\n"))
        .trim_end()
        .into()
}

pub(super) fn to_json(comparison: &Comparison, args: &Args, passed: bool) -> Value {
    // JSON has no numbers for these.
    let number = |x: f64| {
        if x.is_finite() {
            json!(x)
        } else {
            json!(x.to_string())
        }
    };
    let element = |element: Element| {
        json!({
            "index": element.index,
            "coordinates": comparison.coordinates(element.index),
            "got": number(element.got),
            "want": number(element.want.hi()),
            "want_low": element.want.lo(),
        })
    };
    let report = &comparison.report;
    let percentile = |percent: f64| (percent.to_string(), json!(report.percentile(percent)));
    let bins = report
        .histogram()
        .map(|bin| json!({ "lower": bin.lower, "upper": number(bin.upper), "count": bin.count }));
    json!({
        "passed": passed,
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
    })
}
