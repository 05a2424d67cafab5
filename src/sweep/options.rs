//! What a sweep varies, and the limits on that.

use crate::error::{Error, Result};
use crate::limits;
use crate::problem::Method;
use crate::report::sweep::Perturb;
use crate::solve::tolerance::check as check_tolerance;

/// With this many trials at a level, ten lie beyond its 95th percentile.
const DEFAULT_TRIALS: usize = 200;

/// What to vary in a [`sweep`](crate::sweep()).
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

impl SweepOptions {
    /// Refuses options that no problem could be swept with.
    pub fn check(&self) -> Result<()> {
        self.checked().map(drop)
    }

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

fn check_steps(count: usize) -> Result<()> {
    match count <= limits::SWEEP_STEPS {
        true => Ok(()),
        false => Err(Error::limit("the number of steps", limits::SWEEP_STEPS, "ask for fewer")),
    }
}

/// `count` values from `first` to `last` in a constant ratio, for tolerances or noise levels.
///
/// # Errors
///
/// An end is not positive, or the values are too few or more than a sweep takes.
pub fn log_spaced(first: f64, last: f64, count: usize) -> Result<Vec<f64>> {
    if ![first, last].iter().all(|end| end.is_normal() && *end > 0.0) {
        let cause = "a range is logarithmic, so its ends must be positive and finite";
        return Err(Error::input(cause, "to include 0, list the values one by one"));
    }
    if count < if first == last { 1 } else { 2 } {
        return Err(Error::input(
            format!("a range cannot have {count} steps"),
            "give one for each end, at least",
        ));
    }
    check_steps(count)?;
    let value = |step: usize| {
        let share = step as f64 / (count - 1).max(1) as f64;
        let value = 10f64.powf(first.log10() * (1.0 - share) + last.log10() * share);
        // Twelve digits make a decade the very number that a user would type.
        format!("{value:.11e}").parse().unwrap_or(value)
    };
    Ok((0..count).map(value).collect())
}
