//! The command line: flags to typed options, and a file for each command.

mod batch;
mod camera;
mod distance;
mod find;
mod fit;
#[cfg(test)]
mod flag_tests;
mod flags;
mod ledger;
mod output;
mod plot;
mod project;
mod sweep;
mod trace;

use clap::{CommandFactory, Parser, Subcommand};
use output::Failure;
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

/// How a command ended, numbered as `grep` does.
#[derive(Clone, Copy)]
enum Exit {
    Done = 0,
    NoProjection = 1,
    BadInput = 2,
}

type Outcome = Result<Exit, Failure>;

/// Runs the `eyepoint` command on this process's arguments.
pub fn run_command_line() -> ExitCode {
    let cli = Cli::parse_from(std::env::args_os().map(flags::shield_formulas));
    keep_freed_memory();
    let exit = run(cli).unwrap_or_else(|failure| match failure {
        Failure::ClosedPipe => Exit::Done,
        Failure::Error(error) => {
            output::remark("error", error);
            Exit::BadInput
        }
    });
    ExitCode::from(exit as u8)
}

/// glibc returns free memory to the system beyond twice the largest block freed so far. Freeing one
/// untouched block first spares each solve the page faults that take a seventh of its time.
fn keep_freed_memory() {
    /// Far more than a usual solve needs.
    const BYTES: usize = 4 << 20;
    drop(std::hint::black_box(Vec::<u8>::with_capacity(BYTES)));
}

fn run(cli: Cli) -> Outcome {
    ledger::open();
    if let Some(jobs) = cli.jobs {
        flags::limit_threads(jobs.get().into())?;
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
            output::print(String::from_utf8_lossy(&script))?;
            Ok(Exit::Done)
        }
    }
}
