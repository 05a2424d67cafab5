//! How the answer changes with the tolerance, and with noise on the curves.

pub(crate) mod options;
mod perturb;
mod shake_rational;
#[cfg(test)]
mod tests;
mod thresholds;
mod trials;
mod truth;

use crate::error::{Error, ErrorKind, Result};
use crate::problem::{Method, Problem};
use crate::report::sweep::{Experiment, Study, Sweep};
use crate::solve::Solution;
use crate::warning::Warnings;
use options::{SweepOptions, log_spaced};
use perturb::Perturbation;
use truth::Truth;

/// The default tolerances span this many decades below the image's size, which holds both the
/// default tolerance of `find` and the misses.
const DEFAULT_DECADES: i32 = 8;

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
    let options = &options.checked()?;
    let with_method = |method| {
        let monitor = problem.monitor.for_part();
        Problem { method, verify: false, bound: false, monitor, ..problem.clone() }
    };
    problem.monitor.begin(Some(options.noise.len() * options.trials));
    let methods = if options.methods.is_empty() { &[problem.method][..] } else { &options.methods };
    let mut sweep = Sweep {
        tolerances: options.tolerances.clone(),
        studies: Vec::new(),
        warnings: Vec::new(),
        warning_codes: Vec::new(),
        experiment: None,
        image_size: None,
        id: problem.id.clone(),
    };
    for &method in methods {
        with_solution(&with_method(method), |solution| sweep.add_study(solution))??;
    }
    if options.noise.is_empty() {
        return Ok(sweep);
    }

    let mut warnings = Warnings::default();
    // The default method says what is true, so that all methods are held to the same eyes.
    let (truth, noise) = with_solution(&with_method(Method::Consensus), |solution| {
        let truth = Truth::new(solution, &mut warnings)?;
        Ok::<_, Error>((truth, Perturbation::new(solution, options.perturb, options.seed)))
    })??;
    sweep.warnings.extend(warnings.sentences);
    sweep.warning_codes.extend(warnings.codes);
    let plan = trials::Plan { problem, methods, options, truth: &truth, noise: &noise };
    let levels = plan.run(&sweep.tolerances)?;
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
    fn add_study(&mut self, solution: &Solution) -> Result<()> {
        let Solution { scene, candidates, report, .. } = solution;
        let size = scene.image_size();
        self.image_size = Some(size);
        if self.tolerances.is_empty() {
            let top = 10f64.powf(size.log10().floor());
            let count = 2 * DEFAULT_DECADES as usize + 1;
            self.tolerances = log_spaced(top / 10f64.powi(DEFAULT_DECADES), top, count)?;
        }
        let mut candidates: Vec<_> = candidates.iter().map(|c| c.projection.clone()).collect();
        candidates.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        let distances: Vec<f64> = candidates.iter().map(|c| c.distance).collect();
        let accepted = |tolerance: &f64| distances.partition_point(|found| found <= tolerance);
        self.studies.push(Study {
            method: scene.problem.method,
            candidates,
            accepted: self.tolerances.iter().map(accepted).collect(),
            stable: thresholds::stable_range(&distances, scene.rounding * scene.frame.unit, size),
            noise: Vec::new(),
        });
        for (warning, &code) in report.warnings.iter().zip(&report.warning_codes) {
            if !self.warnings.contains(warning) {
                self.warnings.push(warning.clone());
                self.warning_codes.push(code);
            }
        }
        Ok(())
    }
}
