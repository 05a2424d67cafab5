//! Measured points, thinned to as many as a plot can show.

use super::gauge::{AxisUnits, Residual};
use crate::curve::Curve;
use crate::distance::trace::Trace;
use nalgebra::Vector3;

/// Beyond this many, dots only paint over each other and swell an SVG.
const MOST_DOTS: usize = 3_000;
/// Outliers are thinned apart from the rest, so that a rare one is never lost.
const MOST_OUTLIERS: usize = 1_000;

/// What a point is to a match or a fit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    Kept,
    Outlier,
    /// It belongs to another object, or the other curve has nothing to match it with.
    Unmatched,
}

pub(super) struct Dot {
    /// The point's index in its list, counting on through all the parts.
    pub index: usize,
    /// Where it goes on the horizontal axis of the deviation.
    pub abscissa: f64,
    /// From the point to the curve that it is compared with.
    pub residual: Residual,
    pub class: Class,
}

/// What the abscissae of a cloud are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Abscissa {
    /// Rows of the user's list, from 0.
    Row,
    /// Percentages of the image's length.
    Length,
    /// Positions on the list's fitted curve.
    Position,
}

pub(super) struct Cloud {
    /// In the order of their indices.
    pub dots: Vec<Dot>,
    pub abscissa: Abscissa,
    /// How many there are, shown or not.
    pub point_count: usize,
    pub outlier_count: usize,
}

/// Which of `count` points to show, in order. `outliers` ascend.
pub(super) fn thinned(
    count: usize,
    outliers: &[usize],
    wanted: impl IntoIterator<Item = usize>,
) -> Vec<(usize, Class)> {
    let evenly = (0..count).step_by(count.div_ceil(MOST_DOTS).max(1));
    let kept = evenly.chain(count.checked_sub(1)).chain(wanted);
    let kept = kept.filter(|index| outliers.binary_search(index).is_err());
    let dropped = outliers.iter().step_by(outliers.len().div_ceil(MOST_OUTLIERS).max(1));
    let mut chosen: Vec<_> = (kept.map(|index| (index, Class::Kept)))
        .chain(dropped.map(|&index| (index, Class::Outlier)))
        .filter(|(index, _)| *index < count)
        .collect();
    chosen.sort_by_key(|(index, _)| *index);
    chosen.dedup();
    chosen
}

/// The outliers that the fits of a curve's parts found, counting on through the parts.
pub(super) fn outliers_of_fits(curve: &Curve) -> Vec<usize> {
    let (mut outliers, mut first) = (Vec::new(), 0);
    for (points, fit) in curve.parts().iter().filter_map(Curve::measured) {
        outliers.extend(fit.outliers.iter().map(|index| first + index));
        first += points.len();
    }
    outliers
}

impl Cloud {
    /// The points of a curve's measured parts, against `target`. `place` takes one to the target's
    /// coordinates. `outliers` ascend.
    pub fn of_curve(
        curve: &Curve,
        outliers: &[usize],
        place: impl Fn(Vector3<f64>) -> Vector3<f64>,
        target: &Trace,
        units: &AxisUnits,
    ) -> Option<Self> {
        if !curve.is_measured() || target.chords().is_empty() {
            return None;
        }
        let point_count = curve.point_count();
        let mut chosen = thinned(point_count, outliers, None).into_iter().peekable();
        let (mut dots, mut first) = (Vec::new(), 0);
        for (part, pieces) in curve.parts().iter().zip(curve.path().parts()) {
            let Some((points, fit)) = part.measured() else { continue };
            while let Some((index, class)) = chosen.next_if(|(k, _)| *k < first + points.len()) {
                let own = (index - first) as f64;
                let after = fit.breaks.partition_point(|&start| start <= own);
                let piece = after.clamp(1, fit.breaks.len() - 1) - 1;
                let [start, end] = [fit.breaks[piece], fit.breaks[piece + 1]];
                let position = (pieces.first + piece) as f64 + (own - start) / (end - start);
                let abscissa = position.min(curve.path().end_of(pieces.first + piece));
                let residual =
                    Residual::between(place(points[index - first].into()), target, units);
                dots.push(Dot { index, abscissa, residual, class });
            }
            first += points.len();
        }
        let (abscissa, outlier_count) = (Abscissa::Position, outliers.len());
        Some(Self { dots, abscissa, point_count, outlier_count })
    }

    /// This cloud of a curve's points, laid out by their rows.
    pub fn by_rows(mut self, curve: &Curve) -> Self {
        self.dots.iter_mut().for_each(|dot| dot.abscissa = curve.row_of(dot.index) as f64);
        Self { abscissa: Abscissa::Row, ..self }
    }

    pub fn of_class(&self, class: Class) -> impl Iterator<Item = &Dot> {
        self.dots.iter().filter(move |dot| dot.class == class)
    }

    /// For the legend, which says when points were left out.
    pub fn kept_label(&self, name: &str) -> String {
        label(name, self.point_count.div_ceil(MOST_DOTS))
    }

    pub fn outlier_label(&self) -> String {
        let count = self.outlier_count;
        let name = format!("{count} outlier{}", if count == 1 { "" } else { "s" });
        label(&name, count.div_ceil(MOST_OUTLIERS))
    }
}

fn label(name: &str, stride: usize) -> String {
    if stride > 1 { format!("{name} (1 in {stride} shown)") } else { name.into() }
}
