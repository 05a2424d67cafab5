//! The lines of a batch, streamed in bounded memory.

use super::text::{check_size, unmarked_utf16};
use crate::error::{Error, ErrorKind, Result};
use crate::limits;
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::io::{self, BufRead, BufReader, Read};

/// Large enough that a read from a file brings in many problems at once.
const BUFFER_BYTES: usize = 1 << 18;
/// Bytes at the start of a stream that suffice to recognise UTF-16.
const OPENING_BYTES: u64 = 4;

/// A line that is neither blank nor a comment, without its line end.
#[derive(Debug)]
pub(crate) struct Line {
    /// From 1, with blank lines counted.
    pub number: usize,
    pub text: String,
}

/// See [`read_lines`].
pub(crate) struct Lines<'a> {
    reader: BufReader<Box<dyn Read + Send + 'a>>,
    limit: usize,
    number: usize,
    /// The last line ended in CR, so an LF that follows belongs to it.
    after_return: bool,
    /// A read failed, and nothing more will be tried.
    failed: bool,
}

/// Splits UTF-8 or UTF-16 at LF, CRLF or CR. A line that is too long or not valid text is an error
/// that names its number, and the rest go on. A failure to read is the last item.
pub(crate) fn read_lines<'a>(mut reader: impl Read + Send + 'a) -> Lines<'a> {
    let mut opening = Vec::new();
    // A failure that lasts comes back with the next read, which reports it.
    let _ = reader.by_ref().take(OPENING_BYTES).read_to_end(&mut opening);
    let decoder = DecodeReaderBytesBuilder::new()
        .encoding(unmarked_utf16(&opening))
        .utf8_passthru(true)
        .strip_bom(true)
        .build(io::Cursor::new(opening).chain(reader));
    let reader = BufReader::with_capacity(BUFFER_BYTES, Box::new(decoder) as _);
    Lines { reader, limit: limits::LINE_BYTES, number: 0, after_return: false, failed: false }
}

impl Lines<'_> {
    /// Whether the next item is there without waiting. A caller that answers in chunks should
    /// flush when it is not, since the writer may be waiting for those answers.
    pub fn is_ready(&self) -> bool {
        let mut rest = self.reader.buffer();
        while let Some(end) = memchr::memchr2(b'\n', b'\r', rest) {
            if rest[..end].starts_with(b"{")
                || !is_skipped(String::from_utf8_lossy(&rest[..end]).trim_start())
            {
                return true;
            }
            rest = &rest[end + 1..];
        }
        false
    }

    /// The next line's bytes, none of them kept past the limit, and its full length.
    fn next_bytes(&mut self) -> io::Result<Option<(Vec<u8>, usize)>> {
        let (mut bytes, mut length) = (Vec::new(), 0usize);
        loop {
            let buffer = match self.reader.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                result => result?,
            };
            if buffer.is_empty() {
                return Ok((length > 0).then_some((bytes, length)));
            }
            if std::mem::take(&mut self.after_return) && buffer[0] == b'\n' {
                self.reader.consume(1);
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            let taken = end.unwrap_or(buffer.len());
            length = length.saturating_add(taken);
            if length <= self.limit {
                bytes.extend_from_slice(&buffer[..taken]);
            }
            self.after_return = buffer.get(taken) == Some(&b'\r');
            self.reader.consume(taken + usize::from(end.is_some()));
            if end.is_some() {
                return Ok(Some((bytes, length)));
            }
        }
    }

    fn line(&self, bytes: Vec<u8>, length: usize) -> Result<Line> {
        check_size("the line", length, self.limit, "move long point lists to a `file`")?;
        let text = String::from_utf8(bytes).map_err(|error| {
            let at = error.utf8_error().valid_up_to() + 1;
            Error::input(format_args!("byte {at} is not valid UTF-8"), "save the file as UTF-8")
        })?;
        Ok(Line { number: self.number, text })
    }
}

impl Iterator for Lines<'_> {
    type Item = Result<Line>;

    fn next(&mut self) -> Option<Result<Line>> {
        while !self.failed {
            self.number += 1;
            let line = match self.next_bytes().transpose()? {
                Ok((bytes, length)) => self.line(bytes, length),
                Err(error) => {
                    self.failed = true;
                    Err(Error::new(ErrorKind::Io, error, "check that the input is a readable file"))
                }
            };
            if !line.as_ref().is_ok_and(|line| is_skipped(line.text.trim_start())) {
                return Some(line.map_err(|error| error.at(format_args!("line {}", self.number))));
            }
        }
        None
    }
}

/// Whether the line is blank, a comment or a Markdown code fence.
fn is_skipped(line: &str) -> bool {
    line.is_empty() || ["#", "//", "```"].iter().any(|marker| line.starts_with(marker))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn numbered(bytes: &[u8]) -> Vec<(usize, String)> {
        read_lines(bytes).map(|line| line.map(|line| (line.number, line.text)).unwrap()).collect()
    }

    #[test]
    fn every_encoding_and_line_end_gives_the_same_lines() {
        let expected = [(1, "one".to_owned()), (3, "twö".to_owned()), (4, "three".to_owned())];
        for end in ["\n", "\r\n", "\r"] {
            for mark in ["", "\u{feff}"] {
                let text = format!("{mark}one{end} {end}twö{end}three{end}// a note{end}```");
                let little: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
                let big: Vec<_> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
                for bytes in [text.as_bytes(), &little, &big] {
                    assert_eq!(numbered(bytes), expected, "{bytes:?}");
                }
            }
        }
    }

    #[test]
    fn a_bad_line_does_not_stop_the_rest() {
        let input = [b"first\n", &[b'x'; 2 * BUFFER_BYTES][..], b"\nb\xffd\nlast"].concat();
        let lines: Vec<_> = Lines { limit: 100, ..read_lines(&input[..]) }.collect();
        assert_eq!(lines[1].as_ref().unwrap_err().kind(), ErrorKind::Limit);
        assert!(lines[2].as_ref().unwrap_err().to_string().starts_with("line 3: byte 2"));
        assert_eq!(lines[3].as_ref().unwrap().text, "last");
    }

    #[test]
    fn is_ready_only_when_a_whole_line_waits() {
        let mut lines = read_lines(&b"first\r\nsecond\r\n\r\n# note\nthi"[..]);
        lines.next();
        assert!(lines.is_ready());
        lines.next();
        assert!(!lines.is_ready());
    }
}
