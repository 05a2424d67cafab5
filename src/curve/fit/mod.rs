//! Fits a smooth curve to measured points, with flexibility and noise found from the points.
//!
//! The points are made into a [`track`], checked for [`order`], and cleared of [`strays`]. Their
//! [`spacing`] gives a first parameter. The [`smoother`] then fits a spline while [`refine`] adds
//! knots, and [`summary`] says how far the result can be trusted. `docs/fitting.md` has the method.

mod banded;
mod noise;
mod order;
mod rational;
mod refine;
mod smoother;
mod spacing;
mod span;
mod strays;
mod summary;
mod survey;
mod track;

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
    /// The spline's parameter at each break.
    knots: Vec<f64>,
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
    Ok(if survey.is_precise() { fit::<6>(points, &survey).0 } else { fit::<4>(points, &survey).0 })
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
    let (fit, stations) = if survey.is_precise() {
        keep_stations(fit::<6>(points, &survey))
    } else {
        keep_stations(fit::<4>(points, &survey))
    };
    Ok((fit, survey.track.frame, stations))
}

fn fit<'a, const N: usize>(points: &Points, survey: &'a Survey) -> (Fit, Smoother<'a, N>) {
    let mut smoother = Smoother::new(&survey.track.points, &survey.steps, survey.closed);
    let mut noise = survey.noise;
    smoother.overhang = survey.overhang();
    smoother.seed_knots(&survey.gaps);
    smoother.refine(&mut noise);
    (summary::summarize(points, survey, &smoother, noise), smoother)
}

impl Fit {
    /// The same curve as a clamped B-spline on [0, 1].
    pub fn spline(&self, dimension: usize) -> Spline {
        let degree = self.path.degree();
        let pieces: Vec<_> = self.path.pieces().collect();
        let knot = |k: usize| self.knots[k.saturating_sub(degree).min(pieces.len())];
        let width = |piece: &usize| self.knots[piece + 1] - self.knots[*piece];
        // A control point is the blossom, at its knots, of any piece that it bears on. The widest
        // piece has the least far to extrapolate.
        let control_point = |k: usize| {
            let borne = k.saturating_sub(degree)..=k.min(pieces.len() - 1);
            let piece = borne.max_by(|a, b| width(a).total_cmp(&width(b))).unwrap_or(0);
            let mut row = pieces[piece].to_vec();
            for level in 1..=degree {
                let u = (knot(k + level) - self.knots[piece]) / width(&piece);
                for j in 0..=degree - level {
                    row[j] = if u == 1.0 { row[j + 1] } else { row[j] + (row[j + 1] - row[j]) * u };
                }
            }
            [row[0].x, row[0].y, row[0].z].map(Number::from)
        };
        let count = pieces.len() + degree;
        Spline {
            dimension,
            degree,
            knots: (0..=count + degree).map(|k| knot(k).into()).collect(),
            control_points: (0..count).map(control_point).collect(),
            weights: Vec::new(),
        }
    }
}
