//! The verdicts on an archive's arrays, as lines or as JSON.

use anyhow::Result;
use serde_json::{Value, json};
use ufp::accuracy::Weakness;

use super::Args;
use super::verdict::TOO_WEAK;
use crate::files::Source;
use crate::terminal;

/// The verdict on one name.
pub(super) struct Entry {
    pub(super) passed: bool,
    /// The largest in ulps, or ∞ for a mismatch. It is 0 if none was measured.
    pub(super) error: f64,
    /// It is one of floats, and holds none.
    pub(super) is_empty: bool,
    pub(super) line: String,
    pub(super) json: Value,
}

impl Entry {
    pub(super) fn new(passed: bool, line: String, mut json: Value) -> Entry {
        json["passed"] = json!(passed);
        Entry {
            passed,
            error: 0.0,
            is_empty: false,
            line,
            json,
        }
    }

    pub(super) fn missing_from(source: &Source) -> Entry {
        let file = &source.name;
        Entry::new(
            false,
            format!("missing from {file}"),
            json!({ "missing_from": file }),
        )
    }

    pub(super) fn incomparable(cause: String) -> Entry {
        Entry::new(false, cause.clone(), json!({ "error": cause }))
    }

    fn severity(&self) -> (bool, f64) {
        (!self.passed, self.error)
    }
}

pub(super) struct Listing<'a> {
    args: &'a Args,
    /// That of the column of names.
    width: usize,
    count: usize,
    failed: usize,
    /// Those with an error, and no bound to judge it by.
    unjudged: usize,
    has_values: bool,
    worst: Option<(&'a str, Entry)>,
    /// As text, since a value takes ten times the memory.
    json: Vec<String>,
}

impl<'a> Listing<'a> {
    pub(super) fn new(args: &'a Args, keys: impl Iterator<Item = &'a String>) -> Listing<'a> {
        Listing {
            args,
            width: keys
                .map(|key| key.chars().count())
                .max()
                .unwrap_or(0)
                .min(60),
            count: 0,
            failed: 0,
            unjudged: 0,
            has_values: false,
            worst: None,
            json: Vec::new(),
        }
    }

    /// `types` are those of the result and the reference, where there is one.
    pub(super) fn add(
        &mut self,
        key: &'a str,
        types: [Option<String>; 2],
        mut entry: Entry,
    ) -> Result<()> {
        let is_unjudged = self.args.max_ulps.is_none() && entry.passed && entry.error > 0.0;
        self.count += 1;
        self.failed += usize::from(!entry.passed);
        self.unjudged += usize::from(is_unjudged);
        self.has_values |= !entry.is_empty;
        if self.args.json {
            entry.json["name"] = json!(key);
            [entry.json["type"], entry.json["want_type"]] = types.map(Value::from);
            self.json.push(entry.json.to_string());
        } else {
            let word = match (entry.passed, is_unjudged) {
                (false, _) => "FAILED",
                (_, true) => "differs",
                _ => "ok",
            };
            let types = match types {
                [Some(ours), Some(theirs)] if ours != theirs => format!("{ours} against {theirs}"),
                [ours, theirs] => ours.or(theirs).unwrap_or_default(),
            };
            let (key, width) = (key.escape_debug().to_string(), self.width);
            terminal::print(format_args!(
                "{word:<8}{key:width$}  {types:<16}  {}",
                entry.line
            ))?;
        }
        if entry.severity()
            > self
                .worst
                .as_ref()
                .map_or((false, 0.0), |(_, worst)| worst.severity())
        {
            self.worst = Some((key, entry));
        }
        Ok(())
    }

    /// Returns whether all passed.
    pub(super) fn finish(self) -> Result<bool> {
        let Listing {
            args,
            count,
            failed,
            unjudged,
            ..
        } = self;
        if !self.has_values {
            terminal::tell(format_args!("the test is weak: {}", Weakness::NoElements));
        }
        let is_too_weak = !self.has_values && args.baseline.is_some() && args.max_ulps.is_some();
        let passed = failed == 0 && !is_too_weak;
        if args.json {
            let (arrays, worst) = (self.json.join(",\n"), json!(self.worst.map(|(key, _)| key)));
            terminal::print(format_args!(
                "{{\"passed\":{passed},\"arrays\":[\n{arrays}\n],\"worst_array\":{worst}}}"
            ))?;
            return Ok(passed);
        }
        terminal::print(match args.max_ulps {
            _ if is_too_weak => format!("\n{TOO_WEAK}"),
            _ if !passed => format!("\nFAILED: {failed} of {count} arrays."),
            Some(bound) => format!("\nPassed: every error is within {bound} ulps."),
            None if unjudged > 0 => format!(
                "\nNo array is missing or has a mismatch. {unjudged} of {count} differ; give --max-ulps to judge them."
            ),
            None => "\nNo array is missing or has a mismatch.".into(),
        })?;
        if let Some((key, entry)) = self.worst {
            terminal::print(format_args!(
                "The worst array is {}: {}.",
                key.escape_debug(),
                entry.line
            ))?;
        }
        Ok(passed)
    }
}
