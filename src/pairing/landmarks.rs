//! Tells views apart. Different eyes have different parameter maps, so they project a few points of
//! the space curve to different places even when both fit the image.

use crate::camera::view::{View, from_eye};
use crate::scene::Scene;
use crate::scene::frame::flat;
use nalgebra::{Vector3, Vector4};

/// Two points fix an eye, and a few more tell two eyes apart even if some fall on crossings.
const LANDMARKS: usize = 5;

pub(crate) struct Landmarks([Vector4<f64>; LANDMARKS]);

/// The landmarks as one view projects them, as unit homogeneous points.
pub(crate) struct Sighting([Vector3<f64>; LANDMARKS]);

impl Landmarks {
    pub fn new(scene: &Scene) -> Self {
        let mut positions = scene.space_lengths.spread(LANDMARKS);
        Self(std::array::from_fn(|_| scene.space.at(positions.next().unwrap_or_default())))
    }

    pub fn seen_from(&self, eye: &Vector3<f64>) -> Sighting {
        Sighting(self.0.each_ref().map(|point| flat(&from_eye(eye, point)).normalize()))
    }

    pub fn seen_in(&self, view: &View) -> Sighting {
        let matrix = view.matrix();
        Sighting(self.0.each_ref().map(|point| flat(&(matrix * point)).normalize()))
    }
}

impl Sighting {
    /// Whether the root-mean-square angle between the two is at most `angle`.
    pub fn is_within(&self, angle: f64, other: &Self) -> bool {
        let squares: f64 =
            self.0.iter().zip(&other.0).map(|(a, b)| a.cross(b).norm_squared()).sum();
        squares <= angle * angle * LANDMARKS as f64
    }
}
