//! The JSON forms of a distance, a fit and a trace, written and read.

use super::json::{Unbounded, Version, codes_for, json_form, unbounded};
use crate::contour::tracing::Polarity;
use crate::problem::Window;
use crate::report::{Distance, FitReport, TraceReport};
use crate::warning::WarningCode;
use serde::{Deserialize, Serialize};

json_form!(Distance, DistanceFields, "distance");
json_form!(FitReport, FitFields, "fit");
json_form!(TraceReport, TraceFields, "trace");

#[derive(Serialize, Deserialize)]
struct DistanceFields {
    format: Version,
    #[serde(deserialize_with = "unbounded")]
    distance: f64,
    #[serde(deserialize_with = "unbounded")]
    a_to_b: f64,
    #[serde(deserialize_with = "unbounded")]
    b_to_a: f64,
    a_to_b_witness: Option<Witness>,
    b_to_a_witness: Option<Witness>,
    window: Option<Window>,
    #[serde(skip_serializing_if = "Option::is_none")]
    distance_bounds: Option<[Unbounded; 2]>,
    warnings: Vec<String>,
    #[serde(default)]
    warning_codes: Vec<WarningCode>,
}

/// A point of each curve, with as many coordinates as the curves have.
#[derive(Serialize, Deserialize)]
struct Witness {
    a: Vec<Unbounded>,
    b: Vec<Unbounded>,
}

impl From<&Distance> for DistanceFields {
    fn from(distance: &Distance) -> Self {
        let shown = |point: [f64; 3]| point.map(Unbounded)[..distance.dimension].to_vec();
        let witness = |a, b| Witness { a: shown(a), b: shown(b) };
        Self {
            format: Version,
            distance: distance.distance,
            a_to_b: distance.a_to_b,
            b_to_a: distance.b_to_a,
            a_to_b_witness: distance.a_to_b_witness.map(|[a, b]| witness(a, b)),
            b_to_a_witness: distance.b_to_a_witness.map(|[b, a]| witness(a, b)),
            window: distance.window.clone(),
            distance_bounds: distance.distance_bounds.map(|bounds| bounds.map(Unbounded)),
            warnings: distance.warnings.clone(),
            warning_codes: distance.warning_codes.clone(),
        }
    }
}

impl TryFrom<DistanceFields> for Distance {
    type Error = &'static str;

    fn try_from(fields: DistanceFields) -> Result<Self, Self::Error> {
        let witnesses = || fields.a_to_b_witness.iter().chain(&fields.b_to_a_witness);
        let dimension = witnesses().next().map_or(3, |witness| witness.a.len());
        let is_uneven = witnesses().any(|it| [it.a.len(), it.b.len()] != [dimension; 2]);
        if is_uneven || !matches!(dimension, 2 | 3) {
            return Err("the witnesses do not all have two coordinates, or all three");
        }
        let point =
            |point: &[Unbounded]| [0, 1, 2].map(|axis| point.get(axis).map_or(0.0, |it| it.0));
        Ok(Self {
            distance: fields.distance,
            a_to_b: fields.a_to_b,
            b_to_a: fields.b_to_a,
            a_to_b_witness: fields.a_to_b_witness.map(|it| [point(&it.a), point(&it.b)]),
            b_to_a_witness: fields.b_to_a_witness.map(|it| [point(&it.b), point(&it.a)]),
            window: fields.window,
            distance_bounds: fields.distance_bounds.map(|bounds| bounds.map(|bound| bound.0)),
            warning_codes: codes_for(&fields.warnings, &fields.warning_codes),
            warnings: fields.warnings,
            dimension,
        })
    }
}

#[derive(Serialize, Deserialize)]
struct FitFields {
    format: Version,
    points: usize,
    closed: bool,
    degree: usize,
    spans: Option<usize>,
    sigma: f64,
    rms: f64,
    largest_residual: f64,
    outliers: usize,
    outlier_indices: Vec<usize>,
    warnings: Vec<String>,
    #[serde(default)]
    warning_codes: Vec<WarningCode>,
}

impl From<&FitReport> for FitFields {
    fn from(report: &FitReport) -> Self {
        Self {
            format: Version,
            points: report.points,
            closed: report.closed,
            degree: report.degree,
            spans: report.spans,
            sigma: report.sigma,
            rms: report.rms,
            largest_residual: report.largest_residual,
            outliers: report.outliers.len(),
            outlier_indices: report.outliers.clone(),
            warnings: report.warnings.clone(),
            warning_codes: report.warning_codes.clone(),
        }
    }
}

impl From<FitFields> for FitReport {
    fn from(fields: FitFields) -> Self {
        Self {
            points: fields.points,
            closed: fields.closed,
            degree: fields.degree,
            spans: fields.spans,
            sigma: fields.sigma,
            rms: fields.rms,
            largest_residual: fields.largest_residual,
            outliers: fields.outlier_indices,
            warning_codes: codes_for(&fields.warnings, &fields.warning_codes),
            warnings: fields.warnings,
        }
    }
}

#[derive(Serialize, Deserialize)]
struct TraceFields {
    format: Version,
    size: [u32; 2],
    curves: usize,
    closed: usize,
    outlines: usize,
    points: usize,
    stroke_width: Option<f64>,
    polarity: Polarity,
    threshold: f64,
    #[serde(default)]
    threshold_given: bool,
}

impl From<&TraceReport> for TraceFields {
    fn from(report: &TraceReport) -> Self {
        Self {
            format: Version,
            size: report.size,
            curves: report.curves,
            closed: report.closed,
            outlines: report.outlines,
            points: report.points,
            stroke_width: report.stroke_width,
            polarity: report.polarity,
            threshold: report.threshold,
            threshold_given: report.is_threshold_given,
        }
    }
}

impl From<TraceFields> for TraceReport {
    fn from(fields: TraceFields) -> Self {
        Self {
            size: fields.size,
            curves: fields.curves,
            closed: fields.closed,
            outlines: fields.outlines,
            points: fields.points,
            stroke_width: fields.stroke_width,
            polarity: fields.polarity,
            threshold: fields.threshold,
            is_threshold_given: fields.threshold_given,
        }
    }
}
