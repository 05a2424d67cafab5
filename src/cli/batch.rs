//! `batch`: JSON Lines in, one report a line out, in order and in bounded memory.

use super::flags::{MethodFlags, PairFlags, SolveFlags};
use super::{Exit, Outcome};
use crate::error::{Error, ErrorKind, Result};
use crate::input;
use crate::input::lines::{Line, Lines, read_lines};
use crate::report::json::to_line;
use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::value::RawValue;
use std::collections::BTreeMap;
use std::io::{self, BufWriter, IsTerminal, Read, Stdout, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};

/// Reports that may wait behind one slow problem before the threads wait too.
const MOST_WAITING: usize = 4096;
/// Large enough that writing costs nothing beside solving.
const BUFFER_BYTES: usize = 1 << 16;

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
    pub fn run(self) -> Outcome {
        let (settings, method) = (self.solve.settings()?, self.method.settings(&self.solve)?);
        let (options, folder) =
            (self.read.options(&self.solve), self.file.parent().unwrap_or(Path::new("")));
        let solve = |text: &str| {
            let mut problem = input::parse_problem(text, folder, &options)?;
            self.read.pass_sigma_on(&mut problem)?;
            settings(&mut problem)?;
            method(&mut problem);
            Ok(crate::solve::find(&problem)?.to_json())
        };
        let stream = Stream::new(read_lines(open(&self.file)?));
        rayon::broadcast(|_| {
            while let Some((rank, line)) = stream.take() {
                stream.give(rank, answer(line, solve));
            }
        });
        stream.finish()
    }
}

fn open(path: &Path) -> Result<Box<dyn Read + Send>> {
    input::watch::announce_input(path).map_err(|error| error.at(path.display()))?;
    if path == Path::new("-") {
        #[cfg(target_os = "linux")]
        widen_input_pipe();
        return Ok(Box::new(io::stdin()));
    }
    let unreadable =
        |error: io::Error| Error::new(ErrorKind::Io, error, "check the path").at(path.display());
    Ok(Box::new(std::fs::File::open(path).map_err(unreadable)?))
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

/// A line's report, or its error as JSON.
fn answer(
    line: Result<Line>,
    solve: impl Fn(&str) -> Result<String>,
) -> std::result::Result<String, String> {
    #[derive(serde::Serialize)]
    struct Failed<'a> {
        #[serde(skip_serializing_if = "Option::is_none")]
        id: Option<&'a RawValue>,
        error: String,
    }
    #[derive(serde::Deserialize)]
    struct Named<'a> {
        #[serde(borrow)]
        id: &'a RawValue,
    }
    let line = line.map_err(|error| to_line(&Failed { id: None, error: error.to_string() }))?;
    solve(&line.text).map_err(|error| {
        let id = serde_json::from_str::<Named>(&line.text).ok().map(|named| named.id);
        to_line(&Failed { id, error: error.at(format_args!("line {}", line.number)).to_string() })
    })
}

/// Hands out lines to any number of threads, and writes their answers in the lines' order.
struct Stream {
    input: Mutex<(Lines<'static>, usize)>,
    /// Whether another line can be read at once. If not, its writer may be waiting for answers.
    has_more: AtomicBool,
    output: Mutex<Output>,
    has_room: Condvar,
    progress: ProgressBar,
}

struct Output {
    writer: BufWriter<Stdout>,
    written: usize,
    waiting: BTreeMap<usize, String>,
    has_bad_line: bool,
    failure: Option<io::Error>,
}

impl Stream {
    fn new(lines: Lines<'static>) -> Self {
        let writer = BufWriter::with_capacity(BUFFER_BYTES, io::stdout());
        let output = Output {
            writer,
            written: 0,
            waiting: BTreeMap::new(),
            has_bad_line: false,
            failure: None,
        };
        // Reports on a terminal are progress enough.
        let progress =
            match ProgressStyle::with_template("{spinner} {human_pos} problems, {per_sec}") {
                Ok(style) if !io::stdout().is_terminal() => {
                    ProgressBar::new_spinner().with_style(style)
                }
                _ => ProgressBar::hidden(),
            };
        let (input, output) = (Mutex::new((lines, 0)), Mutex::new(output));
        Self { input, has_more: AtomicBool::new(false), output, has_room: Condvar::new(), progress }
    }

    /// The next line and its rank, or `None` at the end or once writing has failed.
    fn take(&self) -> Option<(usize, Result<Line>)> {
        let is_full =
            |output: &mut Output| output.waiting.len() >= MOST_WAITING && output.failure.is_none();
        if self.has_room.wait_while(self.output.lock().ok()?, is_full).ok()?.failure.is_some() {
            return None;
        }
        let (lines, taken) = &mut *self.input.lock().ok()?;
        let line = lines.next()?;
        self.has_more.store(lines.is_ready(), Ordering::SeqCst);
        *taken += 1;
        Some((*taken - 1, line))
    }

    fn give(&self, rank: usize, answer: std::result::Result<String, String>) {
        let output = &mut *self.output.lock().unwrap_or_else(PoisonError::into_inner);
        output.has_bad_line |= answer.is_err();
        output.waiting.insert(rank, answer.unwrap_or_else(|error| error));
        let was_full = output.waiting.len() >= MOST_WAITING;
        if let Err(error) = output.write_what_is_due(!self.has_more.load(Ordering::SeqCst)) {
            output.failure = Some(error);
        }
        if was_full {
            self.has_room.notify_all();
        }
        self.progress.inc(1);
    }

    fn finish(self) -> Outcome {
        self.progress.finish_and_clear();
        let mut output = self.output.into_inner().unwrap_or_else(PoisonError::into_inner);
        output.failure.take().map_or_else(|| output.writer.flush(), Err)?;
        Ok(if output.has_bad_line { Exit::BadInput } else { Exit::Done })
    }
}

impl Output {
    fn write_what_is_due(&mut self, flush: bool) -> io::Result<()> {
        while let Some(mut report) = self.waiting.remove(&self.written) {
            report.push('\n');
            self.writer.write_all(report.as_bytes())?;
            self.written += 1;
        }
        if flush { self.writer.flush() } else { Ok(()) }
    }
}
