//! Fits one rational curve of a given degree.
//!
//! A spline fit comes first. It names the outliers and gives each other point a foot and a place
//! along the curve. Several starts then descend on a sample of those feet, since the distance to a
//! rational curve has many local minima, and the best is finished on the points themselves.

mod form;
mod trial;

use super::prepared::PreparedList;
use super::samples::{Normalization, Point};
use super::spline::fit_prepared;
use super::summary::FittedFoot;
use crate::algebra::number::Number;
use crate::definition::{Points, Rational};
use crate::error::{Error, Result};
use form::TrigonometricForm;
use trial::Trial;

/// Past this degree the powers in which the curve is written lose half their digits.
const HIGHEST_DEGREE: usize = 30;
/// Feet on which the starts are compared, for each coefficient of a coordinate.
const SEARCH_POINTS: usize = 16;
/// Most points on which the best start is finished. More would only shrink an error that is already
/// a tenth of the noise.
const FINISH_POINTS: usize = 4000;
/// Most steps of descent for each start, and for the finish.
const MOST_STEPS: usize = 400;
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
    /// The largest distance of a point from the curve, leaving out the outliers.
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
    let (prepared, mut feet) = (PreparedList::new(list)?, Vec::new());
    let spline = fit_prepared(list, &prepared, 1, |foot| feet.push(foot))?;
    let (normalization, count) = (prepared.normalization, feet.len());
    if feet.len() <= degree {
        let cause = format_args!("{count} points are too few to fix a curve of degree {degree}");
        return Err(Error::input(cause, "give more points, or ask for a lower degree"));
    }
    // A whole curve of odd degree has a pole, so a loop of odd degree is an arc whose ends meet.
    let whole = prepared.closed && degree.is_multiple_of(2);
    if prepared.closed {
        feet.push(FittedFoot {
            t: prepared.samples[prepared.samples.len() - 1].t.max(feet[count - 1].t),
            ..feet[0]
        });
    }
    let sample = thinned(&feet, SEARCH_POINTS * (degree + 1));
    let best = search(&sample, degree, whole, spline.sigma / normalization.scale);

    let finishing = thinned(&feet, FINISH_POINTS);
    let finish = carry_over(&best, &sample, &finishing).improved(MOST_STEPS, 0.0);
    feet.truncate(count);
    let distances = carry_over(&finish, &finishing, &feet).distances();
    let mean_square = distances.iter().map(|d| d * d).sum::<f64>() / count as f64;
    Ok(RationalFit {
        curve: in_powers(&finish.form, &normalization, list.dimension),
        rms: mean_square.sqrt() * normalization.scale,
        largest_residual: distances.into_iter().fold(0.0, f64::max) * normalization.scale,
        outliers: spline.outliers,
    })
}

/// At most `most` feet, the first and last among them, spread both by length and by count.
fn thinned(feet: &[FittedFoot], most: usize) -> Vec<FittedFoot> {
    if feet.len() <= most {
        return feet.to_vec();
    }
    let last = feet.len() - 1;
    let (start, end) = (feet[0].t, feet[last].t);
    let slot = |k: usize| {
        let progress = k as f64 / last as f64 + (feet[k].t - start) / (end - start);
        (0.5 * progress * (most - 2) as f64) as usize
    };
    let is_chosen = |&k: &usize| k == 0 || k == last || slot(k) != slot(k - 1);
    (0..=last).filter(is_chosen).map(|k| feet[k]).collect()
}

/// The best of several starts on the feet of `sample`. It stops at one that is well within `sigma`.
fn search(sample: &[FittedFoot], degree: usize, whole: bool, sigma: f64) -> Trial {
    let feet: Vec<Point> = sample.iter().map(|foot| foot.foot).collect();
    let good_enough = 0.1 * sigma * sigma * feet.len() as f64;
    let descend = |spacing: &[f64; 3]| {
        let reach = TrigonometricForm::reach(whole);
        let angles = progress(&feet, spacing).iter().map(|p| reach * (2.0 * p - 1.0)).collect();
        Trial::from_scratch(feet.clone(), angles, degree, whole).improved(MOST_STEPS, good_enough)
    };
    SPACINGS[1..].iter().fold(descend(&SPACINGS[0]), |best, spacing| {
        let rival = (best.cost > good_enough).then(|| descend(spacing));
        rival.filter(|rival| rival.cost < best.cost).unwrap_or(best)
    })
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

/// The same curve on the points of other feet, with their angles read off from `known`.
fn carry_over(trial: &Trial, known: &[FittedFoot], feet: &[FittedFoot]) -> Trial {
    let angle = |foot: &FittedFoot| {
        let k = known[1..known.len() - 1].partition_point(|other| other.t <= foot.t);
        let extent = (known[k + 1].t - known[k].t).max(f64::MIN_POSITIVE);
        let share = ((foot.t - known[k].t) / extent).min(1.0);
        trial.angles[k] + share * (trial.angles[k + 1] - trial.angles[k])
    };
    let points = feet.iter().map(|foot| foot.point).collect();
    trial.on_points(points, feet.iter().map(angle).collect())
}

/// The curve in the user's coordinates, with w = 1 at t = 0.
fn in_powers(
    form: &TrigonometricForm,
    normalization: &Normalization,
    dimension: usize,
) -> Rational {
    let mut powers = form.powers();
    let unit = powers[0].w;
    for power in &mut powers {
        *power = (power.xyz() * normalization.scale + normalization.centre * power.w).push(power.w)
            / unit;
    }
    Rational {
        dimension,
        rows: [0, 1, 2, 3].map(|row| powers.iter().map(|power| power[row].into()).collect()),
        domain: (!form.whole).then(|| [-1.0, 1.0].map(Number::from)),
        rounded: false,
    }
}
