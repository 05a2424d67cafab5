//! The link between a position on a path and the parameter that the user knows.

use crate::algebra::double_double::DoubleDouble;
use dashu_ratio::RBig;
use nalgebra::Vector2;

/// The parameter along one piece, as a Möbius map: t = numerator / denominator, both linear in u.
#[derive(Clone, Copy, Debug)]
pub(super) struct PieceChart {
    start: Vector2<f64>,
    end: Vector2<f64>,
}

impl PieceChart {
    pub const NEGATIVE: Self = Self { start: Vector2::new(-1.0, 0.0), end: Vector2::new(0.0, 1.0) };
    pub const POSITIVE: Self = Self { start: Vector2::new(0.0, 1.0), end: Vector2::new(1.0, 0.0) };

    pub fn between(start: f64, end: f64) -> Self {
        Self { start: Vector2::new(start, 1.0), end: Vector2::new(end, 1.0) }
    }

    /// The chart after control point k of the piece is multiplied by `ratio` to the power k.
    pub fn reweighted(self, ratio: f64) -> Self {
        Self { start: self.start, end: self.end * ratio }
    }

    pub fn halves(self) -> [Self; 2] {
        let middle = (self.start + self.end) / 2.0;
        [Self { start: self.start, end: middle }, Self { start: middle, end: self.end }]
    }

    /// Whether [`Self::halves`] rounds nothing.
    pub fn halves_exactly(&self) -> bool {
        (0..2).all(|k| DoubleDouble::sum(self.start[k], self.end[k]).low == 0.0)
    }

    /// This part of the positive half line, once that is laid on the arc between two parameters.
    pub fn on_arc(self, start: f64, end: f64) -> Self {
        let laid = |at: Vector2<f64>| Vector2::new(at.x * end + at.y * start, at.x + at.y);
        Self { start: laid(self.start), end: laid(self.end) }
    }

    /// The numerator and the denominator at each end, if they are finite.
    pub fn exact_ends(&self) -> Option<[[RBig; 2]; 2]> {
        let exact = |at: Vector2<f64>| Some([at.x.try_into().ok()?, at.y.try_into().ok()?]);
        Some([exact(self.start)?, exact(self.end)?])
    }

    pub fn parameter(&self, u: f64) -> f64 {
        let fraction = self.start * (1.0 - u) + self.end * u;
        fraction.x / fraction.y
    }

    /// The weights u and 1 − u of the piece's two ends at `t`, each with its slope. Left undivided
    /// by their changing sum, both are linear in t.
    pub fn weights(&self, t: f64) -> [(f64, f64); 2] {
        let (before, after) = (t * self.start.y - self.start.x, self.end.x - t * self.end.y);
        let sum = before + after;
        [(before / sum, self.start.y / sum), (after / sum, -self.end.y / sum)]
    }

    /// Where on the piece the parameter is `t`, if anywhere.
    pub fn locate(&self, t: f64) -> Option<f64> {
        let (before, after) = (t * self.start.y - self.start.x, self.end.x - t * self.end.y);
        Some(before / (before + after)).filter(|u| (0.0..=1.0).contains(u))
    }
}
