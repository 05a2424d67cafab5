//! From a problem to its report: recognise, cut at the tolerance, and prove what was asked for.

mod base_points;
mod bounds;
pub(crate) mod compare;
mod hints;
mod pool;
mod proofs;
pub(crate) mod search;
#[cfg(feature = "stages")]
pub(crate) mod stages;
pub(crate) mod tolerance;

use crate::algebra::number::Number;
use crate::distance::extent::Ball;
use crate::error::{Error, ErrorKind, Result};
use crate::exact::verify_eye;
use crate::limits;
use crate::problem::{Problem, Window};
use crate::projection::Eye;
use crate::register::candidate::{Candidate, Findings};
use crate::report::Report;
use crate::scene::Scene;

/// How many misses a report lists.
const REJECTED: usize = 3;

/// Finds every eye that projects the problem's space curve onto its image.
///
/// An empty list of projections means that none was found. If the search gave up instead, the
/// result is an error of kind [`ErrorKind::GaveUp`].
pub fn find(problem: &Problem) -> Result<Report> {
    Ok(Solution::new(problem)?.report)
}

/// A report with the geometry behind it, which plots and sweeps need.
pub(crate) struct Solution<'a> {
    pub scene: Scene<'a>,
    /// Every eye that was measured, nearest first: the accepted ones, and then all the misses.
    pub candidates: Vec<Candidate>,
    pub report: Report,
}

impl<'a> Solution<'a> {
    pub fn new(problem: &'a Problem) -> Result<Self> {
        Self::with_progress(problem, &|_, _| {})
    }

    /// A long search calls `on_progress` with how many of how many steps it has done.
    pub fn with_progress(
        problem: &'a Problem,
        on_progress: &(dyn Fn(usize, usize) + Sync),
    ) -> Result<Self> {
        problem.tolerance.map(tolerance::check).transpose()?;
        let scene = Scene::new(problem)?;
        let findings = search::search(&scene, on_progress)?;
        Self::from_findings(scene, findings, problem.verify)
    }

    /// The report on one given eye, with no search.
    pub fn of_eye(problem: &'a Problem, typed: &[Number; 4]) -> Result<Self> {
        let eye = &Eye::from_homogeneous(&typed.each_ref().map(Number::value).into());
        let scene = Scene::new(problem)?;
        if scene.frame.optics.is_some() {
            let cause = "an eye alone does not fix a camera whose orientation is sought";
            return Err(Error::input(cause, "give the camera's `rotation` too"));
        }
        let cause = "the eye lies on the image's plane, or the direction is parallel to it";
        let view = scene.frame.engine_eye(eye).map(|eye| scene.frame.view(eye));
        let view =
            view.ok_or_else(|| Error::geometry(cause, "choose one whose rays cross the plane"))?;
        let cause = "from this eye no part of the space curve is in sight near the image";
        let mut candidate = search::assess(&scene, view)?
            .ok_or_else(|| Error::geometry(cause, "choose another"))?;
        if matches!(eye, Eye::Point(_)) {
            candidate.projection.eye = *eye;
        }
        candidate.projection.exact = problem.verify.then(|| verify_eye(problem, typed));
        let findings = Findings { candidates: vec![candidate], ..Findings::default() };
        Self::from_findings(scene, findings, false)
    }

    fn from_findings(scene: Scene<'a>, findings: Findings, prove_list: bool) -> Result<Self> {
        let Findings { mut candidates, fibres, looks_backwards, gave_up, is_cut_short } = findings;
        let problem = scene.problem;
        let mut warnings = notes(&scene);
        let tolerance = match problem.tolerance {
            Some(tolerance) => tolerance::check(tolerance)?,
            None => tolerance::default(&scene, &candidates, &mut warnings),
        };
        let complete =
            prove_list.then(|| proofs::verify(&scene, &mut candidates, tolerance, &mut warnings));
        let accepted = proofs::accept(&mut candidates, tolerance, &mut warnings);
        if gave_up && accepted == 0 {
            let cause =
                "gave up: a root solver or a distance reached its cap before any eye was found";
            return Err(Error::new(
                ErrorKind::GaveUp,
                cause,
                "try the other --roots, or give more digits",
            ));
        }
        warnings.extend(
            gave_up.then(|| "an iteration reached its cap, so an eye may be missing".into()),
        );
        if looks_backwards
            && candidates.first().is_none_or(|best| best.projection.distance > tolerance)
        {
            warnings.push("the best fit has the curve behind the camera and was dropped; check the signs of the rotation".into());
        }
        if is_cut_short && accepted > 0 {
            warnings.push(format!(
                "more eyes may fit than are listed: the search stops at {}",
                limits::EYES
            ));
        }
        warnings.extend(hints::hints(&scene, &candidates, accepted, tolerance));
        if problem.bound {
            let listed = candidates.len().min(accepted + REJECTED);
            bounds::enclose(&scene, &mut candidates[..listed], accepted, tolerance, &mut warnings);
        }

        let mut listed = candidates.iter().map(|candidate| candidate.projection.clone());
        let report = Report {
            tolerance,
            plane: scene.frame.plane(),
            window: problem
                .window
                .clone()
                .or_else(|| scene.window.map(|ball| window(&scene, &ball))),
            projections: listed.by_ref().take(accepted).collect(),
            rejected: listed.take(REJECTED).collect(),
            warnings,
            complete,
            fibres,
            id: problem.id.clone(),
            size: 2.0 * scene.region.radius * scene.frame.unit,
        };
        Ok(Self { scene, candidates, report })
    }
}

fn notes(scene: &Scene) -> Vec<String> {
    let curves = [("space", &scene.problem.space), ("image", &*scene.image_curve)].into_iter();
    curves
        .flat_map(|(name, curve)| curve.notes().iter().map(move |note| format!("{name}: {note}")))
        .collect()
}

/// An engine ball in the image's own coordinates.
fn window(scene: &Scene, ball: &Ball) -> Window {
    let center = scene.frame.to_image.transform_point(&ball.center.into()).coords;
    let ball = Ball { center, radius: ball.radius * scene.frame.unit };
    Window::from_ball(&ball, scene.problem.image.dimension())
}
