//! Proofs in exact arithmetic: which eyes are exact, and that no other is.
//!
//! [`search`] lists every exact eye from one lucky fibre, and [`judge`] settles each. The eyes of
//! floating point then take the verdicts of the exact ones beside them. `docs/proofs.md` says what
//! each verdict claims.

mod carrier;
mod cover;
mod fibre;
mod judge;
mod nearby;
mod pieces;
mod psi;
mod scene;
mod search;
mod shadow;
#[cfg(test)]
mod tests;
mod text;
mod vector;

use crate::algebra::budget::{Budget, Decided};
use crate::algebra::field::Real;
use crate::algebra::number::Number;
use crate::problem::Problem;
use crate::projection::Eye;
use crate::report::{Status, Verdict};
use judge::{Pairings, judge};
use nearby::{EyeMetric, rounded};
use scene::ExactScene;
use search::{ExactCandidate, search};
use shadow::ExactShadow;
use vector::Vector;

/// The word products for one search, and again for the guesses after it: a few seconds' worth.
const BUDGET: u64 = 4_000_000_000;

const NOT_FLAT: &str = "the image is not exactly flat, so no eye gives it exactly";
const ON_THE_PLANE: &str = "this eye lies on the image's plane, so it defines no projection";
const NONE_EXACT: &str = "no eye gives the image exactly";
const NONE_HERE: &str = "this eye is approximate: the exact ones are elsewhere";

/// What exact arithmetic makes of a list of eyes.
pub(crate) struct Proof {
    /// One for each eye of the list. A verified one comes with the exact eye, rounded.
    pub verdicts: Vec<(Eye, Verdict)>,
    /// Verified eyes that were not in the list.
    pub missed: Vec<(Eye, Verdict)>,
    /// Why it is not proved that the verified eyes, listed or missed, are all the exact ones.
    pub obstacle: Option<String>,
    /// The scene, and the α of each eye that the search verified.
    verified: Option<(ExactScene, Vec<(Eye, Vector)>)>,
}

impl Proof {
    /// The projection from a verified eye, unless it is beyond the budget.
    pub fn shadow(&self, eye: &Eye, budget: &Budget) -> Option<ExactShadow> {
        let (scene, alphas) = self.verified.as_ref()?;
        let (_, alpha) = alphas.iter().find(|(known, _)| known == eye)?;
        ExactShadow::new(scene, alpha, budget).ok()
    }
}

/// Settles each eye that floating point proposed, and tries to prove that none is missing.
pub(crate) fn verify(problem: &Problem, eyes: &[Eye]) -> Proof {
    verify_within(problem, eyes, BUDGET)
}

/// [`verify`] with a budget of this many word products.
pub(crate) fn verify_within(problem: &Problem, eyes: &[Eye], work: u64) -> Proof {
    let budget = Budget::watched(work, &problem.monitor);
    let all_alike = |verdict: Verdict, obstacle| {
        let verdicts = eyes.iter().map(|&eye| (eye, verdict.clone())).collect();
        Proof { verdicts, missed: Vec::new(), obstacle, verified: None }
    };
    let scene = match ExactScene::new(problem, &budget) {
        Ok(Some(scene)) => scene,
        Ok(None) => return all_alike(text::refuted(NOT_FLAT), None),
        Err(reason) => return all_alike(text::undecided(reason), Some(reason.0.into())),
    };
    let mut candidates = Vec::new();
    let searched = search(&scene, &mut candidates, &budget);
    let first_with = |status| candidates.iter().find(|c| c.verdict.status == status);
    let obstacle = match searched {
        Err(reason) => Some(reason.0.into()),
        Ok(()) => first_with(Status::Undecided).and_then(|c| c.verdict.reason.clone()),
    };
    let none_is_exact = obstacle.is_none() && first_with(Status::Verified).is_none();

    let (metric, budget) =
        (EyeMetric::of(problem.space.path()), Budget::watched(work, &problem.monitor));
    let exact = candidates.iter().filter(|c| c.verdict.status == Status::Verified);
    let alphas = exact.map(|candidate| (candidate.eye, candidate.alpha.clone())).collect();
    let claims = claim_nearest(eyes, &mut candidates, &metric);
    let settle = |(&eye, claim): (&Eye, Option<ExactCandidate>)| match (claim, searched) {
        (Some(exact), _) if exact.verdict.status == Status::Verified => (exact.eye, exact.verdict),
        (Some(exact), _) => (eye, exact.verdict),
        (None, Ok(())) => (eye, text::refuted(if none_is_exact { NONE_EXACT } else { NONE_HERE })),
        // Without a full list an eye can still be verified, but a guess that fails refutes nothing.
        (None, Err(reason)) => verified_guess(&scene, &metric.guesses(&eye), &budget)
            .unwrap_or((eye, text::undecided(reason))),
    };
    let unclaimed = candidates.into_iter().filter(|c| c.verdict.status == Status::Verified);
    Proof {
        verdicts: eyes.iter().zip(claims).map(settle).collect(),
        missed: unclaimed.map(|candidate| (candidate.eye, candidate.verdict)).collect(),
        obstacle,
        verified: Some((scene, alphas)),
    }
}

/// The verdict on a homogeneous eye, exactly as typed.
pub(crate) fn verify_eye(problem: &Problem, eye: &[Number; 4]) -> Verdict {
    let budget = Budget::watched(BUDGET, &problem.monitor);
    let verdict = ExactScene::new(problem, &budget).and_then(|scene| match scene {
        Some(scene) => judge_eye(&scene, &eye.each_ref().map(pieces::exact), &budget),
        None => Ok(text::refuted(NOT_FLAT)),
    });
    verdict.unwrap_or_else(text::undecided)
}

fn judge_eye(scene: &ExactScene, eye: &[Real; 4], budget: &Budget) -> Decided<Verdict> {
    match scene.plane.alpha(eye, budget)? {
        Some(alpha) => judge(scene, &alpha, Pairings::new(), budget),
        None => Ok(text::refuted(ON_THE_PLANE)),
    }
}

/// Moves to each eye the candidate at its place, if there is one. The closest pairs go first.
fn claim_nearest(
    eyes: &[Eye],
    candidates: &mut Vec<ExactCandidate>,
    metric: &EyeMetric,
) -> Vec<Option<ExactCandidate>> {
    let mut claims: Vec<Option<ExactCandidate>> = eyes.iter().map(|_| None).collect();
    loop {
        let open = eyes.iter().enumerate().filter(|(index, _)| claims[*index].is_none());
        let pairs = open.flat_map(|(index, eye)| {
            let separations =
                candidates.iter().map(move |candidate| metric.separation(eye, &candidate.eye));
            separations
                .enumerate()
                .filter_map(move |(position, separation)| Some((separation?, index, position)))
        });
        let Some((_, index, position)) = pairs.min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return claims;
        };
        claims[index] = Some(candidates.remove(position));
    }
}

fn verified_guess(
    scene: &ExactScene,
    guesses: &[[Real; 4]],
    budget: &Budget,
) -> Option<(Eye, Verdict)> {
    guesses.iter().find_map(|guess| {
        let verdict = judge_eye(scene, guess, budget).ok()?;
        (verdict.status == Status::Verified).then(|| (rounded(guess), verdict))
    })
}
