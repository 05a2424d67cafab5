//! Polishes the views that may be true, measures them, and describes each once.

use super::coarse::{PLAUSIBLE, Refined, drop_duplicates};
use super::cover::{self, UNRELATED};
use super::judged::Judged;
use super::measure::{Measured, PRECISION, ROUGH};
use super::polish::polish;
use super::refine::Refiner;
use super::retrace::may_fold;
use crate::camera::view::View;
use crate::error::Result;
use crate::limits;
use crate::optimize::loss::Loss;
use crate::pairing::landmarks::Landmarks;
use crate::pairing::residuals::linearize;
use crate::pairing::signature::{POINTS, Signature};
use crate::problem::Match;
use crate::register::candidate::{Basis, Candidate, Findings};
use crate::register::points::verdict::{SHAPELY, TOO_SIMPLE};
use crate::register::uncertainty::{Scatter, placed};
use crate::report::Projection;
use crate::scene::Scene;

/// A view whose misfit is within this factor of the best one's is polished, since it may win.
const RIVAL_MISFIT: f64 = 3.0;
/// A view within this share of the image's radius is always polished, since one true eye may fit
/// far better than another.
const CLOSE: f64 = 0.004;
/// Of the views that cannot be true, this many are polished, for the nearest miss to be a fair one.
const POLISHED_MISSES: usize = 3;
/// Views that are not worth polishing are still measured, down to this rank.
const MEASURED_MISSES: usize = 12;
/// Some of a smooth offset's modes went into fitting the view and no longer show; the worst-case
/// fit also wanders further than least squares would. Simulation gives this factor on the variance.
const SMOOTH_ALLOWANCE: f64 = 2.5;
/// [`SHAPELY`] where all of two formulas or splines must match. In simulation, 97% of unrelated curves
/// stay below it, and 98% of true pairs with 1% of noise pass it.
const SHAPELY_IF_BOTH: f64 = 2.5;

pub(crate) fn polish_and_merge(
    scene: &Scene,
    refiner: &mut Refiner,
    refined: &[Refined],
) -> Findings {
    let mut measured = Vec::with_capacity(refined.len());
    for (rank, start) in refined.iter().enumerate().take(limits::EYES) {
        let is_rival = start.misfit <= RIVAL_MISFIT * refined[0].misfit;
        let is_plausible = start.misfit <= PLAUSIBLE;
        if start.misfit <= CLOSE || is_rival && (is_plausible || rank < POLISHED_MISSES) {
            measured.push(polish(scene, refiner, start));
        } else if rank < if is_plausible { MEASURED_MISSES } else { POLISHED_MISSES } {
            let precision = if is_plausible { PRECISION } else { ROUGH };
            measured.push(Measured::new(scene, start.view, start.judged, precision));
        }
    }
    let is_cut_short = refined.get(limits::EYES).is_some_and(|next| next.misfit <= CLOSE);
    Findings { is_cut_short, ..merge(scene, measured) }
}

/// Measures a view that was found some other way, where it is.
pub(crate) fn measure(scene: &Scene, view: View) -> Result<Measured> {
    let judged = Judged::of(scene);
    let misfit =
        || Measured::new(scene, view, Judged::Forward, PRECISION).map_or(0.0, |m| m.distance());
    let is_fold =
        judged == Judged::Both && may_fold(scene) && cover::is_fold(scene, &view, misfit());
    Measured::new(scene, view, if is_fold { Judged::Forward } else { judged }, PRECISION)
}

/// Sorts the views by distance and keeps each once.
pub(crate) fn merge(scene: &Scene, measured: Vec<Result<Measured>>) -> Findings {
    let mut findings = Findings::default();
    let mut behind = f64::INFINITY;
    for item in measured {
        match item {
            Ok(measured) if measured.looks_backwards() => behind = behind.min(measured.distance()),
            Ok(measured) => findings.candidates.push(describe(scene, measured)),
            Err(_) => findings.gave_up = true,
        }
    }
    let candidates = &mut findings.candidates;
    candidates.sort_by(|a, b| a.rank.total_cmp(&b.rank));
    drop_duplicates(&Landmarks::new(scene), candidates, |found| (&found.view, found.rank / 2.0));
    findings.looks_backwards =
        behind <= PLAUSIBLE && candidates.first().is_none_or(|best| behind < best.rank);
    findings
}

pub(crate) fn describe(scene: &Scene, measured: Measured) -> Candidate {
    let (view, unit) = (measured.view, scene.frame.unit);
    let is_exact = measured.is_exact(scene);
    let is_noisy = !is_exact && measured.distance() <= UNRELATED * scene.region.radius;
    let scatter = is_noisy.then(|| scatter(&measured));
    let is_partial = scene.problem.matching == Match::ImageInProjection
        && scene.problem.space.parts().len() == 1;
    let seen = is_partial.then(|| cover::seen(&measured)).flatten();
    let (degree, coverage) = (cover::degree(scene, &measured), cover::coverage(scene, &measured));
    let mut warning = scatter.as_ref().and_then(|scatter| scatter.warning(scene, &view));
    let measured = measured.with_warp(scene);
    if measured.forward.gave_up || measured.backward.gave_up {
        warning = Some(
            "the distance reached its cap on samples and may be larger; ask for bounds".into(),
        );
    }
    let projection = Projection {
        distance: measured.distance() * unit,
        projection_to_image: measured.forward.distance * unit,
        image_to_projection: measured.backward.distance * unit,
        degree,
        coverage,
        seen: seen.map(|ends| ends.map(|end| scene.problem.space.parameter_at(end))),
        ..scatter.map_or_else(|| placed(scene, &view), |scatter| scatter.projection(scene, &view))
    };
    let rank = measured.distance();
    let shapely = if measured.judged == Judged::Both { SHAPELY_IF_BOTH } else { SHAPELY };
    let mut candidate =
        Candidate { projection, view, basis: Basis::Curves(Box::new(measured)), rank, warning };
    // A smooth offset peaks at about twice its root mean square.
    if !is_exact && departure(scene) < shapely * rank / 2.0 {
        candidate.weaken(TOO_SIMPLE);
    }
    candidate
}

/// How far the image is from its best parabola.
fn departure(scene: &Scene) -> f64 {
    let positions: Vec<f64> = scene.image_lengths.end_to_end(POINTS).collect();
    Signature { points: scene.image.path.points(&positions), is_closed: false, length: 0.0 }
        .departure(2)
}

/// The offset between two curves is smooth. Each of its sign changes stands for one independent error.
fn scatter(measured: &Measured) -> Scatter {
    let (residuals, view) = (measured.residuals(false), &measured.view);
    let quadratic = linearize(&residuals, view, view.unknowns(), Loss::Huber(f64::INFINITY)).1;
    let across =
        || residuals.iter().flat_map(|block| block.across.0).filter(|&across| across != 0.0);
    let crossings = across().zip(across().skip(1)).filter(|(a, b)| a * b < 0.0).count();
    let sides = usize::from(measured.judged.counts_forward())
        + usize::from(measured.judged.counts_backward());
    let modes = (crossings as f64 / sides as f64 - view.unknowns() as f64).max(1.0);
    Scatter { quadratic, variance: SMOOTH_ALLOWANCE * quadratic.squares / modes }
}
