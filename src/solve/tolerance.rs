//! The tolerance that applies when the user gives none.

use crate::curve::Curve;
use crate::error::{Error, Result};
use crate::recognize::{Candidate, Scene};

/// For formulas and splines, as a share of the image's size: far above rounding, and far below
/// anything that chance can reach.
const CLEAN: f64 = 1e-6;
/// Two fits of one curve differ by up to this many times the noise on their points.
const SIGMAS: f64 = 5.0;
/// The same, in the fits' own estimates of their error, which govern when the points are clean.
const ACCURACIES: f64 = 2.0;

pub(crate) fn check(tolerance: f64) -> Result<f64> {
    match tolerance >= 0.0 && tolerance.is_finite() {
        true => Ok(tolerance),
        false => {
            let cause = format!("the tolerance is {tolerance}");
            Err(Error::input(cause, "give a finite distance that is not negative"))
        }
    }
}

/// `best` tells how large the space curve's noise looks in the image.
pub(super) fn default(scene: &Scene, best: Option<&Candidate>, warnings: &mut Vec<String>) -> f64 {
    let (problem, unit) = (scene.problem, scene.frame.unit);
    let clean = CLEAN * 2.0 * scene.region.radius * unit;
    if problem.space.measured().is_none() && problem.image.measured().is_none() {
        return clean;
    }
    /// A false eye can magnify without limit, and must not raise the tolerance that judges it. A
    /// true one foreshortens the curve by less than this.
    const MOST_FORESHORTENING: f64 = 4.0;
    let by_size = scene.region.radius / scene.space_ball.radius;
    let seen = best.map_or(by_size, |best| scene.magnification(&best.measured.eye));
    let magnification = seen.min(MOST_FORESHORTENING * by_size) * unit;
    let errors =
        |curve: &Curve| curve.measured().map_or([0.0; 2], |(_, fit)| [fit.sigma, fit.accuracy]);
    let (image, space) = (errors(&problem.image), errors(&problem.space));
    let [sigma, accuracy] = [0, 1].map(|kind| image[kind].hypot(space[kind] * magnification));
    let tolerance = (SIGMAS * sigma).max(ACCURACIES * accuracy).max(clean);
    warnings.push(format!(
        "no tolerance was given, so {tolerance:.3e} was derived from the noise, which is {sigma:.2e} in the image's units"
    ));
    tolerance
}
