//! The notes on lines that gave no number.

use super::lines::Line;

/// So many lines, the first few of them described.
#[derive(Default)]
struct Tally {
    count: u64,
    listed: Vec<String>,
}

impl Tally {
    fn add(&mut self, count: u64, describe: impl FnOnce() -> String) {
        self.count += count;
        if self.listed.len() < 5 {
            self.listed.push(describe());
        }
    }

    fn unlisted(&self) -> u64 {
        self.count - self.listed.len() as u64
    }
}

#[derive(Default)]
pub(super) struct Skipped {
    lines: Tally,
    blank_rows: Tally,
}

impl Skipped {
    pub(super) fn add(&mut self, line: &Line) {
        self.lines.add(1, || line.cited());
    }

    pub(super) fn add_blank_rows(&mut self, count: u64, first_line: u64) {
        self.blank_rows.add(count, || format!("line {first_line}"));
    }

    pub(super) fn notes(&self) -> impl Iterator<Item = String> {
        let Skipped { lines, blank_rows } = self;
        let on_lines = (lines.count > 0).then(|| match lines.unlisted() {
            0 => format!("skipped {}", lines.listed.join(", ")),
            more => format!("skipped {} and {more} more", lines.listed.join(", ")),
        });
        let on_blank_rows = (blank_rows.count > 0).then(|| {
            let (count, places) = (blank_rows.count, blank_rows.listed.join(", "));
            let plural = if count == 1 { "" } else { "s" };
            let more = if blank_rows.unlisted() > 0 { ", …" } else { "" };
            format!(
                "skipped {count} blank row{plural} ({places}{more}); if they are missing values, give --missing nan"
            )
        });
        on_lines.into_iter().chain(on_blank_rows)
    }
}
