//! Where results go: standard output, standard error, and files that are written whole or not at all.

use crate::definition::Definition;
use crate::error::{Error, ErrorKind, Result};
use crate::input::{CurveFormat, write_curve};
use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// Why a command stopped early.
pub(super) enum Failure {
    Error(Error),
    /// The reader has what it wanted, as `head` does. That is no error.
    ClosedPipe,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

/// A failure to write to standard output.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Error(unwritable(error).at("standard output")),
        }
    }
}

fn unwritable(error: impl Display) -> Error {
    let fix = "choose a file in a folder that exists, is writable and has room";
    Error::new(ErrorKind::Io, format_args!("cannot be written: {error}"), fix)
}

/// The error without the name of the draft, which the user never chose.
fn cause(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "its folder does not exist".into(),
        kind => kind.to_string(),
    }
}

pub(super) fn print(text: impl Display) -> std::result::Result<(), Failure> {
    let mut out = io::stdout().lock();
    out.write_all(text.to_string().as_bytes())?;
    Ok(out.flush()?)
}

/// A line on standard error. If that is closed there is nobody left to tell.
pub(super) fn remark(label: &str, text: impl Display) {
    let _ = writeln!(io::stderr(), "{label}: {text}");
}

pub(super) fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| remark("warning", warning));
}

/// A file that is reserved before the work, so that a bad path fails at once, and that replaces
/// what was there only when it is complete.
pub(super) struct OutputFile {
    path: PathBuf,
    /// With the file that it replaces. A device or a pipe has none, and is written directly.
    draft: Option<(NamedTempFile, PathBuf)>,
}

impl OutputFile {
    pub fn reserve(path: &Path) -> Result<Self> {
        let draft =
            draft_for(path).map_err(|error| unwritable(cause(&error)).at(path.display()))?;
        Ok(Self { path: path.into(), draft })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn write(self, bytes: &[u8]) -> Result<()> {
        let written = match self.draft {
            None => std::fs::write(&self.path, bytes),
            Some((mut draft, target)) => (draft.write_all(bytes))
                .and_then(|()| draft.as_file().sync_all())
                .and_then(|()| draft.persist(target).map(drop).map_err(|failure| failure.error)),
        };
        written.map_err(|error| unwritable(cause(&error)).at(self.path.display()))
    }
}

fn draft_for(path: &Path) -> io::Result<Option<(NamedTempFile, PathBuf)>> {
    let existing = path.metadata().ok();
    if existing.as_ref().is_some_and(|file| file.is_dir()) || path.file_name().is_none() {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    if existing.as_ref().is_some_and(|file| !file.is_file()) {
        return Ok(None);
    }
    if existing.as_ref().is_some_and(|file| file.permissions().readonly()) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    // Through a link, it is the file linked to that is replaced.
    let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    // A plain `create` gives the usual permissions, where a temporary file's are private.
    let create = |path: &Path| std::fs::File::create_new(path);
    let folder = target.parent().unwrap_or(&target);
    let draft = tempfile::Builder::new().prefix(".eyepoint").make_in(folder, create)?;
    if let Some(file) = existing {
        draft.as_file().set_permissions(file.permissions())?;
    }
    Ok(Some((draft, target)))
}

/// Where a curve file goes: to a file, in the format of its extension, or to standard output.
pub(super) struct CurveOutput(Option<OutputFile>);

impl CurveOutput {
    pub fn reserve(path: Option<&Path>) -> Result<Self> {
        path.filter(|path| *path != Path::new("-")).map(OutputFile::reserve).transpose().map(Self)
    }

    pub fn is_file(&self) -> bool {
        self.0.is_some()
    }

    /// On standard output, points are a table unless `json` is set, and other curves are JSON.
    pub fn write(self, curve: &Definition, json: bool) -> std::result::Result<(), Failure> {
        match self.0 {
            Some(file) => {
                let text = write_curve(curve, CurveFormat::for_path(file.path()));
                Ok(file.write(text.as_bytes())?)
            }
            None if json || !matches!(curve, Definition::Points(_)) => {
                print(write_curve(curve, CurveFormat::Json))
            }
            None => print(write_curve(curve, CurveFormat::for_path(Path::new("points.csv")))),
        }
    }
}
