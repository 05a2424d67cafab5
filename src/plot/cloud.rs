//! Measured points, thinned to as many as a plot can show.

use super::gauge::{Gap, Units};
use crate::curve::Curve;
use crate::distance::Trace;
use nalgebra::Vector3;

/// Beyond this many, dots only paint over each other and swell an SVG.
const MOST_DOTS: usize = 3_000;
/// Outliers are thinned apart from the rest, so that a rare one is never lost.
const MOST_OUTLIERS: usize = 1_000;

pub(super) struct Dot {
    /// In its list.
    pub index: usize,
    /// On the list's fitted curve.
    pub position: f64,
    /// To the curve that it is compared with.
    pub gap: Gap,
    pub is_outlier: bool,
}

pub(super) struct Cloud {
    pub dots: Vec<Dot>,
    /// How many there are, shown or not.
    point_count: usize,
    outlier_count: usize,
}

impl Cloud {
    /// The points of a measured curve, against `target`. `place` takes one to the target's
    /// coordinates, unless it is out of sight. `outliers` ascend.
    pub fn new(
        curve: &Curve,
        outliers: &[usize],
        place: impl Fn(Vector3<f64>) -> Option<Vector3<f64>>,
        target: &Trace,
        units: &Units,
    ) -> Option<Self> {
        let (points, fit) = curve.measured().filter(|_| !target.chords().is_empty())?;
        let inliers = (0..points.len()).step_by(points.len().div_ceil(MOST_DOTS));
        let inliers = inliers.filter(|index| outliers.binary_search(index).is_err());
        let strays = outliers.iter().step_by(outliers.len().div_ceil(MOST_OUTLIERS).max(1));
        let dot = |(index, is_outlier): (usize, bool)| {
            let point =
                place((*points.get(index)?).into()).filter(|point| point.sum().is_finite())?;
            let after = fit.breaks.partition_point(|&start| start <= index as f64);
            let piece = after.clamp(1, fit.breaks.len() - 1) - 1;
            let [start, end] = [fit.breaks[piece], fit.breaks[piece + 1]];
            let position = piece as f64 + ((index as f64 - start) / (end - start)).clamp(0.0, 1.0);
            Some(Dot { index, position, gap: Gap::between(point, target, units), is_outlier })
        };
        let chosen = inliers.map(|index| (index, false)).chain(strays.map(|&index| (index, true)));
        let dots = chosen.filter_map(dot).collect();
        Some(Self { dots, point_count: points.len(), outlier_count: outliers.len() })
    }

    pub fn inliers(&self) -> impl Iterator<Item = &Dot> {
        self.dots.iter().filter(|dot| !dot.is_outlier)
    }

    pub fn outliers(&self) -> impl Iterator<Item = &Dot> {
        self.dots.iter().filter(|dot| dot.is_outlier)
    }

    /// For the legend, which says when points were left out.
    pub fn inlier_label(&self, name: &str) -> String {
        thinned(name, self.point_count.div_ceil(MOST_DOTS))
    }

    pub fn outlier_label(&self) -> String {
        let count = self.outlier_count;
        let name = format!("{count} outlier{}", if count == 1 { "" } else { "s" });
        thinned(&name, count.div_ceil(MOST_OUTLIERS))
    }
}

fn thinned(name: &str, stride: usize) -> String {
    if stride > 1 { format!("{name} (1 in {stride} shown)") } else { name.into() }
}
