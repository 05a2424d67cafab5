//! Where results go: standard output, standard error, and files that are written whole or not at all.

use super::ledger;
use crate::definition::Definition;
use crate::error::{Error, ErrorKind, Result};
use crate::output::curve::{CurveFormat, write_curve};
use crate::output::format::FileFormat;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// Links followed from one name, as in Linux.
const MOST_LINKS: usize = 40;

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
        io::ErrorKind::Other => error.to_string(),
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
/// what was there only when it is complete. It is never one of the run's inputs.
pub(super) struct OutputFile {
    name: PathBuf,
    /// Where the name's links lead, whether or not a file is there.
    target: PathBuf,
    /// A device, a pipe or an open descriptor is appended to, where a file is replaced.
    is_stream: bool,
}

impl OutputFile {
    pub fn reserve(path: &Path) -> Result<Self> {
        let file = Self::locate(path).map_err(|error| failure(path, &error))?;
        ledger::enter_output(path, &file.target, file.is_stream)?;
        Ok(file)
    }

    fn locate(path: &Path) -> io::Result<Self> {
        let existing = path.metadata().ok();
        if existing.as_ref().is_some_and(|file| file.is_dir()) {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        let target = follow_links(path)?;
        let is_stream = is_descriptor(&target) || existing.as_ref().is_some_and(|f| !f.is_file());
        if !is_stream {
            if existing.is_some_and(|file| file.permissions().readonly()) {
                return Err(io::ErrorKind::PermissionDenied.into());
            }
            // Only a trial: a draft that was kept during the work would outlive a killed run.
            tempfile::tempfile_in(folder(&target))?;
        }
        Ok(Self { name: path.into(), target, is_stream })
    }

    pub fn write(self, bytes: &[u8]) -> Result<()> {
        let write = if self.is_stream { append } else { replace };
        write(&self.target, bytes).map_err(|error| failure(&self.name, &error))
    }
}

fn failure(path: &Path, error: &io::Error) -> Error {
    unwritable(cause(error)).at(path.display())
}

fn folder(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// Follows links as far as a name that is none, or that stands for an open descriptor.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let is_folder = path.to_string_lossy().ends_with(std::path::is_separator);
        let name = path.file_name().filter(|_| !is_folder).ok_or(io::ErrorKind::IsADirectory)?;
        path = folder(&path).canonicalize()?.join(name);
        match path.read_link() {
            Ok(next) if !is_descriptor(&path) => path = folder(&path).join(next),
            _ => return Ok(path),
        }
    }
    Err(io::Error::other("its links form a loop"))
}

/// `/dev/stdout` and its like lead to such a name.
fn is_descriptor(target: &Path) -> bool {
    folder(target).ends_with("fd") && (target.starts_with("/proc") || target.starts_with("/dev"))
}

fn append(target: &Path, bytes: &[u8]) -> io::Result<()> {
    let is_own = Path::new("/dev/fd").canonicalize().is_ok_and(|own| own == folder(target));
    // Opened again, a standard stream would have two positions that write over each other.
    let mut stream: Box<dyn Write> = match target.file_name().and_then(|name| name.to_str()) {
        Some("1") if is_own => Box::new(io::stdout()),
        Some("2") if is_own => Box::new(io::stderr()),
        _ => Box::new(File::options().append(true).open(target)?),
    };
    stream.write_all(bytes).and_then(|()| stream.flush())
}

fn replace(target: &Path, bytes: &[u8]) -> io::Result<()> {
    let fill = |mut file: &File| {
        if let Ok(old) = target.metadata() {
            file.set_permissions(old.permissions())?;
        }
        file.write_all(bytes).and_then(|()| file.sync_all())
    };
    #[cfg(target_os = "linux")]
    if let Ok(draft) = nameless_draft(folder(target), fill) {
        return Ok(draft.persist(target)?);
    }
    // A plain `create` gives the usual permissions, where a temporary file's are private.
    let draft = draft_in(folder(target), |path| File::create_new(path))?;
    fill(draft.as_file())?;
    Ok(draft.into_temp_path().persist(target)?)
}

fn draft_in<T>(
    folder: &Path,
    create: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".eyepoint").make_in(folder, create)
}

/// A draft that gets its name only when it is full, so that a run killed while it writes leaves
/// nothing. Not every file system has such files.
#[cfg(target_os = "linux")]
fn nameless_draft(
    folder: &Path,
    fill: impl Fn(&File) -> io::Result<()>,
) -> io::Result<tempfile::TempPath> {
    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};
    use std::os::fd::AsRawFd;
    let file = File::from(open(folder, OFlags::TMPFILE | OFlags::WRONLY, Mode::from(0o666))?);
    fill(&file)?;
    let own = format!("/proc/self/fd/{}", file.as_raw_fd());
    let link = |path: &Path| Ok(linkat(CWD, &own, CWD, path, AtFlags::SYMLINK_FOLLOW)?);
    Ok(draft_in(folder, link)?.into_temp_path())
}

/// Where a curve file goes: to a file, in the format of its extension, or to standard output.
pub(super) struct CurveOutput(Option<(FileFormat, OutputFile)>);

impl CurveOutput {
    pub fn reserve(path: Option<&Path>) -> Result<Self> {
        let reserve = |path| Ok((FileFormat::of(path)?, OutputFile::reserve(path)?));
        path.filter(|path| *path != Path::new("-")).map(reserve).transpose().map(Self)
    }

    pub fn is_file(&self) -> bool {
        self.0.is_some()
    }

    /// On standard output, points are a table unless `json` is set, and other curves are JSON.
    pub fn write(self, curve: &Definition, json: bool) -> std::result::Result<(), Failure> {
        match self.0 {
            Some((format, file)) => {
                let bytes = format.encode(curve).map_err(|error| error.at(file.name.display()))?;
                Ok(file.write(&bytes)?)
            }
            None if json || !matches!(curve, Definition::Points(_) | Definition::Loose(_)) => {
                print(write_curve(curve, CurveFormat::Json))
            }
            None => print(write_curve(curve, CurveFormat::Csv)),
        }
    }
}
