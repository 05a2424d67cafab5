//! Candidates for a whole camera. The search is still for the eye.
//!
//! From a trial viewpoint the space curve is a curve on the sphere of directions, and so is the
//! photograph. From the true one they are congruent. So each is flattened about its own centre and
//! sampled by length, and one complex dot product then scores the match and gives the roll.

mod correlation;
mod viewpoints;

use crate::camera::view::{Model, Optics, Posed, View};
use crate::pairing::by_length::{ByLength, Guess, Route, stretch_shares};
use crate::pairing::signature::Signature;
use crate::pairing::track::even_steps;
use correlation::{Peak, Sequence, Template};
use nalgebra::{Matrix3, Rotation3, Vector3};
use rayon::prelude::*;
use viewpoints::{Sight, directions};

/// Viewpoints around a whole curve, about 16° apart. Pairing by length closes that gap.
const VIEWPOINTS: usize = 160;
/// For stretches, half of the sphere is enough: a parallel view from behind is its mirror image.
const HALF_VIEWPOINTS: usize = 100;
/// Viewpoints that one task takes. It is fixed, so that the result does not depend on the threads.
const TASK: usize = 10;
/// The best matches of a whole curve that are refined, and of stretches of each length.
const KEPT_WHOLE: usize = 20;
const KEPT_PER_LENGTH: usize = 24;
/// Steps of pairing by length for each of them.
const STEPS: usize = 3;
/// A trial eye stays this many radii from the centre, so that all of the curve is before it.
const NEAREST: f64 = 1.25;

/// A stretch that looks like the signature from one viewpoint.
#[derive(Clone, Copy)]
struct Likeness {
    peak: Peak,
    axes: Matrix3<f64>,
    route: usize,
    stretch: [f64; 2],
}

/// A signature as a camera that looked straight at it would see it.
struct Target<'a> {
    signature: &'a Signature,
    template: Template,
    optics: Optics,
    /// From that camera's coordinates to the true one's.
    aim: Matrix3<f64>,
    /// The middle of the signature, in the true camera's coordinates, at a depth of 1.
    center: Vector3<f64>,
}

impl<'a> Target<'a> {
    fn new(signature: &'a Signature, optics: Optics) -> Self {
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
        Self { signature, template: Template::new(&flat, signature.is_closed), optics, aim, center }
    }

    /// The camera that a likeness stands for.
    fn guess(&self, routes: &[Route], likeness: &Likeness) -> Guess {
        let Likeness { peak, axes, route, stretch } = *likeness;
        let (corners, count) = (&routes[route].corners, self.signature.points.len());
        let step = (stretch[1] - stretch[0]) / self.signature.steps() as f64;
        let places = even_steps(&routes[route].stations, [stretch[0], step], count);
        let points =
            places.map(|(k, share)| corners[k].point.lerp(&corners[k + 1].point, share).xyz());
        let roll = Rotation3::from_axis_angle(&Vector3::z_axis(), peak.turn.im.atan2(peak.turn.re));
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

    fn refine(&self, routes: &[Route], likenesses: &[Likeness], count: usize) -> Vec<Guess> {
        let guesses: Vec<_> = likenesses.iter().map(|found| self.guess(routes, found)).collect();
        ByLength::new(routes, self.signature).best(&guesses, STEPS, count)
    }
}

/// The best few likenesses so far.
struct Shortlist {
    found: Vec<Likeness>,
    capacity: usize,
    /// A score at or below this cannot get in.
    least: f64,
}

impl Shortlist {
    fn new(capacity: usize) -> Self {
        Self { found: Vec::new(), capacity, least: 0.0 }
    }

    fn push(&mut self, likeness: Likeness) {
        self.found.push(likeness);
        if self.found.len() >= 2 * self.capacity {
            self.trim();
        }
    }

    fn trim(&mut self) {
        self.found.sort_by(|a, b| b.peak.score.total_cmp(&a.peak.score));
        self.found.truncate(self.capacity);
        self.least = self.found.get(self.capacity - 1).map_or(0.0, |last| last.peak.score);
    }
}

/// Up to `count` poses that show all of a route as `signature`, best first.
pub(crate) fn whole(
    routes: &[Route],
    signature: &Signature,
    optics: Optics,
    count: usize,
) -> Vec<Guess> {
    let target = Target::new(signature, optics);
    let (mut shortlist, mut sequence) =
        (Shortlist::new(KEPT_WHOLE.max(count)), Sequence::default());
    for (index, route) in routes.iter().enumerate() {
        let mut sight = Sight::new(route);
        let starts = if route.is_closed { signature.points.len() } else { 1 };
        for axes in directions(VIEWPOINTS, 2.0) {
            let distance = match optics.model {
                Model::Orthographic => f64::INFINITY,
                _ => (sight.spread(&axes) / target.template.spread).max(NEAREST * sight.radius),
            };
            sight.look(&axes, distance);
            let step = sight.lap_length() / signature.steps() as f64;
            sight.sample(step, starts + signature.points.len(), &mut sequence);
            target.template.peaks(
                &mut sequence,
                starts,
                [shortlist.least, f64::INFINITY],
                |peak| {
                    let stretch = sight.stretch(peak.start, signature.steps(), step);
                    shortlist.push(Likeness { peak, axes, route: index, stretch });
                },
            );
        }
    }
    shortlist.trim();
    target.refine(routes, &shortlist.found, count)
}

/// Up to `count` poses that show a stretch of a route as `signature`, best first. `shares` limits
/// the stretches' lengths.
///
/// The viewpoints are infinitely far, so that one projection serves every stretch. Perspective
/// comes in when the best are refined.
pub(crate) fn partial(
    routes: &[Route],
    signature: &Signature,
    optics: Optics,
    shares: [f64; 2],
    count: usize,
) -> Vec<Guess> {
    let target = Target::new(signature, optics);
    let all: Vec<_> = directions(HALF_VIEWPOINTS, 1.0).collect();
    let mut likenesses = Vec::new();
    for index in 0..routes.len() {
        let shares: Vec<f64> = stretch_shares(&routes[index], shares).collect();
        let tasks = all.par_chunks(TASK).map(|some| slide(&target, routes, index, &shares, some));
        let mut tasks: Vec<Vec<Shortlist>> = tasks.collect();
        let Some(mut lists) = tasks.pop() else { continue };
        for (length, list) in lists.iter_mut().enumerate() {
            list.found.extend(tasks.iter().flat_map(|task| &task[length].found));
            list.trim();
            likenesses.append(&mut list.found);
        }
    }
    target.refine(routes, &likenesses, count)
}

/// For each length, the stretches of one route that look most like the target from these viewpoints.
fn slide(
    target: &Target,
    routes: &[Route],
    index: usize,
    shares: &[f64],
    viewpoints: &[Matrix3<f64>],
) -> Vec<Shortlist> {
    let (route, signature) = (&routes[index], target.signature);
    let (mut sight, mut sequence) = (Sight::new(route), Sequence::default());
    // Short stretches are many, and more of them look alike by chance.
    let list = |share: &f64| Shortlist::new(KEPT_PER_LENGTH + (1.0 / share) as usize);
    let mut lists: Vec<Shortlist> = shares.iter().map(list).collect();
    for axes in viewpoints {
        sight.look(axes, f64::INFINITY);
        let behind = Matrix3::from_diagonal(&Vector3::new(1.0, -1.0, -1.0)) * axes;
        for (share, list) in shares.iter().zip(&mut lists) {
            let step = share * sight.lap_length() / signature.steps() as f64;
            let spare = if route.is_closed { 1.0 } else { 1.0 - share } / share;
            let starts = (spare * signature.steps() as f64).round() as usize + 1;
            sight.sample(step, starts + signature.points.len(), &mut sequence);
            target.template.peaks(&mut sequence, starts, [list.least; 2], |peak| {
                let stretch = sight.stretch(peak.start, signature.steps(), step);
                let axes = if peak.is_mirrored { behind } else { *axes };
                list.push(Likeness { peak, axes, route: index, stretch });
            });
        }
    }
    lists
}
