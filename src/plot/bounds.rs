//! Boxes on the page and in space, and clipping to them.

use crate::distance::extent::Ball;
use nalgebra::SVector;

#[derive(Clone, Copy, Debug)]
pub(super) struct BoundingBox<const D: usize> {
    pub low: SVector<f64, D>,
    pub high: SVector<f64, D>,
}

impl<const D: usize> BoundingBox<D> {
    pub fn new(low: [f64; D], high: [f64; D]) -> Self {
        Self { low: low.into(), high: high.into() }
    }

    /// The box around the finite points, if there are any.
    pub fn around(points: impl IntoIterator<Item = SVector<f64, D>>) -> Option<Self> {
        let mut points = points.into_iter();
        let first = points.find(|point| point.sum().is_finite())?;
        Some(Self { low: first, high: first }.with(points))
    }

    /// Widened to hold these points too.
    pub fn with(self, points: impl IntoIterator<Item = SVector<f64, D>>) -> Self {
        let finite = points.into_iter().filter(|point| point.sum().is_finite());
        finite
            .fold(self, |all, point| Self { low: all.low.inf(&point), high: all.high.sup(&point) })
    }

    pub fn center(&self) -> SVector<f64, D> {
        (self.low + self.high) / 2.0
    }

    pub fn sides(&self) -> SVector<f64, D> {
        self.high - self.low
    }

    /// The longest side.
    pub fn size(&self) -> f64 {
        self.sides().max()
    }

    pub fn grown(&self, margin: f64) -> Self {
        Self { low: self.low.add_scalar(-margin), high: self.high.add_scalar(margin) }
    }

    /// A box with these sides about the same centre.
    pub fn with_sides(&self, sides: SVector<f64, D>) -> Self {
        Self { low: self.center() - sides / 2.0, high: self.center() + sides / 2.0 }
    }

    pub fn holds(&self, point: &SVector<f64, D>) -> bool {
        (0..D).all(|axis| (self.low[axis]..=self.high[axis]).contains(&point[axis]))
    }

    /// The shares of the way from `a` to `b` between which the segment is inside, by Liang and Barsky.
    pub fn clip(&self, a: &SVector<f64, D>, b: &SVector<f64, D>) -> Option<[f64; 2]> {
        let (along, mut inside) = (b - a, [0.0f64, 1.0]);
        for axis in 0..D {
            if along[axis] != 0.0 {
                let [p, q] = [self.low, self.high].map(|side| (side[axis] - a[axis]) / along[axis]);
                inside = [inside[0].max(p.min(q)), inside[1].min(p.max(q))];
            } else if !(self.low[axis]..=self.high[axis]).contains(&a[axis]) {
                return None;
            }
        }
        (inside[0] <= inside[1] && along.sum().is_finite()).then_some(inside)
    }
}

impl BoundingBox<3> {
    /// The corners and the middles of the sides, in the plane z = 0.
    pub fn rim(&self) -> impl Iterator<Item = SVector<f64, 3>> + use<> {
        let levels = [self.low, self.center(), self.high];
        (0..9).filter(|&k| k != 4).map(move |k| [levels[k % 3].x, levels[k / 3].y, 0.0].into())
    }
}

impl From<Ball> for BoundingBox<3> {
    fn from(ball: Ball) -> Self {
        Self { low: ball.center, high: ball.center }.grown(ball.radius)
    }
}
