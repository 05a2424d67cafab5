//! The JSON form of the answer to a problem, written and read.

use super::json::{IdText, Unbounded, Version, codes_for, json_form, serde_through, unbounded};
use crate::camera::calibration::Pose;
use crate::problem::Window;
use crate::projection::{Eye, Plane};
use crate::report::{Fibre, Misfit, PartSeen, Projection, Report, Support, Verdict};
use crate::warning::WarningCode;
use serde::{Deserialize, Serialize};
use std::borrow::Cow::{self, Borrowed};

json_form!(Report, ReportFields, "find", id);
serde_through!(Projection, ProjectionFields);
serde_through!(Fibre, FibreFields);

#[derive(Serialize, Deserialize)]
struct ReportFields<'a> {
    format: Version,
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<IdText>,
    tolerance: f64,
    plane: Plane,
    window: Option<Window>,
    projections: Cow<'a, [Projection]>,
    rejected: Cow<'a, [Projection]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    complete: Option<bool>,
    #[serde(default, skip_serializing_if = "<[_]>::is_empty")]
    fibres: Cow<'a, [Fibre]>,
    warnings: Cow<'a, [String]>,
    #[serde(default)]
    warning_codes: Cow<'a, [WarningCode]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    image_size: Option<f64>,
}

impl<'a> From<&'a Report> for ReportFields<'a> {
    fn from(report: &'a Report) -> Self {
        Self {
            format: Version,
            id: report.id.clone().map(IdText),
            tolerance: report.tolerance,
            plane: report.plane,
            window: report.window.clone(),
            projections: Borrowed(&report.projections),
            rejected: Borrowed(&report.rejected),
            complete: report.complete,
            fibres: Borrowed(&report.fibres),
            warnings: Borrowed(&report.warnings),
            warning_codes: Borrowed(&report.warning_codes),
            image_size: report.image_size,
        }
    }
}

impl From<ReportFields<'_>> for Report {
    fn from(fields: ReportFields) -> Self {
        Self {
            id: fields.id.map(|id| id.0),
            tolerance: fields.tolerance,
            plane: fields.plane,
            window: fields.window,
            projections: fields.projections.into(),
            rejected: fields.rejected.into(),
            complete: fields.complete,
            fibres: fields.fibres.into(),
            warning_codes: codes_for(&fields.warnings, &fields.warning_codes),
            warnings: fields.warnings.into(),
            image_size: fields.image_size,
        }
    }
}

#[derive(Serialize, Deserialize)]
struct FibreFields {
    #[serde(deserialize_with = "unbounded")]
    t: f64,
    roots: Vec<Unbounded>,
}

impl From<&Fibre> for FibreFields {
    fn from(fibre: &Fibre) -> Self {
        Self { t: fibre.t, roots: wrapped(&fibre.roots) }
    }
}

impl From<FibreFields> for Fibre {
    fn from(fields: FibreFields) -> Self {
        Self { t: fields.t, roots: plain(&fields.roots) }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum ProjectionKind {
    Perspective,
    Parallel,
}

#[derive(Serialize, Deserialize)]
struct ProjectionFields<'a> {
    kind: ProjectionKind,
    eye: [f64; 4],
    #[serde(deserialize_with = "unbounded")]
    distance: f64,
    #[serde(deserialize_with = "unbounded")]
    projection_to_image: f64,
    #[serde(deserialize_with = "unbounded")]
    image_to_projection: f64,
    degree: Option<usize>,
    coverage: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    seen: Option<[Unbounded; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    eye_covariance: Option<[[Unbounded; 3]; 3]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rms: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    outliers: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    outlier_indices: Option<Cow<'a, [usize]>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    distance_bounds: Option<[Unbounded; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    exact: Option<Cow<'a, Verdict>>,
    /// The first release wrote none, and held no eye to be weak.
    support: Option<Support>,
    #[serde(skip_serializing_if = "Option::is_none")]
    weakness: Option<Cow<'a, str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    misfit: Option<Misfit>,
    #[serde(skip_serializing_if = "Option::is_none")]
    camera: Option<Cow<'a, Pose>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pose_covariance: Option<Vec<Vec<Unbounded>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    seen_share: Option<f64>,
    #[serde(default, skip_serializing_if = "<[_]>::is_empty")]
    parts: Cow<'a, [PartSeen]>,
}

impl<'a> From<&'a Projection> for ProjectionFields<'a> {
    fn from(found: &'a Projection) -> Self {
        Self {
            kind: match found.eye {
                Eye::Point(_) => ProjectionKind::Perspective,
                Eye::Direction(_) => ProjectionKind::Parallel,
            },
            eye: found.eye.homogeneous(),
            distance: found.distance,
            projection_to_image: found.projection_to_image,
            image_to_projection: found.image_to_projection,
            degree: found.degree,
            coverage: found.coverage,
            seen: found.seen.map(|ends| ends.map(Unbounded)),
            eye_covariance: found.eye_covariance.map(|rows| rows.map(|row| row.map(Unbounded))),
            rms: found.rms,
            outliers: found.outliers.as_ref().map(Vec::len),
            outlier_indices: found.outliers.as_deref().map(Borrowed),
            distance_bounds: found.distance_bounds.map(|bounds| bounds.map(Unbounded)),
            exact: found.exact.as_ref().map(Borrowed),
            support: Some(found.support),
            weakness: found.weakness.as_deref().map(Borrowed),
            misfit: found.misfit,
            camera: found.camera.as_ref().map(Borrowed),
            pose_covariance: (found.pose_covariance.as_ref())
                .map(|rows| rows.iter().map(|row| wrapped(row)).collect()),
            seen_share: found.seen_share,
            parts: Borrowed(&found.parts),
        }
    }
}

impl TryFrom<ProjectionFields<'_>> for Projection {
    type Error = &'static str;

    fn try_from(fields: ProjectionFields) -> Result<Self, Self::Error> {
        let pose_covariance: Option<Vec<Vec<f64>>> =
            fields.pose_covariance.map(|rows| rows.iter().map(|row| plain(row)).collect());
        if pose_covariance.iter().any(|rows| rows.iter().any(|row| row.len() != rows.len())) {
            return Err("`pose_covariance` is not square");
        }
        Ok(Self {
            eye: eye(fields.eye)?,
            distance: fields.distance,
            projection_to_image: fields.projection_to_image,
            image_to_projection: fields.image_to_projection,
            degree: fields.degree,
            coverage: fields.coverage,
            seen: fields.seen.map(|ends| ends.map(|end| end.0)),
            eye_covariance: fields.eye_covariance.map(|rows| rows.map(|row| row.map(|it| it.0))),
            rms: fields.rms,
            outliers: fields.outlier_indices.map(Into::into),
            distance_bounds: fields.distance_bounds.map(|bounds| bounds.map(|bound| bound.0)),
            exact: fields.exact.map(Cow::into_owned),
            support: fields.support.unwrap_or(Support::Strong),
            weakness: fields.weakness.map(Into::into),
            misfit: fields.misfit,
            camera: fields.camera.map(Cow::into_owned),
            pose_covariance,
            seen_share: fields.seen_share,
            parts: fields.parts.into(),
        })
    }
}

pub(super) fn eye(homogeneous: [f64; 4]) -> Result<Eye, &'static str> {
    match homogeneous {
        [x, y, z, 1.0] => Ok(Eye::Point([x, y, z])),
        [x, y, z, 0.0] => Ok(Eye::Direction([x, y, z])),
        _ => Err("an eye's last number is neither 0 nor 1"),
    }
}

fn wrapped(numbers: &[f64]) -> Vec<Unbounded> {
    numbers.iter().copied().map(Unbounded).collect()
}

fn plain(numbers: &[Unbounded]) -> Vec<f64> {
    numbers.iter().map(|number| number.0).collect()
}
