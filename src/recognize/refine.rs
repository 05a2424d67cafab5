//! Step 4: damped Gauss-Newton on robust point-to-curve distances, in both directions.

use super::frame::cast;
use super::gap::{Freedom, Gap, Quadratic, robust_sum};
use super::{Judged, Scene};
use crate::distance::{Accuracy, Chord, Polyline, feet};
use crate::lanes::{WIDTH, gather, lane_of};
use crate::path::Path;
use multiversion::multiversion;
use nalgebra::{Vector3, Vector4};
use rayon::prelude::*;
use std::cell::OnceCell;

/// Chords of the shadow, at least, and for each piece and each degree.
const LEAST_CHORDS: usize = 40;
const CHORDS_PER_PIECE: usize = 2;
const CHORDS_PER_DEGREE: usize = 4;
/// Steering needs the direction of each gap, not its last digits.
const FOOT_ERROR: f64 = 1e-2;
/// A shadow point further out than this many image radii is near a pole, and counts as this far.
const FARTHEST: f64 = 10.0;
/// Levenberg's damping after the first failed step, and its factor after each success or failure.
const FIRST_DAMPING: f64 = 1e-4;
const DAMPING_FACTOR: f64 = 10.0;
/// Fixed, so that sums do not depend on the number of threads; large enough to pay for a task.
const CHUNK: usize = 4096;

/// The points whose distances are minimised.
#[derive(Default)]
pub(super) struct Samples {
    /// Engine points of the space curve, to be cast onto the image.
    pub space: Vec<Vector4<f64>>,
    /// Points of the image, to be reached by the shadow.
    pub image: Vec<Vector3<f64>>,
}

impl Samples {
    pub fn spread(scene: &Scene, judged: Judged, count: usize) -> Self {
        let along = |ruler: &super::ruler::Ruler, path: &Path| -> Vec<f64> {
            match path.is_closed() {
                true => ruler.spread(count).collect(),
                false => ruler.end_to_end(count).collect(),
            }
        };
        let mut samples = Self::default();
        if judged.counts_forward() {
            let positions = along(&scene.space_ruler, &scene.space);
            samples.space = positions.iter().map(|&position| scene.space.at(position)).collect();
        }
        if judged.counts_backward() {
            samples.image = scene.image.path.points(&along(&scene.image_ruler, &scene.image.path));
        }
        samples
    }
}

/// When a descent stops, and how it weighs large gaps.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub freedom: Freedom,
    /// Gaps beyond this count by their length, not its square.
    pub knee: f64,
    /// It has settled when a step promises less than this share of the cost.
    pub least_gain: f64,
    /// A step that promises less than this share is short enough to need no new feet.
    pub linear_gain: f64,
    pub max_steps: usize,
    /// It is abandoned when even its promised misfit stays above this.
    pub hopeless: f64,
}

/// Where a descent ended.
#[derive(Clone, Copy, Debug)]
pub(super) struct Descent {
    pub eye: Vector3<f64>,
    /// The robust root-mean-square gap.
    pub misfit: f64,
    /// The reweighted squares of the gaps there.
    pub model: Quadratic,
    /// A step too small to need checking. `None` if the descent was abandoned or ran out of steps.
    pub last_step: Option<Vector3<f64>>,
}

impl Descent {
    pub fn end(&self) -> Vector3<f64> {
        self.eye + self.last_step.unwrap_or_default()
    }
}

/// The shadow of the current eye, with space that is reused from step to step.
pub(super) struct Refiner<'a> {
    scene: &'a Scene<'a>,
    shadow: Path,
    polyline: Polyline,
    /// Positions and points at the corners of the shadow's chords.
    grid: OnceCell<Vec<(f64, Vector4<f64>)>>,
    cast_samples: Vec<Vector3<f64>>,
    /// One for each sample at the eye last surveyed: the space curve's, then the image's.
    pub gaps: Vec<Gap>,
    spare_gaps: Vec<Gap>,
}

impl<'a> Refiner<'a> {
    pub fn new(scene: &'a Scene<'a>) -> Self {
        Self {
            scene,
            shadow: scene.space.clone(),
            polyline: Polyline::default(),
            grid: OnceCell::new(),
            cast_samples: Vec::new(),
            gaps: Vec::new(),
            spare_gaps: Vec::new(),
        }
    }

    /// Descends from `start`. Afterwards `gaps` belong to the eye returned.
    pub fn descend(&mut self, samples: &Samples, start: Vector3<f64>, plan: Plan) -> Descent {
        self.survey(samples, &start);
        self.descend_from_survey(samples, start, plan)
    }

    /// [`Self::descend`] when `gaps` already belong to `start`.
    pub fn descend_from_survey(
        &mut self,
        samples: &Samples,
        start: Vector3<f64>,
        plan: Plan,
    ) -> Descent {
        let mut best = self.assess(start, plan.knee);
        let (mut damping, mut is_extrapolated) = (0.0, false);
        for count in 0..plan.max_steps {
            let Some(step) = best.model.step(&best.eye, plan.freedom, damping) else { break };
            let kept = best.model.after(&step) / best.model.after(&Vector3::zeros());
            if kept >= 1.0 - plan.least_gain || best.misfit <= self.scene.rounding {
                return Descent { last_step: Some(step), ..best };
            }
            // The first model is poor, so a seed gets a step before it is judged.
            if count >= 1 && best.misfit * kept > plan.hopeless {
                break;
            }
            std::mem::swap(&mut self.gaps, &mut self.spare_gaps);
            // Only one such step in a row, so that their errors cannot add up.
            is_extrapolated = !is_extrapolated && kept >= 1.0 - plan.linear_gain;
            if is_extrapolated {
                self.gaps.clear();
                self.gaps.extend(self.spare_gaps.iter().map(|gap| gap.before(&-step)));
            } else {
                self.survey(samples, &(best.eye + step));
            }
            let next = self.assess(best.eye + step, plan.knee);
            if next.misfit < best.misfit {
                (best, damping) = (next, damping / DAMPING_FACTOR);
            } else {
                std::mem::swap(&mut self.gaps, &mut self.spare_gaps);
                damping = FIRST_DAMPING.max(damping * DAMPING_FACTOR);
            }
        }
        best
    }

    /// Sums up `gaps`, which belong to `eye`.
    pub fn assess(&self, eye: Vector3<f64>, knee: f64) -> Descent {
        let (cost, model) = robust_sum(&self.gaps, knee);
        let misfit = (cost / self.gaps.len() as f64).sqrt();
        Descent { eye, misfit: misfit.min(f64::INFINITY), model, last_step: None }
    }

    /// The gaps at every corner of the shadow's chords and at each end of the image's.
    pub fn survey_finely(&mut self, judged: Judged, eye: &Vector3<f64>) -> &[Gap] {
        let mut samples = Samples::default();
        if judged.counts_forward() {
            samples.space.extend(
                self.grid.get_or_init(|| grid(&self.scene.space)).iter().map(|corner| corner.1),
            );
        }
        if judged.counts_backward() {
            let chords = self.scene.image.chords();
            samples
                .image
                .extend(chords.iter().map(|chord| chord.from).chain(chords.last().map(Chord::to)));
        }
        self.survey(&samples, eye);
        &self.gaps
    }

    /// Fills `gaps` for this eye.
    pub fn survey(&mut self, samples: &Samples, eye: &Vector3<f64>) {
        if !samples.image.is_empty() {
            cast_shadow(self, eye);
        }
        let affine = |point: Vector4<f64>| point.xyz() * (1.0 / point.w);
        self.cast_samples.clear();
        self.cast_samples.extend(samples.space.iter().map(|point| affine(cast(eye, point))));
        self.gaps.resize(samples.space.len() + samples.image.len(), Gap::default());
        let (forward, backward) = self.gaps.split_at_mut(samples.space.len());
        let (scene, image) = (self.scene, &self.scene.image);
        let onto_image =
            Target { scene, path: &image.path, polyline: &image.polyline, is_shadow: false };
        let onto_shadow =
            Target { scene, path: &self.shadow, polyline: &self.polyline, is_shadow: true };
        onto_image.measure(&self.cast_samples, forward);
        onto_shadow.measure(&samples.image, backward);
    }
}

fn grid(space: &Path) -> Vec<(f64, Vector4<f64>)> {
    let wanted = LEAST_CHORDS.max(CHORDS_PER_DEGREE * space.degree());
    let positions = space.grid(wanted.div_ceil(space.piece_count()).max(CHORDS_PER_PIECE));
    positions.into_iter().map(|position| (position, space.at(position))).collect()
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
fn cast_shadow(refiner: &mut Refiner, eye: &Vector3<f64>) {
    refiner.shadow.assign_mapped(&refiner.scene.space, |point| cast(eye, point));
    let corner = |(position, point): &(f64, Vector4<f64>)| {
        let point = cast(eye, point);
        (*position, (point.xy() * (1.0 / point.w)).push(0.0), point.w)
    };
    let grid = refiner.grid.get_or_init(|| grid(&refiner.scene.space));
    refiner.polyline.rebuild(None, |chords| {
        chords.reserve(grid.len());
        let mut before = corner(&grid[0]);
        for after in grid[1..].iter().map(corner) {
            // A chord across a pole would cut through the middle of the picture.
            if before.2 * after.2 > 0.0 {
                chords.push(Chord::new(before.1, after.1, [before.0, after.0]));
            }
            before = after;
        }
    });
}

/// The curve on which feet are sought.
struct Target<'a> {
    scene: &'a Scene<'a>,
    path: &'a Path,
    polyline: &'a Polyline,
    is_shadow: bool,
}

impl Target<'_> {
    fn measure(&self, points: &[Vector3<f64>], gaps: &mut [Gap]) {
        if self.polyline.chords().is_empty() {
            gaps.fill(lost());
        } else if points.len() <= CHUNK {
            measure_chunk(self, points, gaps);
        } else {
            let chunks = points.par_chunks(CHUNK).zip(gaps.par_chunks_mut(CHUNK));
            chunks.for_each(|(points, gaps)| measure_chunk(self, points, gaps));
        }
    }
}

/// A gap that is large and shows no way to shrink it.
fn lost() -> Gap {
    Gap { across: Vector4::w() * FARTHEST, along: Vector4::zeros() }
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
fn measure_chunk(target: &Target, points: &[Vector3<f64>], gaps: &mut [Gap]) {
    let scene = target.scene;
    let accuracy = Accuracy { relative: FOOT_ERROR, absolute: scene.rounding };
    let mut hint = 0;
    for (points, gaps) in points.chunks(WIDTH).zip(gaps.chunks_mut(WIDTH)) {
        let found =
            feet::<2>(target.path, target.polyline, &gather(points, |&p| p), hint, accuracy);
        hint = found.chords[WIDTH - 1];
        for (lane, (point, gap)) in points.iter().zip(gaps).enumerate() {
            let (offset, tangent) =
                (lane_of(&found.offset, lane).xy(), lane_of(&found.tangent, lane).xy());
            *gap = match target.is_shadow {
                true => {
                    Gap::new((point.xy() - offset).push(found.height.0[lane]), -offset, tangent)
                }
                false => Gap::new(*point, offset, tangent),
            };
            if let Some(window) = &scene.window {
                // Errors grow along the tails of an unbounded image, so the tails count less.
                let is_seen = window.holds(&point.xy().push(0.0));
                let damping = 1.0 / point.xy().norm_squared().max(1.0).sqrt();
                *gap = if is_seen { gap.scaled(damping) } else { Gap::default() };
            }
            if gap.square().is_nan() || gap.square() > FARTHEST * FARTHEST {
                *gap = lost();
            }
        }
    }
}
