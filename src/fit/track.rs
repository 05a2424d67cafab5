//! From a point list to samples that are ready for least squares: no outliers, each step clear of
//! the noise, and a first parametrisation.

use super::noise::{Noise, difference};
use super::order::{closes, disorder};
use super::samples::{FEWEST_POINTS, Frame, Point, Sample, distinct, quantile};
use super::{corners, outliers};
use crate::definition::Points;
use crate::error::{Error, Result};

/// The least noise assumed, as a share of the curve's size. The normal equations resolve no more.
const LEAST_SIGMA: f64 = 1e-10;
/// Under this share of the curve's size, noise is the rounding of clean points.
const CLEAN: f64 = 1e-5;
/// Few points cannot tell noise from bends. It takes this many to show noise as wide as the curve,
/// and the noise that fewer can show falls with the cube of their number.
const ENOUGH_POINTS: f64 = 120.0;
/// Neighbours are pooled unless their distance is this many standard deviations.
const DISTINCT: f64 = 5.0;
/// With this many samples, chords are as good a parametrisation as any.
const DENSE: usize = 20_000;
/// A gap is a step this many times as long as most of those around it.
const GAP: f64 = 10.0;

/// Lengths are in the frame's units, in which the curve's radius is 1.
pub(super) struct Track {
    /// The last sample of a loop is a copy of the first, with no weight.
    pub samples: Vec<Sample>,
    pub frame: Frame,
    pub noise: Noise,
    pub closed: bool,
    /// Positions among the samples, ascending.
    pub corners: Vec<usize>,
    /// The samples that start a step which no point supports, and what kind of step it is.
    pub guesses: Vec<(usize, Guess)>,
    /// Indices in the list, ascending.
    pub outliers: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Guess {
    Gap,
    Start,
    End,
    Closing,
}

impl Track {
    pub fn new(list: &Points) -> Result<Self> {
        let (mut samples, mut frame) = distinct(list)?;
        if let Some(evidence) = disorder(list) {
            return Err(Error::input(
                format_args!("the points are not in order along a curve: {evidence}"),
                "list them in the order in which the curve passes through them",
            ));
        }
        let mut noise = Noise::of(&samples, list.dimension);
        let screen = list.sigma.map_or(0.0, |sigma| sigma / frame.scale).max(noise.sigma);
        let outliers = outliers::remove(&mut samples, screen.max(CLEAN), list.points.len());
        if !outliers.is_empty() {
            noise = Noise::of(&samples, list.dimension);
        }
        let radius = frame.normalise(&mut samples);
        (noise.sigma, noise.rounding) = (noise.sigma / radius, noise.rounding / radius);
        let credible = (samples.len() as f64 / ENOUGH_POINTS).powi(3);
        if noise.sigma > credible {
            (noise.sigma, noise.is_precise) = (credible * (credible / noise.sigma).max(0.3), false);
        }
        let least = LEAST_SIGMA.max(f64::EPSILON * frame.centre.amax() / frame.scale);
        noise.sigma =
            list.sigma.map_or(noise.sigma, |sigma| sigma / frame.scale).max(least).min(1.0);
        noise.is_precise |= noise.sigma < CLEAN;

        let ends_meet =
            (samples[0].point - samples[samples.len() - 1].point).norm() < DISTINCT * noise.sigma;
        let is_kept = |index: &usize| outliers.binary_search(index).is_err();
        let indices = 0..list.points.len();
        let lost =
            [indices.clone().position(|k| is_kept(&k)), indices.rev().position(|k| is_kept(&k))];
        let lost = lost.map(|count| count.unwrap_or(0));
        let tips = [samples[0].point, samples[samples.len() - 1].point];
        pool(&mut samples, noise.sigma);
        let closed =
            list.closed.unwrap_or_else(|| ends_meet || closes(&samples, lost[0] + lost[1]));
        let (corners, guesses) = (Vec::new(), Vec::new());
        let mut track = Self { samples, frame, noise, closed, corners, guesses, outliers };
        let end = list.points.len() as u32;
        if closed {
            track.close(end);
        }
        parametrise(&mut track.samples, noise.is_precise);
        if !closed {
            track.extend(tips, lost, end);
        }
        track.corners = corners::mark(&mut track.samples, closed, noise.sigma);
        track.list_guesses(lost, list.closed.is_none() && !ends_meet);
        Ok(track)
    }

    /// Whether a sample ends a smooth stretch.
    pub fn is_end(&self, sample: usize) -> bool {
        let sample = if sample + 1 == self.samples.len() { 0 } else { sample };
        (sample == 0 && !self.closed) || self.corners.binary_search(&sample).is_ok()
    }

    /// Ends the samples with a copy of the first, which replaces a last one that is as good as that.
    fn close(&mut self, end: u32) {
        let (first, count) = (self.samples[0], self.samples.len());
        if count > 3 && are_alike(&first, &self.samples[count - 1], self.noise.sigma) {
            self.samples[count - 1].point = first.point;
            self.samples[count - 1].weight = 0.0;
        } else {
            self.samples.push(Sample { first: end, weight: 0.0, ..first });
        }
    }

    /// Carries each end on past its sample: straight on by a step for each outlier that was `lost`
    /// there, or else from the middle of its pool as far as the list's own tip.
    fn extend(&mut self, tips: [Point; 2], lost: [usize; 2], end: u32) {
        for side in [1, 0] {
            let last = self.samples.len() - 1;
            let inward = |k: usize| self.samples[if side == 0 { k } else { last - k }];
            let (outer, inner) = (inward(0), inward(2.min(last)));
            let (way, span) = (outer.point - inner.point, outer.t - inner.t);
            let share = if lost[side] > 0 {
                let beyond = lost[side] as f64 + 0.5 * f64::from(outer.weight - 1.0);
                beyond / f64::from(outer.weight.midpoint(inner.weight) + inward(1).weight)
            } else {
                // The tip is one noisy point, and even steps are a guess, so take the nearer.
                let even =
                    (outer.weight - 1.0) / (outer.weight + inner.weight + 2.0 * inward(1).weight);
                let seen = (tips[side] - outer.point).dot(&way) + self.noise.sigma * way.norm();
                f64::from(even).min(seen / way.norm_squared())
            };
            if share > 0.0 {
                let (point, t) = (outer.point + way * share, outer.t + span * share);
                let weight = f32::from(lost[side] > 0);
                let first = [0, end - lost[1] as u32][side];
                self.samples.insert(side * (last + 1), Sample { point, t, first, weight });
            }
        }
    }

    fn list_guesses(&mut self, lost: [usize; 2], is_closing_guessed: bool) {
        let (samples, steps) = (&self.samples, self.samples.len() - 1);
        let square = |k: usize| (samples[k + 1].point - samples[k].point).norm_squared();
        let is_gap = |k: usize| {
            let around = || (k.saturating_sub(4)..steps.min(k + 5)).map(square).collect::<Vec<_>>();
            let limit = square(k) * GAP.powi(-2);
            (square(k.max(1) - 1) < limit || square((k + 1).min(steps - 1)) < limit)
                && quantile(&mut around(), 0.5) < limit
        };
        for k in 0..steps {
            let guess = match (self.closed, k == 0, k + 1 == steps) {
                (false, true, _) if lost[0] > 0 => Guess::Start,
                (false, _, true) if lost[1] > 0 => Guess::End,
                (true, ..)
                    if is_closing_guessed && samples[k + 1].first == samples[steps].first =>
                {
                    Guess::Closing
                }
                _ if is_gap(k) => Guess::Gap,
                _ => continue,
            };
            self.guesses.push((k, guess));
            self.corners.extend((guess == Guess::Start).then_some(1));
            self.corners.extend((guess == Guess::End).then_some(k));
        }
        self.corners.sort_unstable();
        self.corners.dedup();
    }
}

fn are_alike(a: &Sample, b: &Sample, sigma: f64) -> bool {
    let (first, second) = (f64::from(a.weight), f64::from(b.weight));
    (a.point - b.point).norm_squared() * first * second
        < (DISTINCT * sigma).powi(2) * (first + second)
}

/// Replaces neighbours that noise cannot tell apart by their mean, pair by pair, until none are
/// left. Crowded points and standing still then add no length.
fn pool(samples: &mut Vec<Sample>, sigma: f64) {
    for _ in 0..u32::BITS {
        let (count, mut is_fresh) = (samples.len(), false);
        let mut spare = count.saturating_sub(FEWEST_POINTS);
        samples.dedup_by(|next, kept| {
            is_fresh = !is_fresh && spare > 0 && are_alike(kept, next, sigma);
            if is_fresh {
                (kept.weight, spare) = (kept.weight + next.weight, spare - 1);
                kept.point += (next.point - kept.point) * f64::from(next.weight / kept.weight);
            }
            is_fresh
        });
        if samples.len() == count {
            break;
        }
    }
}

/// By the length of the chords, or by the index if precise points are smoother in that, as a
/// formula's samples are.
fn parametrise(samples: &mut [Sample], is_precise: bool) {
    let roughness = |by_index: bool| -> f64 {
        samples.windows(5).map(|window| difference::<5>(window, by_index).norm()).sum()
    };
    let by_index = is_precise && samples.len() < DENSE && roughness(true) < roughness(false);
    let chord = |samples: &[Sample], k: usize| (samples[k].point - samples[k - 1].point).norm();
    let steps = 1..samples.len();
    let even = by_index
        .then(|| steps.clone().map(|k| chord(samples, k)).sum::<f64>() / steps.len() as f64);
    for k in steps {
        samples[k].t =
            samples[k - 1].t + even.unwrap_or_else(|| chord(samples, k).max(LEAST_SIGMA));
    }
}
