//! Decides which seeds are worth refining, and steers those into their basins on a few samples.

use super::consensus::{DECISIVE, Landmarks, PROMISING, Seed};
use super::gap::Freedom;
use super::refine::{Plan, Refiner, Samples};
use super::{Judged, Scene, cover};
use crate::lanes::WIDTH;
use nalgebra::Vector3;
use std::cell::LazyCell;
use std::ops::Deref;

/// Points taken from each curve to steer a seed: two blocks, five for each unknown.
const SAMPLES: usize = 2 * WIDTH;
/// A seed within this factor of the best one's miss is refined like a promising one.
const RIVAL_MISS: f64 = 6.0;
/// A misfit below this share of the image's radius may be a true eye under heavy noise.
pub(super) const PLAUSIBLE: f64 = 0.02;
/// A misfit below this ends the search: chance seldom gives one.
const CONVINCING: f64 = 0.01;
/// With only a part of the curve to match, chance gives far smaller misfits.
const CONVINCING_PART: f64 = 1e-6;
/// Gaps beyond this share of the image's radius count by their length, so that a few wild ones,
/// beside a pole say, do not steer alone.
const KNEE: f64 = 0.1;
/// A good seed's gaps are about as small as its miss, unless a foot is on the wrong strand.
const KNEE_PER_MISS: f64 = 3.0;
/// Steering stops once a step would cut the cost by less than this; polishing does the rest.
const LEAST_GAIN: f64 = 0.1;
const MAX_STEPS: usize = 16;
/// Steered eyes within this angle of each other are the same.
const SAME_EYE: f64 = 1e-4;
/// Noise widens that angle by this many times their misfit, up to the width of a basin.
const SAME_PER_MISFIT: f64 = 10.0;
const BASIN: f64 = 0.1;

/// A seed at the bottom of its basin.
#[derive(Clone, Copy, Debug)]
pub(super) struct Steered {
    pub eye: Vector3<f64>,
    pub judged: Judged,
    /// The robust root-mean-square gap on the samples.
    pub misfit: f64,
    /// The fibres agreed so well that it needed no steering.
    pub is_decisive: bool,
}

/// Adds the refined `seeds` to `steered`, which is kept sorted and free of duplicates.
pub(super) fn refine_seeds(
    scene: &Scene,
    refiner: &mut Refiner,
    judged: Judged,
    seeds: &[Seed],
    steered: &mut Vec<Steered>,
) {
    let samples = LazyCell::new(|| Samples::spread(scene, judged, SAMPLES));
    let may_fold = judged == Judged::Both && cover::may_fold(scene);
    let fold_samples = may_fold.then(|| Samples::spread(scene, Judged::Forward, SAMPLES));
    let landmarks = Landmarks::new(scene);
    for seed in seeds {
        let best = steered.first().map_or(f64::INFINITY, |best| best.misfit);
        let is_decisive = seed.miss <= DECISIVE;
        let as_it_is = |judged| Steered { eye: seed.eye, judged, misfit: seed.miss, is_decisive };
        if best <= CONVINCING && seed.miss > PROMISING.max(RIVAL_MISS * seeds[0].miss) {
            break;
        }
        let mut steer = |samples: &dyn Deref<Target = Samples>, judged: Judged| {
            if is_decisive {
                return as_it_is(judged);
            }
            let knee = KNEE.min(KNEE_PER_MISS * seed.miss);
            let hopeless = PLAUSIBLE.max(2.0 * best);
            let plan = Plan {
                freedom: Freedom::Free,
                knee,
                least_gain: LEAST_GAIN,
                linear_gain: 0.0,
                max_steps: MAX_STEPS,
                hopeless,
            };
            let descent = refiner.descend(samples, seed.eye, plan);
            let misfit = refiner.assess(descent.eye, KNEE).misfit;
            Steered { eye: descent.end(), misfit, ..as_it_is(judged) }
        };
        let fold = (fold_samples.as_ref().map(|samples| steer(&samples, Judged::Forward))).filter(
            |fold| fold.misfit <= PLAUSIBLE && cover::is_fold(scene, &fold.eye, fold.misfit),
        );
        let next = fold.unwrap_or_else(|| steer(&samples, judged));
        steered.insert(steered.partition_point(|other| other.misfit <= next.misfit), next);
        drop_duplicates(&landmarks, steered, |item| (item.eye, item.misfit));
    }
}

pub(super) fn is_convincing(steered: &[Steered], is_partial: bool) -> bool {
    steered
        .first()
        .is_some_and(|best| best.misfit <= if is_partial { CONVINCING_PART } else { CONVINCING })
}

/// Keeps the first of each group of items that are one eye. `describe` gives an eye and its misfit.
pub(super) fn drop_duplicates<T>(
    landmarks: &Landmarks,
    items: &mut Vec<T>,
    describe: impl Fn(&T) -> (Vector3<f64>, f64),
) {
    let mut views = Vec::with_capacity(items.len());
    items.retain(|item| {
        let (eye, misfit) = describe(item);
        let (view, near) =
            (landmarks.view(&eye), (SAME_PER_MISFIT * misfit).clamp(SAME_EYE, BASIN));
        let is_new = views.iter().all(|other| !view.is_within(near, other));
        views.extend(is_new.then_some(view));
        is_new
    });
}
