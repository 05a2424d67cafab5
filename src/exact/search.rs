//! Lists every exact eye of a scene, with no help from floating point.
//!
//! A curved span of the image has to come from some span of the space curve. So the eyes that put
//! any space span on that one carrier include every eye of the scene.

use super::carrier::Carrier;
use super::fibre::{Branch, Osculation};
use super::judge::{Pairings, judge};
use super::nearby::{round_alike, rounded};
use super::psi;
use super::scene::{Scene, Span};
use super::text;
use super::vector::Vector;
use crate::algebra::{Budget, Decided, Generator, Real, RealPoly, Undecided, clear_denominators};
use crate::projection::Eye;
use crate::report::Verdict;

const NO_CURVED_SPAN: Undecided = Undecided(
    "listing every eye needs a curved span of the image that is no part of the space curve",
);

/// An eye that puts a span of the space curve on the chosen carrier.
pub(super) struct Candidate {
    pub eye: Eye,
    pub verdict: Verdict,
    /// The index of that span.
    source: usize,
}

/// Adds the candidates, each once. If it returns `Ok`, there is no exact eye besides them.
pub(super) fn search(scene: &Scene, found: &mut Vec<Candidate>, budget: &Budget) -> Decided<()> {
    let anchor = anchor(scene, budget)?;
    let carrier = &scene.image[anchor].1;
    let osculation = Osculation::of(carrier, budget)?;
    for (source, span) in scene.space.iter().enumerate().filter(|(_, span)| !span.height.is_zero())
    {
        for branch in osculation.branches(span, budget)? {
            let eye = scene.screen.eye(&branch.alpha, budget)?;
            let (Branch { alpha, psi }, eye) = (in_terms_of(&eye, branch, budget)?, rounded(&eye));
            let mut is_known = false;
            // Numbers of different fields cannot be compared. But an earlier span's list is
            // complete, so it holds this eye if this eye puts that span on the carrier too.
            for twin in found.iter().filter(|c| c.source < source && round_alike(&c.eye, &eye)) {
                is_known |= falls_on(&scene.space[twin.source], &alpha, carrier, budget)?;
            }
            if !is_known {
                let pairings = Pairings::from([([source, anchor], Some(psi))]);
                let verdict =
                    judge(scene, &alpha, pairings, budget).unwrap_or_else(text::undecided);
                found.push(Candidate { eye, verdict, source });
            }
        }
    }
    Ok(())
}

/// A curved span of the image that says something about the eye. A span of the space curve that
/// lies in the plane is its own projection from everywhere.
fn anchor(scene: &Scene, budget: &Budget) -> Decided<usize> {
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
fn in_terms_of(eye: &[Real; 4], branch: Branch, budget: &Budget) -> Decided<Branch> {
    let generator = eye.iter().find_map(|z| Generator::of(z, budget).transpose()).transpose()?;
    let Some(generator) = generator else { return Ok(branch) };
    let rewrite = |number: &Real| generator.rewrite(number);
    let mut psi = branch.psi.map(|f| RealPoly::new(f.coefficients().iter().map(rewrite).collect()));
    clear_denominators(&mut psi, budget)?;
    Ok(Branch { alpha: branch.alpha.each_ref().map(rewrite), psi })
}

fn falls_on(span: &Span, alpha: &Vector, carrier: &Carrier, budget: &Budget) -> Decided<bool> {
    Ok(psi::onto(&span.seen_from(alpha, budget)?, carrier, budget)?.is_some())
}
