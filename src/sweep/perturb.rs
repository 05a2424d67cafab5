//! Noisy copies of a problem. A level is the standard deviation on one coordinate of a curve's
//! points, its control points, or its displacement.

use super::shake_rational::Modes;
use crate::algebra::number::Number;
use crate::curve::Curve;
use crate::definition::{Definition, Points, Spline};
use crate::distance::extent::Extent;
use crate::error::Result;
use crate::path::length::ArcLength;
use crate::problem::Problem;
use crate::report::sweep::Perturb;
use crate::solve::Solution;
use nalgebra::Vector3;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, StandardNormal};
use std::collections::BTreeMap;

/// Places at which a rational curve's displacement is calibrated: a few for each bend.
const STATIONS: usize = 64;

/// The noise on a problem's two curves.
pub(super) struct Perturbation {
    space: Option<Shaker>,
    image: Option<Shaker>,
    seed: u64,
}

/// The noise on one curve.
struct Shaker {
    /// The standard deviation at level 1.
    gain: f64,
    /// No noise lies along this. It is zero for a curve that is free to move in space.
    normal: Vector3<f64>,
    /// For each part that is a rational curve.
    modes: Vec<Option<Modes>>,
}

impl Perturbation {
    pub fn new(solution: &Solution, perturb: Perturb, seed: u64) -> Self {
        let scene = &solution.scene;
        let Problem { space, image, .. } = scene.problem;
        let magnification = match (perturb, solution.candidates.first()) {
            (Perturb::Both, Some(best)) => scene.magnification(&best.view) * scene.frame.unit,
            _ => 1.0,
        };
        let space = (perturb != Perturb::Image).then(|| Shaker {
            gain: 1.0 / magnification,
            normal: if space.dimension() == 2 { Vector3::z() } else { Vector3::zeros() },
            modes: modes(space, &scene.space_lengths),
        });
        let image = (perturb != Perturb::Space).then(|| Shaker {
            gain: 1.0,
            normal: scene.frame.to_image.column(2).xyz().normalize(),
            modes: modes(image, &scene.image_lengths),
        });
        Self { space, image, seed }
    }

    /// Each trial and curve has its own stream of random numbers, whatever the level and the thread.
    /// Levels thus differ only in the size of the noise, which keeps the curves of a plot smooth.
    pub fn applied(&self, problem: &Problem, level: f64, trial: usize) -> Result<Problem> {
        let copy = |shaker: &Option<Shaker>, curve: &Curve, side: u64| {
            let mut random = ChaCha8Rng::seed_from_u64(self.seed);
            random.set_stream(2 * trial as u64 + side);
            match shaker {
                Some(shaker) => {
                    let parts = curve.parts().iter().enumerate();
                    curve.with_parts(
                        parts.map(|(k, part)| shaker.shaken(k, part, level, &mut random)).collect(),
                    )
                }
                None => Ok(curve.clone()),
            }
        };
        Ok(Problem {
            space: copy(&self.space, &problem.space, 0)?,
            image: copy(&self.image, &problem.image, 1)?,
            window: problem.window.clone(),
            placement: problem.placement.clone(),
            id: None,
            monitor: problem.monitor.for_part(),
            ..*problem
        })
    }
}

/// `lengths` are those of the whole curve, and serve if it has one part.
fn modes(curve: &Curve, lengths: &ArcLength) -> Vec<Option<Modes>> {
    let own = |part: &Curve| Extent::of(part.path()).lengths_along(part.path());
    match curve.parts() {
        [only] => vec![Modes::new(only, lengths.spread(STATIONS))],
        parts => parts.iter().map(|part| Modes::new(part, own(part).spread(STATIONS))).collect(),
    }
}

impl Shaker {
    fn shaken(
        &self,
        part: usize,
        curve: &Curve,
        level: f64,
        random: &mut ChaCha8Rng,
    ) -> Definition {
        let deviation = level * self.gain;
        let mut draw = || {
            let step = Vector3::<f64>::from_fn(|_, _| StandardNormal.sample(random)) * deviation;
            step - self.normal * self.normal.dot(&step)
        };
        match (curve.definition(), &self.modes[part]) {
            (Definition::Rational(rational), Some(modes)) => {
                Definition::Rational(modes.shaken(rational, draw))
            }
            (Definition::Spline(spline), _) => Definition::Spline(shaken_spline(spline, draw)),
            (Definition::Points(list), _) => Definition::Points(Points {
                points: list.points.iter().map(|&p| (Vector3::from(p) + draw()).into()).collect(),
                // A loop that was only a guess stays a guess, as it is for `find`.
                closed: list.closed.or((!curve.path().is_closed()).then_some(false)),
                sigma: list.sigma.map(|sigma| sigma.hypot(deviation)),
                ..*list
            }),
            (unchanged, _) => unchanged.clone(),
        }
    }
}

/// Control points that coincide move together, so that a closed spline stays closed.
fn shaken_spline(spline: &Spline, mut draw: impl FnMut() -> Vector3<f64>) -> Spline {
    /// Points are matched on a grid this much finer than the curve, as its ends may differ by rounding.
    const CELLS: f64 = 1e9;
    let value = |point: &[Number; 3]| Vector3::from(point.each_ref().map(Number::value));
    let points = || spline.control_points.iter().map(value);
    let first = value(&spline.control_points[0]);
    let size = points().map(|point| (point - first).amax()).fold(0.0, f64::max);
    let mut steps = BTreeMap::new();
    let moved = |point: Vector3<f64>| {
        let cell: [i64; 3] = (point - first).map(|x| (x / size * CELLS).round() as i64).into();
        let point: [f64; 3] = (point + *steps.entry(cell).or_insert_with(&mut draw)).into();
        point.map(Number::from)
    };
    Spline { control_points: points().map(moved).collect(), ..spline.clone() }
}
