//! The answer: every eye found, the nearest misses, and what is known about each.

pub(crate) mod sweep;

use crate::camera::calibration::Pose;
use crate::contour::tracing::Polarity;
use crate::problem::Window;
use crate::projection::{Eye, Plane};
use crate::warning::WarningCode;

/// The answer to a [`Problem`](crate::Problem). It prints as the `find` command does.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The tolerance that was applied.
    pub tolerance: f64,
    /// The image's plane. For a camera it is the plane at infinity, `[0, 0, 0, 1]`.
    pub plane: Plane,
    /// Where distances were measured, if not everywhere.
    pub window: Option<Window>,
    /// Each eye within the tolerance, once. Those with strong support come first, and then the best fit.
    pub projections: Vec<Projection>,
    /// The nearest few misses.
    pub rejected: Vec<Projection>,
    /// Anything that should temper trust in the answer.
    pub warnings: Vec<String>,
    /// The code of each warning.
    pub warning_codes: Vec<WarningCode>,
    /// After verification: whether it is proved that no exact eye is missing from the list.
    pub complete: Option<bool>,
    /// The two fibres of the paper's method. Empty for the default method.
    pub fibres: Vec<Fibre>,
    /// The image's size: twice the radius of the window, or of the ball around the image. A report
    /// that the first release saved has none.
    pub image_size: Option<f64>,
    /// The problem's `id`, as JSON text.
    pub id: Option<String>,
}

/// The solutions of N(t, s) = 0 for one t.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fibre {
    /// The parameter of the space curve.
    pub t: f64,
    /// The parameters s of the image, in ascending order.
    pub roots: Vec<f64>,
}

/// One eye, and how well it maps the space curve onto the image.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Projection {
    /// The eye point or the unit direction.
    pub eye: Eye,
    /// The distance that is compared with the tolerance. It may be infinite.
    pub distance: f64,
    /// The farthest that the projected curve strays from the image.
    pub projection_to_image: f64,
    /// The farthest that the image strays from the projected curve.
    pub image_to_projection: f64,
    /// The degree of the parameter map ψ, where there is one. Above 1 the projection is degenerate.
    pub degree: Option<usize>,
    /// The share of the image that real points of the space curve reach.
    pub coverage: f64,
    /// In a partial view, the parameters of the space curve where the part seen begins and ends.
    /// On a closed curve the first may be the larger. A point list's parameter is its index.
    pub seen: Option<[f64; 2]>,
    /// For noisy input, the covariance of the eye point or of the unit direction.
    pub eye_covariance: Option<[[f64; 3]; 3]>,
    /// For point lists, the root-mean-square distance of the raw points that are not outliers.
    pub rms: Option<f64>,
    /// For point lists, the outliers' indices, from 0. They count the image's points, or the space
    /// curve's if only that was measured.
    pub outliers: Option<Vec<usize>>,
    /// Guaranteed lower and upper bounds on `distance`, when asked for.
    pub distance_bounds: Option<[f64; 2]>,
    /// The exact verdict, when asked for.
    pub exact: Option<Verdict>,
    /// Whether the match is more than chance would give.
    pub support: Support,
    /// Why the support is weak, if it is.
    pub weakness: Option<String>,
    /// For point lists, whether noise explains the residuals.
    pub misfit: Option<Misfit>,
    /// For a camera, all its numbers.
    pub camera: Option<Pose>,
    /// With a sought orientation and noisy input, by rows: the covariance of the eye, of a small
    /// turn ω that makes the rotation exp(ω) R, and of any focal length that was sought. For an
    /// orthographic view the first two entries of `tvec` and the scale take the eye's place.
    pub pose_covariance: Option<Vec<Vec<f64>>>,
    /// Unless all of both curves must match, the share of the space curve's length that is seen.
    pub seen_share: Option<f64>,
    /// For several space curves, what was seen of each.
    pub parts: Vec<PartSeen>,
}

impl Projection {
    /// An eye of which nothing is known yet.
    pub(crate) fn at(eye: Eye) -> Self {
        Self {
            eye,
            distance: f64::INFINITY,
            projection_to_image: f64::INFINITY,
            image_to_projection: f64::INFINITY,
            degree: None,
            coverage: 0.0,
            seen: None,
            eye_covariance: None,
            rms: None,
            outliers: None,
            distance_bounds: None,
            exact: None,
            support: Support::Strong,
            weakness: None,
            misfit: None,
            camera: None,
            pose_covariance: None,
            seen_share: None,
            parts: Vec::new(),
        }
    }
}

/// How much a match proves.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Support {
    /// Chance would not give it.
    Strong,
    /// Curves this simple, sparse or noisy would match others too.
    Weak,
}

/// What the residuals of measured points look like.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Misfit {
    /// The scatter of the points explains them.
    WithinNoise,
    /// They are larger than that scatter: the model, the lens or the tracing is off, or the ends differ.
    Systematic,
}

/// What the image shows of one of several space curves.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct PartSeen {
    /// The share of its length.
    pub seen: f64,
    /// The farthest that the image's points on it lie from its projection, if any is seen.
    pub distance: Option<f64>,
}

/// What exact arithmetic says about an eye.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Verdict {
    /// Proved, disproved or neither.
    pub status: Status,
    /// The exact homogeneous eye, such as `["0", "0", "2+sqrt(2)", "1"]`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub eye: Option<[String; 4]>,
    /// The parameter map s = ψ(t).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub psi: Option<String>,
    /// The projection matrix, by rows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub matrix: Option<[[String; 4]; 4]>,
    /// The algebraic number in the other fields, by its polynomial and an isolating interval.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub algebraic: Option<String>,
    /// Why the eye is refuted or undecided, or what qualifies its verification.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

/// The outcome of exact verification.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// Proved: the image is exactly the projection from this eye.
    Verified,
    /// Proved: the projection is not exact. With noisy data that is expected.
    Refuted,
    /// Neither could be proved.
    Undecided,
}

/// How far two curves are from each other.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Distance {
    /// The larger of the two directed distances. Like them, it may be infinite.
    pub distance: f64,
    /// The farthest that the first curve strays from the second.
    pub a_to_b: f64,
    /// The farthest that the second curve strays from the first.
    pub b_to_a: f64,
    /// The point of the first curve that is farthest from the second, and its foot there.
    pub a_to_b_witness: Option<[[f64; 3]; 2]>,
    /// The point of the second curve that is farthest from the first, and its foot there.
    pub b_to_a_witness: Option<[[f64; 3]; 2]>,
    /// Where distances were measured, if not everywhere.
    pub window: Option<Window>,
    /// Guaranteed lower and upper bounds on `distance`, when asked for.
    pub distance_bounds: Option<[f64; 2]>,
    /// Anything that should temper trust in the answer.
    pub warnings: Vec<String>,
    /// The code of each warning.
    pub warning_codes: Vec<WarningCode>,
    /// Of the curves: 2 or 3.
    pub(crate) dimension: usize,
}

/// How well a [`fit`](crate::fit()) follows its points. It prints as the `fit` command does.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FitReport {
    /// How many points there are.
    pub points: usize,
    /// Whether they form a loop.
    pub closed: bool,
    /// The curve's degree.
    pub degree: usize,
    /// The spline's spans. A rational curve has none.
    pub spans: Option<usize>,
    /// The noise on one coordinate, as given or as estimated.
    pub sigma: f64,
    /// The root-mean-square distance from the curve of the points that are not outliers.
    pub rms: f64,
    /// The largest such distance.
    pub largest_residual: f64,
    /// The rows of the points that were left out, from 0.
    pub outliers: Vec<usize>,
    /// Anything that should temper trust in the curve.
    pub warnings: Vec<String>,
    /// The code of each warning.
    pub warning_codes: Vec<WarningCode>,
}

/// What was found in a picture, and how it was read. It prints as the `trace` command does.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TraceReport {
    /// The picture's width and height in pixels.
    pub size: [u32; 2],
    /// How many curves were found.
    pub curves: usize,
    /// How many of them are loops.
    pub closed: usize,
    /// How many of them are outlines. The rest are centre lines.
    pub outlines: usize,
    /// How many points they have together.
    pub points: usize,
    /// The median width of the strokes in pixels, unless every curve is an outline.
    pub stroke_width: Option<f64>,
    /// Whether the ink is dark or light.
    pub polarity: Polarity,
    /// The grey level between ink and paper.
    pub threshold: f64,
    /// Whether that level was given. If not, it follows the light, and is the usual one.
    pub is_threshold_given: bool,
}
