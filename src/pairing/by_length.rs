//! Pairs a piece of the image with a stretch of the track by length, and moves the view to suit.
//!
//! At the true view, points at equal shares of the two projected lengths correspond. That pairing
//! does not depend on which points are near, so it draws a view in from much further away than
//! closest points can.

use super::residuals::{Residuals, linearize};
use super::signature::Signature;
use super::track::{Corner, Strand, even_steps, lengths_along};
use crate::camera::view::{POSE_UNKNOWNS, View};
use crate::lanes::{Lanes, WIDTH, gather};
use crate::monitor::Monitor;
use crate::optimize::descent::{Objective, Stopping, descend};
use crate::optimize::loss::Loss;
use crate::optimize::quadratic::{Quadratic, Step};
use nalgebra::{Vector3, Vector4};

/// An error in the lengths slides points along the curve, so that part of a residual counts less.
const ALONG: f64 = 0.3;
/// Residuals past this share of the piece's length count by their size, not its square.
const HUBER: f64 = 0.02;
/// Corners of the stretch that are projected, at most, for each point of the signature.
const CORNERS_PER_POINT: usize = 4;
/// A step that promises to remove less than this share of the cost is left to closest points.
const LEAST_GAIN: f64 = 0.05;

/// A polygon in space along which stretches are taken. A loop goes round twice, so that a stretch
/// may cross its seam.
pub(crate) struct Route {
    pub corners: Vec<Corner>,
    /// The corners' stations, kept apart for binary search.
    pub stations: Vec<f64>,
    /// Corners up to the end of the first lap.
    pub lap: usize,
    pub is_closed: bool,
}

impl Route {
    pub fn along(strand: &Strand) -> Self {
        let again =
            |corner: &Corner| Corner { station: corner.station + strand.length(), ..*corner };
        let second = strand.corners[1..].iter().map(again).filter(|_| strand.wraps);
        let corners: Vec<Corner> = strand.corners.iter().copied().chain(second).collect();
        let stations = corners.iter().map(|corner| corner.station).collect();
        Self { corners, stations, lap: strand.corners.len(), is_closed: strand.wraps }
    }

    /// An open route.
    pub fn through(corners: impl Iterator<Item = Corner>) -> Self {
        Self::along(&Strand { corners: corners.collect(), part: 0, is_closed: false, wraps: false })
    }

    /// The run between two stations, in `count` even steps.
    pub fn window(&self, [from, to]: [f64; 2], count: usize) -> Self {
        let step = (to - from) / count as f64;
        Self::through(even_steps(&self.stations, [from, step], count + 1).map(|(k, share)| {
            let [a, b] = [self.corners[k], self.corners[k + 1]];
            Corner {
                point: self.point((k, share)),
                station: a.station + (b.station - a.station) * share,
            }
        }))
    }

    /// The point at a share of the side that starts at corner `k`.
    #[inline(always)]
    pub fn point(&self, (k, share): (usize, f64)) -> Vector4<f64> {
        self.corners[k].point.lerp(&self.corners[k + 1].point, share)
    }

    /// The length of one lap.
    pub fn length(&self) -> f64 {
        self.stations[self.lap - 1] - self.stations[0]
    }
}

/// A view, with the stretch of a route that it is thought to show.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Guess {
    pub view: View,
    pub route: usize,
    /// The stations of the stretch, in ascending order.
    pub stretch: [f64; 2],
    /// Whether the signature runs from the second to the first.
    pub is_reversed: bool,
    /// The root-mean-square residual, in the image.
    pub misfit: f64,
}

pub(crate) struct ByLength<'a> {
    routes: &'a [Route],
    signature: &'a Signature,
    shadow: Vec<Vector3<f64>>,
    lengths: Vec<f64>,
    samples: Vec<Vector3<f64>>,
    residuals: Vec<Residuals>,
}

impl<'a> ByLength<'a> {
    pub fn new(routes: &'a [Route], signature: &'a Signature) -> Self {
        let (shadow, lengths, samples, residuals) = Default::default();
        Self { routes, signature, shadow, lengths, samples, residuals }
    }

    /// The best of `guesses` after `steps` steps each, best first: at most `count`, and no two alike.
    pub fn best(
        &mut self,
        guesses: &[Guess],
        steps: usize,
        count: usize,
        monitor: &Monitor,
    ) -> Vec<Guess> {
        let stopping = Stopping {
            least_gain: LEAST_GAIN,
            good_enough: 0.0,
            hopeless: f64::INFINITY,
            max_steps: steps,
        };
        let mut refined: Vec<Guess> = (guesses.iter())
            .take_while(|_| !monitor.is_cancelled())
            .filter_map(|guess| {
                let start = self.measure(*guess)?;
                Some(descend(self, start, stopping).state.0)
            })
            .collect();
        refined.sort_by(|a, b| a.misfit.total_cmp(&b.misfit));
        let mut distinct: Vec<Guess> = Vec::with_capacity(count);
        for guess in refined {
            if distinct.len() < count && distinct.iter().all(|other| !self.are_alike(&guess, other))
            {
                distinct.push(guess);
            }
        }
        distinct
    }

    /// Whether closest points would lead two guesses to the same view.
    fn are_alike(&self, a: &Guess, b: &Guess) -> bool {
        /// Ends this near, as a share of the stretch, are little more than a step of the search apart.
        const SAME_END: f64 = 0.08;
        /// Poses that differ by a turn of under 20°, whose cosine this is, lead to the same view.
        const SAME_TURN: f64 = 0.94;
        let route = &self.routes[a.route];
        let period = if route.is_closed { route.length() } else { f64::MAX };
        let is_near = |end: usize| {
            let apart = (a.stretch[end] - b.stretch[end]).abs() % period;
            apart.min(period - apart) <= SAME_END * (a.stretch[1] - a.stretch[0])
        };
        let is_turned = a.view.is_turned_from(&b.view, SAME_TURN);
        a.route == b.route
            && a.is_reversed == b.is_reversed
            && is_near(0)
            && is_near(1)
            && !is_turned
    }

    /// `None` if the stretch is not all in sight.
    fn measure(&mut self, guess: Guess) -> Option<(Guess, Quadratic)> {
        let (route, signature) = (&self.routes[guess.route], self.signature);
        let (matrix, count) = (guess.view.matrix(), signature.points.len());
        let [(first, from), (last, to)] = guess.stretch.map(|station| {
            let (k, share) =
                even_steps(&route.stations, [station, 0.0], 1).next().unwrap_or_default();
            (k, route.point((k, share)))
        });
        let stride = (last - first).div_ceil(CORNERS_PER_POINT * count).max(1);
        let inner =
            route.corners[first + 1..=last].iter().step_by(stride).map(|corner| corner.point);
        let side = (matrix * from).w;
        self.shadow.clear();
        for point in [from].into_iter().chain(inner).chain([to]) {
            let point = matrix * point;
            let shadow = point.xyz() * (1.0 / point.w);
            let is_seen = point.w * side > 0.0 && !(guess.view.has_front() && shadow.z >= 0.0);
            self.shadow.push(is_seen.then_some(shadow)?);
        }
        if guess.is_reversed {
            self.shadow.reverse();
        }
        lengths_along(&self.shadow, &mut self.lengths);
        let step = self.lengths[self.lengths.len() - 1] / signature.steps() as f64;
        let sample = |(k, share): (usize, f64)| self.shadow[k].lerp(&self.shadow[k + 1], share);
        self.samples.clear();
        self.samples.extend(even_steps(&self.lengths, [0.0, step], count).map(sample));

        self.residuals.clear();
        for first in (0..count).step_by(WIDTH) {
            let shadow = gather(&self.samples[first..], |&point| point);
            let image = gather(&signature.points[first..], |&point| point);
            let tangent =
                [0, 1].map(|axis| Lanes::from_fn(|lane| signature.tangent(first + lane)[axis]));
            let residuals = Residuals::between(shadow, [image[0], image[1]], tangent);
            self.residuals.push(residuals.scaled_along(ALONG));
        }
        // So few pairs cannot fix a focal length.
        let unknowns = guess.view.unknowns().min(POSE_UNKNOWNS);
        let loss = Loss::Huber(HUBER * signature.length);
        let (cost, quadratic) = linearize(&self.residuals, &guess.view, unknowns, loss);
        Some((Guess { misfit: (cost / count as f64).sqrt(), ..guess }, quadratic))
    }
}

impl Objective for ByLength<'_> {
    type State = (Guess, Quadratic);
    type Step = Step;

    fn cost(&self, state: &Self::State) -> f64 {
        state.0.misfit.powi(2)
    }

    fn propose(&mut self, state: &Self::State, damping: f64) -> Option<(Step, f64)> {
        /// A rough start needs some damping at once, and has no steps to spare for finding that out.
        const LEAST_DAMPING: f64 = 1e-4;
        state.1.propose(LEAST_DAMPING + 100.0 * damping)
    }

    fn take(&mut self, state: &Self::State, step: &Step) -> Option<Self::State> {
        self.measure(Guess { view: state.0.view.moved(step), ..state.0 })
    }
}

/// The lengths of the stretches that are tried, as shares of a route, from `longest` down.
pub(crate) fn stretch_shares(
    route: &Route,
    [shortest, longest]: [f64; 2],
) -> impl Iterator<Item = f64> {
    /// Each stretch is about a seventh shorter than the one before, which closest points can make
    /// up.
    const RATIO: f64 = 1.15;
    /// A stretch of fewer sides is too plain to be told from others.
    const FEWEST_SIDES: f64 = 8.0;
    /// The shortest stretch that is tried: ten seconds of an hour's track.
    const LEAST_SHARE: f64 = 1.0 / 400.0;
    let least = (FEWEST_SIDES / route.lap as f64).clamp(LEAST_SHARE, 1.0).max(shortest.min(1.0));
    std::iter::successors(Some(longest.clamp(least, 1.0)), |share| Some(share / RATIO))
        .take_while(move |&share| share >= least)
}
