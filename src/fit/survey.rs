//! What can be learnt from a point list before any curve is fitted to it.

use super::corners::{self, Corner};
use super::noise::Noise;
use super::track::{FEWEST_TO_SCREEN, LONGEST_RUN, Track};
use super::{order, pace, spacing, strays};
use crate::definition::Points;
use crate::error::Result;

/// A list with more than this share of strays does not follow one curve.
const MOST_STRAYS: f64 = 0.2;
/// A curve under this many standard deviations long is a cloud.
const SHORTEST: f64 = 4.0;
/// Points whose noise is under this share of their spacing repay a spline of higher degree.
const PRECISE: f64 = 0.004;
/// A quintic needs six points, and one more to judge it by.
const FEWEST_FOR_QUINTIC: usize = 7;
/// Most searches for bumps.
const BUMP_ROUNDS: usize = 3;
/// Steps at an end whose mean stands for those that outliers have hidden.
const END_STEPS: usize = 4;

/// A track cleared of strays, with its spacing and a first estimate of its noise.
pub(super) struct Survey {
    pub track: Track,
    pub closed: bool,
    pub noise: Noise,
    /// Whether the points are clean enough for a quintic.
    pub is_precise: bool,
    /// Whether the points were taken at equal steps of a parameter, which then needs no correcting.
    pub is_even: bool,
    /// The step in the parameter from each point to the next. Steps add up to about the curve's
    /// length.
    pub steps: Vec<f64>,
    pub corners: Vec<Corner>,
    /// The steps that are gaps.
    pub gaps: Vec<usize>,
    /// The usual length of a step at each end.
    pub end_steps: [f64; 2],
}

impl Survey {
    pub fn new(list: &Points) -> Result<Self> {
        let mut track = Track::new(list)?;
        order::check(&track)?;
        let (noise, closed) = screen(&mut track, list)?;
        let (count, sigma) = (track.points.len(), noise.sigma);
        let mut steps = spacing::lengths(&track.points, sigma, closed);
        if list.sigma.is_none()
            && count >= FEWEST_TO_SCREEN
            && steps.iter().sum::<f64>() < SHORTEST * sigma
        {
            return Err(order::disorder("they scatter as widely as the curve is long"));
        }
        let mut corners = corners::find(&track, sigma, closed);
        let step_to = |corner: &Corner| corner.point.checked_sub(1).unwrap_or(count - 1);
        // Where points are missing the curve may as well have been round.
        corners.retain(|corner| track.strays_after(step_to(corner)) == 0);
        for corner in &corners {
            steps[step_to(corner)] = corner.way;
        }
        let gaps = spacing::gaps(&steps, sigma);
        let reach = END_STEPS.min(count - 1);
        let end_steps =
            [0, count - 1 - reach].map(|first| spacing::mean(&steps[first..first + reach]));
        // A quintic swings too wide across a gap.
        let is_precise = count >= FEWEST_FOR_QUINTIC
            && gaps.is_empty()
            && sigma < PRECISE * spacing::mean(&steps);
        let is_plain = corners.is_empty() && gaps.is_empty();
        let paced = &mut steps[..count - usize::from(!closed)];
        let is_even = is_plain && noise.is_even && pace::by_count(paced, |k| track.strays_after(k));
        if is_plain && !is_even && !is_precise {
            pace::by_speed(paced);
        }
        Ok(Self { track, closed, noise, is_precise, is_even, steps, corners, gaps, end_steps })
    }

    /// Falls back on a cubic in the centripetal parameter, which cannot swing far from the polygon.
    pub fn tame(&mut self) {
        let (points, count) = (&self.track.points, self.steps.len() - usize::from(!self.closed));
        let mut lengths = spacing::lengths(points, self.noise.sigma, self.closed);
        pace::by_root(&mut lengths[..count]);
        (self.steps, self.is_precise, self.is_even) = (lengths, false, false);
        self.corners.clear();
    }

    /// The length of curve that the strays at each end would have covered.
    pub fn overhang(&self) -> [f64; 2] {
        let lost = self.track.strays_outside(0, self.track.points.len() - 1);
        [0, 1].map(|end| if self.closed { 0.0 } else { lost[end] as f64 * self.end_steps[end] })
    }
}

/// Drops the strays, and on the way finds the noise and whether the curve is closed.
fn screen(track: &mut Track, list: &Points) -> Result<(Noise, bool)> {
    let count = track.points.len();
    let detours = strays::detours(&track.points);
    let (inner, suspects) = strays::split_off_ends(&detours, count);
    track.drop_strays(inner);
    let noise = Noise::of(track, list);
    // One outlier can hide another by spoiling the curve that it is judged against.
    for _ in 0..BUMP_ROUNDS {
        let spiky = track.drop_strays(&strays::spikes(track, noise.sigma));
        if !track.drop_strays(&strays::bumps(track, noise.sigma)) && !spiky {
            break;
        }
    }
    let mut loose = strays::loose_ends(track, noise.sigma, suspects);
    let closed = list.closed.unwrap_or_else(|| order::closes(track, &loose, noise.sigma));
    if closed {
        if track.points.first() == track.points.last() {
            track.remove(&[track.points.len() - 1]);
        }
        loose = strays::bumps_at_seam(&track.points, noise.sigma);
    }
    if track.drop_strays(&loose) {
        track.drop_strays(&strays::bumps(track, noise.sigma));
    }
    let dropped = track.strays.len().max(detours.len());
    if dropped > LONGEST_RUN && dropped as f64 > MOST_STRAYS * count as f64 {
        return Err(order::disorder("over a fifth of them jump away from their neighbours"));
    }
    Ok((noise, closed))
}
