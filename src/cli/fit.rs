//! `fit`.

use super::flags::plot::PlotFlags;
use super::flags::read::ReadFlags;
use super::messages::{error_with_flags, warnings_with_flags};
use super::output::{CurveOutput, Ending, Exit, warn};
use clap::Args;
use eyepoint::{Curve, FitOptions, PlotSubject, Role, fit};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  eyepoint fit scan.csv -o scan.json --plot fit.png
  eyepoint fit scan.csv --rational 6 > scan.json";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct FitCommand {
    /// A file of points, in order along the curve
    points: PathBuf,
    /// Fit one rational curve of this degree instead of a spline
    #[arg(long, value_name = "N")]
    rational: Option<usize>,
    /// Write the curve to this file, and the residuals to standard output [default: the curve to
    /// standard output, and the residuals to standard error]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Report the residuals as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    plot: PlotFlags,
}

impl FitCommand {
    pub fn run(self) -> Ending {
        let output = CurveOutput::reserve(self.output.as_deref())?;
        let picture = self.plot.reserve(PlotSubject::Curves, &self.points.to_string_lossy())?;
        let points = Curve::read_with(&self.points, Role::Any, &self.read.options())?;
        let mut options = FitOptions::default();
        options.rational = self.rational;
        let blame = |error| error_with_flags(error).at(self.points.display());
        let (curve, mut report) = fit(&points, &options).map_err(blame)?;
        report.warnings = warnings_with_flags(&report.warnings, &report.warning_codes);
        let drawn = picture.write(|options| report.plot(&points, &curve, options));
        let summary = if self.json { report.to_json() } else { report.to_string() };
        output.write_with_summary(&curve, "fit", &summary)?;
        warn(&report.warnings);
        drawn?;
        Ok(Exit::Done)
    }
}
