//! What should temper trust in the accepted eyes, or explains why there are none.

use crate::camera::view::View;
use crate::digits::length;
use crate::problem::Match;
use crate::register::candidate::{Candidate, Judgement};
use crate::register::points::accept::AS_GOOD;
use crate::register::points::verdict::Finding;
use crate::scene::Scene;
use crate::warning::{WarningCode, Warnings};

/// This many equally good poses suggest a continuum of them.
const MANY_TWINS: usize = 10;
/// An image at least this large, with no negative coordinate, is probably in pixels.
const PIXELS: f64 = 50.0;

/// The first `accepted` of the candidates are within the tolerance.
pub(super) fn add(
    scene: &Scene,
    candidates: &[Candidate],
    accepted: usize,
    tolerance: f64,
    warnings: &mut Warnings,
) {
    for (index, candidate) in candidates[..accepted].iter().enumerate() {
        let which = || if accepted > 1 { format!("eye {}: ", index + 1) } else { String::new() };
        warnings.extend(
            candidate
                .warning
                .as_ref()
                .map(|warning| (WarningCode::UncertainEye, which() + warning)),
        );
    }
    if accepted > 0 {
        return warnings
            .extend(ambiguity(scene, candidates).map(|it| (WarningCode::Ambiguous, it)));
    }
    warnings.extend(candidates.first().and_then(|best| cause_of_miss(scene, best, tolerance)));
    if is_in_pixels(scene) {
        let sentence = "the image was taken to lie in the plane z = 0; if it is in pixels, give \
                        its `camera` or `intrinsics`";
        warnings.push(WarningCode::NeedsCamera, sentence);
    }
}

fn ambiguity(scene: &Scene, candidates: &[Candidate]) -> Option<String> {
    let [best, second, ..] = candidates else { return None };
    let is_posed = matches!(best.view, View::Posed(_));
    let allowed = (AS_GOOD * best.rank).max(if is_posed { scene.clean_tolerance() } else { 0.0 });
    let twins = candidates.iter().filter(|other| other.rank <= allowed).count();
    if is_posed && scene.is_circle() {
        Some("the space curve is a circle, so the poses are a continuum: each can be turned about the circle's axis".into())
    } else if is_posed && twins >= MANY_TWINS {
        Some(format!(
            "{twins} poses fit about as well, and may be samples of a continuum, as along a helix"
        ))
    } else if is_posed && twins > 1 {
        Some(format!(
            "{twins} poses are twins that fit about as well: the image cannot tell them apart"
        ))
    } else {
        let [best_distance, distance] =
            [best, second].map(|candidate| candidate.projection.distance);
        (second.rank <= allowed && !best.is_exact(scene)).then(|| {
            format!("a second eye fits about as well: its distance is {distance:.2e} against {best_distance:.2e}")
        })
    }
}

fn cause_of_miss(scene: &Scene, best: &Candidate, tolerance: f64) -> Option<(WarningCode, String)> {
    const PARTIAL: &str = "the nearest miss covers the image but runs on beyond it; if the image shows only a \
                           part of the curve, use `match: image-in-projection`";
    const SHORT: &str = "the nearest miss lies on the image, but the image runs on beyond it; if the space \
                         curve is only a part of what it shows, use `match: projection-in-image`";
    let (found, matching) = (&best.projection, scene.problem.matching);
    let Some(Judgement { agreement, finding, .. }) = best.judgement() else {
        let is_within = |distance: f64| matching == Match::Both && distance <= tolerance;
        let cause = (is_within(found.image_to_projection).then_some(PARTIAL))
            .or(is_within(found.projection_to_image).then_some(SHORT));
        return cause.map(|cause| (WarningCode::OtherMatch, cause.into()));
    };
    let [peak, usual] =
        [agreement.beside.distance, agreement.deviation].map(|it| length(it * scene.frame.unit));
    let code = match finding {
        Finding::ProjectionRunsOn | Finding::ImageRunsOn => WarningCode::OtherMatch,
        _ => WarningCode::NearestMiss,
    };
    let sentence = match finding {
        Finding::ProjectionRunsOn if matching == Match::Both => PARTIAL.into(),
        Finding::ImageRunsOn if matching == Match::Both => SHORT.into(),
        Finding::ProjectionRunsOn | Finding::ImageRunsOn => {
            "the nearest miss fits where the curves overlap, but each may hold what the other lacks; if so, use `match: overlap`".into()
        }
        Finding::Dent => format!(
            "the nearest miss fits to about {usual} but for one stretch, which is {peak} off near point {}: the shapes differ there",
            agreement.beside.index + 1
        ),
        Finding::LittleOverlap => "less than half of each curve matches the other".into(),
        Finding::WithinNoise => "the nearest miss is within the noise of the points: the tolerance is tighter than the data".into(),
        Finding::Systematic => format!("the nearest miss has a small systematic misfit of about {usual}, which would pass with no tolerance given"),
        Finding::Different if matching == Match::Both => {
            "all of both curves had to match; if either holds what the other lacks, choose another `match`".into()
        }
        Finding::Different => return None,
    };
    Some((code, sentence))
}

fn is_in_pixels(scene: &Scene) -> bool {
    let (problem, frame) = (scene.problem, &scene.frame);
    let is_flat = problem.placement.is_none()
        && problem.image.dimension() == 2
        && problem.image.is_measured();
    let center = frame.to_image.column(3);
    is_flat && center.x.min(center.y) > 0.0 && center.xy().norm() + frame.unit >= PIXELS
}
