//! Recognises the format of a curve file, and hands the file to the reader of that format.
//!
//! The content decides, so that standard input and odd extensions work too.

use super::arrays::npy;
use super::document::curve::Links;
use super::file::{self, Source};
use super::options::Request;
use super::reading::Reading;
use super::{document, foreign, formula, table, text};
use crate::error::Result;
use std::path::Path;

/// Lines inspected to tell formulas from a table.
const SNIFFED_LINES: usize = 1_000;

/// Reads the curve file at `path`, and names it in each error and note.
pub(super) fn read_file(path: &Path, request: Request) -> Result<Reading> {
    let reading = file::load(path).and_then(|bytes| read(&bytes, path, request));
    Ok(reading.map_err(|error| error.at(file::name(path)))?.at(file::name(path)))
}

/// Tries binary formats by their signatures, then drawings, and then the forms of plain text.
pub(super) fn read(bytes: &[u8], path: &Path, request: Request) -> Result<Reading> {
    if bytes.starts_with(npy::MAGIC) {
        return npy::read(bytes, request);
    }
    let source = Source::new(bytes, path, request.options.encoding.as_deref());
    if let Some(reading) = foreign::read(&source, request) {
        return reading;
    }
    let text = source.text()?;
    if document::recognizes(text, path) {
        let links = links(file::folder(path));
        document::read(text, path, |cursor| document::curve::curve(cursor, links, request))
    } else if formula::recognizes(text::significant_lines(text).take(SNIFFED_LINES)) {
        formula::read(text)
    } else {
        table::read(text, request)
    }
}

/// Lets a document in `folder` refer to curve files of any format.
pub(super) fn links(folder: &Path) -> Links<'_> {
    Links { folder, read: read_file }
}
