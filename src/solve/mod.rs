//! From a problem to its report: recognise, cut at the tolerance, and prove what was asked for.

mod bounds;
mod compare;
mod proofs;
mod tolerance;

pub(crate) use compare::Comparison;
pub use compare::{distance, distance_with_bounds};
pub(crate) use tolerance::check as check_tolerance;

use crate::algebra::Number;
use crate::distance::Ball;
use crate::error::{Error, ErrorKind, Result};
use crate::exact::verify_eye;
use crate::problem::{Match, Problem, Window};
use crate::projection::Eye;
use crate::recognize::{Candidate, Findings, Scene, assess, recognize};
use crate::report::Report;

/// How many misses a report lists.
const REJECTED: usize = 3;
/// A second eye within this factor of the best one's distance fits about as well.
const AS_GOOD: f64 = 2.0;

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
        problem.tolerance.map(tolerance::check).transpose()?;
        let scene = Scene::new(problem)?;
        let findings = recognize(&scene)?;
        Self::from_findings(scene, findings, problem.verify)
    }

    /// The report on one given eye, with no search.
    pub fn of_eye(problem: &'a Problem, typed: &[Number; 4]) -> Result<Self> {
        let eye = &Eye::from_homogeneous(&typed.each_ref().map(Number::value).into());
        let scene = Scene::new(problem)?;
        let cause = "the eye lies on the image's plane, or the direction is parallel to it";
        let fix = "choose one whose rays cross the plane";
        let mut candidate = assess(&scene, eye)?.ok_or_else(|| Error::geometry(cause, fix))?;
        candidate.projection.exact = problem.verify.then(|| verify_eye(problem, typed));
        let findings = Findings { candidates: vec![candidate], ..Findings::default() };
        Self::from_findings(scene, findings, false)
    }

    fn from_findings(scene: Scene<'a>, findings: Findings, prove_list: bool) -> Result<Self> {
        let Findings { mut candidates, fibres, warnings: remarks, gave_up } = findings;
        let problem = scene.problem;
        let mut warnings = notes(problem);
        let tolerance = match problem.tolerance {
            Some(tolerance) => tolerance::check(tolerance)?,
            None => tolerance::default(&scene, candidates.first(), &mut warnings),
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
        warnings.extend(remarks);
        warnings.extend(doubts(&scene, &candidates, accepted, tolerance));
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

fn notes(problem: &Problem) -> Vec<String> {
    let curves = [("space", &problem.space), ("image", &problem.image)].into_iter();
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

/// What should temper trust in the accepted eyes, or explains why there are none.
fn doubts(scene: &Scene, candidates: &[Candidate], accepted: usize, tolerance: f64) -> Vec<String> {
    let mut doubts = Vec::new();
    for (index, candidate) in candidates[..accepted].iter().enumerate() {
        let which = || if accepted > 1 { format!("eye {}: ", index + 1) } else { String::new() };
        doubts.extend(candidate.doubt.as_ref().map(|doubt| which() + doubt));
    }
    match candidates {
        [best, second, ..] if accepted > 0 && !best.measured.is_exact(scene) => {
            let [best, second] = [best, second].map(|candidate| candidate.projection.distance);
            doubts.extend((second <= AS_GOOD * best).then(|| {
                format!("a second eye fits about as well: its distance is {second:.2e} against {best:.2e}")
            }));
        }
        [best, ..] if accepted == 0 && scene.problem.matching == Match::Both => {
            doubts.extend((best.projection.image_to_projection <= tolerance).then(|| {
                "the nearest miss covers the image but runs on beyond it; if the image shows only a part \
                 of the curve, use --match image-in-projection"
                    .into()
            }));
        }
        _ => {}
    }
    doubts
}
