//! The JSON form of a sweep, written and read.

use super::json::{IdText, Version, codes_for, json_form, unbounded};
use super::report_json::eye;
use crate::problem::Method;
use crate::report::Projection;
use crate::report::sweep::{Experiment, NoiseLevel, Perturb, StableRange, Study, Sweep};
use crate::warning::WarningCode;
use serde::{Deserialize, Serialize};

json_form!(Sweep, SweepFields, "sweep", id);

/// Gives a type serde's traits from a struct with the same fields.
macro_rules! serde_as {
    ($type:ty, $fields:ty) => {
        impl Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
                <$fields>::serialize(self, out)
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                <$fields>::deserialize(from)
            }
        }
    };
}

serde_as!(StableRange, StableFields);
serde_as!(NoiseLevel, LevelFields);

/// The first study stands at the top, beside the experiment if there was one.
#[derive(Serialize, Deserialize)]
struct SweepFields {
    format: Version,
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<IdText>,
    #[serde(flatten)]
    first: Option<StudyFields>,
    #[serde(flatten)]
    experiment: Option<ExperimentFields>,
    /// All the studies, when there are several.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    methods: Vec<StudyFields>,
    warnings: Vec<String>,
    #[serde(default)]
    warning_codes: Vec<WarningCode>,
    #[serde(skip_serializing_if = "Option::is_none")]
    image_size: Option<f64>,
}

#[derive(Serialize, Deserialize)]
struct StudyFields {
    method: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    at: Option<[f64; 2]>,
    tolerances: Vec<ToleranceFields>,
    thresholds: Vec<ToleranceFields>,
    stable: StableRange,
    candidates: Vec<Projection>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    noise: Vec<NoiseLevel>,
}

#[derive(Serialize, Deserialize)]
struct ToleranceFields {
    tolerance: f64,
    accepted: usize,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "StableRange")]
struct StableFields {
    from: f64,
    #[serde(deserialize_with = "unbounded")]
    to: f64,
    accepted: usize,
    recommended: Option<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "NoiseLevel")]
struct LevelFields {
    noise: f64,
    accepted_share: Vec<f64>,
    wrong_accepted_share: Vec<f64>,
    #[serde(deserialize_with = "unbounded")]
    eye_error_median: f64,
    #[serde(deserialize_with = "unbounded")]
    eye_error_p95: f64,
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "present")]
    rotation_error_median: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "present")]
    rotation_error_p95: Option<f64>,
    wrong_share: f64,
    gave_up: usize,
    refused: usize,
}

/// A key that is there, where null is an infinite number and not a missing one.
fn present<'de, D: serde::Deserializer<'de>>(from: D) -> Result<Option<f64>, D::Error> {
    unbounded(from).map(Some)
}

#[derive(Serialize, Deserialize)]
struct ExperimentFields {
    trials: usize,
    seed: u64,
    perturb: Perturb,
    true_eyes: Vec<[f64; 4]>,
    eye_error_unit: String,
}

impl From<&Sweep> for SweepFields {
    fn from(sweep: &Sweep) -> Self {
        let fields = |study: &Study| StudyFields::new(study, &sweep.tolerances);
        let compared = if sweep.studies.len() > 1 { &sweep.studies[..] } else { &[] };
        Self {
            format: Version,
            id: sweep.id.clone().map(IdText),
            first: sweep.studies.first().map(fields),
            experiment: sweep.experiment.as_ref().map(|experiment| ExperimentFields {
                trials: experiment.trials,
                seed: experiment.seed,
                perturb: experiment.perturb,
                true_eyes: experiment.true_eyes.iter().map(|eye| eye.homogeneous()).collect(),
                eye_error_unit: if experiment.is_relative { "radian" } else { "length" }.into(),
            }),
            methods: compared.iter().map(fields).collect(),
            warnings: sweep.warnings.clone(),
            warning_codes: sweep.warning_codes.clone(),
            image_size: sweep.image_size,
        }
    }
}

impl TryFrom<SweepFields> for Sweep {
    type Error = &'static str;

    fn try_from(fields: SweepFields) -> Result<Self, Self::Error> {
        let first = fields.first.ok_or("the sweep's study is missing or damaged")?;
        let tolerances: Vec<f64> = first.tolerances.iter().map(|row| row.tolerance).collect();
        let levels = first.noise.len();
        if fields.experiment.is_some() != (levels > 0) {
            return Err(
                "the sweep's noise levels, or the keys of its trials, are missing or damaged",
            );
        }
        let studies = if fields.methods.is_empty() { vec![first] } else { fields.methods };
        let studies = studies.into_iter().map(|study| study.checked(tolerances.len(), levels));
        let experiment = fields.experiment.map(|experiment| {
            Ok::<_, Self::Error>(Experiment {
                trials: experiment.trials,
                seed: experiment.seed,
                perturb: experiment.perturb,
                true_eyes: experiment.true_eyes.into_iter().map(eye).collect::<Result<_, _>>()?,
                is_relative: experiment.eye_error_unit == "radian",
            })
        });
        Ok(Self {
            studies: studies.collect::<Result<_, _>>()?,
            tolerances,
            warning_codes: codes_for(&fields.warnings, &fields.warning_codes),
            warnings: fields.warnings,
            experiment: experiment.transpose()?,
            image_size: fields.image_size,
            id: fields.id.map(|id| id.0),
        })
    }
}

impl StudyFields {
    fn new(study: &Study, tolerances: &[f64]) -> Self {
        let row = |(tolerance, accepted)| ToleranceFields { tolerance, accepted };
        let rows = tolerances.iter().copied().zip(study.accepted.iter().copied());
        Self {
            method: study.method.to_string(),
            at: study.method.fibres(),
            tolerances: rows.map(row).collect(),
            thresholds: study.thresholds().into_iter().map(row).collect(),
            stable: study.stable,
            candidates: study.candidates.clone(),
            noise: study.noise.clone(),
        }
    }

    /// The study, if it has this many tolerances and noise levels throughout.
    fn checked(self, tolerances: usize, levels: usize) -> Result<Study, &'static str> {
        let shares =
            self.noise.iter().flat_map(|it| [&it.accepted_share, &it.wrong_accepted_share]);
        let is_even =
            shares.map(Vec::len).chain([self.tolerances.len()]).all(|it| it == tolerances);
        if tolerances == 0 || self.noise.len() != levels || !is_even {
            return Err("the sweep's lists are empty or differ in length");
        }
        let method = match (self.method.parse().map_err(|_| "the `method` is unknown")?, self.at) {
            (Method::Paper, Some([first, second])) => Method::PaperAt(first, second),
            (method, _) => method,
        };
        Ok(Study {
            method,
            candidates: self.candidates,
            accepted: self.tolerances.iter().map(|row| row.accepted).collect(),
            stable: self.stable,
            noise: self.noise,
        })
    }
}
