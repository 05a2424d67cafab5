//! The last refinement for formulas and splines: make the worst residual least, since that is what
//! acceptance looks at. Least squares can leave it several times its optimum.

use super::coarse::Refined;
use super::measure::{Measured, PRECISION};
use super::refine::Refiner;
use crate::camera::view::View;
use crate::error::Result;
use crate::lanes::Lanes;
use crate::optimize::loss::median;
use crate::optimize::minimax::Table;
use crate::optimize::quadratic::Step;
use crate::pairing::residuals::{Residuals, tabulate};
use crate::scene::Scene;

/// Each round measures the curves once. One or none is usual.
const MAX_ROUNDS: usize = 16;
/// A round that promises to keep more than this share of the distance is not worth measuring.
const SETTLED: f64 = 0.93;
/// From this many pieces on, the residuals have many narrow peaks, and stopping early leaves one
/// well above the rest. On shorter curves more rounds would cost a tenth of the time to gain under
/// 2%.
const LONG_SPLINE: usize = 32;
/// [`SETTLED`] for a space curve of [`LONG_SPLINE`] pieces or more.
const SETTLED_IF_LONG: f64 = 0.985;
/// A first step that leaves this many times the residual it promised may have done harm.
const BROKEN_PROMISE: f64 = 3.0;
/// A smooth offset seldom peaks at more than this many times its median.
const WRONG_STRAND: f64 = 6.0;
/// Steps tried from one eye before it is left where it is.
const MAX_ATTEMPTS: usize = 4;
/// When failures leave no step that promises anything, the last one is shortened by this factor.
const RETREAT: f64 = 3.0;
/// A free eye always fits a little better than one at infinity, having one more unknown. Noise
/// alone seldom gains it more than this factor.
const PARALLEL_ALLOWANCE: f64 = 1.25;
/// Distances within this many times the rounding error of each other are equal.
const EXACT_PARALLEL: f64 = 100.0;

/// Moves `start` to the nearby view of least Hausdorff distance.
pub(super) fn polish(scene: &Scene, refiner: &mut Refiner, start: &Refined) -> Result<Measured> {
    let measure = |view| Measured::new(scene, view, start.judged, PRECISION);
    let mut view = start.view;
    if let Some(step) = step_to_infinity(scene, &view).filter(|_| start.is_decisive) {
        let parallel = measure(view.moved(&step))?;
        if parallel.is_exact(scene) {
            return Ok(parallel);
        }
    }
    let mut promise = f64::INFINITY;
    if !start.is_decisive {
        // A first step on the grid of chords saves a whole measurement.
        let residuals = on_their_strands(refiner.dense_residuals(start.judged, &view));
        if let Some(first) = propose(scene, &table(&residuals, &view), &view) {
            (view, promise) = (view.moved(&first.0), first.1);
        }
    }
    let mut best = measure(view)?;
    if best.distance() > BROKEN_PROMISE * promise {
        let unmoved = measure(start.view)?;
        best = if unmoved.distance() < best.distance() { unmoved } else { best };
    }
    for _ in 0..MAX_ROUNDS {
        if best.is_exact(scene) && step_to_infinity(scene, &best.view).is_none() {
            break;
        }
        let mut better = improved(scene, &best, &best.residuals(true), MAX_ATTEMPTS)?;
        // In a thin hairpin, one strand can lock onto the other's partner. Ignoring such residuals
        // for a step lets it cross over.
        if let Some(residuals) = better.is_none().then(|| best.uncrossed_residuals(scene)).flatten()
        {
            better = improved(scene, &best, &residuals, 1)?;
        }
        let Some(better) = better else { break };
        best = better;
    }
    Ok(best)
}

/// The grid of chords puts some feet on the wrong strand, and one such would decide a minimax step.
fn on_their_strands(mut residuals: Vec<Residuals>) -> Vec<Residuals> {
    let squares =
        residuals.iter().flat_map(|block| block.squares().0).filter(|&square| square > 0.0);
    let limit = Lanes::splat(WRONG_STRAND * WRONG_STRAND * median(squares));
    for block in &mut residuals {
        *block = block.scaled(limit.if_below(block.squares(), Lanes::default(), Lanes::splat(1.0)));
    }
    residuals
}

fn table(residuals: &[Residuals], view: &View) -> Table {
    let mut table = Table::new(view.unknowns(), residuals.len());
    tabulate(&mut table, residuals, view, &Step::zeros());
    table
}

/// A better view than `best`, if one is worth the search and is found.
fn improved(
    scene: &Scene,
    best: &Measured,
    residuals: &[Residuals],
    attempts: usize,
) -> Result<Option<Measured>> {
    let settled = if scene.space.piece_count() < LONG_SPLINE { SETTLED } else { SETTLED_IF_LONG };
    let (mut table, mut failed) = (table(residuals, &best.view), None::<Step>);
    for _ in 0..attempts {
        let turns_parallel = |step: &Step| {
            best.view.perspective().is_some_and(|last| last != 0.0 && last + step[2] == 0.0)
        };
        let is_worthwhile = |(step, promise): &(Step, f64)| {
            *promise < settled * best.distance() || failed.is_none() && turns_parallel(step)
        };
        let proposed =
            propose(scene, &table, &best.view).filter(is_worthwhile).map(|(step, _)| step);
        let Some(step) = proposed.or(failed.map(|step| step / RETREAT)) else { break };
        let to_beat = match turns_parallel(&step) {
            true => PARALLEL_ALLOWANCE * best.distance() + EXACT_PARALLEL * scene.rounding,
            false => best.distance(),
        };
        let next = Measured::new(scene, best.view.moved(&step), best.judged, PRECISION)?;
        if next.distance() < to_beat {
            return Ok(Some(next));
        }
        // At the tip of a hairpin a residual is far from linear. What the failure saw bounds the next try.
        tabulate(&mut table, &next.residuals(true), &next.view, &step);
        failed = Some(step);
    }
    Ok(None)
}

/// The step that takes a finite eye to infinity, if it is short enough to be rounding.
pub(crate) fn step_to_infinity(scene: &Scene, view: &View) -> Option<Step> {
    /// Perspective that changes a point by less than this share is rounding: an exact eye has more
    /// digits.
    const TRACE: f64 = 1e-7;
    let last = view.perspective().filter(|&last| last != 0.0)?;
    // The eye's last entry meets a point of the space curve as height × entry − weight.
    let is_lost = |position| {
        let point = scene.space.at(position);
        (point.z * last).abs() <= TRACE * point.w.abs()
    };
    scene.space_lengths.spread(3).any(is_lost).then(|| Step::ith(2, -last))
}

/// The step that makes the worst linearised residual least, and that residual.
fn propose(scene: &Scene, table: &Table, view: &View) -> Option<(Step, f64)> {
    let squares = table.squares();
    let free = table.minimax_step(&squares, &Step::zeros());
    let Some(last) = view.perspective() else { return free };
    let floor = EXACT_PARALLEL * scene.rounding;
    let allowed = free.map_or(f64::INFINITY, |free| PARALLEL_ALLOWANCE * free.1 + floor);
    // The worst residual is no less than the root-mean-square one, which is quick to find.
    let (held, forced) = squares.fixing_last(-last);
    let least_squares = held.step(0.0).map(|step| held.after(&step));
    let may_fit = least_squares.is_some_and(|sum| sum <= allowed * allowed * table.count() as f64);
    let parallel = may_fit.then(|| table.minimax_step(&held, &forced)).flatten();
    parallel.filter(|parallel| parallel.1 <= allowed).or(free)
}
