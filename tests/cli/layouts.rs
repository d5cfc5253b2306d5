//! In any layout of text, one changed value or two swapped labels never pass.

use rand::prelude::*;
use rand::rngs::SmallRng;

use crate::support::diff;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Labels {
    None,
    Numbers,
    Words,
    /// `y[  7] =`, which has fewer words from 100 on.
    Padded,
    /// The first rows have more words than the rest.
    Phrases,
    /// Some start with `#`.
    Hashes,
    /// R's quoted row names, which the header leaves out.
    RowNames,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Header {
    None,
    Plain,
    /// As `numpy.savetxt` writes it.
    Comment,
}

#[derive(Debug)]
struct Layout {
    delimiter: &'static str,
    labels: Labels,
    header: Header,
    /// A column after the compared one.
    last: Option<&'static str>,
    is_by_name: bool,
    has_title: bool,
    has_odd_units: bool,
    has_decimal_commas: bool,
    line_end: &'static str,
    /// What follows each row: nothing, a comment on its line or the next, or a blank row.
    fillers: Vec<String>,
}

#[derive(Clone)]
struct Row {
    label: String,
    value: String,
}

fn pick<T: Copy>(rng: &mut SmallRng, choices: &[T]) -> T {
    *choices.choose(rng).unwrap()
}

fn value(rng: &mut SmallRng) -> String {
    let x = f64::from(rng.random_range(-9999..9999)) / 4.0;
    match rng.random_range(0..12) {
        0 => pick(rng, &["NaN", "inf", "-inf"]).into(),
        1 | 2 => format!("{x:.0}"),
        3 => format!("{x:.5e}"),
        _ => format!("{x:.2}"),
    }
}

impl Layout {
    fn random(rng: &mut SmallRng) -> Layout {
        use Labels::*;
        let labels = pick(
            rng,
            &[None, Numbers, Words, Padded, Phrases, Hashes, RowNames],
        );
        let (delimiter, header) = match labels {
            RowNames => (" ", Header::Plain),
            _ => (
                pick(rng, &[" ", "   ", ",", ", ", ";", "\t", "|"]),
                pick(rng, &[Header::None, Header::Plain, Header::Comment]),
            ),
        };
        let last = pick(rng, &[Option::None, Option::None, Some("7.5"), Some("eV")]);
        let blank = match labels == None && last.is_none() {
            true => "\n".into(),
            false => format!("\n{delimiter}"),
        };
        let fillers = [" # a note", "\n# as above", "\n# run 2", "\n#note", &blank];
        let filler = |_| match rng.random_range(0..8) {
            0 => pick(rng, &fillers[usize::from(last == Some("eV"))..]).into(),
            _ => String::new(),
        };
        let fillers = (0..if labels == Padded { 230 } else { 9 }).map(filler);
        Layout {
            fillers: fillers.collect(),
            delimiter,
            labels,
            header,
            last,
            is_by_name: labels == RowNames || header != Header::None && rng.random(),
            has_title: rng.random(),
            has_odd_units: rng.random(),
            has_decimal_commas: delimiter == ";" && last != Some("7.5") && rng.random(),
            line_end: pick(rng, &["\n", "\r\n"]),
        }
    }

    fn rows(&self, rng: &mut SmallRng) -> Vec<Row> {
        let label = |i: usize| match (self.labels, char::from(b'a' + i as u8 % 26)) {
            (Labels::None, _) => String::new(),
            (Labels::Numbers, _) => format!("{}.5", i + 3),
            (Labels::Padded, _) => format!("y[{i:3}] ="),
            (Labels::Hashes, _) if i == 1 => "17".into(),
            (Labels::Phrases, letter) if i < 3 => format!("total energy_{letter}"),
            (Labels::Hashes, letter) if i.is_multiple_of(4) => format!("# params_{letter}"),
            (Labels::RowNames, letter) => format!("\"row {letter}\""),
            (_, letter) => format!("norm_{letter}"),
        };
        let row = |i| Row {
            label: label(i),
            value: value(rng),
        };
        (0..self.fillers.len()).map(row).collect()
    }

    /// The fields before the value.
    fn label_width(&self) -> usize {
        match self.labels {
            Labels::None => 0,
            Labels::Padded if self.delimiter.starts_with(' ') => 2,
            _ => 1,
        }
    }

    /// A title may only differ above a header.
    fn text(&self, rows: &[Row], day: u32) -> String {
        let day = if self.header == Header::Plain { day } else { 1 };
        let mut lines = Vec::new();
        lines.extend((self.has_title).then(|| format!("Results as they stood on {day} May 2031")));
        let named = self.label_width() - usize::from(self.labels == Labels::RowNames);
        let names = ["name", "is"].into_iter().take(named).chain(["value"]);
        let names = Vec::from_iter(names.chain(self.last.map(|_| "more"))).join(self.delimiter);
        match self.header {
            Header::None => {}
            Header::Plain => lines.push(names),
            Header::Comment => lines.push(format!("# {names}")),
        }
        for (Row { label, value }, filler) in rows.iter().zip(&self.fillers) {
            let value = value.replace('.', if self.has_decimal_commas { "," } else { "." });
            let fields = [&label[..], &value].into_iter().chain(self.last);
            let fields = Vec::from_iter(fields.filter(|field| !field.is_empty()));
            // Where a label has more words than the rest, a unit may follow too.
            let is_odd = self.delimiter.starts_with(' ') && label.starts_with(['#', 't']);
            let unit = if is_odd && self.has_odd_units {
                " per cell"
            } else {
                ""
            };
            lines.push(fields.join(self.delimiter) + unit + filler);
        }
        (lines.join("\n") + "\n").replace('\n', self.line_end)
    }

    fn options(&self) -> String {
        let column = match self.label_width() {
            _ if self.is_by_name => "--column value".into(),
            0 if self.last.is_none() => String::new(),
            0 if self.last == Some("7.5") => "--all-columns".into(),
            width => format!("--column {}", width + 1),
        };
        let comma = if self.has_decimal_commas && self.label_width() == 0 {
            "--decimal-comma"
        } else {
            ""
        };
        format!("{column} {comma} --max-ulps 0")
    }
}

/// With one value changed, or two labels swapped, with or without their values.
fn spoiled(rows: &[Row], rng: &mut SmallRng) -> Vec<Row> {
    let mut rows = rows.to_vec();
    let pair = rand::seq::index::sample(rng, rows.len(), 2);
    let [a, b] = rows
        .get_disjoint_mut([pair.index(0), pair.index(1)])
        .unwrap();
    match rng.random_range(0..4) {
        0 if a.label != b.label => std::mem::swap(a, b),
        1 if a.label != b.label => std::mem::swap(&mut a.label, &mut b.label),
        // No other value is so large.
        _ => a.value = pick(rng, &["31415.75", "27182"]).into(),
    }
    rows
}

fn check(seeds: std::ops::Range<u64>) {
    let (mut refused, mut escaped) = (Vec::new(), Vec::new());
    for seed in seeds {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let layout = Layout::random(rng);
        let (rows, options) = (layout.rows(rng), layout.options());
        let want = layout.text(&rows, 1);
        let same = diff(layout.text(&rows, 2), &want, &options);
        if same.code != Some(0) {
            refused.push(format!("seed {seed}: {options}\n{want}{}", same.stderr));
        }
        for _ in 0..3 {
            let got = layout.text(&spoiled(&rows, rng), 2);
            let (ours, theirs) = pick(rng, &[(&got, &want), (&want, &got)]);
            if !matches!(diff(ours, theirs, &options).code, Some(1 | 2)) {
                escaped.push(format!("seed {seed}: {options}\n{got}\n{want}"));
            }
        }
    }
    assert!(
        refused.is_empty() && escaped.is_empty(),
        "{} unchanged pairs fail, and {} changed ones pass\n{}\n{}",
        refused.len(),
        escaped.len(),
        refused.first().map_or("", String::as_str),
        escaped.first().map_or("", String::as_str),
    );
}

#[test]
fn no_layout_hides_a_change() {
    check(0..300);
}

#[test]
#[ignore = "takes minutes"]
fn no_layout_hides_a_change_in_a_long_sweep() {
    check(300..5000);
}
