//! Step 3: ranks candidates by how nearly some ray of every fibre passes through them.

use super::candidates::Meet;
use super::rays::{Ray, Rays};
use crate::lanes::{Block, Lanes, WIDTH, block, dot, gather, vectorized};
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
/// In a crowded fibre, a candidate is compared with this many rays on each side of its place. Noise
/// that moves its true ray further than that has lost it among the others anyway.
const NEIGHBOURS: usize = 16;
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
    let eyes: Vec<Block> = meets.chunks(WIDTH).map(|some| gather(some, |meet| meet.eye)).collect();
    let mut tallies = vec![(Lanes::default(), Lanes::default()); eyes.len()];
    let (mut voters, mut squares) = (Vec::new(), Vec::with_capacity(eyes.len()));
    for fibre in 0..rays.fibre_count() {
        voters.clear();
        voters.extend(rays.fibre(fibre).iter().map(Voter::new));
        squares.clear();
        if voters.len() <= 4 * NEIGHBOURS {
            squares.extend(eyes.iter().map(|eyes| least_square_miss(&voters, eyes)));
        } else {
            squares.resize(eyes.len(), Lanes::default());
            vote_in_a_crowd(rays, fibre, &voters, meets, &mut squares);
        }
        for ((total, worst), square) in tallies.iter_mut().zip(&squares) {
            (*total, *worst) = (*total + square.sqrt(), square.sqrt().max(*worst));
        }
    }
    // One fibre may have lost its true ray to a double root.
    let others = (rays.fibre_count().max(2) - 1) as f64;
    let misses = tallies.iter().flat_map(|&(total, worst)| ((total - worst) / others).0);
    let seed = |(meet, miss): (&Meet, f64)| Seed {
        eye: meet.eye,
        miss: miss * (FULL_SPREAD / meet.spread).max(1.0),
    };
    meets.iter().zip(misses).map(seed).collect()
}

/// A ray with the two directions in which an eye can miss it, each scaled by how much it counts.
#[derive(Clone, Copy)]
struct Voter {
    origin: Vector3<f64>,
    misses: [Vector3<f64>; 2],
}

impl Voter {
    #[inline(always)]
    fn new(ray: &Ray) -> Self {
        let along = ray.tangent.cross(&ray.direction) * SLIDE.sqrt();
        Self { origin: ray.origin, misses: [ray.tangent, along] }
    }
}

#[inline(always)]
fn least_square_miss(voters: &[Voter], eyes: &Block) -> Lanes {
    let mut least = Lanes::splat(DISSENT * DISSENT);
    for Voter { origin, misses: [across, along] } in voters {
        let sight = block(|axis| eyes[axis] - origin[axis]);
        let across = dot::<3>(&sight, &block(|axis| Lanes::splat(across[axis])));
        let along = dot::<3>(&sight, &block(|axis| Lanes::splat(along[axis])));
        least = ((across * across + along * along) / dot::<3>(&sight, &sight)).min(least);
    }
    least
}

/// A long curve has many rays in a fibre and many candidates. Both are sorted by their place in the
/// fibre, and a candidate is compared with its neighbours only, which keeps the work linear.
#[apply(vectorized!)]
fn vote_in_a_crowd(
    rays: &Rays,
    fibre: usize,
    voters: &[Voter],
    meets: &[Meet],
    squares: &mut [Lanes],
) {
    let fibre = rays.fibre(fibre);
    let place = |point: &Vector3<f64>| rays.place(&fibre[0], point);
    let ray_places = sorted(fibre.iter().map(|ray| place(&(ray.origin + ray.direction))));
    let voters: Vec<Voter> = ray_places.iter().map(|&(_, index)| voters[index]).collect();
    let rank = |place: i32| ray_places.partition_point(|other| other.0 < place);
    for some in sorted(meets.iter().map(|meet| place(&meet.eye))).chunks(WIDTH) {
        let first = rank(some[0].0).saturating_sub(NEIGHBOURS);
        let end = (rank(some[some.len() - 1].0) + NEIGHBOURS).min(voters.len());
        let least = least_square_miss(&voters[first..end], &gather(some, |it| meets[it.1].eye));
        for (&(_, index), square) in some.iter().zip(least.0) {
            squares[index / WIDTH].0[index % WIDTH] = square;
        }
    }
}

/// Each value's index, after an integer that has the value's order, in ascending order.
fn sorted(values: impl Iterator<Item = f64>) -> Vec<(i32, usize)> {
    let ordinal = |bits: i32| if bits < 0 { bits ^ i32::MAX } else { bits };
    // Whole numbers sort several times faster than pairs do.
    let packed = |(value, index): (f64, i64)| {
        i64::from(ordinal((value as f32).to_bits() as i32)) << 32 | index
    };
    let mut keys: Vec<i64> = values.zip(0..).map(packed).collect();
    keys.sort_unstable();
    keys.into_iter().map(|key| ((key >> 32) as i32, key as u32 as usize)).collect()
}
