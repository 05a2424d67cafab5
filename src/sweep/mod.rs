//! How the answer changes with the tolerance, and with noise on the curves.

mod perturb;
mod shake_rational;
#[cfg(test)]
mod tests;
mod thresholds;
mod trials;
mod truth;

use crate::error::{Error, ErrorKind, Result};
use crate::limits;
use crate::problem::{Method, Problem};
use crate::report::Projection;
use crate::solve::Solution;
use crate::solve::tolerance::check as check_tolerance;
use perturb::Perturbation;
use truth::Truth;

/// The default tolerances span this many decades below the image's size, which holds both the
/// default tolerance of `find` and the misses.
const DEFAULT_DECADES: i32 = 8;
/// A 95th percentile then rests on ten trials.
const DEFAULT_TRIALS: usize = 200;

/// What to vary in a [`sweep`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SweepOptions {
    /// Without any: two a decade, over the eight decades below the image's size.
    pub tolerances: Vec<f64>,
    /// Standard deviations on one coordinate, in the units of the perturbed curve, or of the image
    /// when both are perturbed. Without any, only the tolerance varies.
    pub noise: Vec<f64>,
    /// How many noisy copies are solved at each level: 200 by default.
    pub trials: usize,
    /// A seed gives the same result on any number of threads.
    pub seed: u64,
    /// Which curves get the noise.
    pub perturb: Perturb,
    /// Each is run on the same trials. Without any: the problem's own.
    pub methods: Vec<Method>,
}

impl Default for SweepOptions {
    fn default() -> Self {
        Self {
            tolerances: Vec::new(),
            noise: Vec::new(),
            trials: DEFAULT_TRIALS,
            seed: 1,
            perturb: Perturb::default(),
            methods: Vec::new(),
        }
    }
}

/// Which curves a noise sweep perturbs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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

/// The result of a [`sweep`]. It prints as the `sweep` command does.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sweep {
    /// The tolerances that were tried, in ascending order.
    pub tolerances: Vec<f64>,
    /// One for each method, in the order given.
    pub studies: Vec<Study>,
    /// Anything that should temper trust in the result.
    pub warnings: Vec<String>,
    /// Absent when only the tolerance varied.
    pub(crate) experiment: Option<Experiment>,
    /// The image's size.
    pub(crate) size: f64,
    /// The problem's `id`, as JSON text.
    pub(crate) id: Option<String>,
}

/// How the noisy trials were made and judged.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Experiment {
    pub trials: usize,
    pub seed: u64,
    pub perturb: Perturb,
    /// The eyes that count as right.
    pub true_eyes: Vec<crate::projection::Eye>,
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
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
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
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rotation_error_median: Option<f64>,
    /// The 95th percentile of that angle.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rotation_error_p95: Option<f64>,
    /// The share of trials whose best eye is a wrong one, whatever the tolerance.
    pub wrong_share: f64,
    /// Trials in which the search reached a cap. They say nothing about whether an eye exists.
    pub gave_up: usize,
    /// Trials whose noisy curves were refused: a straight line within its noise, say.
    pub refused: usize,
}

/// Solves a problem over many tolerances and, if asked, under growing noise, on all cores.
///
/// ```
/// use eyepoint::{Curve, Problem, SweepOptions, sweep};
///
/// let cubic = Curve::rational([&[0.0, 1.0], &[0.0, 0.0, 1.0], &[2.0, 0.0, 0.0, 1.0]], &[1.0], Some([-1.0, 1.0]))?;
/// let parabola = Curve::rational([&[0.0, 1.0], &[0.0, 0.0, 1.0]], &[1.0], Some([-1.0, 1.0]))?;
/// let mut options = SweepOptions::default();
/// options.tolerances = vec![1e-8, 1e-2];
/// options.noise = vec![1e-4];
/// options.trials = 10;
///
/// let study = &sweep(&Problem::new(cubic, parabola), &options)?.studies[0];
/// assert_eq!(study.accepted, [1, 1]);
/// assert_eq!(study.noise[0].accepted_share, [0.0, 1.0]);
/// # Ok::<(), eyepoint::Error>(())
/// ```
pub fn sweep(problem: &Problem, options: &SweepOptions) -> Result<Sweep> {
    sweep_with_progress(problem, options, &|| {})
}

/// The same, calling `on_trial` after each noisy copy.
pub(crate) fn sweep_with_progress(
    problem: &Problem,
    options: &SweepOptions,
    on_trial: &(dyn Fn() + Sync),
) -> Result<Sweep> {
    let options = &options.checked()?;
    let with_method = |method| Problem { method, verify: false, bound: false, ..problem.clone() };
    let methods = if options.methods.is_empty() { &[problem.method][..] } else { &options.methods };
    let mut sweep = Sweep {
        tolerances: options.tolerances.clone(),
        studies: Vec::new(),
        warnings: Vec::new(),
        experiment: None,
        size: 0.0,
        id: problem.id.clone(),
    };
    for &method in methods {
        with_solution(&with_method(method), |solution| sweep.add_study(solution))?;
    }
    if options.noise.is_empty() {
        return Ok(sweep);
    }

    // The default method says what is true, so that all methods are held to the same eyes.
    let (truth, noise) = with_solution(&with_method(Method::Consensus), |solution| {
        let truth = Truth::new(solution, &mut sweep.warnings)?;
        Ok::<_, Error>((truth, Perturbation::new(solution, options.perturb, options.seed)))
    })??;
    let plan = trials::Plan { problem, methods, options, truth: &truth, noise: &noise };
    let levels = plan.run(&sweep.tolerances, on_trial);
    sweep.studies.iter_mut().zip(levels).for_each(|(study, levels)| study.noise = levels);
    sweep.experiment = Some(Experiment {
        trials: options.trials,
        seed: options.seed,
        perturb: options.perturb,
        is_relative: truth.is_relative(),
        true_eyes: truth.eyes,
    });
    Ok(sweep)
}

/// A search that gave up is an error only at tolerances that accept nothing, so it is tried again
/// with one that accepts whatever came up.
fn with_solution<T>(problem: &Problem, read: impl FnOnce(&Solution) -> T) -> Result<T> {
    match Solution::new(problem) {
        Err(error) if error.kind() == ErrorKind::GaveUp => {
            let lenient = Problem { tolerance: Some(f64::MAX), ..problem.clone() };
            Ok(read(&Solution::new(&lenient)?))
        }
        solution => Ok(read(&solution?)),
    }
}

impl Sweep {
    fn add_study(&mut self, solution: &Solution) {
        let Solution { scene, candidates, report, .. } = solution;
        self.size = report.size;
        if self.tolerances.is_empty() {
            let top = 10f64.powf(report.size.log10().floor());
            let count = 2 * DEFAULT_DECADES as usize + 1;
            self.tolerances = log_spaced(top / 10f64.powi(DEFAULT_DECADES), top, count);
        }
        let mut candidates: Vec<_> = candidates.iter().map(|c| c.projection.clone()).collect();
        candidates.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        let distances: Vec<f64> = candidates.iter().map(|c| c.distance).collect();
        let accepted = |tolerance: &f64| distances.partition_point(|found| found <= tolerance);
        self.studies.push(Study {
            method: scene.problem.method,
            candidates,
            accepted: self.tolerances.iter().map(accepted).collect(),
            stable: thresholds::stable_range(
                &distances,
                scene.rounding * scene.frame.unit,
                report.size,
            ),
            noise: Vec::new(),
        });
        for warning in &report.warnings {
            if !self.warnings.contains(warning) {
                self.warnings.push(warning.clone());
            }
        }
    }
}

impl SweepOptions {
    /// These options within their limits, with the lists ascending and free of repeats.
    pub(crate) fn checked(&self) -> Result<Self> {
        check_steps(self.tolerances.len().max(self.noise.len()))?;
        for &tolerance in &self.tolerances {
            check_tolerance(tolerance)?;
        }
        let is_level = |level: &&f64| (0.0..=limits::COORDINATE).contains(*level);
        if let Some(level) = self.noise.iter().find(|level| !is_level(level)) {
            let fix = format!("give levels from 0 to {:e}", limits::COORDINATE);
            return Err(Error::input(format!("a noise level is {level:e}"), fix));
        }
        if self.trials == 0 {
            return Err(Error::input("there are no trials", "ask for one or more"));
        }
        let mut checked = self.clone();
        for list in [&mut checked.tolerances, &mut checked.noise] {
            list.sort_by(f64::total_cmp);
            list.dedup();
        }
        let copies = checked.noise.len().saturating_mul(self.trials);
        if copies.saturating_mul(self.methods.len().max(1)) > limits::SWEEP_SOLVES {
            let what = "the number of noise levels × trials × methods";
            return Err(Error::limit(what, limits::SWEEP_SOLVES, "ask for fewer trials"));
        }
        Ok(checked)
    }
}

pub(crate) fn check_steps(count: usize) -> Result<()> {
    match count <= limits::SWEEP_STEPS {
        true => Ok(()),
        false => Err(Error::limit("the number of steps", limits::SWEEP_STEPS, "ask for fewer")),
    }
}

/// `count` values in a constant ratio, between positive ends.
pub(crate) fn log_spaced(first: f64, last: f64, count: usize) -> Vec<f64> {
    let value = |step: usize| {
        let share = step as f64 / (count - 1).max(1) as f64;
        let value = 10f64.powf(first.log10() * (1.0 - share) + last.log10() * share);
        // Twelve digits make a decade the very number that a user would type.
        format!("{value:.11e}").parse().unwrap_or(value)
    };
    (0..count).map(value).collect()
}
