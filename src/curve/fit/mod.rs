//! Fits a smooth curve to measured points, with flexibility and noise found from the points.
//!
//! The points are made into a [`track`], checked for [`order`], and cleared of [`strays`]. Their
//! [`spacing`] gives a first parameter. The [`smoother`] then fits a spline while [`refine`] adds
//! knots, and [`summary`] says how far the result can be trusted. `docs/fitting.md` has the method.

mod banded;
mod corners;
mod knots;
mod noise;
mod order;
mod pace;
mod rational;
mod refine;
mod smoother;
mod spacing;
mod span;
mod strays;
mod summary;
mod survey;
mod track;
mod trend;

pub(crate) use rational::{RationalFit, fit_rational};

use super::{Path, Points, Spline};
use crate::Result;
use crate::algebra::Number;
use smoother::Smoother;
use survey::Survey;
use track::{Frame, Point};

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
    let survey = Survey::new(points)?;
    Ok(if survey.is_precise { fit::<6>(points, &survey).0 } else { fit::<4>(points, &survey).0 })
}

/// A fit with its stations, in the track's frame. A closed curve's first station is also its last.
fn fit_with_stations(points: &Points) -> Result<(Fit, Frame, Vec<Station>)> {
    fn keep_stations<const N: usize>((fit, smoother): (Fit, Smoother<N>)) -> (Fit, Vec<Station>) {
        let station = |(k, &along): (usize, &f64)| {
            let k = k % smoother.points.len();
            let (point, across) = (smoother.points[k], smoother.offsets[k].across);
            smoother.trusted[k].then(|| Station { point, foot: point - across.cast(), along })
        };
        (fit, smoother.parameters.iter().enumerate().filter_map(station).collect())
    }
    let survey = Survey::new(points)?;
    let (fit, stations) = if survey.is_precise {
        keep_stations(fit::<6>(points, &survey))
    } else {
        keep_stations(fit::<4>(points, &survey))
    };
    Ok((fit, survey.track.frame, stations))
}

fn fit<'a, const N: usize>(points: &Points, survey: &'a Survey) -> (Fit, Smoother<'a, N>) {
    let (mut smoother, mut noise) = (Smoother::new(survey), survey.noise);
    smoother.seed_knots(&survey.gaps, noise.sigma);
    smoother.refine(&mut noise, !survey.is_even);
    (summary::summarize(points, survey, &smoother, noise), smoother)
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
