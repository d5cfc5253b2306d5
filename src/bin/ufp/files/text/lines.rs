//! Bytes to lines: encodings, line ends, and the limit on length.

use std::io::{BufRead, BufReader, Read};

use anyhow::{Result, bail, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::blanks::Blanks;
use super::cell::{is_missing_word, is_number, is_padding};
use super::{Comments, TextOptions, quoted};

const LINE_LIMIT: usize = 1 << 20;

/// The encoding that the first bytes show. `None` stands for UTF-8 or a code page.
pub(in crate::files) fn encoding_of(prefix: &[u8]) -> Result<Option<&'static Encoding>> {
    // Without a byte-order mark, UTF-16 shows in the zero halves of ASCII characters.
    let (pairs, _) = prefix.as_chunks::<2>();
    let mostly = |half: usize| {
        2 * pairs
            .iter()
            .filter(|pair| pair[half] == 0 && pair[1 - half] != 0)
            .count()
            > pairs.len()
    };
    Ok(match prefix {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            bail!("UTF-32 is not supported; save the file as UTF-8")
        }
        [0xff, 0xfe, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] => Some(UTF_16BE),
        _ if mostly(1) => Some(UTF_16LE),
        _ if mostly(0) => Some(UTF_16BE),
        _ => None,
    })
}

/// Whether the first bytes are mostly ASCII, with no control characters.
pub(in crate::files) fn looks_like_text(prefix: &[u8]) -> bool {
    let Ok(encoding) = encoding_of(prefix) else {
        return false;
    };
    let (text, _) = encoding.unwrap_or(UTF_8).decode_with_bom_removal(prefix);
    let count = |test: fn(char) -> bool| text.chars().filter(|&c| test(c)).count();
    // A stray byte may be a code page's letter, but then the text has lines too.
    let garbled = text.contains(char::REPLACEMENT_CHARACTER) && !text.contains(['\n', '\r']);
    !garbled
        && count(|c| c.is_control() && !is_padding(c)) == 0
        && 2 * count(|c| c.is_ascii()) >= count(|_| true)
}

#[derive(Clone, Default)]
pub(super) struct Line {
    /// Counted from 1.
    pub(super) number: u64,
    pub(super) text: String,
    /// A comment after a value, which is cut from `text`.
    pub(super) remark: String,
    /// `# like this`, but not a spreadsheet's `#N/A` or `####`.
    pub(super) is_comment: bool,
    /// The blank lines just above it.
    pub(super) blanks: Blanks,
}

impl Line {
    fn find_comment(&mut self) {
        let rest = self.text.trim_start_matches(is_padding).strip_prefix('#');
        self.is_comment = rest
            .is_some_and(|rest| rest.trim_start_matches('#').starts_with(' ') || rest.is_empty());
        self.cut_remark();
    }

    /// Cuts `1.5 # like this`, but not `case #1` or `1.5 #N/A`.
    fn cut_remark(&mut self) {
        let starts_comment = |&at: &usize| {
            let (before, rest) = (&self.text[..at], &self.text[at + 1..]);
            let value = before.trim_end().rsplit([' ', '\t', ',', ';', '|']).next();
            let is_prose = rest.is_empty()
                || rest.starts_with(' ')
                || rest.starts_with(char::is_lowercase) && !rest.contains([',', ';', '|', '\t']);
            // After a tab it may be a field, and after a point it is `1.#inf`.
            is_prose
                && !(before.ends_with('\t') && rest.contains('\t') || before.ends_with('.'))
                && before.matches('"').count() % 2 == 0
                && value.is_some_and(|value| is_number(value) || is_missing_word(value))
        };
        // Only the first few, to keep the time linear.
        let marks = self.text.match_indices('#').map(|(at, _)| at);
        if let Some(at) = marks.take(8).find(starts_comment) {
            self.remark = self.text.split_off(self.text[..at].trim_end().len());
        }
    }

    pub(super) fn place(&self) -> String {
        format!("line {}", self.number)
    }

    /// With its remark.
    pub(super) fn whole(&self) -> String {
        [&self.text[..], &self.remark].concat()
    }

    pub(super) fn cited(&self) -> String {
        format!("{} {}", self.place(), quoted(&self.whole()))
    }
}

pub(super) struct Lines<'a> {
    source: BufReader<Box<dyn Read + 'a>>,
    bytes: Vec<u8>,
    lines_read: u64,
    /// Blank lines up to here do not count.
    skip: u64,
    has_comments: bool,
    /// The last line ended in a CR, so an LF may follow.
    after_cr: bool,
}

impl<'a> Lines<'a> {
    pub(super) fn new(
        source: Box<dyn Read + 'a>,
        encoding: Option<&'static Encoding>,
        options: &TextOptions,
    ) -> Lines<'a> {
        let mut decoder = DecodeReaderBytesBuilder::new();
        let decoded = decoder
            .encoding(encoding)
            .utf8_passthru(true)
            .strip_bom(true)
            .build(source);
        let source = BufReader::with_capacity(1 << 16, Box::new(decoded) as Box<dyn Read + 'a>);
        Lines {
            source,
            bytes: Vec::new(),
            lines_read: 0,
            skip: options.skip_lines.unwrap_or(0),
            has_comments: options.comments != Some(Comments::Read),
            after_cr: false,
        }
    }

    /// Reads the next line that has more than padding and delimiters. At the end, the text is empty.
    pub(super) fn next(&mut self, line: &mut Line) -> Result<bool> {
        (line.blanks, line.is_comment) = (Blanks::default(), false);
        loop {
            line.number = self.lines_read + 1;
            self.bytes.clear();
            line.text.clear();
            line.remark.clear();
            if !self.append_line(line.number)? {
                return Ok(false);
            }
            // A quoted field may span lines.
            let mut seen = 0;
            while is_quoted_after(&self.bytes, seen, seen > 0) {
                seen = self.bytes.len();
                self.bytes.push(b' ');
                ensure!(
                    self.append_line(line.number)?,
                    "{}: a quote is never closed",
                    line.place()
                );
            }

            match str::from_utf8(&self.bytes) {
                Ok(text) => line.text.push_str(text),
                // Only names and padding can depend on which code page it really is.
                Err(_) => line
                    .text
                    .push_str(&WINDOWS_1252.decode_without_bom_handling(&self.bytes).0),
            }
            if !line
                .text
                .chars()
                .all(|c| is_padding(c) || ",;|".contains(c))
            {
                if self.has_comments {
                    line.find_comment();
                }
                return Ok(true);
            }
            if line.number > self.skip {
                line.blanks
                    .add(line.number, line.text.contains([',', ';', '|', '\t']));
            }
        }
    }

    /// Appends bytes up to the next LF, CR or CRLF. False if there are none.
    fn append_line(&mut self, number: u64) -> Result<bool> {
        if std::mem::take(&mut self.after_cr) && self.source.fill_buf()?.starts_with(b"\n") {
            self.source.consume(1);
        }
        let start = self.bytes.len();
        loop {
            let available = self.source.fill_buf()?;
            let end = available
                .iter()
                .position(|&byte| byte == b'\n' || byte == b'\r');
            let len = end.unwrap_or(available.len());
            self.bytes.extend_from_slice(&available[..len]);
            self.after_cr = available.get(len) == Some(&b'\r');
            self.source.consume(len + usize::from(end.is_some()));
            ensure!(
                self.bytes.len() <= LINE_LIMIT,
                "line {number}: longer than the limit of {LINE_LIMIT} bytes"
            );
            if end.is_some() || len == 0 {
                self.lines_read += 1;
                return Ok(end.is_some() || self.bytes.len() > start);
            }
        }
    }
}

/// Whether a quoted field is open at the end of `bytes`, given its state at `start`.
fn is_quoted_after(bytes: &[u8], start: usize, mut open: bool) -> bool {
    let mut closed_at = None;
    for i in (start..bytes.len()).filter(|&i| bytes[i] == b'"') {
        // A quote within a bare field, as in 5", opens nothing. A doubled one reopens.
        let opens = i == 0 || b",;\t|".contains(&bytes[i - 1]) || closed_at == Some(i - 1);
        closed_at = open.then_some(i);
        open = !open && opens;
    }
    open
}
