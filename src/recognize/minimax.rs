//! The last refinement for formulas and splines: make the worst gap least, since that is what
//! acceptance looks at. Least squares can leave it several times its optimum.

use super::Scene;
use super::exchange::{GapTable, minimax_step};
use super::gap::{Freedom, Gap, median_length};
use super::measure::{Measured, PRECISION};
use super::refine::Refiner;
use super::steer::Steered;
use crate::error::Result;
use nalgebra::Vector3;

/// Each round measures the curves once. One or none is usual.
const MAX_ROUNDS: usize = 16;
/// A round that promises to keep more than this share of the distance is not worth measuring.
const SETTLED: f64 = 0.93;
/// From this many pieces on, a space curve is polished until a round would keep the larger share.
/// Its gaps have many narrow peaks, and stopping early leaves one well above the rest. On short
/// curves the extra rounds would cost a tenth of the time to gain under 2% of the distance.
const LONG_SPLINE: usize = 32;
const SETTLED_IF_LONG: f64 = 0.985;
/// A first step that leaves this many times the gap it promised may have done harm.
const BROKEN_PROMISE: f64 = 3.0;
/// A smooth offset seldom peaks at more than this many times its median.
const STRAY: f64 = 6.0;
/// Steps tried from one eye before it is left where it is.
const MAX_ATTEMPTS: usize = 4;
/// When failures leave no step that promises anything, the last one is shortened by this factor.
const RETREAT: f64 = 3.0;
/// A free eye always fits a little better than one at infinity, having one more unknown. Noise
/// alone seldom gains it more than this factor.
const PARALLEL_ALLOWANCE: f64 = 1.25;
/// Distances within this many times the rounding error of each other are equal.
const EXACT_PARALLEL: f64 = 100.0;

/// Moves `start` to the nearby eye of least Hausdorff distance.
pub(super) fn polish(scene: &Scene, refiner: &mut Refiner, start: &Steered) -> Result<Measured> {
    let measure = |eye| Measured::new(scene, eye, start.judged, PRECISION);
    let mut eye = start.eye;
    if start.is_decisive && is_nearly_parallel(scene, &eye) {
        let parallel = measure(eye.xy().push(0.0))?;
        if parallel.is_exact(scene) {
            return Ok(parallel);
        }
    }
    let mut promise = f64::INFINITY;
    if !start.is_decisive {
        // A first step on a quick survey saves a whole measurement.
        let gaps = without_strays(refiner.survey_finely(start.judged, &eye));
        if let Some(first) = propose(scene, &gaps, &eye) {
            (eye, promise) = (eye + first.0, first.1);
        }
    }
    let mut best = measure(eye)?;
    if best.distance() > BROKEN_PROMISE * promise {
        let unmoved = measure(start.eye)?;
        best = if unmoved.distance() < best.distance() { unmoved } else { best };
    }
    for _ in 0..MAX_ROUNDS {
        if best.is_exact(scene) && !is_nearly_parallel(scene, &best.eye) {
            break;
        }
        let mut better = improved(scene, &best, best.gaps(true), MAX_ATTEMPTS)?;
        // In a thin hairpin, one strand can lock onto the other's partner. Ignoring such gaps for a
        // step lets it cross over.
        if let Some(gaps) = better.is_none().then(|| best.uncrossed_gaps(scene)).flatten() {
            better = improved(scene, &best, gaps, 1)?;
        }
        let Some(better) = better else { break };
        best = better;
    }
    Ok(best)
}

/// A quick survey puts some feet on the wrong strand, and one such gap would decide a minimax step.
fn without_strays(gaps: &[Gap]) -> Vec<Gap> {
    let limit = (STRAY * median_length(gaps)).powi(2);
    gaps.iter().filter(|gap| gap.square() <= limit).copied().collect()
}

/// A better eye than `best`, if one is worth the search and is found.
fn improved(
    scene: &Scene,
    best: &Measured,
    mut gaps: Vec<Gap>,
    attempts: usize,
) -> Result<Option<Measured>> {
    let settled = if scene.space.piece_count() < LONG_SPLINE { SETTLED } else { SETTLED_IF_LONG };
    let mut failed: Option<Vector3<f64>> = None;
    for _ in 0..attempts {
        let turns_parallel = |step: &Vector3<f64>| best.eye.z != 0.0 && best.eye.z + step.z == 0.0;
        let is_worthwhile = |(step, promise): &(Vector3<f64>, f64)| {
            *promise < settled * best.distance() || failed.is_none() && turns_parallel(step)
        };
        let proposed = propose(scene, &gaps, &best.eye).filter(is_worthwhile).map(|(step, _)| step);
        let Some(step) = proposed.or(failed.map(|step| step / RETREAT)) else { break };
        let to_beat = match turns_parallel(&step) {
            true => PARALLEL_ALLOWANCE * best.distance() + EXACT_PARALLEL * scene.rounding,
            false => best.distance(),
        };
        let next = Measured::new(scene, best.eye + step, best.judged, PRECISION)?;
        if next.distance() < to_beat {
            return Ok(Some(next));
        }
        // At the tip of a hairpin a gap is far from linear. What the failure saw bounds the next try.
        gaps.extend(next.gaps(true).iter().map(|gap| gap.before(&step)));
        failed = Some(step);
    }
    Ok(None)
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
fn propose(scene: &Scene, gaps: &[Gap], eye: &Vector3<f64>) -> Option<(Vector3<f64>, f64)> {
    let table = GapTable::new(gaps);
    let squares = &table.squares;
    let free = minimax_step(&table, eye, Freedom::Free);
    let floor = EXACT_PARALLEL * scene.rounding;
    let allowed = free.map_or(f64::INFINITY, |free| PARALLEL_ALLOWANCE * free.1 + floor);
    // The worst gap is no less than the root-mean-square one, which is quick to find.
    let least_squares = squares.step(eye, Freedom::Parallel, 0.0).map(|step| squares.after(&step));
    let may_fit = least_squares.is_some_and(|sum| sum <= allowed * allowed * gaps.len() as f64);
    let parallel =
        (may_fit && !scene.frame.is_camera).then(|| minimax_step(&table, eye, Freedom::Parallel));
    parallel.flatten().filter(|parallel| parallel.1 <= allowed).or(free)
}
