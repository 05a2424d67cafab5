//! `fit`.

use super::flags::ReadFlags;
use super::output::{CurveOutput, print, remark, warn};
use super::plot::PlotFlags;
use super::{Exit, Outcome};
use crate::definition::Definition;
use crate::digits::length;
use crate::error::Error;
use crate::fit::rational::fit_rational;
use crate::fit::spline::fit_spline;
use crate::input;
use crate::input::options::Role;
use crate::plot::{self, Subject};
use crate::report::json::{FORMAT, to_line};
use clap::Args;
use std::fmt::{self, Display, Formatter};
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

/// How well the curve follows the points.
#[derive(serde::Serialize)]
struct FitResiduals<'a> {
    format: u32,
    points: usize,
    closed: bool,
    degree: usize,
    /// Absent for a rational curve.
    spans: Option<usize>,
    sigma: f64,
    rms: f64,
    largest_residual: f64,
    outliers: usize,
    outlier_indices: Vec<usize>,
    warnings: &'a [String],
}

impl FitCommand {
    pub fn run(self) -> Outcome {
        let output = CurveOutput::reserve(self.output.as_deref())?;
        let picture = self.plot.reserve(Subject::Curves, &self.points.to_string_lossy())?;
        let measured = input::read_curve(&self.points, Role::Any, &self.read.options())?;
        let blame = |error: Error| error.at(self.points.display());
        let Definition::Points(list) = measured.definition() else {
            let fix = "give a point list, or sample this curve with `project --points`";
            return Err(blame(Error::input("this is a smooth curve already", fix)).into());
        };
        let fit = &fit_spline(list).map_err(blame)?;
        let rational =
            self.rational.map(|degree| fit_rational(list, degree)).transpose().map_err(blame)?;
        let outliers = rational.as_ref().map_or(&fit.outliers, |fit| &fit.outliers);
        let mut residuals = FitResiduals {
            format: FORMAT,
            points: list.points.len(),
            closed: fit.path.is_closed(),
            degree: self.rational.unwrap_or(fit.path.degree()),
            spans: rational.is_none().then_some(fit.path.piece_count()),
            sigma: fit.sigma,
            rms: fit.rms,
            largest_residual: fit.largest_residual,
            outliers: outliers.len(),
            outlier_indices: outliers.iter().map(|&index| measured.row_of(index)).collect(),
            warnings: measured.notes(),
        };
        let curve = match &rational {
            None => Definition::Spline(fit.spline(list.dimension)),
            Some(fit) => {
                (residuals.rms, residuals.largest_residual) = (fit.rms, fit.largest_residual);
                Definition::Rational(fit.curve.clone())
            }
        };
        let drawn = picture.write(|options| {
            let rational =
                rational.as_ref().map(|_| crate::curve::Curve::new(curve.clone())).transpose()?;
            let rms = residuals.rms;
            let curve = rational.as_ref().unwrap_or(&measured);
            plot::curves::of_fit(
                &plot::curves::FittedCurve { points: &measured, curve, outliers, rms },
                options,
            )
        });
        let summary = if self.json { to_line(&residuals) } else { residuals.to_string() };
        let is_file = output.is_file();
        output.write(&curve, true)?;
        if is_file {
            print(summary + "\n")?
        } else {
            remark("fit", summary)
        }
        warn(residuals.warnings);
        drawn?;
        Ok(Exit::Done)
    }
}

impl Display for FitResiduals<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let Self { points, degree, outliers, .. } = self;
        let shape = if self.closed { "closed" } else { "open" };
        match self.spans {
            Some(spans) => writeln!(
                out,
                "{points} points, {shape}, fitted by a spline of degree {degree} with {spans} spans"
            )?,
            None => writeln!(
                out,
                "{points} points, {shape}, fitted by a rational curve of degree {degree}"
            )?,
        }
        writeln!(out, "  noise     {} on each coordinate", length(self.sigma))?;
        writeln!(
            out,
            "  residual  rms {}, largest {}",
            length(self.rms),
            length(self.largest_residual)
        )?;
        write!(out, "  outliers  {outliers}")
    }
}
