//! Fits one rational curve of a given degree.
//!
//! A spline fit comes first. It names the outliers and gives each other point a foot and a place
//! along the curve. Several starts then descend on a sample of those feet, since the distance to a
//! rational curve has many local minima, and the best is finished on the points themselves.

mod descent;
mod form;

use super::survey::Survey;
use super::track::{Frame, Point};
use super::{Station, fit_surveyed};
use crate::algebra::Number;
use crate::definition::{Points, Rational};
use crate::error::{Error, Result};
use descent::Descent;
use form::Form;

/// Past this degree the powers in which the curve is written lose half their digits.
const HIGHEST_DEGREE: usize = 30;
/// Feet on which the starts are compared, for each coefficient of a coordinate.
const SEARCH_POINTS: usize = 16;
/// Most points on which the best start is finished. More would only shrink an error that is already
/// a tenth of the noise.
const FINISH_POINTS: usize = 4000;
/// Most steps of descent for each start, and for the finish.
const SEARCH_STEPS: usize = 150;
const FINISH_STEPS: usize = 200;
/// Each start spaces the parameter by length, by count and by turning, in these proportions.
const SPACINGS: [[f64; 3]; 4] =
    [[1.0, 0.0, 0.0], [0.1, 1.0, 0.0], [1.0, 0.0, 1.0], [0.3, 0.0, 1.0]];

/// A rational curve fitted to a point list. Lengths are in the list's units.
#[derive(Clone, Debug)]
pub(crate) struct RationalFit {
    /// An arc on [-1, 1], or a whole curve if the list is closed and the degree is even.
    pub curve: Rational,
    /// The root-mean-square distance of the points from the curve, leaving out the outliers.
    pub rms: f64,
    /// The largest such distance.
    pub largest_residual: f64,
    /// The indices of the points that were left out, in order.
    pub outliers: Vec<usize>,
}

/// Fits a rational curve with no pole among the points, by least squares on their distances.
pub(crate) fn fit_rational(list: &Points, degree: usize) -> Result<RationalFit> {
    if degree == 0 {
        return Err(Error::input("a curve of degree 0 is a point", "ask for degree 1 or more"));
    }
    if degree > HIGHEST_DEGREE {
        let fix = "ask for a lower one, or fit a spline";
        return Err(Error::limit("the degree of a fitted curve", HIGHEST_DEGREE, fix));
    }
    let (mut survey, mut stations) = (Survey::new(list)?, Vec::new());
    let spline = fit_surveyed(list, &mut survey, Some(&mut stations))?;
    let frame = survey.track.frame;
    if stations.len() <= degree {
        return Err(Error::input(
            format_args!("{} points are too few to fix a curve of degree {degree}", stations.len()),
            "give more points, or ask for a lower degree",
        ));
    }
    // A whole curve of odd degree has a pole, so a loop of odd degree is an arc whose ends meet.
    let whole = spline.path.is_closed() && degree.is_multiple_of(2);
    let count = stations.len() - usize::from(spline.path.is_closed());
    let sample = thinned(&stations, SEARCH_POINTS * (degree + 1));
    let best = search(&sample, degree, whole, spline.sigma / frame.scale);

    let finishing = thinned(&stations, FINISH_POINTS);
    let mut finish = carry_over(&best, &sample, &finishing);
    finish.descend(FINISH_STEPS, 0.0);
    stations.truncate(count);
    let distances = carry_over(&finish, &finishing, &stations).distances();
    let mean_square = distances.iter().map(|d| d * d).sum::<f64>() / count as f64;
    Ok(RationalFit {
        curve: in_powers(&finish.form, &frame, list.dimension),

        rms: mean_square.sqrt() * frame.scale,
        largest_residual: distances.into_iter().fold(0.0, f64::max) * frame.scale,
        outliers: spline.outliers,
    })
}

/// At most `most` stations, the first and last among them, spread both by length and by count.
fn thinned(stations: &[Station], most: usize) -> Vec<Station> {
    if stations.len() <= most {
        return stations.to_vec();
    }
    let last = stations.len() - 1;
    let (start, end) = (stations[0].along, stations[last].along);
    let slot = |k: usize| {
        let progress = k as f64 / last as f64 + (stations[k].along - start) / (end - start);
        (0.5 * progress * (most - 2) as f64) as usize
    };
    let is_chosen = |&k: &usize| k == 0 || k == last || slot(k) != slot(k - 1);
    (0..=last).filter(is_chosen).map(|k| stations[k]).collect()
}

/// The best of several starts on the feet of `sample`. It stops at one that is well within `sigma`.
fn search(sample: &[Station], degree: usize, whole: bool, sigma: f64) -> Descent {
    let feet: Vec<Point> = sample.iter().map(|station| station.foot).collect();
    let good_enough = 0.1 * sigma * sigma * feet.len() as f64;
    let descend = |mut start: Descent| {
        start.descend(SEARCH_STEPS, good_enough);
        start
    };
    let start = |spacing: &[f64; 3]| {
        let reach = Form::reach(whole);
        let angles = progress(&feet, spacing).iter().map(|p| reach * (2.0 * p - 1.0)).collect();
        Descent::from_scratch(feet.clone(), angles, degree, whole)
    };
    let mut best = descend(start(&SPACINGS[0]));
    for spacing in &SPACINGS[1..] {
        if best.cost() <= good_enough {
            break;
        }
        let rival = descend(start(spacing));
        if rival.cost() < best.cost() {
            best = rival;
        }
    }
    best
}

/// How far along each point is, from 0 to 1, by a blend of length, count and turning.
fn progress(points: &[Point], blend: &[f64; 3]) -> Vec<f64> {
    let chord = |k: usize| points[k + 1] - points[k];
    let last = points.len() - 2;
    let measures = |k: usize| {
        [chord(k).norm(), 1.0, chord(k.saturating_sub(1)).angle(&chord(last.min(k + 1)))]
    };
    let totals = [0, 1, 2].map(|j| (0..=last).map(|k| measures(k)[j]).sum::<f64>());
    let mut progress = vec![0.0];
    for k in 0..=last {
        let shares = (0..3).map(|j| blend[j] * measures(k)[j] / totals[j].max(f64::MIN_POSITIVE));
        progress.push(progress[k] + shares.sum::<f64>());
    }
    let total = progress[last + 1];
    progress.iter().map(|p| p / total).collect()
}

/// The same curve on the points of other stations, with their angles read off from `known`.
fn carry_over(descent: &Descent, known: &[Station], stations: &[Station]) -> Descent {
    let angle = |station: &Station| {
        let k = known[1..known.len() - 1].partition_point(|other| other.along <= station.along);
        let extent = (known[k + 1].along - known[k].along).max(f64::MIN_POSITIVE);
        let share = (station.along - known[k].along) / extent;
        descent.angles[k] + share * (descent.angles[k + 1] - descent.angles[k])
    };
    let points = stations.iter().map(|station| station.point).collect();
    descent.on_points(points, stations.iter().map(angle).collect())
}

/// The curve in the user's coordinates and direction of travel, with w = 1 at t = 0.
fn in_powers(form: &Form, frame: &Frame, dimension: usize) -> Rational {
    let mut powers = form.powers();
    let unit = powers[0].w;
    for (exponent, power) in powers.iter_mut().enumerate() {
        let sign = if frame.reversed && exponent % 2 == 1 { -1.0 } else { 1.0 };
        *power = (power.xyz() * frame.scale + frame.centre * power.w).push(power.w) * (sign / unit);
    }
    Rational {
        dimension,
        rows: [0, 1, 2, 3].map(|row| powers.iter().map(|power| power[row].into()).collect()),
        domain: (!form.whole).then(|| [-1.0, 1.0].map(Number::from)),
        rounded: false,
    }
}
