//! Many problems on all cores, with their answers in order.

use crate::error::{Error, ErrorKind, Result};
use crate::input::file;
use crate::input::lines::{Line, Lines, read_lines};
use crate::monitor::Monitor;
use crate::output::json::to_line;
use crate::problem::Problem;
use crate::report::Report;
use crate::solve::find;
use rayon::prelude::*;
use serde_json::value::RawValue;
use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};

/// Reports that may wait behind one slow problem before the threads wait too.
const MOST_WAITING: usize = 4096;
/// Large enough that writing costs nothing beside solving.
const BUFFER_BYTES: usize = 1 << 16;

/// Solves the problems on rayon's threads, and gives each one's report or error in their order.
/// `monitor` counts the problems, and takes the place of their own.
///
/// # Errors
///
/// The monitor cancelled the work.
pub fn find_many(problems: &[Problem], monitor: &Monitor) -> Result<Vec<Result<Report>>> {
    monitor.begin(Some(problems.len()));
    let solve = |problem: &Problem| {
        let report = find(&Problem { monitor: monitor.for_part(), ..problem.clone() });
        monitor.advance();
        monitor.check().map(|()| report)
    };
    problems.par_iter().with_max_len(1).map(solve).collect()
}

/// Solves a file with a problem on each line, as the `batch` command does; `-` is standard input.
/// Each line's report, or else its `error`, goes to `out` as a line of JSON, in order and in bounded
/// memory. The result counts the lines that gave an error.
///
/// ```
/// use eyepoint::{Monitor, Problem, Report, batch};
///
/// let mut out = Vec::new();
/// let bad_lines = batch("fixtures/batch.jsonl", &mut out, Problem::from_json, &Monitor::default())?;
/// let reports: Vec<_> = String::from_utf8_lossy(&out).lines().map(Report::from_json).collect();
/// assert_eq!((bad_lines, reports[1].clone()?.projections.len()), (0, 2));
/// # Ok::<(), eyepoint::Error>(())
/// ```
///
/// # Errors
///
/// The file cannot be opened, `out` cannot be written, or the monitor cancelled the work.
pub fn batch(
    path: impl AsRef<Path>,
    out: impl Write + Send,
    read: impl Fn(&str) -> Result<Problem> + Sync,
    monitor: &Monitor,
) -> Result<usize> {
    let path = path.as_ref();
    let (input, _) = file::open(path).map_err(|error| error.at(path.display()))?;
    let stream = Stream::new(read_lines(input), out);
    let solve = |text: &str| {
        let mut problem = read(text)?;
        problem.monitor = monitor.for_part();
        Ok(find(&problem)?.to_json())
    };
    monitor.begin(None);
    rayon::broadcast(|_| {
        while let Some((rank, line)) = stream.take() {
            let answer = answer(line, solve);
            monitor.advance();
            match monitor.check() {
                Ok(()) => stream.give(rank, answer),
                Err(cancelled) => stream.stop(cancelled),
            }
        }
    });
    stream.finish()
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
struct Stream<W: Write> {
    input: Mutex<(Lines<'static>, usize)>,
    /// Whether another line can be read at once. If not, its writer may be waiting for answers.
    has_more: AtomicBool,
    output: Mutex<Output<W>>,
    has_room: Condvar,
}

struct Output<W: Write> {
    writer: BufWriter<W>,
    written: usize,
    waiting: BTreeMap<usize, String>,
    bad_lines: usize,
    failure: Option<Error>,
}

impl<W: Write> Stream<W> {
    fn new(lines: Lines<'static>, out: W) -> Self {
        let (writer, waiting) = (BufWriter::with_capacity(BUFFER_BYTES, out), BTreeMap::new());
        let output = Output { writer, written: 0, waiting, bad_lines: 0, failure: None };
        let (input, output) = (Mutex::new((lines, 0)), Mutex::new(output));
        Self { input, has_more: AtomicBool::new(false), output, has_room: Condvar::new() }
    }

    /// The next line and its rank, or `None` at the end or after a failure.
    fn take(&self) -> Option<(usize, Result<Line>)> {
        let is_full = |output: &mut Output<W>| {
            output.waiting.len() >= MOST_WAITING && output.failure.is_none()
        };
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
        output.bad_lines += usize::from(answer.is_err());
        output.waiting.insert(rank, answer.unwrap_or_else(|error| error));
        let was_full = output.waiting.len() >= MOST_WAITING;
        if let Err(error) = output.write_what_is_due(!self.has_more.load(Ordering::SeqCst)) {
            output.failure = Some(unwritten(error));
        }
        if was_full {
            self.has_room.notify_all();
        }
    }

    fn stop(&self, reason: Error) {
        self.output.lock().unwrap_or_else(PoisonError::into_inner).failure = Some(reason);
        self.has_room.notify_all();
    }

    fn finish(self) -> Result<usize> {
        let mut output = self.output.into_inner().unwrap_or_else(PoisonError::into_inner);
        output.failure.take().map_or_else(|| output.writer.flush().map_err(unwritten), Err)?;
        Ok(output.bad_lines)
    }
}

impl<W: Write> Output<W> {
    fn write_what_is_due(&mut self, flush: bool) -> io::Result<()> {
        while let Some(mut report) = self.waiting.remove(&self.written) {
            report.push('\n');
            self.writer.write_all(report.as_bytes())?;
            self.written += 1;
        }
        if flush { self.writer.flush() } else { Ok(()) }
    }
}

fn unwritten(error: io::Error) -> Error {
    let cause = format_args!("the reports cannot be written: {error}");
    Error::new(ErrorKind::Io, cause, "check that their destination is open and has room")
}
