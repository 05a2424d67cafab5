//! `trace`.

use super::flags::plot::PlotFlags;
use super::flags::read::PictureFlags;
use super::output::{CurveOutput, Ending, Exit};
use clap::Args;
use eyepoint::{PlotSubject, trace_file};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  eyepoint trace drawing.png -o drawing.json --plot trace.png
  eyepoint trace scan.tif --threshold 90 --polarity light --lines outline > scan.json";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct TraceCommand {
    /// A PNG, JPEG or TIFF file of strokes or filled shapes
    picture: PathBuf,
    /// Write the curves to this file, and the summary to standard output [default: the curves to
    /// standard output, and the summary to standard error]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Give the summary as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: PictureFlags,
    #[command(flatten)]
    plot: PlotFlags,
}

impl TraceCommand {
    pub fn run(self) -> Ending {
        let output = CurveOutput::reserve(self.output.as_deref())?;
        let figure = self.plot.reserve(PlotSubject::Trace, &self.picture.to_string_lossy())?;
        let (curves, report) = trace_file(&self.picture, &self.read.options())?;
        let drawn = figure.write(|options| report.plot(&curves, options));
        let summary = if self.json { report.to_json() } else { report.to_string() };
        output.write_with_summary(&curves, "trace", &summary)?;
        drawn?;
        Ok(Exit::Done)
    }
}
