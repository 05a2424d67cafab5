//! Robust point-to-curve distances in both directions, on a few samples of each curve.
//!
//! This takes the nearest strand, on a fixed grid of chords. Unlike the track that point lists are
//! paired with, the grid costs next to nothing to build, and follows a curve out to infinity.

use super::judged::Judged;
use crate::camera::view::View;
use crate::lanes::{Block, Lanes, WIDTH, block, gather, vectorized};
use crate::optimize::descent::Objective;
use crate::optimize::loss::Loss;
use crate::optimize::quadratic::{Quadratic, Step};
use crate::pairing::residuals::{Residuals, linearize};
use crate::path::Path;
use crate::path::closest::{Accuracy, feet};
use crate::path::length::ArcLength;
use crate::path::polyline::{Chord, Polyline};
use crate::scene::Scene;
use macro_rules_attribute::apply;
use nalgebra::{Vector3, Vector4};
use std::cell::OnceCell;

/// The shadow has at least this many chords, so that the nearest is seldom on a wrong strand.
const LEAST_CHORDS: usize = 40;
/// Each piece of a spline has at least this many chords, since it may bend once.
const CHORDS_PER_PIECE: usize = 2;
/// A formula has at least this many chords for each degree, since its bends grow with that.
const CHORDS_PER_DEGREE: usize = 4;
/// Coarse refinement needs the direction of each residual, not its last digits.
const FOOT_ERROR: f64 = 1e-2;

/// The points whose distances are minimised.
#[derive(Default)]
pub(super) struct Samples {
    /// Engine points of the space curve, to be projected onto the image.
    space: Vec<Vector4<f64>>,
    /// Points of the image, to be reached by the shadow.
    image: Vec<Vector3<f64>>,
}

impl Samples {
    pub fn spread(scene: &Scene, judged: Judged, count: usize) -> Self {
        let along = |lengths: &ArcLength, path: &Path| -> Vec<f64> {
            match path.is_closed() {
                true => lengths.spread(count).collect(),
                false => lengths.end_to_end(count).collect(),
            }
        };
        let mut samples = Self::default();
        if judged.counts_forward() {
            let positions = along(&scene.space_lengths, &scene.space);
            samples.space = positions.iter().map(|&position| scene.space.at(position)).collect();
        }
        if judged.counts_backward() {
            samples.image =
                scene.image.path.points(&along(&scene.image_lengths, &scene.image.path));
        }
        samples
    }

    pub fn count(&self) -> usize {
        self.space.len() + self.image.len()
    }
}

/// The shadow of the current view, with memory that is reused from step to step.
pub(crate) struct Refiner<'a> {
    scene: &'a Scene<'a>,
    shadow: Path,
    polyline: Polyline,
    /// Positions and points at the corners of the shadow's chords.
    grid: OnceCell<Vec<(f64, Vector4<f64>)>>,
}

impl<'a> Refiner<'a> {
    pub fn new(scene: &'a Scene<'a>) -> Self {
        let (shadow, polyline) = (scene.space.clone(), Polyline::default());
        Self { scene, shadow, polyline, grid: OnceCell::new() }
    }

    /// The residuals at every corner of the shadow's chords and at each end of the image's.
    pub(super) fn dense_residuals(&mut self, judged: Judged, view: &View) -> Vec<Residuals> {
        let mut samples = Samples::default();
        if judged.counts_forward() {
            let grid = self.grid.get_or_init(|| grid(&self.scene.space));
            samples.space.extend(grid.iter().map(|corner| corner.1));
        }
        if judged.counts_backward() {
            let chords = self.scene.image.chords();
            let ends = chords.iter().map(|chord| chord.from).chain(chords.last().map(Chord::to));
            samples.image.extend(ends);
        }
        residuals(self, &samples, view)
    }
}

/// The sum of the losses on some samples, for a descent.
pub(super) struct OnSamples<'r, 'a> {
    pub refiner: &'r mut Refiner<'a>,
    pub samples: &'r Samples,
    pub loss: Loss,
}

pub(super) struct Sampled {
    pub view: View,
    pub residuals: Vec<Residuals>,
    cost: f64,
    quadratic: Quadratic,
}

impl OnSamples<'_, '_> {
    pub fn at(&mut self, view: View) -> Sampled {
        let residuals = residuals(self.refiner, self.samples, &view);
        let (cost, quadratic) = linearize(&residuals, &view, view.unknowns(), self.loss);
        Sampled { view, residuals, cost, quadratic }
    }
}

impl Objective for OnSamples<'_, '_> {
    type State = Sampled;
    type Step = Step;

    fn cost(&self, state: &Sampled) -> f64 {
        state.cost
    }

    fn propose(&mut self, state: &Sampled, damping: f64) -> Option<(Step, f64)> {
        state.quadratic.propose(damping)
    }

    fn take(&mut self, state: &Sampled, step: &Step) -> Option<Sampled> {
        Some(self.at(state.view.moved(step)))
    }
}

fn grid(space: &Path) -> Vec<(f64, Vector4<f64>)> {
    let wanted = LEAST_CHORDS.max(CHORDS_PER_DEGREE * space.degree());
    let positions = space.grid(wanted.div_ceil(space.piece_count()).max(CHORDS_PER_PIECE));
    positions.into_iter().map(|position| (position, space.at(position))).collect()
}

/// The residuals of the space curve's samples, and then of the image's.
#[apply(vectorized!)]
fn residuals(refiner: &mut Refiner, samples: &Samples, view: &View) -> Vec<Residuals> {
    let (scene, matrix) = (refiner.scene, view.matrix());
    let accuracy = Accuracy { relative: FOOT_ERROR, absolute: scene.rounding };
    let mut all = Vec::with_capacity(samples.count() / WIDTH + 2);
    let mut hint = 0;
    for points in samples.space.chunks(WIDTH) {
        let shadow = gather(points, |point| {
            let point = matrix * point;
            point.xyz() * (1.0 / point.w)
        });
        let found = feet::<2>(&scene.image.path, &scene.image.polyline, &shadow, hint, accuracy);
        let ([x, y, _], [u, v, _]) = (found.offset, found.tangent);
        all.push(Residuals::new(shadow, [x, y], [u, v]).scaled(weights(
            scene,
            &shadow,
            points.len(),
        )));
        hint = found.chords[WIDTH - 1];
    }
    if !samples.image.is_empty() {
        project_shadow(refiner, view);
    }
    hint = 0;
    for points in samples.image.chunks(WIDTH) {
        let image = gather(points, |&point| point);
        let residuals = if refiner.polyline.chords().is_empty() {
            Residuals::new(image, [Lanes::splat(f64::NAN); 2], [Lanes::default(); 2])
        } else {
            let found = feet::<2>(&refiner.shadow, &refiner.polyline, &image, hint, accuracy);
            let ([x, y, _], [u, v, _]) = (block(|axis| found.offset[axis] * -1.0), found.tangent);
            hint = found.chords[WIDTH - 1];
            Residuals::new([image[0] + x, image[1] + y, found.height], [x, y], [u, v])
        };
        all.push(residuals.scaled(weights(scene, &image, points.len())));
    }
    all
}

/// The weights of the first `count` of eight points. Errors grow along the tails of an unbounded
/// image, so the tails count less, and outside the window not at all.
#[inline(always)]
fn weights(scene: &Scene, points: &Block, count: usize) -> Lanes {
    let Some(window) = &scene.window else { return Lanes::first(count) };
    let [x, y] = [points[0] - window.center.x, points[1] - window.center.y];
    let remoteness = (points[0] * points[0] + points[1] * points[1]).max(Lanes::splat(1.0)).sqrt();
    let inside = Lanes::first(count) / remoteness;
    (x * x + y * y).if_below(Lanes::splat(window.radius.powi(2)), inside, Lanes::default())
}

#[inline(always)]
fn project_shadow(refiner: &mut Refiner, view: &View) {
    view.project_path(&refiner.scene.space, &mut refiner.shadow);
    let matrix = view.matrix();
    let corner = |(position, point): &(f64, Vector4<f64>)| {
        let point = matrix * point;
        (*position, (point.xy() * (1.0 / point.w)).push(0.0), point.w)
    };
    let (grid, path) = (refiner.grid.get_or_init(|| grid(&refiner.scene.space)), &refiner.shadow);
    refiner.polyline.rebuild(None, |chords| {
        chords.reserve(grid.len());
        let mut before = corner(&grid[0]);
        for after in grid[1..].iter().map(corner) {
            // A chord across a pole would cut through the middle of the picture.
            if before.2 * after.2 > 0.0 && path.connects([before.0, after.0]) {
                chords.push(Chord::new(before.1, after.1, [before.0, after.0]));
            }
            before = after;
        }
    });
}
