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
#[cfg(test)]
mod tests;
mod text;
mod vector;

use crate::algebra::{Budget, Decided, Number, Real, Undecided};
use crate::{Eye, Problem, Status, Verdict};
use judge::{Pairings, judge};
use nearby::Yardstick;
use scene::Scene;
use search::{Candidate, search};

/// The word products for one search, and again for the guesses after it: a few seconds' worth.
const BUDGET: u64 = 4_000_000_000;

const NOT_FLAT: &str = "the image is not exactly flat, so no eye gives it exactly";
const ON_THE_PLANE: &str = "this eye lies on the image's plane, so it defines no projection";
const NONE_EXACT: &str = "no eye gives the image exactly, as is usual with noisy or rounded data";
const NONE_HERE: &str = "this eye is approximate: the exact ones are elsewhere";

/// What exact arithmetic makes of a list of eyes.
#[derive(Clone, Debug)]
pub(crate) struct Proof {
    /// One for each eye of the list.
    pub verdicts: Vec<Verdict>,
    /// Verified eyes that were not in the list.
    pub missed: Vec<(Eye, Verdict)>,
    /// It is proved that the verified eyes, listed or missed, are all the exact ones.
    pub complete: bool,
    /// Why the list is not proved complete.
    pub remarks: Vec<String>,
}

/// Settles each eye that floating point accepted, and tries to prove that none is missing.
pub(crate) fn verify(problem: &Problem, eyes: &[Eye]) -> Proof {
    let budget = Budget::new(BUDGET);
    let alike = |verdict: Verdict, obstacle| proof(vec![verdict; eyes.len()], Vec::new(), obstacle);
    let scene = match Scene::new(problem, &budget) {
        Ok(Some(scene)) => scene,
        Ok(None) => return alike(text::refuted(NOT_FLAT), None),
        Err(reason) => return alike(text::undecided(reason), Some(reason.0.into())),
    };
    let mut candidates = Vec::new();
    let searched = search(&scene, &mut candidates, &budget);
    let reason_for =
        |status| candidates.iter().find(|c| c.verdict.status == status).map(|c| &c.verdict);
    let obstacle = match searched {
        Err(reason) => Some(reason.0.into()),
        Ok(()) => reason_for(Status::Undecided).and_then(|verdict| verdict.reason.clone()),
    };
    let none_is_exact = obstacle.is_none() && reason_for(Status::Verified).is_none();

    let (yardstick, budget) = (Yardstick::of(problem.space.path()), Budget::new(BUDGET));
    let mut verdicts = claim_nearest(eyes, &mut candidates, &yardstick);
    for (eye, verdict) in eyes.iter().zip(&mut verdicts).filter(|(_, verdict)| verdict.is_none()) {
        *verdict = Some(match searched {
            Ok(()) => text::refuted(if none_is_exact { NONE_EXACT } else { NONE_HERE }),
            Err(reason) => by_guessing(&scene, eye, &yardstick, reason, &budget),
        });
    }
    proof(verdicts.into_iter().flatten().collect(), candidates, obstacle)
}

/// The verdict on a homogeneous eye, exactly as typed.
pub(crate) fn verify_eye(problem: &Problem, eye: &[Number; 4]) -> Verdict {
    let budget = Budget::new(BUDGET);
    let verdict = Scene::new(problem, &budget).and_then(|scene| match scene {
        Some(scene) => judge_eye(&scene, &eye.each_ref().map(pieces::exact), &budget),
        None => Ok(text::refuted(NOT_FLAT)),
    });
    verdict.unwrap_or_else(text::undecided)
}

fn judge_eye(scene: &Scene, eye: &[Real; 4], budget: &Budget) -> Decided<Verdict> {
    match scene.screen.alpha(eye, budget)? {
        Some(alpha) => judge(scene, &alpha, Pairings::new(), budget),
        None => Ok(text::refuted(ON_THE_PLANE)),
    }
}

/// Gives each eye the verdict of the candidate at its place, closest pairs first, and removes the
/// candidates so claimed.
fn claim_nearest(
    eyes: &[Eye],
    candidates: &mut Vec<Candidate>,
    yardstick: &Yardstick,
) -> Vec<Option<Verdict>> {
    let mut verdicts = vec![None; eyes.len()];
    loop {
        let open = eyes.iter().enumerate().filter(|(index, _)| verdicts[*index].is_none());
        let pairs = open.flat_map(|(index, eye)| {
            let gaps = candidates.iter().map(move |candidate| yardstick.gap(eye, &candidate.eye));
            gaps.enumerate().filter_map(move |(position, gap)| Some((gap?, index, position)))
        });
        let Some((_, index, position)) = pairs.min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return verdicts;
        };
        verdicts[index] = Some(candidates.remove(position).verdict);
    }
}

/// Without a full list an eye can still be verified, but a guess that fails refutes nothing.
fn by_guessing(
    scene: &Scene,
    eye: &Eye,
    yardstick: &Yardstick,
    reason: Undecided,
    budget: &Budget,
) -> Verdict {
    let guesses = yardstick.guesses(eye);
    let mut verdicts = guesses.iter().filter_map(|guess| judge_eye(scene, guess, budget).ok());
    verdicts.find(|verdict| verdict.status == Status::Verified).unwrap_or(text::undecided(reason))
}

fn proof(verdicts: Vec<Verdict>, unclaimed: Vec<Candidate>, obstacle: Option<String>) -> Proof {
    let verified = unclaimed.into_iter().filter(|c| c.verdict.status == Status::Verified);
    Proof {
        verdicts,
        missed: verified.map(|candidate| (candidate.eye, candidate.verdict)).collect(),
        complete: obstacle.is_none(),
        remarks: Vec::from_iter(
            obstacle.map(|why| format!("the list is not proved complete: {why}")),
        ),
    }
}
