//! Step 3: ranks candidates by how nearly some ray of every fibre passes through them.

use super::candidates::Meet;
use super::rays::Rays;
use crate::lanes::{Lanes, WIDTH, block, dot, gather, vectorized};
use crate::limits;
use crate::pairing::landmarks::{Landmarks, Sighting};
use crate::scene::Scene;
use macro_rules_attribute::apply;
use nalgebra::Vector3;

/// A fibre that misses by more than this angle says no, however wide the miss. That keeps a few
/// fibres that noise has robbed of their true ray from outvoting the rest.
const DISSENT: f64 = 0.15;
/// Noise slides a root along the image much further than it moves the image, so a miss along the
/// tangent counts this much of one across it, in squares.
const SLIDE: f64 = 0.1;
/// A sharp turn of the image has a ray in every fibre, so an eye that collapses the curve onto it
/// wins every vote. A miss is therefore judged against the angle between the candidate's own two
/// image points, up to this one.
const FULL_SPREAD: f64 = 0.4;
/// Eyes that project each point within this angle of each other lie in one basin.
const SAME_BASIN: f64 = 0.08;
/// Eyes that both fit are distinct once they are this many times their misses apart.
const DISTINCT_MISSES: f64 = 30.0;
/// Candidates of one exact eye differ by the conditioning of their two rays, but not by this.
const SAME_EXACT_EYE: f64 = 1e-4;
/// A seed that the fibres miss by less than this angle is refined however good its rivals are.
pub(crate) const PROMISING: f64 = 0.02;
/// Fibres that agree within this angle have found an eye more precisely than a few samples could.
pub(crate) const DECISIVE: f64 = 1e-5;
/// A seed within this factor of the best one's miss may be as true as that.
pub(crate) const RIVAL_MISS: f64 = 6.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Seed {
    pub eye: Vector3<f64>,
    /// The mean angle by which the fibres miss it.
    pub miss: f64,
}

/// The best candidates, one from each basin, best first: `count` of them, and any more that are
/// about as good as the first.
pub(crate) fn best_seeds(scene: &Scene, rays: &Rays, meets: &[Meet], count: usize) -> Vec<Seed> {
    let mut ranked = vote(rays, meets);
    // A miss is not negative, so its bits are in its order.
    ranked.sort_unstable_by_key(|seed| seed.miss.to_bits());
    let landmarks = Landmarks::new(scene);
    let mut seeds: Vec<(Seed, Sighting)> = Vec::with_capacity(count);
    for seed in ranked {
        if seed.miss > PROMISING && seeds.first().is_some_and(|best| best.0.miss <= DECISIVE) {
            break;
        }
        let as_good = |best: &(Seed, Sighting)| {
            (RIVAL_MISS * best.0.miss).clamp(DECISIVE, PROMISING / RIVAL_MISS)
        };
        if seeds.len() > limits::EYES || seeds.len() >= count && seed.miss > as_good(&seeds[0]) {
            break;
        }
        let view = landmarks.seen_from(&seed.eye);
        let near = (DISTINCT_MISSES * seed.miss).clamp(SAME_EXACT_EYE, SAME_BASIN);
        if seeds.iter().all(|(_, other)| !view.is_within(near, other)) {
            seeds.push((seed, view));
        }
    }
    seeds.into_iter().map(|(seed, _)| seed).collect()
}

#[apply(vectorized!)]
fn vote(rays: &Rays, meets: &[Meet]) -> Vec<Seed> {
    let mut seeds = Vec::with_capacity(meets.len());
    for chunk in meets.chunks(WIDTH) {
        let eyes = gather(chunk, |meet| meet.eye);
        let (mut total, mut worst) = (Lanes::default(), Lanes::default());
        for fibre in 0..rays.fibre_count() {
            let mut least = Lanes::splat(DISSENT * DISSENT);
            for ray in rays.fibre(fibre) {
                let sight = block(|axis| eyes[axis] - ray.origin[axis]);
                let sideways = ray.tangent.cross(&ray.direction);
                let across = dot::<3>(&sight, &block(|axis| Lanes::splat(ray.tangent[axis])));
                let along = dot::<3>(&sight, &block(|axis| Lanes::splat(sideways[axis])));
                least = ((across * across + along * along * SLIDE) / dot::<3>(&sight, &sight))
                    .min(least);
            }
            (total, worst) = (total + least.sqrt(), least.max(worst));
        }
        // One fibre may have lost its true ray to a double root.
        let misses = (total - worst.sqrt()) / (rays.fibre_count().max(2) - 1) as f64;
        let seed = |(meet, miss): (&Meet, f64)| Seed {
            eye: meet.eye,
            miss: miss * (FULL_SPREAD / meet.spread).max(1.0),
        };
        seeds.extend(chunk.iter().zip(misses.0).map(seed));
    }
    seeds
}
