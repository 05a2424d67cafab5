//! From a problem to its report: recognise, cut at the tolerance, and prove what was asked for.

mod base_points;
mod bounds;
pub(crate) mod compare;
pub(crate) mod fitting;
mod hints;
mod pool;
mod proofs;
#[cfg(feature = "plot")]
mod restore;
pub(crate) mod search;
#[cfg(feature = "stages")]
pub(crate) mod stages;
pub(crate) mod tolerance;

use crate::algebra::number::Number;
use crate::distance::extent::Ball;
use crate::error::{Error, ErrorKind, Result};
use crate::exact::verify_eye;
use crate::exact_number::ExactNumber;
use crate::limits;
use crate::problem::{Problem, Window};
use crate::projection::Eye;
use crate::register::candidate::{Candidate, Findings};
use crate::report::Report;
use crate::scene::Scene;
use crate::warning::{WarningCode, Warnings};

/// How many misses a report lists.
const REJECTED: usize = 3;

/// Finds every eye that projects the problem's space curve onto its image.
///
/// An empty list of projections means that none was found. If the search gave up instead, the
/// result is an error of kind [`ErrorKind::GaveUp`].
pub fn find(problem: &Problem) -> Result<Report> {
    Ok(Solution::new(problem)?.report)
}

/// The report on one given eye, with no search, as `verify` makes it. The eye is (x, y, z, 1) for a
/// point, and (x, y, z, 0) for a direction. With [`Problem::verify`] it gets an exact verdict too.
///
/// ```
/// use eyepoint::{Curve, Problem, Status, judge};
///
/// let mut problem = Problem::new(Curve::from_formulas("t, t^2, t^3")?, Curve::from_formulas("s, s^2")?);
/// problem.verify = true;
/// let report = judge(&problem, [0.0, 0.0, 1.0, 0.0])?;
/// assert_eq!(report.projections[0].exact.as_ref().map(|it| it.status), Some(Status::Verified));
/// # Ok::<(), eyepoint::Error>(())
/// ```
///
/// # Errors
///
/// The eye projects nothing onto the image's plane, or the camera's orientation is not known.
pub fn judge(problem: &Problem, eye: [impl Into<ExactNumber>; 4]) -> Result<Report> {
    let eye = eye.map(|number| number.into().0);
    limits::check_magnitude(eye.iter().map(Number::value), "the eye")?;
    Ok(Solution::of_eye(problem, &eye)?.report)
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
        let findings = search::search(&scene)?;
        Self::from_findings(scene, findings, problem.verify)
    }

    /// The report on one given eye, with no search.
    fn of_eye(problem: &'a Problem, typed: &[Number; 4]) -> Result<Self> {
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
        problem.monitor.check()?;
        let mut warnings = notes(&scene);
        let tolerance = match problem.tolerance {
            Some(tolerance) => tolerance::check(tolerance)?,
            None => tolerance::default(&scene, &candidates, &mut warnings),
        };
        let complete =
            prove_list.then(|| proofs::verify(&scene, &mut candidates, tolerance, &mut warnings));
        problem.monitor.check()?;
        let accepted = proofs::accept(&mut candidates, tolerance, &mut warnings);
        if gave_up && accepted == 0 {
            let cause =
                "gave up: a root solver or a distance reached its cap before any eye was found";
            return Err(Error::new(
                ErrorKind::GaveUp,
                cause,
                "try the other solver of `roots`, or give more digits",
            ));
        }
        if gave_up {
            warnings.push(
                WarningCode::Capped,
                "an iteration reached its cap, so an eye may be missing",
            );
        }
        if looks_backwards
            && candidates.first().is_none_or(|best| best.projection.distance > tolerance)
        {
            warnings.push(WarningCode::BehindCamera, "the best fit has the curve behind the camera and was dropped; check the signs of the rotation");
        }
        if is_cut_short && accepted > 0 {
            warnings.push(
                WarningCode::Capped,
                format!("more eyes may fit than are listed: the search stops at {}", limits::EYES),
            );
        }
        hints::add(&scene, &candidates, accepted, tolerance, &mut warnings);
        if problem.bound {
            let listed = candidates.len().min(accepted + REJECTED);
            bounds::enclose(&scene, &mut candidates[..listed], accepted, tolerance, &mut warnings);
            problem.monitor.check()?;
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
            warnings: warnings.sentences,
            warning_codes: warnings.codes,
            complete,
            fibres,
            id: problem.id.clone(),
            image_size: Some(scene.image_size()),
        };
        Ok(Self { scene, candidates, report })
    }
}

/// What was guessed about each curve.
fn notes(scene: &Scene) -> Warnings {
    let mut notes = Warnings::default();
    for (name, curve) in [("space", &scene.problem.space), ("image", &*scene.image_curve)] {
        notes.extend(
            curve.coded_warnings().iter().map(|(code, note)| (code, format!("{name}: {note}"))),
        );
    }
    notes
}

impl Scene<'_> {
    /// Twice the radius of the window, or of the ball around the image, in the image's units.
    pub fn image_size(&self) -> f64 {
        2.0 * self.region.radius * self.frame.unit
    }
}

/// An engine ball in the image's own coordinates.
fn window(scene: &Scene, ball: &Ball) -> Window {
    let center = scene.frame.to_image.transform_point(&ball.center.into()).coords;
    let ball = Ball { center, radius: ball.radius * scene.frame.unit };
    Window::from_ball(&ball, scene.problem.image.dimension())
}
