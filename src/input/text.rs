//! Bytes to text, and the pieces of text that messages quote.

use crate::error::{Error, Result};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;

/// Characters of the user's text that a message repeats.
const QUOTED_CHARACTERS: usize = 32;
/// Bytes inspected to tell text from binary data.
const SNIFFED_BYTES: usize = 1024;
/// A key this similar to a known one is taken for a slip of the hand.
const SIMILAR_ENOUGH: f64 = 0.7;

/// Decodes a file. Lines of the result end in LF or CRLF, and a Markdown code fence is blanked.
///
/// Text that is neither UTF-8 nor UTF-16 is taken for Windows-1252. That guess cannot change a
/// number, since every legacy code page spells digits and signs in ASCII.
pub(super) fn decode<'a>(bytes: &'a [u8], label: Option<&str>) -> Result<Cow<'a, str>> {
    let named = label.map(encoding_named).transpose()?;
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    let mut text = match marked.or(named).or_else(|| unmarked_utf16(bytes)) {
        Some(encoding) => encoding.decode(bytes).0,
        None => UTF_8
            .decode_without_bom_handling_and_without_replacement(bytes)
            .unwrap_or_else(|| WINDOWS_1252.decode_without_bom_handling(bytes).0),
    };
    if text.bytes().take(SNIFFED_BYTES).any(|byte| byte == 0) {
        return Err(Error::input(
            "this is binary data of an unknown kind",
            "export the curve as CSV, JSON, .npy, STEP, DXF or SVG",
        ));
    }
    let is_lone = |at: usize| text.as_bytes().get(at + 1) != Some(&b'\n');
    if memchr::memchr_iter(b'\r', text.as_bytes()).any(is_lone) {
        text = text.replace("\r\n", "\n").replace('\r', "\n").into();
    }
    if let Some(fenced) = text.trim_start().strip_prefix("```") {
        let body = fenced.trim_start_matches(|c| c != '\n').trim_end();
        text = body.strip_suffix("```").unwrap_or(body).to_owned().into();
    }
    if text.trim().is_empty() {
        return Err(Error::input("the file is empty", "check the step that wrote it"));
    }
    Ok(text)
}

/// Whether [`decode`] has to fall back on Windows-1252.
pub(super) fn is_guessed(bytes: &[u8], label: Option<&str>) -> bool {
    let is_marked = Encoding::for_bom(bytes).is_some() || unmarked_utf16(bytes).is_some();
    label.is_none() && !is_marked && std::str::from_utf8(bytes).is_err()
}

fn encoding_named(label: &str) -> Result<&'static Encoding> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        Error::input(
            format_args!("{} is not a known encoding", quote(label)),
            "use a label such as utf-8, utf-16le, windows-1251 or shift_jis",
        )
    })
}

/// Text that starts in ASCII has a zero in every other byte.
pub(super) fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// The trimmed lines that are neither empty nor comments.
pub(super) fn significant_lines(text: &str) -> impl Iterator<Item = &str> {
    let is_significant =
        |line: &&str| !(line.is_empty() || line.starts_with(['#', '%']) || line.starts_with("//"));
    text.lines().map(str::trim).filter(is_significant)
}

/// The line and column of a byte offset. Text of one line has only columns.
pub(super) fn position(text: &str, offset: usize) -> String {
    let before = &text[..text.floor_char_boundary(offset)];
    let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
    if text.trim_end().contains('\n') {
        let line = memchr::memchr_iter(b'\n', before.as_bytes()).count() + 1;
        format!("line {line}, column {column}")
    } else {
        format!("column {column}")
    }
}

/// Names a place in the text, and quotes what follows it.
pub(super) fn point_at(source: &str, offset: usize, error: Error) -> Error {
    match source[offset..].lines().next().filter(|rest| !rest.trim().is_empty()) {
        Some(rest) => error.at(format_args!("{}, at {}", position(source, offset), quote(rest))),
        None => error.at(position(source, offset)),
    }
}

/// The start of the user's text in backticks, with nothing in it that a terminal would obey.
pub(super) fn quote(text: &str) -> String {
    let printable = |c: char| match c {
        '\t' | '\r' | '\n' => ' ',
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    let start: String = text.chars().take(QUOTED_CHARACTERS).map(printable).collect();
    let more = if text.chars().nth(QUOTED_CHARACTERS).is_some() { "…" } else { "" };
    format!("`{start}{more}`")
}

/// The fix for a misspelt word: the nearest known one, or else all of them.
pub(super) fn suggest(word: &str, known: &[&str]) -> String {
    let word = word.chars().take(QUOTED_CHARACTERS).collect::<String>().to_lowercase();
    let scored = known.iter().map(|&name| (strsim::jaro_winkler(&word, name), name));
    match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((similarity, name)) if similarity >= SIMILAR_ENOUGH => {
            format!("did you mean `{name}`?")
        }
        _ => format!("use one of: {}", known.join(", ")),
    }
}

/// Refuses text longer than `limit` bytes. `what` is a noun phrase, such as "the file".
pub(super) fn check_size(what: &str, bytes: usize, limit: usize, fix: &str) -> Result<()> {
    if bytes <= limit {
        return Ok(());
    }
    Err(Error::limit(format_args!("the size of {what}"), format_args!("{} MiB", limit >> 20), fix))
}
