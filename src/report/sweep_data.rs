//! Sweeps for programs: JSON and CSV. Every number reads back to its bits.

use super::json::{FORMAT, ProjectionFields, to_line};
use crate::sweep::{NoiseLevel, StableRange, Study, Sweep};
use serde::Serialize;
use serde_json::value::RawValue;

#[derive(Serialize)]
struct SweepFields<'a> {
    format: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<&'a RawValue>,
    #[serde(flatten)]
    first: Option<StudyFields<'a>>,
    #[serde(flatten)]
    experiment: Option<ExperimentFields>,
    /// All the studies, when there are several.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    methods: Vec<StudyFields<'a>>,
    warnings: &'a [String],
}

#[derive(Serialize)]
struct StudyFields<'a> {
    method: &'static str,
    tolerances: Vec<ToleranceFields>,
    thresholds: Vec<ToleranceFields>,
    stable: StableRange,
    candidates: Vec<ProjectionFields<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    noise: &'a [NoiseLevel],
}

#[derive(Serialize)]
struct ToleranceFields {
    tolerance: f64,
    accepted: usize,
}

#[derive(Serialize)]
struct ExperimentFields {
    trials: usize,
    seed: u64,
    perturb: &'static str,
    true_eyes: Vec<[f64; 4]>,
    eye_error_unit: &'static str,
}

impl Study {
    /// The tolerances at which the answer changes, each with the number of eyes from there on.
    pub(crate) fn thresholds(&self) -> Vec<(f64, usize)> {
        let distances = self.candidates.iter().map(|candidate| candidate.distance);
        let mut steps: Vec<_> = distances.zip(1..).filter(|step| step.0.is_finite()).collect();
        steps.reverse();
        steps.dedup_by_key(|step| step.0);
        steps.reverse();
        steps
    }
}

impl Sweep {
    /// The result as one line of JSON, as `sweep --json` prints it.
    pub fn to_json(&self) -> String {
        let compared = if self.studies.len() > 1 { &self.studies[..] } else { &[] };
        to_line(&SweepFields {
            format: FORMAT,
            id: self.id.as_deref().and_then(|id| serde_json::from_str(id).ok()),
            first: self.studies.first().map(|study| self.fields(study)),
            experiment: self.experiment.as_ref().map(|experiment| ExperimentFields {
                trials: experiment.trials,
                seed: experiment.seed,
                perturb: experiment.perturb.name(),
                true_eyes: experiment.true_eyes.iter().map(|eye| eye.homogeneous()).collect(),
                eye_error_unit: if experiment.is_relative { "radian" } else { "length" },
            }),
            methods: compared.iter().map(|study| self.fields(study)).collect(),
            warnings: &self.warnings,
        })
    }

    fn fields<'a>(&self, study: &'a Study) -> StudyFields<'a> {
        let row = |(tolerance, accepted)| ToleranceFields { tolerance, accepted };
        let rows = self.tolerances.iter().copied().zip(study.accepted.iter().copied());
        StudyFields {
            method: study.name(),
            tolerances: rows.map(row).collect(),
            thresholds: study.thresholds().into_iter().map(row).collect(),
            stable: study.stable,
            candidates: study.candidates.iter().map(Into::into).collect(),
            noise: &study.noise,
        }
    }

    /// The result as `sweep --csv` prints it: a row for each method, noise level and tolerance.
    pub fn to_csv(&self) -> String {
        let mut table = String::from(if self.id.is_some() { "id," } else { "" });
        table += match self.experiment {
            None => "method,tolerance,accepted",
            Some(_) => {
                "method,noise,tolerance,accepted_share,wrong_accepted_share,eye_error_median,\
                 eye_error_p95,wrong_share,gave_up,refused"
            }
        };
        let mut levels = self.studies.iter().flat_map(|study| &study.noise);
        let is_posed = levels.any(|level| level.rotation_errors().is_some());
        table += if is_posed { ",rotation_error_median,rotation_error_p95\n" } else { "\n" };
        let id = self.id.as_deref().map_or(String::new(), |id| text_cell(id) + ",");
        for study in &self.studies {
            let opening = format!("{id}{}", study.name());
            if self.experiment.is_none() {
                for (tolerance, accepted) in self.tolerances.iter().zip(&study.accepted) {
                    table += &format!("{opening},{tolerance:e},{accepted}\n");
                }
            }
            for level in &study.noise {
                let NoiseLevel { noise, wrong_share, gave_up, refused, .. } = level;
                let [median, p95] = [level.eye_error_median, level.eye_error_p95];
                let turns = level.rotation_errors();
                let turns =
                    turns.map_or(String::new(), |[median, p95]| format!(",{median:e},{p95:e}"));
                let shares = level.accepted_share.iter().zip(&level.wrong_accepted_share);
                for (tolerance, (accepted, wrong)) in self.tolerances.iter().zip(shares) {
                    table += &format!(
                        "{opening},{noise:e},{tolerance:e},{accepted},{wrong},{median:e},{p95:e},\
                         {wrong_share},{gave_up},{refused}{turns}\n"
                    );
                }
            }
        }
        table
    }
}

/// A JSON value as a quoted cell. An apostrophe keeps a spreadsheet from running it as a formula.
fn text_cell(json: &str) -> String {
    let text = serde_json::from_str::<String>(json).unwrap_or_else(|_| json.into());
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
    format!("\"{}{}\"", if is_formula { "'" } else { "" }, text.replace('"', "\"\""))
}
