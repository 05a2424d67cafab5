//! The command line: flags to typed options, and a file for each command.
//!
//! It imports the library as any other crate would, and `tests/interface` compiles it as one.

// Options are non-exhaustive, so another crate cannot build them in the way that this lint asks for.
#![allow(clippy::field_reassign_with_default)]

mod batch;
mod distance;
mod find;
mod fit;
mod flags;
mod messages;
mod output;
mod progress;
mod project;
mod sweep;
mod trace;

use clap::{CommandFactory, Parser, Subcommand};
use eyepoint::{Error, ErrorKind, Result};
use output::{Ending, Exit, Failure};
use std::ffi::OsString;
use std::num::NonZeroU16;
use std::process::ExitCode;

const EXAMPLES: &str = "\
Examples:
  eyepoint find --space \"t, t^2, t^3\" --image \"s, s^2, 0\"
  eyepoint find wire.csv shadow.csv --plot match.png
  eyepoint sweep problem.json --tolerances 1e-6:1e-1:21
  eyepoint verify problem.json --eye 1,1,1

Exit status: 0 found or done, 1 no projection, 2 bad input or usage.";

/// Finds every eye point or direction that projects a curve in space onto a flat one.
#[derive(Parser)]
#[command(name = "eyepoint", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Threads to use [default: one for each core]
    #[arg(long, short, global = true, value_name = "N", display_order = 900)]
    jobs: Option<NonZeroU16>,
}

#[derive(Subcommand)]
enum Command {
    /// Find every eye that maps the space curve onto the image
    Find(find::FindCommand),
    /// Solve one JSON problem a line, and print one JSON report a line
    Batch(batch::BatchCommand),
    /// Confirm or refute the eyes found, or a given one, in exact arithmetic
    Verify(find::VerifyCommand),
    /// Show how the answer changes with the tolerance and with noise
    Sweep(sweep::SweepCommand),
    /// Measure the Hausdorff distance between two curves
    Distance(distance::DistanceCommand),
    /// Project a curve from an eye onto a plane, and write it as a curve file
    Project(project::ProjectCommand),
    /// Fit a smooth curve to a point list, and write it as a curve file
    Fit(fit::FitCommand),
    /// Read the curves in a picture, and write them as a curve file
    Trace(trace::TraceCommand),
    /// Print a completion script for a shell
    Completions {
        /// The shell that will read it
        shell: clap_complete::Shell,
    },
}

/// Runs the `eyepoint` command on this process's arguments.
pub fn run_command_line() -> ExitCode {
    ExitCode::from(run_command_line_on(std::env::args_os()))
}

/// Runs the `eyepoint` command on these arguments, the program's name first, and gives its exit
/// status. The number of threads can be set only once in a process.
pub fn run_command_line_on(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    let arguments = arguments.into_iter().map(|it| flags::values::shield_formulas(it.into()));
    let exit = match Cli::try_parse_from(arguments).map(run) {
        Ok(Ok(exit)) => exit,
        Ok(Err(Failure::ClosedPipe)) => Exit::Done,
        Ok(Err(Failure::Error(error))) => {
            output::remark("error", error);
            Exit::BadInput
        }
        Err(usage) => {
            // If its stream is closed there is nobody left to tell.
            let _ = usage.print();
            if usage.use_stderr() { Exit::BadInput } else { Exit::Done }
        }
    };
    exit as u8
}

/// glibc returns free memory to the system beyond twice the largest block freed so far. Freeing one
/// untouched block first spares each solve the page faults that take a seventh of its time.
fn keep_freed_memory() {
    /// Far more than a usual solve needs.
    const BYTES: usize = 4 << 20;
    drop(std::hint::black_box(Vec::<u8>::with_capacity(BYTES)));
}

fn run(cli: Cli) -> Ending {
    keep_freed_memory();
    let _protection = eyepoint::protect_inputs();
    if let Some(jobs) = cli.jobs {
        limit_threads(jobs.get().into())?;
    }
    match cli.command {
        Command::Find(command) => command.run(),
        Command::Batch(command) => command.run(),
        Command::Verify(command) => command.run(),
        Command::Sweep(command) => command.run(),
        Command::Distance(command) => command.run(),
        Command::Project(command) => command.run(),
        Command::Fit(command) => command.run(),
        Command::Trace(command) => command.run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "eyepoint", &mut script);
            output::print(script)?;
            Ok(Exit::Done)
        }
    }
}

fn limit_threads(count: usize) -> Result<()> {
    /// More threads than this only cost memory.
    const MOST_THREADS: usize = 1024;
    if count > MOST_THREADS {
        let cause = format_args!("--jobs is past the limit of {MOST_THREADS}");
        return Err(Error::new(ErrorKind::Limit, cause, "give at most one for each core"));
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(count).use_current_thread();
    pool.build_global().map_err(|error| Error::new(ErrorKind::Io, error, "give fewer --jobs"))
}
