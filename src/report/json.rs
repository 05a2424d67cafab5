//! Reports as JSON. A number that is not finite becomes null; every other reads back to its bits.

use super::{Distance, Fibre, Misfit, PartSeen, Projection, Report, Support, Verdict};
use crate::camera::calibration::Pose;
use crate::problem::Window;
use crate::projection::{Eye, Plane};
use serde::Serialize;
use serde_json::value::RawValue;

/// Raised only when a field changes its meaning or goes away.
pub(crate) const FORMAT: u32 = 1;

#[derive(Serialize)]
struct ReportFields<'a> {
    format: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<&'a RawValue>,
    tolerance: f64,
    plane: Plane,
    window: &'a Option<Window>,
    projections: Vec<ProjectionFields<'a>>,
    rejected: Vec<ProjectionFields<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    complete: Option<bool>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    fibres: &'a [Fibre],
    warnings: &'a [String],
}

#[derive(Serialize)]
pub(crate) struct ProjectionFields<'a> {
    kind: &'static str,
    eye: [f64; 4],
    distance: f64,
    projection_to_image: f64,
    image_to_projection: f64,
    degree: Option<usize>,
    coverage: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    seen: Option<[f64; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    eye_covariance: Option<[[f64; 3]; 3]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rms: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    outliers: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    outlier_indices: Option<&'a [usize]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    distance_bounds: Option<[f64; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    exact: Option<&'a Verdict>,
    support: Support,
    #[serde(skip_serializing_if = "Option::is_none")]
    weakness: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    misfit: Option<Misfit>,
    #[serde(skip_serializing_if = "Option::is_none")]
    camera: Option<&'a Pose>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pose_covariance: Option<&'a [Vec<f64>]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    seen_share: Option<f64>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    parts: &'a [PartSeen],
}

impl<'a> From<&'a Projection> for ProjectionFields<'a> {
    fn from(projection: &'a Projection) -> Self {
        Self {
            kind: if matches!(projection.eye, Eye::Point(_)) { "perspective" } else { "parallel" },
            eye: projection.eye.homogeneous(),
            distance: projection.distance,
            projection_to_image: projection.projection_to_image,
            image_to_projection: projection.image_to_projection,
            degree: projection.degree,
            coverage: projection.coverage,
            seen: projection.seen,
            eye_covariance: projection.eye_covariance,
            rms: projection.rms,
            outliers: projection.outliers.as_ref().map(Vec::len),
            outlier_indices: projection.outliers.as_deref(),
            distance_bounds: projection.distance_bounds,
            exact: projection.exact.as_ref(),
            support: projection.support,
            weakness: projection.weakness.as_deref(),
            misfit: projection.misfit,
            camera: projection.camera.as_ref(),
            pose_covariance: projection.pose_covariance.as_deref(),
            seen_share: projection.seen_share,
            parts: &projection.parts,
        }
    }
}

#[derive(Serialize)]
struct DistanceFields<'a> {
    format: u32,
    distance: f64,
    a_to_b: f64,
    b_to_a: f64,
    a_to_b_witness: Option<Witness<'a>>,
    b_to_a_witness: Option<Witness<'a>>,
    window: &'a Option<Window>,
    #[serde(skip_serializing_if = "Option::is_none")]
    distance_bounds: Option<[f64; 2]>,
    warnings: &'a [String],
}

#[derive(Serialize)]
struct Witness<'a> {
    a: &'a [f64],
    b: &'a [f64],
}

/// One line of JSON.
pub(crate) fn to_line(fields: &impl Serialize) -> String {
    // Only a map with keys other than strings can fail, and no report has one.
    serde_json::to_string(fields).unwrap_or_default()
}

impl Report {
    /// The report as one line of JSON, as `find --json` prints it.
    pub fn to_json(&self) -> String {
        to_line(&ReportFields {
            format: FORMAT,
            id: self.id.as_deref().and_then(|id| serde_json::from_str(id).ok()),
            tolerance: self.tolerance,
            plane: self.plane,
            window: &self.window,
            projections: self.projections.iter().map(Into::into).collect(),
            rejected: self.rejected.iter().map(Into::into).collect(),
            complete: self.complete,
            fibres: &self.fibres,
            warnings: &self.warnings,
        })
    }
}

impl Distance {
    /// The result as one line of JSON, as `distance --json` prints it.
    pub fn to_json(&self) -> String {
        let shown = ..self.dimension;
        to_line(&DistanceFields {
            format: FORMAT,
            distance: self.distance,
            a_to_b: self.a_to_b,
            b_to_a: self.b_to_a,
            a_to_b_witness: self
                .a_to_b_witness
                .as_ref()
                .map(|[a, b]| Witness { a: &a[shown], b: &b[shown] }),
            b_to_a_witness: self
                .b_to_a_witness
                .as_ref()
                .map(|[b, a]| Witness { a: &a[shown], b: &b[shown] }),
            window: &self.window,
            distance_bounds: self.distance_bounds,
            warnings: &self.warnings,
        })
    }
}
