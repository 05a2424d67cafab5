//! A file's bytes, its text and its name.

use super::text;
use crate::error::{Error, ErrorKind, Result};
use crate::files::ledger::enter_input;
use crate::limits;
use std::borrow::Cow;
use std::cell::OnceCell;
use std::io::{self, Read};
use std::path::Path;

/// A loaded file. Its text is decoded once, and only if a reader asks for it.
pub(super) struct Source<'a> {
    pub bytes: &'a [u8],
    pub path: &'a Path,
    encoding: Option<&'a str>,
    text: OnceCell<Result<Cow<'a, str>>>,
}

impl<'a> Source<'a> {
    pub fn new(bytes: &'a [u8], path: &'a Path, encoding: Option<&'a str>) -> Self {
        Self { bytes, path, encoding, text: OnceCell::new() }
    }

    /// An error if the file is empty or binary.
    pub fn text(&self) -> Result<&str> {
        let text = self.text.get_or_init(|| text::decode(self.bytes, self.encoding));
        text.as_deref().map_err(Error::clone)
    }
}

/// A file, or standard input for `-`, with its size if that is known.
pub(crate) fn open(path: &Path) -> Result<(Box<dyn Read + Send>, usize)> {
    enter_input(path)?;
    if is_standard_input(path) {
        return Ok((Box::new(io::stdin()), 0));
    }
    let file = std::fs::File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    Ok((Box::new(file), usize::try_from(size).unwrap_or(usize::MAX)))
}

fn unreadable(error: io::Error) -> Error {
    let fix = match error.kind() {
        io::ErrorKind::NotFound => "check the name and the folder",
        io::ErrorKind::IsADirectory => "name a file in it",
        _ => "check that it is a file that you may read",
    };
    Error::new(ErrorKind::Io, format_args!("cannot be read: {error}"), fix)
}

/// The bytes of a file, or of standard input for `-`.
pub(super) fn load(path: &Path) -> Result<Vec<u8>> {
    let check = |size| text::check_size("the file", size, limits::FILE_BYTES, "thin out the data");
    let (source, size) = open(path)?;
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
