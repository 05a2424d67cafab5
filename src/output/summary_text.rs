//! A fit and a trace for people. Warnings are left to the caller.

use crate::digits::length;
use crate::report::{FitReport, TraceReport};
use std::fmt::{Display, Formatter, Result};

impl Display for FitReport {
    fn fmt(&self, out: &mut Formatter) -> Result {
        let (degree, shape) = (self.degree, if self.closed { "closed" } else { "open" });
        let curve = match self.spans {
            Some(spans) => format!("a spline of degree {degree} with {spans} spans"),
            None => format!("a rational curve of degree {degree}"),
        };
        let [sigma, rms, largest] = [self.sigma, self.rms, self.largest_residual].map(length);
        writeln!(out, "{} points, {shape}, fitted by {curve}", self.points)?;
        writeln!(out, "  noise     {sigma} on each coordinate")?;
        writeln!(out, "  residual  rms {rms}, largest {largest}")?;
        writeln!(out, "  outliers  {}", self.outliers.len())
    }
}

impl Display for TraceReport {
    fn fmt(&self, out: &mut Formatter) -> Result {
        let Self { size: [width, height], curves, closed, outlines, points, threshold, .. } = self;
        let plural = if *curves == 1 { "" } else { "s" };
        writeln!(
            out,
            "{curves} curve{plural} ({closed} closed) with {points} points, in {width} × {height} pixels"
        )?;
        if let Some(stroke) = self.stroke_width {
            let lines = curves.saturating_sub(*outlines);
            writeln!(out, "  centre lines  {lines}, of strokes about {stroke:.1} pixels wide")?;
        }
        if *outlines > 0 {
            writeln!(out, "  outlines      {outlines}")?;
        }
        writeln!(out, "  polarity      {} ink", self.polarity)?;
        match self.is_threshold_given {
            true => writeln!(out, "  threshold     {threshold} of 255"),
            false => {
                writeln!(out, "  threshold     about {threshold:.0} of 255, following the light")
            }
        }
    }
}
