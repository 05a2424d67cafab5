//! The variance that error bars should use when neighbouring residuals share their errors.
//!
//! The unknowns move a curve smoothly, so only the slow part of the errors moves them. Its strength
//! is the *long-run variance*: that of a sum of many residuals, divided by their number.

/// The residuals are cut into each of these numbers of runs, beyond one for each unknown. Few runs
/// are as long as a smooth error, and many estimate its size well.
const SPARE_RUNS: [usize; 2] = [5, 17];
/// A variance this many of its own standard errors above that of independent errors is real.
const SIGNIFICANT: f64 = 2.5;
/// A smooth error is partly lost in the mean of a run, and more of it in the fit than the count of
/// the unknowns says. Simulation shows that this factor makes up for both.
const HIDDEN_BY_FIT: f64 = 2.5;

/// The long-run variance of signed residuals, in order along their curve, after a fit.
pub(crate) fn long_run_variance(residuals: &[f64], unknowns: usize) -> f64 {
    let squares: f64 = residuals.iter().map(|residual| residual * residual).sum();
    let independent = squares / residuals.len().saturating_sub(unknowns).max(1) as f64;
    let by_runs = |spare: usize| {
        let runs = spare + unknowns;
        let run =
            |k: usize| &residuals[k * residuals.len() / runs..(k + 1) * residuals.len() / runs];
        let power = |run: &[f64]| run.iter().sum::<f64>().powi(2) / run.len() as f64;
        let variance = (0..runs).map(|k| power(run(k))).sum::<f64>() / spare as f64;
        let chance = independent * (1.0 + SIGNIFICANT * (2.0 / spare as f64).sqrt());
        if variance > chance { HIDDEN_BY_FIT * variance } else { independent }
    };
    let usable = SPARE_RUNS.into_iter().filter(|spare| spare + unknowns <= residuals.len());
    usable.map(by_runs).fold(independent, f64::max)
}
