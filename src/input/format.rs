//! Recognises the format of a curve file, and hands the file to the reader of that format.
//!
//! The content decides, so that standard input and odd extensions work too.

use super::arrays::{self, npy};
use super::document::curve::Links;
use super::file::{self, Source};
use super::options::Request;
use super::reading::Reading;
use super::{document, foreign, formula, pasted, table, text, unread};
use crate::error::Result;
use std::path::Path;

/// Lines inspected to tell formulas from a table.
const SNIFFED_LINES: usize = 1_000;

/// Reads the curve file at `path`, and names it in each error and note.
pub(super) fn read_file(path: &Path, request: Request) -> Result<Reading> {
    let reading = file::load(path).and_then(|bytes| read(&bytes, path, request));
    Ok(reading.map_err(|error| error.at(file::name(path)))?.at(file::name(path)))
}

/// The formats that a file's first bytes give away.
enum Magic {
    Npy,
    Zip,
    /// PNG, JPEG or TIFF.
    Picture,
    Unread(&'static unread::Format),
}

fn signature(bytes: &[u8]) -> Option<Magic> {
    const PICTURES: [&[u8]; 6] =
        [b"\x89PNG\r\n", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"];
    match bytes {
        _ if bytes.starts_with(npy::MAGIC) => Some(Magic::Npy),
        _ if bytes.starts_with(arrays::ZIP_MAGIC) => Some(Magic::Zip),
        _ if PICTURES.iter().any(|start| bytes.starts_with(start)) => Some(Magic::Picture),
        _ => unread::by_signature(bytes).map(Magic::Unread),
    }
}

/// A file that no reader takes is named by its extension, if that is a known one.
pub(super) fn read(bytes: &[u8], path: &Path, request: Request) -> Result<Reading> {
    let named = unread::by_extension(path);
    let reading = match signature(bytes) {
        Some(Magic::Npy) => npy::read(bytes, request),
        Some(Magic::Zip) => arrays::read_archive(bytes, request),
        #[cfg(feature = "pictures")]
        Some(Magic::Picture) => return super::picture::read(bytes, request),
        #[cfg(not(feature = "pictures"))]
        Some(Magic::Picture) => Err(crate::error::Error::input(
            "this build reads no pictures",
            "turn on the cargo feature `pictures`",
        )),
        Some(Magic::Unread(format)) => return Err(format.refusal()),
        None => {
            let source = Source::new(bytes, path, request.options.encoding.as_deref());
            foreign::read(&source, request)
                .unwrap_or_else(|| read_text(source.text()?, path, request))
        }
    };
    reading.map_err(|error| named.map_or(error, unread::Format::refusal))
}

/// Text that is no drawing. A table is the least particular form, so it comes last.
fn read_text(text: &str, path: &Path, request: Request) -> Result<Reading> {
    if document::recognizes(text, path) {
        let links = links(file::folder(path));
        document::read(text, path, |cursor| document::curve::curve(cursor, links, request))
    } else if let Some(array) = pasted::PastedArray::parse(text) {
        array?.read(request)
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
