//! Solves the noisy copies on all cores, and sums up each level.

use super::options::SweepOptions;
use super::perturb::Perturbation;
use super::truth::Truth;
use crate::error::{ErrorKind, Result};
use crate::problem::{Method, Problem};
use crate::report::sweep::NoiseLevel;
use crate::scene::Scene;
use crate::solve::search::search;
use ndarray::{Array3, ArrayView1, Axis};
use rayon::prelude::*;

pub(super) struct Plan<'a> {
    pub problem: &'a Problem,
    pub methods: &'a [Method],
    pub options: &'a SweepOptions,
    pub truth: &'a Truth,
    pub noise: &'a Perturbation,
}

/// What one method made of one noisy copy. Whatever was not found is infinitely far.
#[derive(Clone, Copy)]
struct TrialErrors {
    /// The least distance of any candidate.
    distance: f64,
    /// The least distance of a candidate that is a wrong eye.
    wrong_distance: f64,
    eye_error: f64,
    /// In degrees.
    rotation_error: f64,
    is_wrong: bool,
    failure: Option<ErrorKind>,
}

impl TrialErrors {
    const NOTHING: Self = Self {
        distance: f64::INFINITY,
        wrong_distance: f64::INFINITY,
        eye_error: f64::INFINITY,
        rotation_error: f64::INFINITY,
        is_wrong: false,
        failure: None,
    };

    fn failed(error: crate::error::Error) -> Self {
        Self { failure: Some(error.kind()), ..Self::NOTHING }
    }
}

impl Plan<'_> {
    /// For each method, the summary of each level.
    pub fn run(&self, tolerances: &[f64]) -> Result<Vec<Vec<NoiseLevel>>> {
        let SweepOptions { noise: levels, trials, .. } = self.options;
        // Levels vary fastest, so that the time of the first trials foretells that of the rest.
        let shape = (*trials, levels.len(), self.methods.len());
        let mut outcomes = Array3::from_elem(shape, TrialErrors::NOTHING);
        let copies = outcomes.as_slice_mut().unwrap_or_default().par_chunks_mut(shape.2);
        // One copy a task, or a short sweep ends with one core idle.
        copies.with_max_len(1).enumerate().try_for_each(|(index, outcomes)| {
            self.try_copy(index / levels.len(), levels[index % levels.len()], outcomes);
            self.problem.monitor.advance();
            self.problem.monitor.check()
        })?;
        let by_level = |of_method: ndarray::ArrayView2<TrialErrors>| {
            let columns = of_method.columns().into_iter().zip(levels);
            columns
                .map(|(outcomes, &level)| {
                    summarize(level, outcomes, tolerances, self.truth.is_posed())
                })
                .collect()
        };
        Ok(outcomes.axis_iter(Axis(2)).map(by_level).collect())
    }

    fn try_copy(&self, trial: usize, level: f64, outcomes: &mut [TrialErrors]) {
        let mut copy = match self.noise.applied(self.problem, level, trial) {
            Ok(copy) => copy,
            Err(error) => return outcomes.fill(TrialErrors::failed(error)),
        };
        for (outcome, &method) in outcomes.iter_mut().zip(self.methods) {
            copy.method = method;
            *outcome = self.solve(&copy).unwrap_or_else(TrialErrors::failed);
        }
    }

    fn solve(&self, copy: &Problem) -> Result<TrialErrors> {
        let findings = search(&Scene::new(copy)?)?;
        let found = || findings.candidates.iter().map(|candidate| &candidate.projection);
        let failure = findings.gave_up.then_some(ErrorKind::GaveUp);
        let Some(best) = found().next() else {
            return Ok(TrialErrors { failure, ..TrialErrors::NOTHING });
        };
        let wrong = found().filter(|candidate| self.truth.is_wrong(&candidate.eye));
        Ok(TrialErrors {
            distance: found().map(|candidate| candidate.distance).fold(f64::INFINITY, f64::min),
            wrong_distance: wrong.map(|candidate| candidate.distance).fold(f64::INFINITY, f64::min),
            eye_error: self.truth.error(&best.eye),
            rotation_error: self.truth.rotation_error(best),
            is_wrong: self.truth.is_wrong(&best.eye),
            failure,
        })
    }
}

fn summarize(
    noise: f64,
    outcomes: ArrayView1<TrialErrors>,
    tolerances: &[f64],
    is_posed: bool,
) -> NoiseLevel {
    let trials = outcomes.len();
    let sorted = |value: fn(&TrialErrors) -> f64| {
        let mut values: Vec<f64> = outcomes.iter().map(value).collect();
        values.sort_by(f64::total_cmp);
        values
    };
    let shares_within = |distances: Vec<f64>| {
        let within = |tolerance| distances.partition_point(|distance| distance <= tolerance);
        tolerances.iter().map(|tolerance| within(tolerance) as f64 / trials as f64).collect()
    };
    let count =
        |holds: fn(&TrialErrors) -> bool| outcomes.iter().filter(|trial| holds(trial)).count();
    let (errors, turns) = (sorted(|trial| trial.eye_error), sorted(|trial| trial.rotation_error));
    // By nearest rank, since interpolating towards an infinite error means nothing.
    let percentile = |errors: &[f64], percent: usize| errors[(trials * percent).div_ceil(100) - 1];
    NoiseLevel {
        noise,
        accepted_share: shares_within(sorted(|trial| trial.distance)),
        wrong_accepted_share: shares_within(sorted(|trial| trial.wrong_distance)),
        eye_error_median: percentile(&errors, 50),
        eye_error_p95: percentile(&errors, 95),
        rotation_error_median: is_posed.then(|| percentile(&turns, 50)),
        rotation_error_p95: is_posed.then(|| percentile(&turns, 95)),
        wrong_share: count(|trial| trial.is_wrong) as f64 / trials as f64,
        gave_up: count(|trial| trial.failure == Some(ErrorKind::GaveUp)),
        refused: count(|trial| trial.failure.is_some_and(|kind| kind != ErrorKind::GaveUp)),
    }
}
