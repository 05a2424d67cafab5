//! `sweep`.

use super::flags::{self, MethodName, ProblemFlags};
use super::output::{OutputFile, print, warn};
use super::plot::PlotFlags;
use super::{Exit, Outcome};
use crate::error::{Error, Result};
use crate::plot::Subject;
use crate::sweep::{Perturb, SweepOptions, check_steps, log_spaced, sweep_with_progress};
use clap::{Args, ValueEnum};
use indicatif::{ProgressBar, ProgressStyle};
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
A list is `first:last:count`, in a constant ratio, or values separated by commas.

Examples:
  eyepoint sweep problem.json --tolerances 1e-6:1e-1:21 --plot steps.svg
  eyepoint sweep problem.json --noise 1e-6:1e-2:9 --method paper,consensus --plot noise.png
  eyepoint sweep wire.csv shadow.csv --noise 0.001,0.01 --perturb both -o sweep.csv
  eyepoint sweep wire.json photo.csv --camera camera.yml --noise 0.5,1,2 --trials 50";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct SweepCommand {
    /// The tolerances to try [default: two a decade, over the eight below the image's size]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true, value_parser = steps)]
    tolerances: Option<Steps>,
    /// Noise levels: standard deviations on one coordinate, in the curve's units
    #[arg(long, value_name = "LIST", allow_hyphen_values = true, value_parser = steps)]
    noise: Option<Steps>,
    /// Noisy copies to solve at each level
    #[arg(long, value_name = "N", requires = "noise", default_value_t = SweepOptions::default().trials)]
    trials: usize,
    /// The same seed gives the same output on any number of threads
    #[arg(long, value_name = "N", default_value_t = SweepOptions::default().seed)]
    seed: u64,
    /// Which curves get the noise
    #[arg(long, value_name = "CURVE", requires = "noise", default_value = "image")]
    perturb: PerturbName,
    /// One method, or both to compare them on the same trials
    #[arg(
        long,
        value_name = "METHOD[,METHOD]",
        value_delimiter = ',',
        default_value = "consensus"
    )]
    method: Vec<MethodName>,
    /// Print JSON
    #[arg(long, conflicts_with = "csv")]
    json: bool,
    /// Print CSV
    #[arg(long)]
    csv: bool,
    /// Write to this file instead: JSON or CSV if its extension says so
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    problem: ProblemFlags,
    #[command(flatten)]
    plot: PlotFlags,
}

#[derive(Clone, Copy, ValueEnum)]
enum PerturbName {
    /// The image, within its plane
    Image,
    /// The space curve
    Space,
    /// Both, with the space curve's noise scaled to look as large in the image
    Both,
}

#[derive(Clone)]
struct Steps(Vec<f64>);

fn steps(text: &str) -> Result<Steps> {
    let fix = "give first:last:count, such as 1e-6:1e-1:21, or values separated by commas";
    let parts: Vec<&str> = text.split(':').collect();
    let [first, last, count] = match parts[..] {
        [list] => return list.split(',').map(flags::number).collect::<Result<_>>().map(Steps),
        [first, last, count] => {
            [flags::number(first)?, flags::number(last)?, flags::number(count)?]
        }
        _ => {
            return Err(Error::input(format!("a range has three parts, not {}", parts.len()), fix));
        }
    };
    if ![first, last].iter().all(|end| end.is_normal() && *end > 0.0) {
        let cause = "a range is logarithmic, so its ends must be positive and finite";
        return Err(Error::input(cause, "to include 0, give values separated by commas"));
    }
    if count.fract() != 0.0 || count < if first == last { 1.0 } else { 2.0 } {
        return Err(Error::input(format!("a range cannot have {count} steps"), fix));
    }
    check_steps(count as usize)?;
    Ok(Steps(log_spaced(first, last, count as usize)))
}

impl SweepCommand {
    pub fn run(self) -> Outcome {
        let options = self.options()?;
        let subject = if options.noise.is_empty() { Subject::Tolerances } else { Subject::Noise };
        let path = self.output.as_deref().filter(|path| *path != Path::new("-"));
        path.map(crate::output::format::check_report_name).transpose()?;
        let (file, plot) = (
            path.map(OutputFile::reserve).transpose()?,
            self.plot.reserve(subject, &self.problem.name())?,
        );
        let problem = self.problem.read()?;

        let progress = progress_bar(options.noise.len() * options.trials);
        let sweep = sweep_with_progress(&problem, &options, &|| progress.inc(1));
        progress.finish_and_clear();
        let sweep = sweep.map_err(|error| self.problem.blame(error))?;

        let drawn = plot.write(|options| sweep.plot(options));
        let is_named = |extension: &str| {
            path.and_then(Path::extension).is_some_and(|end| end.eq_ignore_ascii_case(extension))
        };
        let text = match (self.json, self.csv) {
            (json, false) if json || is_named("json") => sweep.to_json() + "\n",
            (_, csv) if csv || is_named("csv") => sweep.to_csv(),
            _ => sweep.to_string(),
        };
        match file {
            Some(file) => file.write(text.as_bytes())?,
            None => print(text)?,
        }
        warn(&sweep.warnings);
        drawn?;
        Ok(Exit::Done)
    }

    fn options(&self) -> Result<SweepOptions> {
        let list = |steps: &Option<Steps>| steps.clone().map_or(Vec::new(), |steps| steps.0);
        let is_new = |(index, name): &(usize, &MethodName)| !self.method[..*index].contains(name);
        let names: Vec<_> =
            self.method.iter().enumerate().filter(is_new).map(|new| *new.1).collect();
        let options = SweepOptions {
            tolerances: list(&self.tolerances),
            noise: list(&self.noise),
            trials: self.trials,
            seed: self.seed,
            perturb: match self.perturb {
                PerturbName::Image => Perturb::Image,
                PerturbName::Space => Perturb::Space,
                PerturbName::Both => Perturb::Both,
            },
            methods: self.problem.solve.methods(&names)?,
        };
        options.checked()
    }
}

/// It draws on standard error, and only if that is a terminal.
fn progress_bar(trials: usize) -> ProgressBar {
    match ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} trials, {eta} left") {
        Ok(style) if trials > 0 => ProgressBar::new(trials as u64).with_style(style),
        _ => ProgressBar::hidden(),
    }
}
