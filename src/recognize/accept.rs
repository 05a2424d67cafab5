//! Step 5: polishes the eyes that may be true, measures them, and describes each once.

use super::consensus::Landmarks;
use super::measure::{Measured, PRECISION, ROUGH};
use super::points::{RawPoints, Residuals};
use super::refine::Refiner;
use super::steer::{PLAUSIBLE, Steered, drop_duplicates};
use super::uncertainty::Scatter;
use super::{Findings, Judged, Scene, cover, minimax};
use crate::error::Result;
use crate::problem::Match;
use crate::projection::Eye;
use crate::report::Projection;
use nalgebra::Vector3;

/// An eye whose misfit is within this factor of the best one's is polished, since it may win.
const RIVAL_MISFIT: f64 = 3.0;
/// So is any eye within this share of the image's radius, since one true eye may fit far better
/// than another.
const CLOSE: f64 = 0.004;
/// Of the eyes that cannot be true, this many are polished, for the nearest miss to be a fair one.
const POLISHED_MISSES: usize = 3;
/// No curve in use has more eyes than this, short of a continuum of them.
const MOST_POLISHED: usize = 12;

/// One eye, whatever the tolerance will say of it.
pub(crate) struct Candidate {
    pub projection: Projection,
    pub measured: Measured,
    /// Why the eye is uncertain, if it is.
    pub doubt: Option<String>,
}

pub(super) fn polish_and_merge(
    scene: &Scene,
    refiner: &mut Refiner,
    steered: &[Steered],
) -> Result<Findings> {
    let mut finished = Vec::with_capacity(steered.len());
    for (rank, eye) in steered.iter().enumerate().take(MOST_POLISHED) {
        let is_rival = eye.misfit <= RIVAL_MISFIT * steered[0].misfit;
        let is_plausible = eye.misfit <= PLAUSIBLE;
        if eye.misfit <= CLOSE || is_rival && (is_plausible || rank < POLISHED_MISSES) {
            finished.push(polish(scene, refiner, eye));
        } else if is_plausible || rank < POLISHED_MISSES {
            let precision = if is_plausible { PRECISION } else { ROUGH };
            finished.push(Measured::new(scene, eye.eye, eye.judged, precision).map(|measured| {
                (
                    measured,
                    is_plausible
                        .then(|| residuals_at(scene, refiner, eye.eye, eye.judged))
                        .flatten(),
                )
            }));
        }
    }
    Ok(merge(scene, finished))
}

type Finished = Result<(Measured, Option<Residuals>)>;

fn polish(scene: &Scene, refiner: &mut Refiner, start: &Steered) -> Finished {
    let Some(raw) = RawPoints::new(scene, start.judged, &start.eye) else {
        return Ok((minimax::polish(scene, refiner, start)?, None));
    };
    let (eye, residuals) = raw.polish(refiner, start.eye);
    let bent = raw.bent_stretches(&residuals);
    Ok((Measured::forgiving(scene, eye, start.judged, PRECISION, bent)?, Some(residuals)))
}

/// Measures an eye where it is.
pub(super) fn leave(
    scene: &Scene,
    refiner: &mut Refiner,
    eye: Vector3<f64>,
    judged: Judged,
) -> Finished {
    Ok((Measured::new(scene, eye, judged, PRECISION)?, residuals_at(scene, refiner, eye, judged)))
}

fn residuals_at(
    scene: &Scene,
    refiner: &mut Refiner,
    eye: Vector3<f64>,
    judged: Judged,
) -> Option<Residuals> {
    RawPoints::new(scene, judged, &eye).map(|raw| raw.describe(refiner, eye))
}

/// How an eye that was found some other way is judged.
pub(super) fn judgement(scene: &Scene, eye: &Vector3<f64>) -> Judged {
    let judged = Judged::of(scene);
    let misfit =
        || Measured::new(scene, *eye, Judged::Forward, PRECISION).map_or(0.0, |m| m.distance());
    let is_fold =
        judged == Judged::Both && cover::may_fold(scene) && cover::is_fold(scene, eye, misfit());
    if is_fold { Judged::Forward } else { judged }
}

/// Measures and describes a given eye. `None` if it lies on the image's plane.
pub(crate) fn assess(scene: &Scene, eye: &Eye) -> Result<Option<Candidate>> {
    let Some(start) = scene.frame.engine_eye(eye) else { return Ok(None) };
    let (measured, residuals) =
        leave(scene, &mut Refiner::new(scene), start, judgement(scene, &start))?;
    let mut candidate = describe(scene, measured, residuals);
    if matches!(eye, Eye::Point(_)) {
        candidate.projection.eye = *eye;
    }
    Ok(Some(candidate))
}

/// Sorts the eyes by distance and keeps each once.
pub(super) fn merge(scene: &Scene, finished: Vec<Finished>) -> Findings {
    let mut findings = Findings::default();
    let mut behind = f64::INFINITY;
    for item in finished {
        match item {
            Ok((measured, _)) if measured.looks_backwards(scene) => {
                behind = behind.min(measured.distance())
            }
            Ok((measured, residuals)) => {
                findings.candidates.push(describe(scene, measured, residuals))
            }
            Err(_) => findings.gave_up = true,
        }
    }
    let candidates = &mut findings.candidates;
    candidates.sort_by(|a, b| a.projection.distance.total_cmp(&b.projection.distance));
    drop_duplicates(&Landmarks::new(scene), candidates, |c| {
        (c.measured.eye, c.measured.distance() / 2.0)
    });
    if behind <= PLAUSIBLE
        && candidates.first().is_none_or(|best| behind < best.measured.distance())
    {
        let warning = "the best fit has the curve behind the camera and was dropped; check the signs of the rotation";
        findings.warnings.push(warning.into());
    }
    findings
}

fn describe(scene: &Scene, measured: Measured, residuals: Option<Residuals>) -> Candidate {
    let (eye, unit) = (measured.eye, scene.frame.unit);
    let is_noisy =
        !measured.is_exact(scene) && measured.distance() <= cover::UNRELATED * scene.region.radius;
    let scatter = match &residuals {
        Some(residuals) => Some(residuals.scatter.clone()),
        None => is_noisy.then(|| Scatter::of_curves(&measured)),
    };
    let is_partial = scene.problem.matching == Match::ImageInProjection;
    let seen = is_partial.then(|| cover::seen(&measured)).flatten();
    let (degree, coverage) = (cover::degree(scene, &measured), cover::coverage(scene, &measured));
    let mut doubt = scatter.as_ref().and_then(|scatter| scatter.doubt(scene, &eye));
    if residuals.as_ref().is_some_and(|residuals| !residuals.has_settled) {
        doubt = doubt.or(Some("the refinement reached its cap before the eye had settled".into()));
    }
    if !measured.forgiven.is_empty() {
        doubt = doubt.or(Some(
            "an outlier bent an end of the image's fit, so the distance leaves that end out".into(),
        ));
    }
    let measured = measured.with_warp(scene);
    if measured.forward.gave_up || measured.backward.gave_up {
        doubt =
            Some("the distance reached its cap on samples and may be larger; use --bound".into());
    }
    let projection = Projection {
        eye: scene.frame.world_eye(&eye),
        distance: measured.distance() * unit,
        projection_to_image: measured.forward.distance * unit,
        image_to_projection: measured.backward.distance * unit,
        degree,
        coverage,
        seen: seen.map(|ends| ends.map(|end| scene.problem.space.parameter_at(end))),
        eye_covariance: scatter.and_then(|scatter| scatter.covariance(scene, &eye)).map(Into::into),
        rms: residuals.as_ref().map(|residuals| residuals.rms * unit),
        outliers: residuals.map(|residuals| residuals.outliers),
        distance_bounds: None,
        exact: None,
    };
    Candidate { projection, measured, doubt }
}
