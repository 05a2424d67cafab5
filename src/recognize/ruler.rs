//! Spreads samples evenly along a curve, whatever its parametrisation.
//!
//! Length is measured on the sphere of directions from a point one radius above the curve's centre,
//! so an unbounded curve has a finite length too.

use crate::distance::{Ball, Extent, Trace};
use nalgebra::Vector3;

pub(crate) struct Ruler {
    /// Stretches of the curve, each with the length up to its end.
    marks: Vec<([f64; 2], f64)>,
}

impl Ruler {
    pub fn along_extent(extent: &Extent) -> Self {
        let pairs = extent.grid.windows(2);
        let stretches =
            pairs.map(|pair| ([pair[0].0, pair[1].0], arc(&extent.ball, &pair[0].1, &pair[1].1)));
        Self::new(stretches)
    }

    /// Along the part of a trace inside `region`, or `None` if there is none.
    pub fn along_trace(trace: &Trace, region: &Ball) -> Option<Self> {
        let ball = region.with_radius(region.radius.min(1.0));
        let inside = trace.chords().iter().filter(|chord| region.meets(chord));
        let ruler =
            Self::new(inside.map(|chord| (chord.span, arc(&ball, &chord.from, &chord.to()))));
        (!ruler.marks.is_empty()).then_some(ruler)
    }

    fn new(stretches: impl Iterator<Item = ([f64; 2], f64)>) -> Self {
        let mut total = 0.0;
        let mark = |(span, length)| {
            total += length;
            (span, total)
        };
        Self { marks: stretches.map(mark).collect() }
    }

    /// The position at this share of the length.
    pub fn position(&self, share: f64) -> f64 {
        let length = share * self.marks[self.marks.len() - 1].1;
        let index = self.marks.partition_point(|mark| mark.1 < length).min(self.marks.len() - 1);
        let before = index.checked_sub(1).map_or(0.0, |index| self.marks[index].1);
        let ([start, end], after) = self.marks[index];
        start + (end - start) * (length - before) / (after - before + f64::MIN_POSITIVE)
    }

    /// Evenly spaced positions, off centre so as to miss the special points of a symmetric curve.
    pub fn spread(&self, count: usize) -> impl Iterator<Item = f64> {
        const PHASE: f64 = 0.439_871_3;
        (0..count).map(move |index| self.position((index as f64 + PHASE) / count as f64))
    }

    /// Evenly spaced positions from one end to the other.
    pub fn end_to_end(&self, count: usize) -> impl Iterator<Item = f64> {
        (0..count).map(move |index| self.position(index as f64 / (count - 1) as f64))
    }
}

/// The sine of the angle between two points' directions.
fn arc(ball: &Ball, a: &Vector3<f64>, b: &Vector3<f64>) -> f64 {
    let [a, b] = [a, b].map(|point| (point - ball.center) / ball.radius);
    let wedge = (a - b).norm_squared() + a.cross(&b).norm_squared();
    // `max` turns the NaN of an overflow into zero.
    (wedge / ((1.0 + a.norm_squared()) * (1.0 + b.norm_squared()))).sqrt().max(0.0)
}
