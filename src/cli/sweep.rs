//! `sweep`.

use super::flags::plot::PlotFlags;
use super::flags::problem::ProblemFlags;
use super::flags::solve::MethodName;
use super::flags::values;
use super::messages::{misuse, warnings_with_flags};
use super::output::{Ending, Exit, print, warn};
use super::progress;
use clap::{Args, ValueEnum};
use eyepoint::{
    CurveFormat, OutputFile, Perturb, PlotSubject, Result, SweepOptions, log_spaced, sweep,
};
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
    /// One method, or both to compare them on the same trials [default: consensus]
    #[arg(long, value_name = "METHOD[,METHOD]", value_delimiter = ',')]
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
        [list] => return list.split(',').map(values::number).collect::<Result<_>>().map(Steps),
        [first, last, count] => {
            [values::number(first)?, values::number(last)?, values::number(count)?]
        }
        _ => {
            return Err(misuse(format!("a range has three parts, not {}", parts.len()), fix));
        }
    };
    if count.fract() != 0.0 || count < 0.0 {
        return Err(misuse(format!("a range cannot have {count} steps"), fix));
    }
    log_spaced(first, last, count as usize).map(Steps)
}

impl SweepCommand {
    pub fn run(self) -> Ending {
        let options = self.options()?;
        let (subject, template) = match options.noise.is_empty() {
            true => (PlotSubject::Tolerances, progress::SEARCH),
            false => (PlotSubject::Noise, progress::TRIALS),
        };
        let path = self.output.as_deref().filter(|path| *path != Path::new("-"));
        let named = path.map(text_format).transpose()?;
        let file = path.map(OutputFile::reserve).transpose()?;
        let plot = self.plot.reserve(subject, &self.problem.name())?;
        let mut problem = self.problem.read()?;

        let sweep = progress::shown(template, |monitor| {
            problem.monitor = monitor;
            sweep(&problem, &options)
        });
        let mut sweep = sweep.map_err(|error| self.problem.blame(error))?;
        sweep.warnings = warnings_with_flags(&sweep.warnings, &sweep.warning_codes);

        let drawn = plot.write(|options| sweep.plot(options));
        let text = match (self.json, self.csv, named) {
            (true, ..) | (_, false, Some(CurveFormat::Json)) => sweep.to_json() + "\n",
            (_, true, _) | (.., Some(CurveFormat::Csv)) => sweep.to_csv(),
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
        let mut options = SweepOptions::default();
        (options.tolerances, options.noise) = (list(&self.tolerances), list(&self.noise));
        (options.trials, options.seed) = (self.trials, self.seed);
        options.perturb = match self.perturb {
            PerturbName::Image => Perturb::Image,
            PerturbName::Space => Perturb::Space,
            PerturbName::Both => Perturb::Both,
        };
        options.methods = self.problem.solve.methods(&names)?;
        options.check().map(|()| options)
    }
}

/// Refuses a name that promises something other than JSON, CSV or plain text.
fn text_format(path: &Path) -> Result<CurveFormat> {
    use CurveFormat::{Csv, Json, Text, Toml, Tsv};
    let format = CurveFormat::of(path).ok().filter(|it| [Json, Toml, Text, Csv, Tsv].contains(it));
    format.ok_or_else(|| {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let cause = format!("this cannot be written as a .{} file", extension.display());
        misuse(cause, "end the name in .json, .csv or .txt").at(path.display())
    })
}
