//! The result of a sweep.

use super::Projection;
use crate::names::named;
use crate::problem::Method;
use crate::projection::Eye;
use crate::warning::WarningCode;

/// Which curves a noise sweep perturbs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Perturb {
    /// The image, within its plane.
    #[default]
    Image,
    /// The space curve.
    Space,
    /// Both. The space curve's noise is scaled to look as large in the image as the image's own.
    Both,
}

named!(Perturb, "a curve to perturb", Image = "image", Space = "space", Both = "both");

impl Perturb {
    /// As a sentence names them.
    pub(crate) fn curves(self) -> &'static str {
        match self {
            Self::Image => "the image",
            Self::Space => "the space curve",
            Self::Both => "both curves",
        }
    }
}

/// The result of a [`sweep`](crate::sweep()). It prints as the `sweep` command does.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sweep {
    /// The tolerances that were tried, in ascending order.
    pub tolerances: Vec<f64>,
    /// One for each method, in the order given.
    pub studies: Vec<Study>,
    /// Anything that should temper trust in the result.
    pub warnings: Vec<String>,
    /// The code of each warning.
    pub warning_codes: Vec<WarningCode>,
    /// Absent when only the tolerance varied.
    pub experiment: Option<Experiment>,
    /// As in a report.
    pub image_size: Option<f64>,
    /// The problem's `id`, as JSON text.
    pub id: Option<String>,
}

/// How the noisy trials were made and judged.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Experiment {
    /// Noisy copies at each level.
    pub trials: usize,
    /// The seed of the noise.
    pub seed: u64,
    /// Which curves got it.
    pub perturb: Perturb,
    /// The eyes that count as right.
    pub true_eyes: Vec<Eye>,
    /// Whether errors are angles and shares of the range, because a true eye is at infinity.
    pub is_relative: bool,
}

/// One method's part of a [`Sweep`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Study {
    /// The method.
    pub method: Method,
    /// Every candidate for the curves as given, nearest first. Their distances are the thresholds
    /// at which the answer changes.
    pub candidates: Vec<Projection>,
    /// How many eyes each of the sweep's tolerances accepts.
    pub accepted: Vec<usize>,
    /// The tolerances over which the answer holds best.
    pub stable: StableRange,
    /// One for each noise level, in ascending order.
    pub noise: Vec<NoiseLevel>,
}

/// A range of tolerances that all give one answer.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StableRange {
    /// The smallest of them.
    pub from: f64,
    /// The next threshold, which is not one of them. It may be infinite.
    pub to: f64,
    /// How many eyes they accept.
    pub accepted: usize,
    /// A round tolerance well inside the range, unless no eye is credible.
    pub recommended: Option<f64>,
}

/// What the trials at one noise level found. Shares count every trial, failed ones too.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NoiseLevel {
    /// The level.
    pub noise: f64,
    /// For each tolerance, the share of trials in which it accepts an eye.
    pub accepted_share: Vec<f64>,
    /// For each tolerance, the share of trials in which it accepts a wrong eye.
    pub wrong_accepted_share: Vec<f64>,
    /// The median distance of the best eye from the true one; an angle in radians if that is a
    /// direction. A trial with no eye counts as infinite.
    pub eye_error_median: f64,
    /// The 95th percentile of the same.
    pub eye_error_p95: f64,
    /// With a sought orientation, the median angle in degrees from the best rotation to the true one.
    pub rotation_error_median: Option<f64>,
    /// The 95th percentile of that angle.
    pub rotation_error_p95: Option<f64>,
    /// The share of trials whose best eye is a wrong one, whatever the tolerance.
    pub wrong_share: f64,
    /// Trials in which the search reached a cap. They say nothing about whether an eye exists.
    pub gave_up: usize,
    /// Trials whose noisy curves were refused: a straight line within its noise, say.
    pub refused: usize,
}

impl Study {
    /// The tolerances at which the answer changes, each with the number of eyes from there on.
    pub fn thresholds(&self) -> Vec<(f64, usize)> {
        let distances = self.candidates.iter().map(|candidate| candidate.distance);
        let mut steps: Vec<_> = distances.zip(1..).filter(|step| step.0.is_finite()).collect();
        steps.reverse();
        steps.dedup_by_key(|step| step.0);
        steps.reverse();
        steps
    }
}
