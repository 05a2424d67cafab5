//! `batch`: JSON Lines in, one report a line out, in order and in bounded memory.

use super::flags::read::PairFlags;
use super::flags::solve::{MethodFlags, SolveFlags};
use super::output::{Ending, Exit};
use super::progress;
use clap::Args;
use eyepoint::{Monitor, Problem, batch};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  eyepoint batch problems.jsonl > reports.jsonl
  generate-problems | eyepoint batch - --tolerance 1e-3 --jobs 4";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct BatchCommand {
    /// A file with one JSON problem on each line, or - for standard input
    file: PathBuf,
    /// Accepted for symmetry: the reports are always JSON
    #[arg(long, hide = true)]
    json: bool,
    #[command(flatten)]
    solve: SolveFlags,
    #[command(flatten)]
    method: MethodFlags,
    #[command(flatten)]
    read: PairFlags,
}

impl BatchCommand {
    pub fn run(self) -> Ending {
        let (settings, method) = (self.solve.settings()?, self.method.settings(&self.solve)?);
        let options = self.read.options(self.solve.places_image());
        let folder = self.file.parent().unwrap_or(Path::new(""));
        let read = |line: &str| {
            let mut problem = Problem::from_text(line, folder, &options)?;
            self.read.pass_sigma_on(&mut problem)?;
            settings(&mut problem)?;
            method(&mut problem);
            Ok(problem)
        };
        #[cfg(target_os = "linux")]
        if self.file == Path::new("-") {
            widen_input_pipe();
        }
        let mut out = StandardOutput(None);
        let mut solve = |monitor: Monitor| batch(&self.file, &mut out, read, &monitor);
        let bad_lines = match io::stdout().is_terminal() {
            // Reports on a terminal are progress enough.
            true => solve(Monitor::default()),
            false => progress::shown(progress::PROBLEMS, solve),
        };
        out.0.map_or(Ok(()), Err)?;
        Ok(if bad_lines? > 0 { Exit::BadInput } else { Exit::Done })
    }
}

/// Keeps the cause of a failure, since a closed pipe is no error.
struct StandardOutput(Option<io::Error>);

impl StandardOutput {
    fn noted(&mut self, error: io::Error) -> io::Error {
        self.0.insert(error).kind().into()
    }
}

impl Write for StandardOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        io::stdout().write_all(bytes).map(|()| bytes.len()).map_err(|error| self.noted(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush().map_err(|error| self.noted(error))
    }
}

/// The usual pipe holds about one point list, so every late waking of its writer stalls the solver.
#[cfg(target_os = "linux")]
fn widen_input_pipe() {
    /// The most that Linux grants by default.
    const PIPE_BYTES: usize = 1 << 20;
    let input = io::stdin();
    if rustix::pipe::fcntl_getpipe_size(&input).is_ok_and(|bytes| bytes < PIPE_BYTES) {
        // A refusal costs only speed.
        let _ = rustix::pipe::fcntl_setpipe_size(&input, PIPE_BYTES);
    }
}
