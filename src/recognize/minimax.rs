//! The last refinement for formulas and splines: make the worst gap least, since that is what
//! acceptance looks at. Least squares can leave it several times its optimum.

use super::gap::{Freedom, Gap, Quadratic};
use super::measure::{GLANCE, Measured, PRECISION};
use super::{Judged, Scene};
use crate::Result;
use crate::lanes::{Lanes, WIDTH};
use multiversion::multiversion;
use nalgebra::{Matrix4, Vector3};

/// Each round measures the curves once. Two or three are usual.
const MAX_ROUNDS: usize = 10;
/// A round that promises to keep more than this share of the distance is not worth measuring.
const SETTLED: f64 = 0.97;
/// A step that fails is halved this often before the eye is left where it is.
const MAX_RETREATS: usize = 2;
/// Lawson's iteration is then within a percent or two of the optimum.
const REWEIGHTINGS: usize = 24;
/// A free eye always fits a little better than one at infinity, having one more unknown. Noise
/// alone seldom gains it more than this factor.
const PARALLEL_ALLOWANCE: f64 = 1.25;
/// Holding the eye at infinity is not tried if it multiplies the sum of squares by more than this.
const PARALLEL_PLAUSIBLE: f64 = 6.0;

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

/// Distances within this many times the rounding error of each other are equal.
const EXACT_PARALLEL: f64 = 100.0;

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
    let blocks: Vec<Rows> = from.gaps(true).chunks(WIDTH).map(Rows::new).collect();
    let squares = weighted_squares(&blocks, &vec![Lanes::splat(1.0); blocks.len()]);
    let free = lawson(&blocks, &from.eye, Freedom::Free);
    let least = |freedom| Some(squares.after(&squares.step(&from.eye, freedom, 0.0)?));
    let floor = EXACT_PARALLEL * scene.rounding;
    let noise = (blocks.len() * WIDTH) as f64 * floor * floor;
    let is_plausible = !scene.frame.is_camera
        && least(Freedom::Parallel)?
            <= PARALLEL_PLAUSIBLE * least(Freedom::Free).unwrap_or(0.0) + noise;
    let parallel = is_plausible.then(|| lawson(&blocks, &from.eye, Freedom::Parallel)).flatten();
    let is_as_good = |parallel: &(_, f64)| {
        free.is_none_or(|free| parallel.1 <= PARALLEL_ALLOWANCE * free.1 + floor)
    };
    parallel.filter(is_as_good).or(free)
}

/// Eight gaps.
struct Rows {
    across: [Lanes; 4],
    /// Absent when all eight feet can slide.
    along: Option<[Lanes; 4]>,
}

impl Rows {
    fn new(gaps: &[Gap]) -> Self {
        let rows = |row: fn(&Gap) -> &nalgebra::Vector4<f64>| {
            [0, 1, 2, 3].map(|entry| {
                Lanes::from_fn(|lane| gaps.get(lane).map_or(0.0, |gap| row(gap)[entry]))
            })
        };
        let is_pinned = gaps.iter().any(|gap| gap.along != nalgebra::Vector4::zeros());
        Self { across: rows(|gap| &gap.across), along: is_pinned.then(|| rows(|gap| &gap.along)) }
    }

    #[inline(always)]
    fn lengths_after(&self, step: &Vector3<f64>) -> Lanes {
        let moved = |row: &[Lanes; 4]| row[0] * step.x + row[1] * step.y + row[2] * step.z + row[3];
        let across = moved(&self.across);
        match &self.along {
            None => across.max(Lanes::default() - across),
            Some(along) => (across * across + moved(along) * moved(along)).sqrt(),
        }
    }
}

/// Lawson's algorithm: least squares, with each weight multiplied by its gap again and again, until
/// only the worst gaps have any say.
#[multiversion(targets = "simd")]
fn lawson(blocks: &[Rows], eye: &Vector3<f64>, freedom: Freedom) -> Option<(Vector3<f64>, f64)> {
    let mut weights = vec![Lanes::splat(1.0); blocks.len()];
    let mut best: Option<(Vector3<f64>, f64)> = None;
    let mut scale = 1.0;
    for _ in 0..REWEIGHTINGS {
        let Some(step) = weighted_squares(blocks, &weights).step(eye, freedom, 0.0) else { break };
        let (mut worst, mut total) = (Lanes::default(), Lanes::default());
        for (rows, weight) in blocks.iter().zip(&mut weights) {
            let length = rows.lengths_after(&step);
            // The floor keeps a weight from underflowing, so that its gap can still come back.
            *weight = (*weight * length * scale).max(Lanes::splat(f64::EPSILON * f64::EPSILON));
            (worst, total) = (length.max(worst), total + *weight);
        }
        let worst = worst.0.into_iter().fold(0.0, f64::max);
        if best.is_none_or(|best| worst < best.1) {
            best = Some((step, worst));
        }
        scale = 1.0 / (total.sum() * worst + f64::MIN_POSITIVE);
    }
    best
}

#[inline(always)]
fn weighted_squares(blocks: &[Rows], weights: &[Lanes]) -> Quadratic {
    let mut sums = [[Lanes::default(); 4]; 4];
    let mut add = |row: &[Lanes; 4], weight: Lanes| {
        for i in 0..4 {
            let weighted = row[i] * weight;
            for j in i..4 {
                sums[i][j] = sums[i][j] + weighted * row[j];
            }
        }
    };
    for (rows, &weight) in blocks.iter().zip(weights) {
        add(&rows.across, weight);
        if let Some(along) = &rows.along {
            add(along, weight);
        }
    }
    let mut matrix = Matrix4::zeros();
    for i in 0..4 {
        for j in i..4 {
            matrix[(i, j)] = sums[i][j].sum();
            matrix[(j, i)] = matrix[(i, j)];
        }
    }
    Quadratic(matrix)
}
