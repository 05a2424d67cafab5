//! Eyes that lie on the space curve.
//!
//! There every coordinate of the projection vanishes: it has a *base point*. An eye that is off by one
//! rounding casts a spike instead, and at a cusp or on a steep tail no double is near enough. So where
//! such an eye may be, exact arithmetic finds it and projects the curve.

use crate::algebra::budget::Budget;
use crate::exact::{self, Proof};
use crate::pairing::landmarks::Landmarks;
use crate::problem::Match;
use crate::projection::Eye;
use crate::register::candidate::{Basis, Candidate, Findings};
use crate::register::curves::accept::describe;
use crate::register::curves::coarse::{Refined, drop_duplicates};
use crate::register::curves::judged::Judged;
use crate::register::curves::measure::{Measured, PRECISION};
use crate::register::curves::polish::step_to_infinity;
use crate::report::Status;
use crate::scene::Scene;

/// Fibres that agree within this angle have seen no noise.
const UNANIMOUS: f64 = 1e-8;
/// The word products for a search that nobody asked for, or for one shadow: under a second's worth.
const BUDGET: u64 = 500_000_000;

/// Adds the exact eyes to the findings, if floating point may have lost one to a base point.
pub(super) fn recover(scene: &Scene, refined: &[Refined], findings: &mut Findings) {
    let candidates = &mut findings.candidates;
    if !may_hide_an_eye(scene, refined, candidates) {
        return;
    }
    let eyes: Vec<Eye> = candidates.iter().map(|found| found.projection.eye).collect();
    let proof = exact::verify_within(scene.problem, &eyes, BUDGET);
    for (found, (eye, verdict)) in candidates.iter_mut().zip(&proof.verdicts) {
        if verdict.status == Status::Verified
            && let Some(exact) = measure_exact(scene, &proof, eye)
        {
            *found = exact;
        }
    }
    candidates.extend(proof.missed.iter().filter_map(|(eye, _)| measure_exact(scene, &proof, eye)));
    candidates.sort_by(|a, b| a.rank.total_cmp(&b.rank));
    drop_duplicates(&Landmarks::new(scene), candidates, |found| (&found.view, found.rank / 2.0));
}

/// The signs are a fall in degree that no exact eye explains, an eye on which all fibres agree and
/// which then failed, and a base point that left a misfit. An exact eye that stopped a rounding short
/// of infinity is settled in the same way.
fn may_hide_an_eye(scene: &Scene, refined: &[Refined], candidates: &[Candidate]) -> bool {
    let are_rational = scene.problem.space.is_rational() && scene.problem.image.is_rational();
    let loses_degree = are_rational && scene.image.path.degree() < scene.space.degree();
    let agreed = refined.iter().filter(|view| view.is_decisive && view.misfit <= UNANIMOUS).count();
    let is_doubtful = |found: &Candidate| match found.is_exact(scene) {
        true => step_to_infinity(scene, &found.view).is_some(),
        false => has_base_point(found),
    };
    loses_degree && !candidates.iter().any(|found| found.is_exact(scene))
        || candidates.iter().filter(|found| found.rank <= scene.clean_tolerance()).count() < agreed
        || candidates.iter().any(is_doubtful)
}

pub(super) fn has_base_point(found: &Candidate) -> bool {
    matches!(&found.basis, Basis::Curves(measured) if measured.shadow.is_deflated)
}

/// Measures a verified eye on its exact projection, unless that takes too much work.
pub(super) fn measure_exact(scene: &Scene, proof: &Proof, eye: &Eye) -> Option<Candidate> {
    let view = scene.frame.view(scene.frame.engine_eye(eye)?);
    let budget = Budget::watched(BUDGET, &scene.problem.monitor);
    let exact = proof.shadow(eye, &budget)?;
    let path = scene.problem.space.cut_alike(exact.spans, &budget)?;
    let mut shadow = scene.traced(path.transformed(&scene.frame.from_world)).ok()?;
    shadow.is_deflated |= exact.has_base_point;
    let mut measured = Measured::of_shadow(scene, view, Judged::of(scene), shadow, PRECISION);
    if scene.problem.matching == Match::Both {
        // Of two whole curves, either may fold and so leave out real points of the other.
        let [forward, backward] = [&measured.forward, &measured.backward]
            .map(|side| side.distance <= scene.clean_tolerance());
        measured.judged = match (forward, backward) {
            (true, false) => Judged::Forward,
            (false, true) => Judged::Backward,
            _ => measured.judged,
        };
    }
    let mut found = describe(scene, measured);
    if scene.problem.space.is_rational() && scene.problem.image.is_rational() {
        found.projection.degree = exact.degree;
    }
    if matches!(eye, Eye::Point(_)) {
        found.projection.eye = *eye;
    }
    Some(found)
}
