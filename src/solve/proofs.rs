//! Adds exact verdicts to the candidates, and any exact eye that floating point missed.

use super::base_points::{has_base_point, measure_exact};
use crate::exact::{self, Proof};
use crate::projection::Eye;
use crate::register::candidate::Candidate;
use crate::report::{Status, Verdict};
use crate::scene::Scene;
use crate::warning::{WarningCode, Warnings};

/// Gives a verdict to each candidate within the tolerance, and moves the exact ones to their exact
/// places. Returns whether it is proved that every exact eye is now among the candidates.
pub(super) fn verify(
    scene: &Scene,
    candidates: &mut Vec<Candidate>,
    tolerance: f64,
    warnings: &mut Warnings,
) -> bool {
    let eyes: Vec<Eye> = candidates.iter().map(|candidate| candidate.projection.eye).collect();
    let proof = exact::verify(scene.problem, &eyes);
    for (candidate, (eye, verdict)) in candidates.iter_mut().zip(&proof.verdicts) {
        let is_exact = verdict.status == Status::Verified;
        if is_exact && let Some(mut corrected) = assess(scene, &proof, eye) {
            corrected.projection.degree =
                corrected.projection.degree.or(candidate.projection.degree);
            *candidate = corrected;
        }
        let matters = is_exact || candidate.projection.distance <= tolerance;
        candidate.projection.exact = matters.then(|| verdict.clone());
    }

    let mut is_complete = proof.obstacle.is_none();
    if let Some(why) = &proof.obstacle {
        warnings.push(WarningCode::Incomplete, format!("the list is not proved complete: {why}"));
    }
    for (eye, verdict) in &proof.missed {
        let name = name(verdict);
        if let Some(mut candidate) = assess(scene, &proof, eye) {
            warnings.push(
                WarningCode::ExactEye,
                format!("exact arithmetic found the eye {name}, which floating point missed"),
            );
            candidate.projection.exact = Some(verdict.clone());
            candidates.push(candidate);
        } else {
            warnings.push(
                WarningCode::ExactEye,
                format!(
                    "the eye {name} is exact, but is not listed: floating point cannot measure it"
                ),
            );
            is_complete = false;
        }
    }
    is_complete
}

/// Measures an exact eye, on its exact projection if doubles do not show that it fits.
fn assess(scene: &Scene, proof: &Proof, eye: &Eye) -> Option<Candidate> {
    let rounded = in_doubles(scene, eye);
    let is_plain = |found: &Candidate| found.is_exact(scene) && !has_base_point(found);
    if scene.is_judged_on_points() || rounded.as_ref().is_some_and(is_plain) {
        return rounded;
    }
    measure_exact(scene, proof, eye).or(rounded)
}

fn in_doubles(scene: &Scene, eye: &Eye) -> Option<Candidate> {
    let view = scene.frame.view(scene.frame.engine_eye(eye)?);
    let mut candidate = super::search::assess(scene, view).ok()??;
    if matches!(eye, Eye::Point(_)) {
        candidate.projection.eye = *eye;
    }
    Some(candidate)
}

/// Moves the accepted candidates to the front, the strong and then the best first, and counts them. An exact eye is
/// accepted whatever rounding makes of its distance.
pub(super) fn accept(
    candidates: &mut [Candidate],
    tolerance: f64,
    warnings: &mut Warnings,
) -> usize {
    let is_exact = |verdict: &&Verdict| verdict.status == Status::Verified;
    let passes = |Candidate { projection, .. }: &Candidate| {
        projection.distance <= tolerance || projection.exact.iter().any(|v| is_exact(&v))
    };
    candidates.sort_by(|a, b| {
        let class = |it: &Candidate| (!passes(it), passes(it).then_some(it.projection.support));
        class(a).cmp(&class(b)).then(a.rank.total_cmp(&b.rank))
    });
    let beyond = candidates.iter().filter(|candidate| candidate.projection.distance > tolerance);
    for verdict in
        beyond.filter_map(|candidate| candidate.projection.exact.as_ref()).filter(is_exact)
    {
        let name = name(verdict);
        warnings.push(WarningCode::ExactEye, format!(
            "the eye {name} is listed because it is exact, though its measured distance exceeds \
             the tolerance"
        ));
    }
    candidates.partition_point(passes)
}

/// The exact eye in homogeneous coordinates.
fn name(verdict: &Verdict) -> String {
    let coordinates = verdict.eye.as_ref().map(|eye| eye.join(" : ")).unwrap_or_default();
    let root = verdict.algebraic.as_ref().map(|root| format!(" ({root})")).unwrap_or_default();
    format!("[{coordinates}]{root}")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::curve::Curve;
    use crate::error::Result;
    use crate::problem::Problem;

    #[test]
    fn an_eye_that_floating_point_missed_is_measured_and_announced() -> Result<()> {
        let problem =
            Problem::new(Curve::from_formulas("t, t^2, 1")?, Curve::from_formulas("2s, 2s^2")?);
        let (mut candidates, mut warnings) = (Vec::new(), Warnings::default());
        assert!(verify(&Scene::new(&problem)?, &mut candidates, 1e-6, &mut warnings));
        assert_eq!(accept(&mut candidates, 1e-6, &mut warnings), 1);
        assert_eq!(candidates[0].projection.eye, Eye::Point([0.0, 0.0, 2.0]));
        assert!(candidates[0].projection.distance < 1e-12);
        assert!(
            warnings.codes == [WarningCode::ExactEye]
                && warnings.sentences[0].contains("[0 : 0 : 2 : 1]"),
            "{warnings:?}"
        );
        Ok(())
    }
}
