//! A photograph under a drawing. A curve that was traced over it is wanted in its pixels.

use super::shape::{ModelPoint, bounds};
use nalgebra::Matrix4;

/// The share of a curve's width and of its height that lies over a picture it was traced on.
const TRACED_SHARE: f64 = 0.5;

pub(super) struct Backdrop {
    /// From the drawing to the picture, in which the top left pixel covers the unit square.
    pub to_picture: Matrix4<f64>,
    /// Its width and height in pixels.
    pub size: [f64; 2],
    /// Whether curves over it are converted, or only noted.
    pub converts: bool,
    pub note: String,
}

impl Backdrop {
    /// Whether it lies under a curve that has this box.
    pub fn lies_under(&self, [low, high]: [ModelPoint; 2]) -> bool {
        let corners =
            [low, ModelPoint::new(low.x, high.y, 0.0), high, ModelPoint::new(high.x, low.y, 0.0)];
        let [low, high] = bounds(corners.map(|point| (self.to_picture * point.push(1.0)).xyz()));
        (0..2).all(|axis| {
            let over = high[axis].min(self.size[axis]) - low[axis].max(0.0);
            over >= TRACED_SHARE * (high[axis] - low[axis])
        })
    }

    /// The map to OpenCV's pixels, in which the centre of the top left one is (0, 0).
    pub fn to_pixels(&self) -> Matrix4<f64> {
        Matrix4::new_translation(&ModelPoint::new(-0.5, -0.5, 0.0)) * self.to_picture
    }
}
