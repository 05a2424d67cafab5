//! A signature as the search compares it, and the cameras that its matches stand for.

use super::correlation::Template;
use super::shortlist::Likeness;
use crate::camera::view::{Model, Optics, Posed, View};
use crate::monitor::Monitor;
use crate::pairing::by_length::{ByLength, Guess, Route};
use crate::pairing::signature::Signature;
use crate::pairing::track::even_steps;
use nalgebra::{Matrix3, Rotation3, Vector3};

/// Steps of pairing by length for each likeness.
const STEPS: usize = 3;

/// A signature as a camera that looked straight at it would see it.
pub(super) struct Target<'a> {
    pub signature: &'a Signature,
    pub template: Template,
    pub optics: Optics,
    pub monitor: &'a Monitor,
    /// From that camera's coordinates to the true one's.
    aim: Matrix3<f64>,
    /// The middle of the signature, in the true camera's coordinates, at a depth of 1.
    center: Vector3<f64>,
}

impl<'a> Target<'a> {
    pub fn new(signature: &'a Signature, optics: Optics, monitor: &'a Monitor) -> Self {
        let rays = || signature.points.iter().map(|point| optics.ray(&point.xy()));
        let aim = match optics.model {
            Model::Orthographic => None,
            _ => {
                Rotation3::rotation_between(&Vector3::z(), &rays().map(|ray| ray.normalize()).sum())
            }
        };
        let aim = aim.map_or(Matrix3::identity(), Rotation3::into_inner);
        let flat: Vec<_> = rays().map(|ray| aim.tr_mul(&ray)).map(|ray| ray / ray.z).collect();
        let center = aim * flat.iter().sum::<Vector3<f64>>() / flat.len() as f64;
        Self {
            signature,
            template: Template::new(&flat, signature.is_closed),
            optics,
            monitor,
            aim,
            center,
        }
    }

    /// The camera that a likeness stands for.
    fn guess(&self, routes: &[Route], likeness: &Likeness) -> Guess {
        let Likeness { peak, axes, route, stretch } = *likeness;
        let count = self.signature.points.len();
        let step = (stretch[1] - stretch[0]) / self.signature.steps() as f64;
        let places = even_steps(&routes[route].stations, [stretch[0], step], count);
        let points = places.map(|place| routes[route].point(place).xyz());
        let roll = Rotation3::from_axis_angle(&Vector3::z_axis(), peak.turn.im.atan2(peak.turn.re));
        // The view from behind is the mirror image.
        let flip = if peak.is_mirrored { -1.0 } else { 1.0 };
        let axes = Matrix3::from_diagonal(&Vector3::new(1.0, flip, flip)) * axes;
        let posed = Posed {
            rotation: self.aim * roll * axes,
            pivot: points.sum::<Vector3<f64>>() / count as f64,
            position: self.center / peak.turn.norm_sqr().sqrt(),
            optics: self.optics,
        };
        Guess {
            view: View::Posed(posed),
            route,
            stretch,
            is_reversed: peak.is_reversed,
            misfit: 0.0,
        }
    }

    /// Up to `count` distinct cameras from some likenesses, best first.
    pub fn refine(&self, routes: &[Route], likenesses: &[Likeness], count: usize) -> Vec<Guess> {
        let guesses: Vec<_> = likenesses.iter().map(|found| self.guess(routes, found)).collect();
        ByLength::new(routes, self.signature).best(&guesses, STEPS, count, self.monitor)
    }
}
