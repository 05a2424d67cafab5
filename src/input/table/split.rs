//! Lines into cells, and which separator does that best.

use super::cell::{is_number, starts_as_missing};
use crate::limits;

/// A line whose cells are all numbers counts this much more than one with only two.
const CLEAN_ROW_WEIGHT: f64 = 1.5;
/// A later separator must do this much better, so that a title cannot tip the choice.
const CLEAR_LEAD: f64 = 1.2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Separator {
    Byte(u8),
    /// Any run of spaces and tabs.
    Space,
}

impl Separator {
    /// In the order of preference: commas and spaces also occur inside cells.
    pub const ALL: [Self; 5] =
        [Self::Byte(b'\t'), Self::Byte(b';'), Self::Byte(b'|'), Self::Byte(b','), Self::Space];

    /// The separator that turns the most of these lines into numbers.
    pub fn detect<'a>(lines: impl Iterator<Item = &'a str> + Clone) -> Self {
        let mut cells = Vec::new();
        let mut score = |separator: Self, line| {
            separator.split(line, &mut cells);
            let numbers = cells.iter().filter(|cell| is_number(cell)).count();
            match numbers {
                0 | 1 => 0.0,
                _ if numbers == cells.iter().filter(|cell| !cell.is_empty()).count() => {
                    CLEAN_ROW_WEIGHT
                }
                _ => 1.0,
            }
        };
        let mut best = (Self::Space, 0.0);
        for separator in Self::ALL {
            let total: f64 = lines.clone().map(|line| score(separator, line)).sum();
            if total > best.1 * CLEAR_LEAD {
                best = (separator, total);
            }
        }
        best.0
    }

    /// Replaces `cells` with those of `line`, trimmed and unquoted, up to a comment. It stops one
    /// past the limit on columns.
    pub fn split<'a>(self, line: &'a str, cells: &mut Vec<&'a str>) {
        cells.clear();
        let mut rest = Some(unwrapped(line));
        while let Some(text) = rest.filter(|_| cells.len() <= limits::COLUMNS) {
            let padding = |c| is_space(c) && self != Self::Byte(c as u8);
            let text = text.trim_start_matches(padding);
            let is_done = self == Self::Space && text.is_empty();
            if is_done || (!cells.is_empty() && starts_comment(text)) {
                return;
            }
            let quoted = if text.starts_with('"') { quoted_length(text) } else { 0 };
            let tail = &text.as_bytes()[quoted..];
            let end = match self {
                Self::Byte(byte) => memchr::memchr2(byte, b'#', tail),
                Self::Space => memchr::memchr2(b' ', b'\t', tail),
            };
            let (cell, after) = self.cut(text, end.map(|end| quoted + end));
            let cell = cell.trim_end_matches(is_space);
            let inner = cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"'));
            cells.push(inner.map_or(cell, str::trim));
            rest = after;
        }
    }

    /// Replaces `values` with the cells of `line` in one pass, if all are plain finite numbers.
    #[inline]
    pub fn split_plain(self, line: &[u8], values: &mut Vec<f64>) -> bool {
        values.clear();
        let is_padding =
            |byte: &&u8| matches!(byte, b' ' | b'\r') || (self, **byte) == (Self::Space, b'\t');
        let padding = |bytes: &[u8]| bytes.iter().take_while(is_padding).count();
        let mut rest = &line[padding(line)..];
        while let Ok((value, length)) = fast_float2::parse_partial::<f64, _>(rest)
            && value.is_finite()
            && values.len() <= limits::COLUMNS
        {
            values.push(value);
            let gap = padding(&rest[length..]);
            rest = match (self, &rest[length + gap..]) {
                (_, []) => return true,
                (Self::Space, after) if gap > 0 => after,
                (Self::Byte(byte), [next, after @ ..]) if *next == byte => &after[padding(after)..],
                _ => break,
            };
        }
        false
    }

    /// The first cell and the text after it, given the first separator or `#`.
    #[inline]
    fn cut(self, text: &str, stop: Option<usize>) -> (&str, Option<&str>) {
        match (self, stop) {
            (_, None) => (text, None),
            (Self::Byte(byte), Some(at)) if text.as_bytes()[at] != byte => {
                if text[..at].ends_with(is_space) && starts_comment(&text[at..]) {
                    return (&text[..at], None);
                }
                let next = memchr::memchr(byte, &text.as_bytes()[at..]);
                self.cut(text, next.map(|length| at + length))
            }
            (_, Some(at)) => (&text[..at], Some(&text[at + 1..])),
        }
    }
}

fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\r' | '\u{a0}')
}

/// After the first cell a comment needs a space, since `#ff0000` and `#N/A` are cells.
fn starts_comment(text: &str) -> bool {
    text.starts_with("# ")
}

/// The length of a cell in quotes, in which two quotes stand for one.
fn quoted_length(text: &str) -> usize {
    let mut quotes = memchr::memchr_iter(b'"', text.as_bytes()).skip(1);
    while let Some(at) = quotes.next() {
        if text.as_bytes().get(at + 1) != Some(&b'"') {
            return at + 1;
        }
        quotes.next();
    }
    0
}

/// A row printed as `(1, 2, 3)`, `{1, 2, 3},` or `[[1. 2. 3.]`, without its brackets.
fn unwrapped(line: &str) -> &str {
    const OPENING: [char; 3] = ['(', '[', '{'];
    const CLOSING: [char; 3] = [')', ']', '}'];
    let text = line.trim_start_matches(' ');
    if !text.starts_with(OPENING) {
        return line;
    }
    let closed = text.trim_end().trim_end_matches([',', ';']);
    let inner = closed.trim_start_matches(OPENING).trim_end_matches(CLOSING);
    if closed.ends_with(CLOSING) && !inner.contains(CLOSING) { inner } else { line }
}

/// What a line is, before it is split.
pub(super) enum Content<'a> {
    /// Nothing, or only separators and brackets.
    Blank,
    /// The text after the comment's marker.
    Comment(&'a str),
    Cells,
}

#[inline]
pub(super) fn content(line: &str) -> Content<'_> {
    let text = line.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    if text.starts_with(|c: char| c.is_ascii_digit() || c == '-') {
        return Content::Cells;
    }
    // A spreadsheet shows a number too wide for its column as ####.
    let unmarked = text.trim_start_matches(['#', '%', '!']);
    let is_overflow = text.starts_with("###") && unmarked.starts_with([',', ';', '\t']);
    if (unmarked.len() < text.len() && !starts_as_missing(text) && !is_overflow)
        || text.starts_with("//")
    {
        return Content::Comment(unmarked.trim_start_matches('/').trim_end());
    }
    // 1A is the end-of-file mark of DOS.
    let is_filler = |c: char| c.is_whitespace() || ",;|\"[]{}\u{1a}".contains(c);
    if text.chars().all(is_filler) { Content::Blank } else { Content::Cells }
}
