//! Where results go: standard output, standard error, and files.

use eyepoint::{CurveData, CurveFormat, Error, ErrorKind, OutputFile, Result};
use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// How a command ended, numbered as `grep` does.
#[derive(Clone, Copy)]
pub enum Exit {
    Done = 0,
    NoProjection = 1,
    BadInput = 2,
}

/// Why a command stopped early.
pub enum Failure {
    Error(Error),
    /// The reader has what it wanted, as `head` does. That is no error.
    ClosedPipe,
}

pub type Ending = std::result::Result<Exit, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

/// A failure to write to standard output.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            return Self::ClosedPipe;
        }
        let cause = format_args!("cannot be written: {error}");
        let fix = "choose a file in a folder that exists, is writable and has room";
        Self::Error(Error::new(ErrorKind::Io, cause, fix).at("standard output"))
    }
}

pub fn print(text: impl AsRef<[u8]>) -> std::result::Result<(), Failure> {
    let mut out = io::stdout().lock();
    out.write_all(text.as_ref())?;
    Ok(out.flush()?)
}

/// A line on standard error. If that is closed there is nobody left to tell.
pub fn remark(label: &str, text: impl Display) {
    let _ = writeln!(io::stderr(), "{label}: {text}");
}

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| remark("warning", warning));
}

/// Where a curve file goes: to a file, in the format of its extension, or to standard output.
pub struct CurveOutput(Option<(PathBuf, CurveFormat, OutputFile)>);

impl CurveOutput {
    pub fn reserve(path: Option<&Path>) -> Result<Self> {
        let reserve =
            |path: &Path| Ok((path.into(), CurveFormat::of(path)?, OutputFile::reserve(path)?));
        path.filter(|path| *path != Path::new("-")).map(reserve).transpose().map(Self)
    }

    /// `printed` is the format for standard output.
    pub fn write(
        self,
        curve: &CurveData,
        printed: CurveFormat,
    ) -> std::result::Result<(), Failure> {
        let Some((path, format, file)) = self.0 else { return print(curve.to_bytes(printed)?) };
        Ok(file.write(&curve.to_bytes(format).map_err(|error| error.at(path.display()))?)?)
    }

    /// The summary goes to standard output if the curve does not, and else to standard error.
    pub fn write_with_summary(
        self,
        curve: &CurveData,
        command: &str,
        summary: &str,
    ) -> std::result::Result<(), Failure> {
        let (is_file, summary) = (self.0.is_some(), summary.trim_end());
        self.write(curve, CurveFormat::Json)?;
        if is_file {
            return print(format!("{summary}\n"));
        }
        remark(command, summary);
        Ok(())
    }
}
