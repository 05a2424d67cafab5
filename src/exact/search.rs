//! Lists every exact eye of a scene, with no help from floating point.
//!
//! A curved span of the image has to come from some span of the space curve. So the eyes that put
//! any space span on that one carrier include every eye of the scene. If the image may hold more than
//! the projection, the roles are swapped: one span of the space curve has to fall on some carrier.

use super::carrier::Carrier;
use super::fibre::{FibreBranch, Osculation};
use super::judge::{Pairings, judge};
use super::nearby::{round_alike, rounded};
use super::psi;
use super::scene::{ExactScene, Span};
use super::text;
use super::vector::Vector;
use crate::algebra::budget::{Budget, Decided, Undecided};
use crate::algebra::field::{Real, RealPoly};
use crate::algebra::generator::Generator;
use crate::algebra::real_poly::clear_denominators;
use crate::problem::Match;
use crate::projection::Eye;
use crate::report::Verdict;

const NO_CURVED_SPAN: Undecided = Undecided(
    "listing every eye needs a curved span of the image that is no part of the space curve",
);
const MAY_LOOK_STRAIGHT: Undecided = Undecided(
    "listing every eye needs a span of the space curve that cannot fall on a straight part of the image",
);

/// An eye that puts a span of the space curve on the carrier of a span of the image.
pub(super) struct ExactCandidate {
    pub eye: Eye,
    pub verdict: Verdict,
    pub alpha: Vector,
    /// The indices of those spans.
    pair: [usize; 2],
}

/// Adds the candidates, each once. If it returns `Ok`, there is no exact eye besides them.
pub(super) fn search(
    scene: &ExactScene,
    found: &mut Vec<ExactCandidate>,
    budget: &Budget,
) -> Decided<()> {
    let (sources, anchors): (Vec<usize>, Vec<usize>) = match scene.matching {
        Match::ProjectionInImage => {
            let is_curved = |index: &usize| !scene.image[*index].1.is_straight();
            (vec![source(scene, budget)?], (0..scene.image.len()).filter(is_curved).collect())
        }
        _ => {
            let is_raised = |index: &usize| !scene.space[*index].height.is_zero();
            ((0..scene.space.len()).filter(is_raised).collect(), vec![anchor(scene, budget)?])
        }
    };
    for anchor in anchors {
        let osculation = Osculation::of(&scene.image[anchor].1, budget)?;
        for &source in &sources {
            for branch in osculation.branches(&scene.space[source], budget)? {
                add(scene, [source, anchor], branch, found, budget)?;
            }
        }
    }
    Ok(())
}

/// Judges the eye of a branch, unless an earlier pair of spans gave it.
fn add(
    scene: &ExactScene,
    pair: [usize; 2],
    branch: FibreBranch,
    found: &mut Vec<ExactCandidate>,
    budget: &Budget,
) -> Decided<()> {
    let eye = scene.plane.eye(&branch.alpha, budget)?;
    let (FibreBranch { alpha, psi }, eye) = (in_terms_of(&eye, branch, budget)?, rounded(&eye));
    // Numbers of different fields cannot be compared. But an earlier pair's list is complete, so it
    // holds this eye if this eye joins that pair too.
    for twin in found.iter().filter(|c| c.pair != pair && round_alike(&c.eye, &eye)) {
        let [source, anchor] = twin.pair;
        if falls_on(&scene.space[source], &alpha, &scene.image[anchor].1, budget)? {
            return Ok(());
        }
    }
    let pairings = Pairings::from([(pair, Some(psi))]);
    let verdict = judge(scene, &alpha, pairings, budget).unwrap_or_else(text::undecided);
    found.push(ExactCandidate { eye, verdict, alpha, pair });
    Ok(())
}

/// A span of the space curve that moves with the eye, and that only a curved span of the image can
/// hold. A flat span looks straight from all of its own plane.
fn source(scene: &ExactScene, budget: &Budget) -> Decided<usize> {
    let has_lines = scene.image.iter().any(|(_, carrier)| carrier.is_straight());
    for (index, span) in scene.space.iter().enumerate().filter(|(_, span)| !span.height.is_zero()) {
        let bends = span.tangent_foot(budget)?.resting_place().is_none();
        if bends && (!has_lines || span.is_twisted(budget)?) {
            return Ok(index);
        }
    }
    Err(MAY_LOOK_STRAIGHT)
}

/// A curved span of the image that says something about the eye. A span of the space curve that
/// lies in the plane is its own projection from everywhere.
fn anchor(scene: &ExactScene, budget: &Budget) -> Decided<usize> {
    let is_fixed = |span: &&Span| span.height.is_zero() && span.flat.resting_place().is_none();
    let fixed: Vec<&Span> = scene.space.iter().filter(is_fixed).collect();
    'image: for (index, (_, carrier)) in scene.image.iter().enumerate() {
        if !carrier.is_straight() {
            for span in &fixed {
                if psi::onto(span, carrier, budget)?.is_some() {
                    continue 'image;
                }
            }
            return Ok(index);
        }
    }
    Err(NO_CURVED_SPAN)
}

/// A branch comes in terms of a root of the fibre. A coordinate of its eye reads far better.
fn in_terms_of(eye: &[Real; 4], branch: FibreBranch, budget: &Budget) -> Decided<FibreBranch> {
    let generator = eye.iter().find_map(|z| Generator::of(z, budget).transpose()).transpose()?;
    let Some(generator) = generator else { return Ok(branch) };
    let rewrite = |number: &Real| generator.rewrite(number);
    let mut psi = branch.psi.map(|f| RealPoly::new(f.coefficients().iter().map(rewrite).collect()));
    clear_denominators(&mut psi, budget)?;
    Ok(FibreBranch { alpha: branch.alpha.each_ref().map(rewrite), psi })
}

fn falls_on(span: &Span, alpha: &Vector, carrier: &Carrier, budget: &Budget) -> Decided<bool> {
    Ok(psi::onto(&span.seen_from(alpha, budget)?, carrier, budget)?.is_some())
}
