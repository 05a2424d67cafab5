//! The geometry behind a report, rebuilt from its eyes with no search.

use super::{Solution, search};
use crate::camera::calibration::Pose;
use crate::camera::known::ToMatrix;
use crate::camera::view::{Model, Optics, Posed, View};
use crate::error::{Error, Result};
use crate::problem::Problem;
use crate::register::candidate::{Basis, Candidate};
use crate::register::points::agreement::Agreement;
use crate::report::{Projection, Report};
use crate::scene::Scene;
use nalgebra::Vector3;

impl<'a> Solution<'a> {
    /// Measures the first `count` of a report's eyes again, where they are. Each keeps the report's
    /// own figures.
    pub fn restored(problem: &'a Problem, report: &Report, count: usize) -> Result<Self> {
        let scene = Scene::new(problem)?;
        let listed = report.projections.iter().chain(&report.rejected).take(count);
        let candidates = listed.map(|found| candidate(&scene, found)).collect::<Result<_>>()?;
        Ok(Self { scene, candidates, report: report.clone() })
    }
}

fn candidate(scene: &Scene, found: &Projection) -> Result<Candidate> {
    let view = match scene.frame.optics {
        Some(optics) => found.camera.as_ref().map(|pose| posed(scene, optics, pose)),
        None => scene.frame.engine_eye(&found.eye).map(|eye| scene.frame.view(eye)),
    };
    let view = view.filter(|view| view.matrix().iter().all(|entry| entry.is_finite()));
    let measured = view.map(|view| search::assess(scene, view)).transpose()?.flatten();
    let mut measured = measured.ok_or_else(|| {
        let cause = "an eye of the report does not see this problem's curves";
        Error::input(cause, "give the problem that the report answers")
    })?;
    if let (Basis::Points(judgement), Some(rows)) = (&mut measured.basis, &found.outliers) {
        restore_outliers(scene, &mut judgement.agreement, rows);
    }
    Ok(Candidate { projection: found.clone(), ..measured })
}

/// Which points a search sets aside depends on the way that it came, so the report has the say.
fn restore_outliers(scene: &Scene, agreement: &mut Agreement, rows: &[usize]) {
    let listed = match agreement.is_of_space {
        // The report then lists the image's outliers, though the space curve's points were judged.
        true if scene.image_curve.is_measured() => return,
        true => &scene.problem.space,
        false => &*scene.image_curve,
    };
    agreement.outliers = rows.iter().map(|&row| listed.index_of(row)).collect();
    agreement.outliers.sort_unstable();
}

/// The inverse of `Scene::pose`. It turns about the centre of the space curve.
fn posed(scene: &Scene, mut optics: Optics, pose: &Pose) -> View {
    let (frame, ball) = (&scene.frame, &scene.space_ball);
    let (intrinsics, rotation) = (pose.intrinsics.to_matrix(), pose.rotation.to_matrix());
    let mut position = (rotation * ball.center + Vector3::from(pose.tvec)) / ball.radius;
    match optics.model {
        Model::Pinhole => {}
        Model::Zoom => optics.focal = intrinsics.fixed_view::<2, 2>(0, 0) / frame.unit,
        Model::Orthographic => {
            let magnification = intrinsics.m11 * ball.radius;
            let across = position.xy() - frame.to_image.column(3).xy() / magnification;
            position = across.push(frame.unit / magnification);
        }
    }
    View::Posed(Posed { rotation, pivot: Vector3::zeros(), position, optics })
}
