//! The result of tracing.

use crate::error::{Error, Result};
use crate::limits;
use nalgebra::Vector2;

pub(super) type PixelPoint = Vector2<f64>;

/// Fewer points than a conic needs show no shape.
pub(super) const LEAST_POINTS: usize = 5;

/// A length that grows with a stroke: so many of its widths, and so many pixels more.
#[derive(Clone, Copy)]
pub(super) struct StrokeLength {
    pub widths: f64,
    pub pixels: f64,
}

impl StrokeLength {
    /// In pixels, for a stroke of this width.
    pub fn at(self, width: f64) -> f64 {
        self.widths * width + self.pixels
    }
}

/// Points in order along one stroke, about a pixel apart. It steps over the places where the centre
/// line cannot be seen, such as crossings.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Chain {
    pub points: Vec<[f64; 2]>,
    pub is_closed: bool,
    /// The deviation of the scattered samples that it was fitted to, if it was.
    pub noise: Option<f64>,
}

impl Chain {
    pub(super) fn new(points: impl IntoIterator<Item = PixelPoint>, is_closed: bool) -> Self {
        Self { points: points.into_iter().map(Into::into).collect(), is_closed, noise: None }
    }
}

/// The chains that are long enough, longest first.
pub(super) fn ranked(mut chains: Vec<Chain>) -> Result<Vec<Chain>> {
    chains.retain(|chain| chain.points.len() >= LEAST_POINTS);
    if chains.len() > limits::CHAINS {
        let what = format!("a trace of {} curves", chains.len());
        return Err(Error::limit(
            what,
            limits::CHAINS,
            "crop or mask it to the curves that matter",
        ));
    }
    chains.sort_by_key(|chain| std::cmp::Reverse(chain.points.len()));
    Ok(chains)
}

/// The unit vector, or zero for a vector of no length.
pub(super) fn unit(vector: PixelPoint) -> PixelPoint {
    vector.try_normalize(0.0).unwrap_or_default()
}

/// The vector turned by a right angle, from x towards y.
pub(super) fn across(vector: PixelPoint) -> PixelPoint {
    PixelPoint::new(-vector.y, vector.x)
}

/// The signed angle from one direction to another.
pub(super) fn turn(from: PixelPoint, to: PixelPoint) -> f64 {
    from.perp(&to).atan2(from.dot(&to))
}

/// The item `offset` places from `index`: around a loop, or else no further than an end.
pub(super) fn beside<T: Copy>(items: &[T], index: usize, offset: isize, is_closed: bool) -> T {
    let (place, count) = (index as isize + offset, items.len() as isize);
    items[if is_closed { place.rem_euclid(count) } else { place.clamp(0, count - 1) } as usize]
}

/// The direction of the chord between the points `reach` places to either side.
pub(super) fn tangent(
    points: &[PixelPoint],
    index: usize,
    reach: usize,
    is_closed: bool,
) -> PixelPoint {
    let reach = reach.min(points.len() / 4).max(1) as isize;
    unit(beside(points, index, reach, is_closed) - beside(points, index, -reach, is_closed))
}
