//! The answer: every eye found, the nearest misses, and what is known about each.

use crate::{Eye, Plane, Window};

/// The answer to a [`Problem`](crate::Problem).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The tolerance that was applied.
    pub tolerance: f64,
    /// The image's plane. For a camera it is the plane at infinity, `[0, 0, 0, 1]`.
    pub plane: Plane,
    /// Where distances were measured, if not everywhere.
    pub window: Option<Window>,
    /// Each eye within the tolerance, once, nearest first.
    pub projections: Vec<Projection>,
    /// The nearest few misses.
    pub rejected: Vec<Projection>,
    /// Anything that should temper trust in the answer.
    pub warnings: Vec<String>,
    /// After verification: whether it is proved that no exact eye is missing from the list.
    pub complete: Option<bool>,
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
    /// Guaranteed lower and upper bounds on `distance`, when asked for.
    pub distance_bounds: Option<[f64; 2]>,
    /// The exact verdict, when asked for.
    pub exact: Option<Verdict>,
}

/// What exact arithmetic says about an eye.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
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
