//! The tolerance that applies when the user gives none.

use crate::error::{Error, Result};
use crate::register::candidate::Candidate;
use crate::register::points::accept::AS_GOOD;
use crate::register::points::verdict::{Finding, SIGMAS};
use crate::scene::Scene;
use crate::warning::{WarningCode, Warnings};

/// The tolerance clears the distances that it accepts by this factor, and stays this far below
/// those that it rejects, so that it still does both once it is rounded for print.
const MARGIN: f64 = 1.01;

pub(crate) fn check(tolerance: f64) -> Result<f64> {
    match tolerance >= 0.0 && tolerance.is_finite() {
        true => Ok(tolerance),
        false => {
            let cause = format!("the tolerance is {tolerance}");
            Err(Error::input(cause, "give a finite distance that is not negative"))
        }
    }
}

/// For measured curves, one that accepts the candidates that the default verdict does.
pub(super) fn default(scene: &Scene, candidates: &[Candidate], warnings: &mut Warnings) -> f64 {
    let (unit, clean) = (scene.frame.unit, scene.clean_tolerance() * scene.frame.unit);
    if !scene.is_measured() {
        return clean;
    }
    let best = candidates.first().and_then(Candidate::judgement);
    let noise = best.map_or(scene.image_curve.noise(), |best| best.noise * unit);
    let by_noise = (SIGMAS * noise).max(clean);
    let passes = |candidate: &&Candidate| {
        let is_rival = candidate.rank <= AS_GOOD * candidates[0].rank;
        is_rival && candidate.judgement().is_some_and(|it| it.finding.is_match())
    };
    let distance = |candidate: &Candidate| candidate.projection.distance;
    let tolerance = match candidates.iter().filter(passes).map(distance).reduce(f64::max) {
        Some(farthest) => by_noise.max(MARGIN * farthest),
        None => candidates.iter().map(|miss| distance(miss) / MARGIN).fold(by_noise, f64::min),
    };
    let source = match best.map(|best| best.finding) {
        Some(Finding::Systematic) if tolerance > by_noise => {
            "the residuals, which pass the noise of"
        }
        _ => "the noise, which is",
    };
    warnings.push(WarningCode::DefaultTolerance, format!(
        "no tolerance was given, so {tolerance:.3e} was derived from {source} {noise:.2e} in the image's units"
    ));
    tolerance
}
