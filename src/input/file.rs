//! Loads a curve file and hands it to the reader of its format.

use super::options::Request;
use super::{Reading, document, foreign, formula, table, text};
use crate::error::{Error, ErrorKind, Result};
use crate::limits;
use std::borrow::Cow;
use std::io::{self, Read};
use std::path::Path;

/// Lines inspected to tell the text formats apart.
const SNIFFED_LINES: usize = 1_000;

pub(super) fn read_curve(path: &Path, request: Request) -> Result<Reading> {
    let reading = load(path).and_then(|bytes| parse_curve(&bytes, path, request));
    Ok(reading.map_err(|error| error.at(name(path)))?.at(name(path)))
}

/// The content decides the format, so that standard input and odd extensions work too.
pub(super) fn parse_curve(bytes: &[u8], path: &Path, request: Request) -> Result<Reading> {
    if let Some(reading) = foreign::read_binary(bytes, request) {
        return reading;
    }
    let text = text::decode(bytes, request.options.encoding.as_deref())?;
    if let Some(reading) = foreign::read_text(&text, path, request) {
        reading
    } else if document::recognizes(&text, path) {
        document::read(&text, path, |cursor| document::curve(cursor, folder(path), request))
    } else if formula::recognizes(text::significant_lines(&text).take(SNIFFED_LINES)) {
        formula::read(&text)
    } else {
        table::read(&text, request)
    }
}

/// The bytes of a file, or of standard input for `-`.
pub(super) fn load(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |error: io::Error| {
        let fix = match error.kind() {
            io::ErrorKind::NotFound => "check the name and the folder",
            io::ErrorKind::IsADirectory => "name a file in it",
            _ => "check that it is a file that you may read",
        };
        Error::new(ErrorKind::Io, format_args!("cannot be read: {error}"), fix)
    };
    let check = |size| text::check_size("the file", size, limits::FILE_BYTES, "thin out the data");
    let (source, size): (Box<dyn Read>, _) = if is_standard_input(path) {
        (Box::new(io::stdin()), 0)
    } else {
        let file = std::fs::File::open(path).map_err(unreadable)?;
        let size = file.metadata().map_err(unreadable)?.len();
        (Box::new(file), usize::try_from(size).unwrap_or(usize::MAX))
    };
    check(size)?;
    let mut bytes = Vec::with_capacity(size + 1);
    source.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    check(bytes.len())?;
    Ok(bytes)
}

fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call the file.
pub(super) fn name(path: &Path) -> Cow<'_, str> {
    if is_standard_input(path) { "standard input".into() } else { path.to_string_lossy() }
}

/// The folder that the file's own references start from.
pub(super) fn folder(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

pub(super) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}
