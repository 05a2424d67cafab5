//! Decides which seeds are worth refining, and takes those to the bottom of their basins on a few
//! samples.

use super::cover::{is_collapsed, is_fold};
use super::judged::Judged;
use super::refine::{OnSamples, Refiner, Samples};
use super::retrace::may_fold;
use crate::camera::view::View;
use crate::lanes::WIDTH;
use crate::optimize::descent::{Stopping, descend};
use crate::optimize::loss::Loss;
use crate::pairing::landmarks::Landmarks;
use crate::recognize::consensus::{DECISIVE, PROMISING, RIVAL_MISS, Seed};
use crate::scene::Scene;
use std::cell::LazyCell;
use std::ops::Deref;

/// Points taken from each curve: two blocks, five for each unknown.
const SAMPLES: usize = 2 * WIDTH;
/// A misfit below this share of the image's radius may be a true eye under heavy noise.
pub(super) const PLAUSIBLE: f64 = 0.02;
/// Chance seldom gives a misfit below this share of the image's radius, so one ends the search.
const CONVINCING: f64 = 0.01;
/// With only a part of the curve to match, chance gives tiny misfits, so only one below this share
/// of the image's radius ends the search.
const CONVINCING_PART: f64 = 1e-6;
/// Residuals beyond this share of the image's radius count by their length, so that a few wild
/// ones, beside a pole say, do not decide the step.
const HUBER: f64 = 0.1;
/// A good seed's residuals are about as small as its miss, unless a foot is on the wrong strand.
const HUBER_PER_MISS: f64 = 3.0;
/// A step that would cut the cost by less than this share is left to the minimax polish.
const LEAST_GAIN: f64 = 0.1;
/// A true seed settles in a few steps. One that takes this many is sliding along a valley.
const MAX_STEPS: usize = 16;
/// Refined views that project the landmarks within this angle of each other are the same.
const SAME_EYE: f64 = 1e-4;
/// Noise widens [`SAME_EYE`] to this many times the misfit.
const SAME_PER_MISFIT: f64 = 10.0;
/// Views that project the landmarks more than this angle apart are distinct, however noisy.
const BASIN: f64 = 0.1;

/// A view at the bottom of its basin.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Refined {
    pub view: View,
    pub judged: Judged,
    /// The robust root-mean-square residual on the samples.
    pub misfit: f64,
    /// It is known more precisely than a few samples could fix it.
    pub is_decisive: bool,
}

/// Adds the refined `seeds` to `refined`, which is kept sorted and free of duplicates.
pub(crate) fn refine_seeds(
    scene: &Scene,
    refiner: &mut Refiner,
    judged: Judged,
    seeds: &[Seed],
    refined: &mut Vec<Refined>,
) {
    let samples = LazyCell::new(|| Samples::spread(scene, judged, SAMPLES));
    let may_fold = judged == Judged::Both && may_fold(scene);
    let fold_samples = may_fold.then(|| Samples::spread(scene, Judged::Forward, SAMPLES));
    let landmarks = Landmarks::new(scene);
    for seed in seeds {
        let best = refined.first().map_or(f64::INFINITY, |best| best.misfit);
        if best <= CONVINCING && seed.miss > PROMISING.max(RIVAL_MISS * seeds[0].miss) {
            break;
        }
        let (view, is_decisive) = (scene.frame.view(seed.eye), seed.miss <= DECISIVE);
        let mut refine = |samples: &dyn Deref<Target = Samples>, judged: Judged| {
            if is_decisive {
                return Refined { view, judged, misfit: seed.miss, is_decisive };
            }
            let (samples, count) = (samples.deref(), samples.count() as f64);
            let loss = Loss::Huber(HUBER.min(HUBER_PER_MISS * seed.miss));
            let stopping = Stopping {
                least_gain: LEAST_GAIN,
                good_enough: count * scene.rounding.powi(2),
                hopeless: count * PLAUSIBLE.max(2.0 * best).powi(2),
                max_steps: MAX_STEPS,
            };
            let mut objective = OnSamples { refiner, samples, loss };
            let start = objective.at(view);
            let descent = descend(&mut objective, start, stopping);
            let losses = descent
                .state
                .residuals
                .iter()
                .map(|block| Loss::Huber(HUBER).of(block.squares()).0.sum());
            let view = descent.state.view.moved(&descent.last_step.unwrap_or_default());
            Refined { view, judged, misfit: (losses.sum::<f64>() / count).sqrt(), is_decisive }
        };
        let fold = (fold_samples.as_ref().map(|samples| refine(&samples, Judged::Forward)))
            .filter(|fold| fold.misfit <= PLAUSIBLE && is_fold(scene, &fold.view, fold.misfit));
        let next = fold.unwrap_or_else(|| refine(&samples, judged));
        if judged == Judged::Forward && is_collapsed(scene, &next.view) {
            continue;
        }
        refined.insert(refined.partition_point(|other| other.misfit <= next.misfit), next);
        drop_duplicates(&landmarks, refined, |item| (&item.view, item.misfit));
    }
}

pub(crate) fn is_convincing(refined: &[Refined], is_partial: bool) -> bool {
    let enough = if is_partial { CONVINCING_PART } else { CONVINCING };
    refined.first().is_some_and(|best| best.misfit <= enough)
}

/// Keeps the first of each group of items that are one view. `describe` gives a view and its misfit.
pub(crate) fn drop_duplicates<T>(
    landmarks: &Landmarks,
    items: &mut Vec<T>,
    describe: impl Fn(&T) -> (&View, f64),
) {
    let mut sightings = Vec::with_capacity(items.len());
    items.retain(|item| {
        let (view, misfit) = describe(item);
        let (sighting, near) =
            (landmarks.seen_in(view), (SAME_PER_MISFIT * misfit).clamp(SAME_EYE, BASIN));
        let is_new = sightings.iter().all(|other| !sighting.is_within(near, other));
        sightings.extend(is_new.then_some(sighting));
        is_new
    });
}
