//! The last refinement for formulas and splines: make the worst gap least, since that is what
//! acceptance looks at. Least squares can leave it several times its optimum.

use super::exchange::minimax_step;
use super::gap::{Freedom, Quadratic};
use super::measure::{GLANCE, Measured, PRECISION};
use super::{Judged, Scene};
use crate::Result;
use nalgebra::Vector3;

/// Each round measures the curves once. Two or three are usual.
const MAX_ROUNDS: usize = 10;
/// A round that promises to keep more than this share of the distance is not worth measuring.
const SETTLED: f64 = 0.97;
/// A step that fails is halved this often before the eye is left where it is.
const MAX_RETREATS: usize = 2;
/// A free eye always fits a little better than one at infinity, having one more unknown. Noise
/// alone seldom gains it more than this factor.
const PARALLEL_ALLOWANCE: f64 = 1.25;
/// Distances within this many times the rounding error of each other are equal.
const EXACT_PARALLEL: f64 = 100.0;

/// Moves `start` to the nearby eye of least Hausdorff distance. With `is_exact`, it is expected to
/// need no moving.
pub(super) fn polish(
    scene: &Scene,
    start: Vector3<f64>,
    judged: Judged,
    is_exact: bool,
) -> Result<Measured> {
    if is_exact && is_nearly_parallel(scene, &start) {
        let parallel = Measured::new(scene, start.xy().push(0.0), judged, PRECISION)?;
        if parallel.is_exact(scene) {
            return Ok(parallel);
        }
    }
    let mut best = Measured::new(scene, start, judged, if is_exact { PRECISION } else { GLANCE })?;
    let mut is_precise = is_exact;
    for _ in 0..MAX_ROUNDS {
        if is_precise && best.is_exact(scene) && !is_nearly_parallel(scene, &best.eye) {
            break;
        }
        let Some((mut step, promise)) = propose(scene, &best) else { break };
        let turns_parallel = best.eye.z != 0.0 && best.eye.z + step.z == 0.0;
        if is_precise && !turns_parallel && promise >= SETTLED * best.distance() {
            break;
        }
        let to_beat = match turns_parallel {
            true => PARALLEL_ALLOWANCE * best.distance() + scene.rounding * EXACT_PARALLEL,
            false => best.distance(),
        };
        let mut better = None;
        for _ in 0..=MAX_RETREATS {
            let next = Measured::new(scene, best.eye + step, judged, PRECISION)?;
            if next.distance() < to_beat {
                better = Some(next);
                break;
            }
            step /= 2.0;
        }
        let Some(next) = better else { break };
        (best, is_precise) = (next, true);
    }
    if is_precise { Ok(best) } else { Measured::new(scene, best.eye, judged, PRECISION) }
}

/// Whether the eye's last entry, which vanishes at infinity, is small enough to be rounding.
fn is_nearly_parallel(scene: &Scene, eye: &Vector3<f64>) -> bool {
    /// An exact eye is right to far more digits than this.
    const TRACE: f64 = 1e-7;
    // The entry meets a point of the space curve as height × entry − weight.
    let is_lost = |position| {
        let point = scene.space.at(position);
        (point.z * eye.z).abs() <= TRACE * point.w.abs()
    };
    !scene.frame.is_camera && eye.z != 0.0 && scene.space_ruler.spread(3).any(is_lost)
}

/// The step that makes the worst linearised gap least, and that gap.
fn propose(scene: &Scene, from: &Measured) -> Option<(Vector3<f64>, f64)> {
    let gaps = from.gaps(true);
    let squares = Quadratic::of(&gaps);
    let free = minimax_step(&gaps, &squares, &from.eye, Freedom::Free);
    let floor = EXACT_PARALLEL * scene.rounding;
    let allowed = free.map_or(f64::INFINITY, |free| PARALLEL_ALLOWANCE * free.1 + floor);
    // The worst gap is no less than the root-mean-square one, which is quick to find.
    let least_squares =
        squares.step(&from.eye, Freedom::Parallel, 0.0).map(|step| squares.after(&step));
    let may_fit = least_squares.is_some_and(|sum| sum <= allowed * allowed * gaps.len() as f64);
    let parallel = (may_fit && !scene.frame.is_camera)
        .then(|| minimax_step(&gaps, &squares, &from.eye, Freedom::Parallel));
    parallel.flatten().filter(|parallel| parallel.1 <= allowed).or(free)
}
