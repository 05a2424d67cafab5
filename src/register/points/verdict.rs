//! With no tolerance, decides as a person would: is this the same curve, and does that prove much?

use super::agreement::Agreement;
use super::matcher::{END_PER_DIAGONAL, END_PER_LENGTH, Matcher};
use crate::problem::Match;

/// Residuals within this many deviations of the points' noise are that noise.
pub(crate) const SIGMAS: f64 = 5.0;
/// Noise that reaches this share of the image's diagonal hides any shape.
const MOST_NOISE: f64 = 0.15;
/// A lens, a hand or a model that is slightly wrong stays within this share of the diagonal.
const MOST_MISFIT: f64 = 0.03;
/// A systematic misfit is spread along the curve. A peak this many times any other is a dent.
const DENT: f64 = 3.5;
/// A model's error grows with the model, and a partial view absorbs it unevenly. So `MOST_MISFIT`
/// and `DENT` grow with the square root of how many such views the model holds, up to this.
const MOST_LATITUDE: f64 = 1.3;
/// A longer track gathers worse glitches, so a peak below this share of the length is no dent.
const GLITCH_PER_LENGTH: f64 = 0.002;
/// However long the track is, a peak of this share of the image's diagonal is no glitch.
const GLITCH_PER_DIAGONAL: f64 = 0.012;
/// Where each side may hold other things, this share of one of them must match.
const LEAST_OVERLAP: f64 = 0.5;
/// A match proves something if the image departs from its best parabola by this many times the
/// residuals.
pub(crate) const SHAPELY: f64 = 5.0;
/// [`SHAPELY`] among clutter, which offers many chance matches.
const SHAPELY_IN_CLUTTER: f64 = 25.0;
/// [`SHAPELY`] where all of both curves must match. Chance then has fewer tries, and noise that
/// averages out does not count.
const SHAPELY_IF_WHOLE: f64 = 3.5;
/// The odds against chance must pass e to this power. Each point beyond the unknowns multiplies
/// them by the departure over the residuals.
const LEAST_EVIDENCE: f64 = 12.0;
/// A pairing that skips or retraces more than this share of the image's length is out of order.
const MOST_DISORDER: f64 = 0.25;

pub(crate) const TOO_SIMPLE: &str =
    "an image this simple, beside its residuals, would match other curves too";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Finding {
    WithinNoise,
    /// A small misfit all along the curve, or at its ends.
    Systematic,
    /// The curves are far apart in most places.
    Different,
    /// The curves agree but for one stretch.
    Dent,
    /// The curves agree, but the projection runs on beyond the image, or the other way round.
    ProjectionRunsOn,
    ImageRunsOn,
    /// Less than half of each matches.
    LittleOverlap,
}

impl Finding {
    pub fn is_match(self) -> bool {
        matches!(self, Self::WithinNoise | Self::Systematic)
    }
}

/// `noise` is the deviation of the points of both lists, as the image shows it.
pub(super) fn finding(matcher: &Matcher, agreement: &Agreement, noise: f64) -> Finding {
    let (outline, matching) = (&matcher.outline, matcher.scene.problem.matching);
    let by_noise =
        (SIGMAS * noise).min(MOST_NOISE * outline.diagonal).max(matcher.scene.clean_tolerance());
    let latitude = match matching {
        Match::ImageInProjection => agreement.seen_share.sqrt().recip().min(MOST_LATITUDE),
        _ => 1.0,
    };
    let by_misfit = by_noise.max(latitude * MOST_MISFIT * outline.diagonal);
    let by_ends =
        by_noise.max((END_PER_LENGTH * outline.length).min(END_PER_DIAGONAL * outline.diagonal));
    let glitch = (GLITCH_PER_LENGTH * outline.length).min(GLITCH_PER_DIAGONAL * outline.diagonal);
    let peak = agreement.beside.distance;
    if matching == Match::Overlap && !overlaps(agreement) {
        Finding::LittleOverlap
    } else if agreement.judged(matching).distance <= by_noise {
        Finding::WithinNoise
    } else if peak > by_noise.max(latitude * DENT * agreement.elsewhere).max(glitch) {
        Finding::Dent
    } else if peak > by_misfit {
        Finding::Different
    } else if matcher.shows_all && agreement.projection_beyond.distance > by_ends {
        Finding::ProjectionRunsOn
    } else if !matcher.has_clutter && agreement.image_beyond.distance > by_ends {
        Finding::ImageRunsOn
    } else {
        Finding::Systematic
    }
}

pub(crate) fn overlaps(agreement: &Agreement) -> bool {
    agreement.coverage.max(agreement.seen_share) >= LEAST_OVERLAP
}

/// Why this match proves little by itself, if it does.
pub(super) fn weakness(
    matcher: &Matcher,
    agreement: &Agreement,
    unknowns: usize,
) -> Option<&'static str> {
    let (residuals, least) = match matcher.has_clutter {
        true => (agreement.rms, SHAPELY_IN_CLUTTER),
        false if matcher.shows_all => (agreement.bias, SHAPELY_IF_WHOLE),
        false => (agreement.rms, SHAPELY),
    };
    let shape = agreement.departures[0] / (residuals + f64::MIN_POSITIVE);
    let spare = agreement.count.saturating_sub(unknowns) as f64;
    if shape < least {
        Some(TOO_SIMPLE)
    } else if spare * shape.ln() < LEAST_EVIDENCE {
        Some("so few points would match other curves too")
    } else if agreement.disorder > MOST_DISORDER {
        Some("the points match only out of order")
    } else {
        None
    }
}
