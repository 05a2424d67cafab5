//! Candidates for a whole camera. The search is still for the eye.
//!
//! From a trial viewpoint the space curve is a curve on the sphere of directions, and so is the
//! photograph. From the true one they are congruent. So each is flattened about its own centre and
//! sampled by length, and one complex dot product then scores the match and gives the roll.

mod correlation;
mod shortlist;
mod target;
mod viewpoints;

use crate::camera::view::{Model, Optics};
use crate::lanes::WIDTH;
use crate::monitor::Monitor;
use crate::pairing::by_length::{Guess, Route, stretch_shares};
use crate::pairing::signature::Signature;
use correlation::Sequence;
use nalgebra::Matrix3;
use rayon::prelude::*;
use shortlist::{Likeness, Shortlist};
use std::sync::LazyLock;
use target::Target;
use viewpoints::{Sight, directions};

/// Viewpoints all around, about 16° apart. Pairing by length closes that gap.
static AROUND: LazyLock<Vec<Matrix3<f64>>> = LazyLock::new(|| directions(160, 2.0).collect());
/// From infinitely far, half of the sphere is enough: the view from behind is the mirror image.
static ABOVE: LazyLock<Vec<Matrix3<f64>>> = LazyLock::new(|| directions(100, 1.0).collect());
/// Viewpoints that one task takes. It is fixed, so that the result does not depend on the threads.
const TASK: usize = 25;
/// The best matches of one whole curve that are refined. Neighbouring viewpoints take several each.
const KEPT_OF_ONE: usize = 20;
/// The best matches that are refined for each of many walks, whose number makes up for fewer.
const KEPT_OF_EACH: usize = 6;
/// A trial eye stays this many radii from the centre, so that all of the curve is before it.
const NEAREST: f64 = 1.25;
/// Sides of the polygon that stands for a stretch and its next few steps.
const WINDOW_SIDES: usize = 39;
/// The search from nearby is dear, and tries no stretch shorter than this share of its route.
const SHORTEST_NEARBY: f64 = 1.0 / 150.0;

/// Up to `count` poses that show all of a route as `signature`, best first.
pub(crate) fn whole(
    routes: &[Route],
    signature: &Signature,
    optics: Optics,
    count: usize,
    monitor: &Monitor,
) -> Vec<Guess> {
    let (target, mut likenesses) = (Target::new(signature, optics, monitor), Vec::new());
    for (index, route) in routes.iter().enumerate() {
        let starts = if route.is_closed { signature.points.len() } else { 1 };
        let mut shortlist =
            Shortlist::new(if routes.len() > 1 { KEPT_OF_EACH } else { KEPT_OF_ONE });
        look_around(&target, route, index, [starts, signature.steps()], &mut shortlist);
        likenesses.extend(shortlist.into_best());
    }
    target.refine(routes, &likenesses, count)
}

/// Up to `count` poses that show a stretch of a route as `signature`, best first. `shares` limits
/// the stretches' lengths.
///
/// The viewpoints are infinitely far, so that one projection serves every stretch. Perspective
/// comes in when the best are refined.
pub(crate) fn stretches_from_afar(
    routes: &[Route],
    signature: &Signature,
    optics: Optics,
    shares: [f64; 2],
    count: usize,
    monitor: &Monitor,
) -> Vec<Guess> {
    let (target, mut likenesses) = (Target::new(signature, optics, monitor), Vec::new());
    for (index, route) in routes.iter().enumerate() {
        let shares: Vec<f64> = stretch_shares(route, shares).collect();
        let tasks = ABOVE.par_chunks(TASK).map(|some| slide(&target, route, index, &shares, some));
        let merge =
            |a: Vec<Shortlist>, b: Vec<_>| a.into_iter().zip(b).map(|(a, b)| a.merged(b)).collect();
        let lists = tasks.collect::<Vec<_>>().into_iter().reduce(merge).unwrap_or_default();
        likenesses.extend(lists.into_iter().flat_map(Shortlist::into_best));
    }
    target.refine(routes, &likenesses, count)
}

/// [`stretches_from_afar`], but from the distance that the signature's angular size gives. That
/// takes a projection for every few stretches, and finds those that reach far in depth.
pub(crate) fn stretches_from_nearby(
    routes: &[Route],
    signature: &Signature,
    optics: Optics,
    [shortest, longest]: [f64; 2],
    count: usize,
    monitor: &Monitor,
) -> Vec<Guess> {
    let (target, mut likenesses) = (Target::new(signature, optics, monitor), Vec::new());
    let steps = signature.steps() + WIDTH - 1;
    for (index, route) in routes.iter().enumerate() {
        let best = |share: f64| {
            let step = share * route.length() / signature.steps() as f64;
            let spare = route.length() - if route.is_closed { 0.0 } else { step * steps as f64 };
            let windows = (spare / (step * (WIDTH - 1) as f64)).ceil().max(1.0);
            let mut shortlist = Shortlist::of_stretches(share, route.length());
            for window in 0..=windows as usize {
                let from = route.stations[0] + spare.max(0.0) * window as f64 / windows;
                let window = route.window([from, from + step * steps as f64], WINDOW_SIDES);
                look_around(&target, &window, index, [WIDTH, steps], &mut shortlist);
            }
            shortlist.into_best()
        };
        let shares: Vec<f64> =
            stretch_shares(route, [shortest.max(SHORTEST_NEARBY), longest]).collect();
        likenesses.extend(shares.into_par_iter().map(best).collect::<Vec<_>>().concat());
    }
    target.refine(routes, &likenesses, count)
}

/// Looks at a route from all around, cuts it into `steps`, and compares the first `starts` runs of
/// those with the target.
fn look_around(
    target: &Target,
    route: &Route,
    index: usize,
    [starts, steps]: [usize; 2],
    shortlist: &mut Shortlist,
) {
    if target.monitor.is_cancelled() {
        return;
    }
    let (mut sight, mut sequence, signature) =
        (Sight::new(route), Sequence::default(), target.signature);
    let share = signature.steps() as f64 / steps as f64;
    for axes in AROUND.iter() {
        let distance = match target.optics.model {
            Model::Orthographic => f64::INFINITY,
            _ => (share.sqrt() * sight.spread(axes) / target.template.spread)
                .max(NEAREST * sight.radius),
        };
        sight.look(axes, distance);
        let step = sight.lap_length() / steps as f64;
        sight.sample(step, starts + signature.points.len(), &mut sequence);
        target.template.peaks(&mut sequence, starts, [shortlist.least, f64::INFINITY], |peak| {
            let stretch = sight.stretch(peak.start, signature.steps());
            shortlist.push(Likeness { peak, axes, route: index, stretch });
        });
    }
}

/// For each length, the stretches of a route that look most like the target from these directions.
fn slide(
    target: &Target,
    route: &Route,
    index: usize,
    shares: &[f64],
    directions: &'static [Matrix3<f64>],
) -> Vec<Shortlist> {
    let (mut sight, mut sequence, signature) =
        (Sight::new(route), Sequence::default(), target.signature);
    let mut lists: Vec<_> =
        shares.iter().map(|&share| Shortlist::of_stretches(share, route.length())).collect();
    for axes in directions.iter().take_while(|_| !target.monitor.is_cancelled()) {
        sight.look(axes, f64::INFINITY);
        for (share, list) in shares.iter().zip(&mut lists) {
            let step = share * sight.lap_length() / signature.steps() as f64;
            let spare = if route.is_closed { 1.0 } else { 1.0 - share } / share;
            let starts = (spare * signature.steps() as f64).round() as usize + 1;
            sight.sample(step, starts + signature.points.len(), &mut sequence);
            target.template.peaks(&mut sequence, starts, [list.least; 2], |peak| {
                let stretch = sight.stretch(peak.start, signature.steps());
                list.push(Likeness { peak, axes, route: index, stretch });
            });
        }
    }
    lists
}
