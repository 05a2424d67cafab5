//! How a curve's pieces stand to its exact definition.

use super::column::{CoefficientColumn, sizes};
use super::exact_rows::ExactRows;
use super::{Curve, rational, spline};
use crate::algebra::budget::Budget;
use crate::definition::Definition;
use crate::path::Path;
use dashu_ratio::RBig;
use nalgebra::Vector4;

/// A rational curve's pieces are good to this many epsilons, since the cutting makes sure of half.
const ROUNDINGS_IN_CUTTING: f64 = 16.0;
/// Each step of raising a piece's degree rounds a share, two products and a sum.
const ROUNDINGS_IN_RAISING: f64 = 4.0;

impl Curve {
    /// For each piece, how far each coordinate of its control points may be from the exact one.
    /// `None` if the pieces leave out a feature that is too fine for doubles.
    pub(crate) fn errors(&self) -> Option<Vec<Vector4<f64>>> {
        let rounding = |piece: &[Vector4<f64>]| sizes(piece.iter().copied()) * f64::EPSILON;
        let path = self.path();
        match self.definition() {
            Definition::Rational(curve) => rational::is_faithful(curve)
                .then(|| path.pieces().map(|p| rounding(p) * ROUNDINGS_IN_CUTTING).collect()),
            Definition::Spline(curve) => spline::errors(curve),
            // The fitted pieces are the curve.
            Definition::Points(_) => Some(vec![Vector4::zeros(); path.piece_count()]),
            Definition::Loose(_) | Definition::Several(_) => {
                let mut errors = Vec::with_capacity(path.piece_count());
                for part in self.parts() {
                    let share =
                        ROUNDINGS_IN_RAISING * (path.degree() - part.path().degree()) as f64;
                    let own = part.path().pieces().zip(part.errors()?);
                    errors.extend(own.map(|(piece, error)| error + rounding(piece) * share));
                }
                Some(errors)
            }
        }
    }

    /// Another curve over this one's parameter, cut where this one is. It has exact rows in ascending
    /// powers for each span, and a rational curve is one span.
    pub(crate) fn cut_alike(&self, spans: Vec<[Vec<RBig>; 4]>, budget: &Budget) -> Option<Path> {
        let spans = spans.into_iter().map(|rows| ExactRows::new(rows, budget).ok());
        let spans: Vec<ExactRows> = spans.collect::<Option<_>>()?;
        if spans.len() != if self.is_rational() { 1 } else { self.charts.len() } {
            return None;
        }
        let degree = spans.iter().map(ExactRows::degree).max()?.max(1);
        let mut control = Vec::with_capacity(self.charts.len() * (degree + 1));
        for (chart, rows) in self.charts.iter().zip(spans.iter().cycle()) {
            let piece = rows.piece(chart, None, degree, budget).ok()?;
            control.extend(piece.iter().map(CoefficientColumn::rounded));
        }
        Some(Path::new(degree, control, self.path().is_closed()))
    }
}
