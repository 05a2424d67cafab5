//! `trace`.

use super::flags::PictureFlags;
use super::output::{CurveOutput, print, remark};
use super::plot::PlotFlags;
use super::{Exit, Outcome};
use crate::contour::picture::Picture;
use crate::contour::traced::Traced;
use crate::contour::tracing::Polarity;
use crate::input::picture::{read_picture, traced_curves};
use crate::plot::{self, Subject};
use crate::report::json::{FORMAT, to_line};
use clap::Args;
use std::fmt::{self, Display, Formatter};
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

/// What was found in the picture, and how it was read.
#[derive(serde::Serialize)]
struct Summary {
    format: u32,
    size: [u32; 2],
    curves: usize,
    closed: usize,
    outlines: usize,
    points: usize,
    /// Absent if every curve is an outline.
    stroke_width: Option<f64>,
    polarity: &'static str,
    threshold: f64,
    #[serde(skip)]
    is_threshold_given: bool,
}

impl TraceCommand {
    pub fn run(self) -> Outcome {
        let output = CurveOutput::reserve(self.output.as_deref())?;
        let figure = self.plot.reserve(Subject::Trace, &self.picture.to_string_lossy())?;
        let tracing = self.read.tracing();
        let (picture, traced) = read_picture(&self.picture, &tracing)?;
        let drawn = figure.write(|options| Ok(plot::trace::of_picture(&picture, &traced, options)));
        let summary = Summary::new(&picture, &traced, tracing.threshold.is_some());
        let summary = if self.json { to_line(&summary) } else { summary.to_string() };
        let is_file = output.is_file();
        output.write(&traced_curves(&traced.chains), true)?;
        if is_file {
            print(summary + "\n")?
        } else {
            remark("trace", summary)
        }
        drawn?;
        Ok(Exit::Done)
    }
}

impl Summary {
    fn new(picture: &Picture, traced: &Traced, is_threshold_given: bool) -> Self {
        let Traced { chains, outlines, .. } = traced;
        Self {
            format: FORMAT,
            size: picture.size(),
            curves: chains.len(),
            closed: chains.iter().filter(|chain| chain.is_closed).count(),
            outlines: *outlines,
            points: chains.iter().map(|chain| chain.points.len()).sum(),
            stroke_width: (chains.len() > *outlines).then_some(traced.width),
            polarity: if traced.polarity == Polarity::Dark { "dark" } else { "light" },
            threshold: traced.threshold,
            is_threshold_given,
        }
    }
}

impl Display for Summary {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let Self { size: [width, height], curves, closed, outlines, points, polarity, .. } = self;
        let plural = if *curves == 1 { "" } else { "s" };
        writeln!(
            out,
            "{curves} curve{plural} ({closed} closed) with {points} points, in {width} × {height} pixels"
        )?;
        if let Some(stroke) = self.stroke_width {
            writeln!(
                out,
                "  centre lines  {}, of strokes about {stroke:.1} pixels wide",
                curves - outlines
            )?;
        }
        if *outlines > 0 {
            writeln!(out, "  outlines      {outlines}")?;
        }
        writeln!(out, "  polarity      {polarity} ink")?;
        match self.is_threshold_given {
            true => write!(out, "  threshold     {} of 255", self.threshold),
            false => write!(
                out,
                "  threshold     about {:.0} of 255, following the light",
                self.threshold
            ),
        }
    }
}
