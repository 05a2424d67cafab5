//! Files that are written whole or not at all.

use super::ledger;
use crate::error::{Error, ErrorKind, Result};
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// Links followed from one name, as in Linux.
const MOST_LINKS: usize = 40;

/// A file that is reserved before the work, so that a bad path fails at once, and that replaces
/// what was there only when it is complete. Links are followed, and permissions are kept.
#[derive(Debug)]
pub struct OutputFile {
    name: PathBuf,
    /// Where the name's links lead, whether or not a file is there.
    target: PathBuf,
    /// A device, a pipe or an open descriptor is appended to, where a file is replaced.
    is_stream: bool,
}

impl OutputFile {
    /// Checks that the file can be written, and leaves it as it is.
    ///
    /// # Errors
    ///
    /// It cannot, or it is a [protected](crate::protect_inputs) input.
    pub fn reserve(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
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

    /// Puts these bytes in the file's place.
    ///
    /// # Errors
    ///
    /// The disk is full, say. What was there is then unharmed.
    pub fn write(self, bytes: &[u8]) -> Result<()> {
        let write = if self.is_stream { append } else { replace };
        write(&self.target, bytes).map_err(|error| failure(&self.name, &error))
    }
}

fn failure(path: &Path, error: &io::Error) -> Error {
    // The system's message would name the draft, which the user never chose.
    let cause = match error.kind() {
        io::ErrorKind::NotFound => "its folder does not exist".into(),
        io::ErrorKind::Other => error.to_string(),
        kind => kind.to_string(),
    };
    let fix = "choose a file in a folder that exists, is writable and has room";
    Error::new(ErrorKind::Io, format_args!("cannot be written: {cause}"), fix).at(path.display())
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

/// Whether this names an open descriptor, as the links from `/dev/stdout` and its like do.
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
