//! What can be learnt from a point list before any curve is fitted to it.

use super::super::Points;
use super::noise::{Freedom, median_offset};
use super::refine::Noise;
use super::track::{FEWEST_POINTS, Track};
use super::{order, spacing, strays};
use crate::Result;

/// The least noise assumed, as a share of the curve's size: the normal equations resolve no more.
const LEAST_SIGMA: f64 = 1e-12;
/// Points are flat when their distance from a plane is under this share of their other scatter.
const FLATNESS: f64 = 0.3;
/// The first estimate of the noise is seldom too small by more than this factor.
const FIRST_ESTIMATE_DOUBT: f64 = 1.6;
/// A list with more than this share of strays does not follow one curve.
const MOST_STRAYS: f64 = 0.3;
/// Points whose noise is under this share of their spacing repay a spline of higher degree.
const PRECISE: f64 = 0.004;
/// Shorter lists are fitted by a cubic, and none of their points is called a stray.
const FEWEST_TO_SCREEN: usize = 12;
/// Steps at an end whose mean stands for those that outliers have hidden.
const END_STEPS: usize = 4;

/// A track cleared of strays, with its spacing and a first estimate of its noise.
pub(super) struct Survey {
    pub track: Track,
    pub closed: bool,
    pub noise: Noise,
    /// The length of curve from each point to the next.
    pub steps: Vec<f64>,
    /// The steps that are gaps.
    pub gaps: Vec<usize>,
    /// The places of the points dropped as strays, in order.
    pub strays: Vec<usize>,
}

impl Survey {
    pub fn new(list: &Points) -> Result<Self> {
        let mut track = Track::new(list)?;
        order::check(&track.points)?;
        let mut strays = Vec::new();
        let mut screen = |track: &mut Track, found: &[usize]| {
            let count = track.points.len();
            if count >= FEWEST_TO_SCREEN && count - found.len() > FEWEST_POINTS {
                strays.extend(found.iter().map(|&k| track.places[k] as usize));
                track.remove(found);
            }
        };
        let detours = strays::detours(&track.points);
        if track.points.len() >= FEWEST_TO_SCREEN
            && detours.len() as f64 > MOST_STRAYS * track.points.len() as f64
        {
            return Err(order::disorder("too many of them jump away from their neighbours"));
        }
        let (inner, suspects) = strays::split_off_ends(&detours, track.points.len());
        screen(&mut track, inner);
        let noise = first_noise(&track, list);
        let spikes = strays::spikes(&track.points, noise.sigma);
        screen(&mut track, &spikes);
        let count = track.points.len();
        let loose = strays::loose_ends(&track.points, noise.sigma, suspects);
        let missing = strays::split_off_ends(&loose, count).1.iter().sum();
        screen(&mut track, &loose);
        let closed =
            list.closed.unwrap_or_else(|| order::closes(&track.points, noise.sigma, missing));
        if closed && track.points.first() == track.points.last() {
            track.remove(&[track.points.len() - 1]);
        }
        strays.sort_unstable();
        let steps = spacing::steps(&track.points, noise.sigma, closed);
        let gaps = spacing::gaps(&steps, noise.sigma);
        Ok(Self { track, closed, noise, steps, gaps, strays })
    }

    /// Whether the points are clean enough for a quintic. That swings too wide across a gap.
    pub fn is_precise(&self) -> bool {
        let mean_step = self.steps.iter().sum::<f64>() / self.steps.len() as f64;
        self.steps.len() >= FEWEST_TO_SCREEN
            && self.gaps.is_empty()
            && self.noise.sigma < PRECISE * mean_step
    }

    /// How many strays were dropped from before the first point, and from after the last.
    pub fn lost_at_ends(&self) -> [usize; 2] {
        if self.closed {
            return [0, 0];
        }
        let places = &self.track.places;
        let before = |place: u32| self.strays.partition_point(|&stray| stray < place as usize);
        [before(places[0]), self.strays.len() - before(places[places.len() - 1])]
    }

    /// The length of curve that those strays would have covered.
    pub fn overhang(&self) -> [f64; 2] {
        let steps = &self.steps[..self.steps.len() - 1];
        let count = END_STEPS.min(steps.len());
        let ends = [&steps[..count], &steps[steps.len() - count..]];
        let lost = self.lost_at_ends();
        [0, 1].map(|end| lost[end] as f64 * ends[end].iter().sum::<f64>() / count as f64)
    }
}

fn first_noise(track: &Track, list: &Points) -> Noise {
    let offset = median_offset(&track.points);
    let least = LEAST_SIGMA.max(track.frame.rounding());
    let is_flat = list.dimension == 2 || track.thickness() <= FLATNESS * offset;
    let freedom = if is_flat { Freedom::Plane } else { Freedom::Space };
    if let Some(given) = list.sigma {
        let sigma = (given / track.frame.scale).clamp(least, 1.0);
        return Noise { sigma, bounds: (sigma, sigma), freedom };
    }
    let sigma = (offset / freedom.median_distance()).max(least);
    Noise { sigma, bounds: (least, FIRST_ESTIMATE_DOUBT * sigma), freedom }
}
