//! Fits a smooth curve to measured points, with flexibility and noise found from the points.
//!
//! A [`survey`] comes first: it makes the points into a [`track`], checks their [`order`], drops
//! [`strays`], estimates the [`noise`], and finds the [`spacing`], [`pace`] and [`corners`] that
//! give a parameter. The [`smoother`] then fits a spline on the first [`knots`], while [`feet`]
//! corrects the parameter and [`refine`] adds knots. The [`summary`] is in the user's terms, with
//! its [`accuracy`] and [`slack`]. The scans along the points go through a [`sieve`].
//! `docs/fitting.md` describes the method.

mod accuracy;
mod banded;
mod corners;
mod feet;
mod knots;
mod noise;
mod order;
mod pace;
mod rational;
mod refine;
mod sieve;
mod slack;
mod smoother;
mod spacing;
mod span;
mod strays;
mod summary;
mod survey;
mod track;
mod trend;

#[cfg(test)]
mod tests;

pub(crate) use rational::fit_rational;

use crate::algebra::Number;
use crate::definition::{Points, Spline};
use crate::error::{Error, ErrorKind, Result};
use crate::path::Path;
use smoother::Smoother;
use survey::Survey;
use track::Point;

/// A spline fitted to a point list. Lengths are in the list's units.
#[derive(Clone, Debug)]
pub(crate) struct Fit {
    /// One piece for each span, with w = 1.
    pub path: Path,
    /// The index in the list, counted from 0, at which each piece starts, and the last one ends.
    pub breaks: Vec<f64>,
    /// The noise on one coordinate, as given or as estimated.
    pub sigma: f64,
    /// An estimate of the largest distance from the true curve, outside the reach of `slack`.
    pub accuracy: f64,
    /// The root-mean-square distance of the points from the curve, leaving out the outliers.
    pub rms: f64,
    /// The largest such distance.
    pub largest_residual: f64,
    /// The indices of the points that were left out, in order.
    pub outliers: Vec<usize>,
    /// How far off the curve may be where no point supports it: the nodes (position on the path,
    /// length) of a piecewise linear function that is zero outside them.
    pub slack: Vec<(f64, f64)>,
    /// More slack, in case a list that was taken for a loop has two ends after all.
    pub seam: Vec<(f64, f64)>,
    /// The stretches that no point supports, as positions on the path, in order: bridges across
    /// gaps, guessed ends, and the step that closes a guessed loop.
    pub unsupported: Vec<[f64; 2]>,
    pub warnings: Vec<String>,
    /// The spline's parameter at each break, and whether the curve has a corner there.
    knots: Vec<(f64, bool)>,
}

/// A point that had a say in the fit, with its foot on the curve and how far along that lies.
#[derive(Clone, Copy)]
struct Station {
    point: Point,
    foot: Point,
    along: f64,
}

/// Fits a cubic spline to noisy points, or a quintic one to clean points.
pub(crate) fn fit_spline(points: &Points) -> Result<Fit> {
    fit_surveyed(points, &mut Survey::new(points)?, None)
}

/// Also lists the `stations`, if asked. A closed curve's first station is also its last.
fn fit_surveyed(
    points: &Points,
    survey: &mut Survey,
    mut stations: Option<&mut Vec<Station>>,
) -> Result<Fit> {
    let attempt = if survey.is_precise { attempt::<6> } else { attempt::<4> };
    if let Some(fit) = attempt(points, survey, false, stations.as_deref_mut()) {
        return Ok(fit);
    }
    survey.tame();
    self::attempt::<4>(points, survey, true, stations).ok_or_else(|| {
        let fix = "remove points that lie far from the rest, or nearly on top of each other";
        Error::new(ErrorKind::GaveUp, "the points are too unevenly spaced to fit", fix)
    })
}

/// A spline with `N` coefficients to a span, unless it swings wide and there is another to try.
fn attempt<const N: usize>(
    points: &Points,
    survey: &Survey,
    is_last: bool,
    stations: Option<&mut Vec<Station>>,
) -> Option<Fit> {
    let (mut smoother, mut noise) = (Smoother::<N>::new(survey), survey.noise);
    smoother.seed_knots(&survey.gaps, noise.sigma);
    smoother.refine(&mut noise, !survey.is_even);
    if !smoother.is_sound() || (!is_last && smoother.swings(noise.sigma)) {
        return None;
    }
    if let Some(stations) = stations {
        stations.extend(smoother.parameters.iter().enumerate().filter_map(|(k, &along)| {
            let k = k % smoother.points.len();
            let (point, across) = (smoother.points[k], smoother.offsets[k].across);
            smoother.trusted[k].then(|| Station { point, foot: point - across.cast(), along })
        }));
    }
    Some(summary::summarize(points, survey, &smoother, noise))
}

impl Fit {
    /// The same curve as a clamped B-spline on [0, 1].
    pub fn spline(&self, dimension: usize) -> Spline {
        let degree = self.path.degree();
        let pieces: Vec<_> = self.path.pieces().collect();
        let mut knots = Vec::new();
        for (piece, &(value, is_corner)) in self.knots.iter().enumerate() {
            let is_end = piece == 0 || piece == pieces.len();
            let repeats = if is_end {
                degree + 1
            } else if is_corner {
                degree
            } else {
                1
            };
            knots.extend(std::iter::repeat_n((value, piece), repeats));
        }
        let width = |piece: &usize| self.knots[piece + 1].0 - self.knots[*piece].0;
        // A control point is the blossom, at its knots, of any piece that it bears on. The widest
        // piece has the least far to extrapolate.
        let control_point = |k: usize| {
            let borne = knots[k].1..knots[k + degree + 1].1;
            let piece = borne.max_by(|a, b| width(a).total_cmp(&width(b))).unwrap_or(0);
            let mut row = pieces[piece].to_vec();
            for level in 1..=degree {
                let u = (knots[k + level].0 - self.knots[piece].0) / width(&piece);
                for j in 0..=degree - level {
                    row[j] = if u == 1.0 { row[j + 1] } else { row[j] + (row[j + 1] - row[j]) * u };
                }
            }
            [row[0].x, row[0].y, row[0].z].map(Number::from)
        };

        Spline {
            dimension,
            degree,
            knots: knots.iter().map(|knot| knot.0.into()).collect(),
            control_points: (0..knots.len() - degree - 1).map(control_point).collect(),
            weights: Vec::new(),
        }
    }
}
