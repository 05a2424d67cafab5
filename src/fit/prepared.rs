//! From a point list to samples that are ready for least squares: no outliers, each step clear of
//! the noise, and a parametrisation.

use super::noise::{Noise, difference};
use super::order::{closes, disorder};
use super::samples::{FEWEST_POINTS, Normalization, Point, Sample, distinct, quantile, step};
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

/// A point list that is ready for least squares. Lengths are in radii of the curve.
pub(super) struct PreparedList {
    /// The last sample of a loop is a copy of the first, with no weight.
    pub samples: Vec<Sample>,
    pub normalization: Normalization,
    pub noise: Noise,
    pub closed: bool,
    /// Positions among the samples, ascending.
    pub corners: Vec<usize>,
    /// The samples that start a step which no point supports, and what kind of step it is.
    pub guesses: Vec<(usize, GuessedStep)>,
    /// Indices in the list, ascending.
    pub outliers: Vec<usize>,
}

/// A step between two samples that no point supports.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum GuessedStep {
    /// Across a gap in the list.
    Gap,
    /// In place of the outliers that began the list.
    Start,
    /// In place of the outliers that ended it.
    End,
    /// From the last point to the first, where a loop was detected and not declared.
    Closing,
}

impl PreparedList {
    pub fn new(list: &Points) -> Result<Self> {
        let (mut samples, mut normalization) = distinct(list)?;
        if let Some(evidence) = disorder(list) {
            let cause = format_args!("the points are not in order along a curve: {evidence}");
            return Err(Error::input(
                cause,
                "list them in the order in which the curve passes through them",
            ));
        }
        let mut noise = Noise::of(&samples, list.dimension);
        let screen = list.sigma.map_or(0.0, |sigma| sigma / normalization.scale).max(noise.sigma);
        let outliers = outliers::remove(&mut samples, screen.max(CLEAN), list.points.len());
        if !outliers.is_empty() {
            noise = Noise::of(&samples, list.dimension);
        }
        let radius = normalization.normalise(&mut samples);
        (noise.sigma, noise.rounding) = (noise.sigma / radius, noise.rounding / radius);
        // Past what is credible, the differences were mostly shape.
        let credible = (samples.len() as f64 / ENOUGH_POINTS).powi(3);
        if noise.sigma > credible {
            (noise.sigma, noise.is_precise) = (credible * (credible / noise.sigma).max(0.3), false);
        }
        let least =
            LEAST_SIGMA.max(f64::EPSILON * normalization.centre.amax() / normalization.scale);
        let sigma =
            list.sigma.map_or(noise.sigma, |sigma| sigma / normalization.scale).max(least).min(1.0);
        (noise.sigma, noise.is_precise) = (sigma, noise.is_precise || sigma < CLEAN);

        let (tips, end) = ([samples[0].point, samples[samples.len() - 1].point], list.points.len());
        let ends_meet = (tips[0] - tips[1]).norm() < DISTINCT * sigma;
        let trailing = outliers.iter().rev().zip((0..end).rev()).take_while(|(a, b)| *a == b);
        let lost = [samples[0].first as usize, trailing.count()];
        pool(&mut samples, sigma);
        let closed = list.closed.unwrap_or(ends_meet || closes(&samples, lost[0] + lost[1]));
        if closed {
            // The copy of the first sample replaces a last one that is as good as the first.
            let (first, count) = (samples[0], samples.len());
            let twin = samples.pop_if(|last| {
                count > FEWEST_POINTS && are_alike(&first, last, sigma) || last.point == first.point
            });
            samples.push(Sample {
                first: twin.map_or(end as u32, |twin| twin.first),
                weight: 0.0,
                ..first
            });
        }
        parametrise(&mut samples, noise.is_precise);
        for side in [1, 0].into_iter().filter(|_| !closed) {
            let first = [0, (end - lost[1]) as u32][side];
            extend(&mut samples, side == 1, tips[side], lost[side], first);
        }
        let corners = corners::mark(&mut samples, closed, sigma);
        let mut prepared =
            Self { samples, normalization, noise, closed, corners, guesses: Vec::new(), outliers };
        prepared.list_guesses(lost, closed && list.closed.is_none() && !ends_meet);
        Ok(prepared)
    }

    /// Whether a sample ends a smooth stretch.
    pub fn is_end(&self, sample: usize) -> bool {
        let sample = if sample + 1 == self.samples.len() { 0 } else { sample };
        (sample == 0 && !self.closed) || self.corners.binary_search(&sample).is_ok()
    }

    fn list_guesses(&mut self, lost: [usize; 2], is_guessed_loop: bool) {
        let (samples, steps) = (&self.samples, self.samples.len() - 1);
        let square = |k: usize| step(samples, k.min(steps - 1)).norm_squared();
        for k in 0..steps {
            let around = || (k.saturating_sub(4)..steps.min(k + 5)).map(square).collect::<Vec<_>>();
            let limit = square(k) * GAP.powi(-2);
            let is_long = square(k.max(1) - 1) < limit || square(k + 1) < limit;
            let guess = match self.closed {
                false if k == 0 && lost[0] > 0 => GuessedStep::Start,
                false if k + 1 == steps && lost[1] > 0 => GuessedStep::End,
                _ if is_guessed_loop && samples[k + 1].first == samples[steps].first => {
                    GuessedStep::Closing
                }
                _ if is_long && quantile(&mut around(), 0.5) < limit => GuessedStep::Gap,
                _ => continue,
            };
            self.guesses.push((k, guess));
            self.corners.extend((guess == GuessedStep::Start).then_some(1));
            self.corners.extend((guess == GuessedStep::End).then_some(k));
        }
        self.corners.sort_unstable();
        self.corners.dedup();
    }
}

/// Carries an end on past its sample: straight on by a step for each outlier that was `lost` there,
/// or else from the middle of its pool towards the list's own `tip`.
fn extend(samples: &mut Vec<Sample>, is_last: bool, tip: Point, lost: usize, first: u32) {
    let count = samples.len();
    let [outer, next, inner] = [0, 1, 2].map(|k| samples[if is_last { count - 1 - k } else { k }]);
    let way = outer.point - inner.point;
    let beyond = lost as f32 + 0.5 * (outer.weight - 1.0);
    let mut share = f64::from(beyond / (outer.weight.midpoint(inner.weight) + next.weight));
    if lost == 0 {
        // The pool may have stood still, and its tip is one noisy point, so take the nearer.
        share = share.min((tip - outer.point).dot(&way) / way.norm_squared());
    }
    if share > 1e-3 {
        let (point, t) = (outer.point + way * share, outer.t + (outer.t - inner.t) * share);
        let sample = Sample { point, t, first, weight: f32::from(lost > 0) };
        samples.insert(if is_last { count } else { 0 }, sample);
    }
}

fn are_alike(a: &Sample, b: &Sample, sigma: f64) -> bool {
    let weight = f64::from(a.weight * b.weight / (a.weight + b.weight));
    (a.point - b.point).norm_squared() * weight < (DISTINCT * sigma).powi(2)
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
    let steps = 0..samples.len() - 1;
    let length = || steps.clone().map(|k| step(samples, k).norm()).sum::<f64>();
    let even = by_index.then(|| length() / steps.len() as f64);
    for k in steps {
        let span = even.unwrap_or_else(|| step(samples, k).norm().max(LEAST_SIGMA));
        samples[k + 1].t = samples[k].t + span;
    }
}
