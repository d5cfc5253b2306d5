//! `ufp check`.

use anyhow::Result;
use serde_json::{Value, json};
use ufp::Backend;
use ufp::tool::{BackendCheck, Outcome, check};

use crate::terminal;

/// Cross-validate this machine's back ends against flbeta and the reference, and time them
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

const EXAMPLES: &str = "\
Examples:
  ufp check
  ufp check --json

Exit status: 0 if all that ran agree, 1 on any disagreement.";

pub(crate) fn run(args: &Args) -> Result<bool> {
    let checks = check();
    let mut outcomes = checks.iter().filter_map(|check| check.outcome.as_ref());
    let passed = outcomes.all(|outcome| outcome.disagreement.is_none());
    let best = Backend::best().name();
    if args.json {
        let backends = Value::from_iter(checks.iter().map(to_json));
        terminal::print(format_args!(
            "{:#}",
            json!({ "passed": passed, "best": best, "backends": backends })
        ))?;
    } else {
        let rows: Vec<_> = checks.iter().map(to_row).collect();
        let heading = "          billion f64 a second, in cache\nback end     ufp     ulp     uls  cross-check";
        terminal::print(format_args!(
            "{heading}\n{}\n\nThe default is {best}.",
            rows.join("\n")
        ))?;
    }
    Ok(passed)
}

fn to_row(BackendCheck { name, outcome }: &BackendCheck) -> String {
    let Some(Outcome {
        patterns,
        disagreement,
        nanoseconds,
    }) = outcome
    else {
        return format!("{name:<34}not run: this CPU or build lacks it");
    };
    let [ufp, ulp, uls] = nanoseconds.map(f64::recip);
    let verdict = match disagreement {
        Some(case) => format!("DISAGREES: {case}"),
        None => format!("agrees on {patterns} patterns"),
    };
    format!("{name:<8}{ufp:>8.2}{ulp:>8.2}{uls:>8.2}  {verdict}")
}

fn to_json(BackendCheck { name, outcome }: &BackendCheck) -> Value {
    let Some(Outcome {
        patterns,
        disagreement,
        nanoseconds: [ufp, ulp, uls],
    }) = outcome
    else {
        return json!({ "name": name, "status": "not run" });
    };
    json!({
        "name": name,
        "status": if disagreement.is_some() { "disagrees" } else { "agrees" },
        "patterns": patterns,
        "disagreement": disagreement,
        "ns_per_value": { "ufp": ufp, "ulp": ulp, "uls": uls },
    })
}
