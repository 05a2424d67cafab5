//! The functions that compute.

use crate::camera::Camera;
use crate::curve::Curve;
use crate::errors::{Warnings, coded, exception};
use crate::interrupt::{aside, run};
use crate::keys::{Keys, SweepKeys, exact_four};
use crate::outcome::{Answer, Asked, Outcome};
use crate::problem::Problem;
use eyepoint::{FitOptions, Monitor, ProjectOptions, Report, Result, Window};
use pyo3::prelude::*;
use rayon::prelude::*;
use serde::Deserialize;
use std::ffi::OsString;
use std::time::Instant;

fn reported(report: Report, problem: eyepoint::Problem) -> Outcome {
    Answer::Report(report, Asked::Solved(Box::new(problem))).into()
}

fn solve(problem: &Problem, monitor: Monitor) -> Result<Outcome> {
    let problem = problem.read(monitor)?;
    Ok(reported(eyepoint::find(&problem)?, problem))
}

#[pyfunction]
pub fn find(py: Python, problem: Problem) -> PyResult<Outcome> {
    run(py, problem.is_small(), move |monitor| solve(&problem, monitor))
}

/// The seconds that the library alone takes to read and solve a problem, for the benchmark.
#[pyfunction]
pub fn time_find(py: Python, problem: Problem) -> PyResult<f64> {
    run(py, true, move |_| {
        let start = Instant::now();
        eyepoint::find(&problem.read(Monitor::default())?)?;
        Ok(start.elapsed().as_secs_f64())
    })
}

#[pyfunction]
pub fn judge(py: Python, problem: Problem, eye: [String; 4]) -> PyResult<Outcome> {
    run(py, false, move |monitor| {
        let problem = problem.read(monitor)?;
        Ok(reported(eyepoint::judge(&problem, exact_four(&eye, "eye")?)?, problem))
    })
}

/// An outcome or an exception for each problem. Their curves are read and fitted in parallel too.
#[pyfunction]
pub fn find_many(
    py: Python,
    problems: Vec<Problem>,
    jobs: Option<usize>,
    progress: Option<Bound<PyAny>>,
) -> PyResult<Vec<Py<PyAny>>> {
    let results = aside(py, jobs, progress.as_ref(), move |tally| {
        let each = |problem: &Problem| {
            let result = tally.is_wanted().then(|| solve(problem, tally.watchdog()));
            tally.count_one_of(problems.len());
            result
        };
        Ok(problems.par_iter().filter_map(each).collect::<Vec<_>>())
    })?;
    let object = |result: Result<Outcome>| match result {
        Ok(outcome) => Ok(Py::new(py, outcome)?.into_any()),
        Err(error) => Ok(exception(error).into_value(py).into_any()),
    };
    results.into_iter().map(object).collect()
}

#[pyfunction]
pub fn sweep(
    py: Python,
    problem: Problem,
    keys: Keys<SweepKeys>,
    jobs: Option<usize>,
    progress: Option<Bound<PyAny>>,
) -> PyResult<Outcome> {
    aside(py, jobs, progress.as_ref(), move |tally| {
        let sweep = eyepoint::sweep(&problem.read(tally.monitor())?, &keys.0.options()?)?;
        Ok(Answer::Sweep(sweep).into())
    })
}

/// The distance, and the two curves as they were read.
#[pyfunction]
pub fn distance(
    py: Python,
    a: Curve,
    b: Curve,
    window: Option<(Vec<f64>, f64)>,
    bound: bool,
) -> PyResult<(Outcome, Curve, Curve)> {
    run(py, !bound && a.is_small() && b.is_small(), move |_| {
        let a = a.read_alone().map_err(|error| error.at("a"))?;
        let b = b.read_alone().map_err(|error| error.at("b"))?;
        let window = window.map(|(center, radius)| Window::new(&center, radius));
        let measure = if bound { eyepoint::distance_with_bounds } else { eyepoint::distance };
        Ok((Answer::Distance(measure(&a, &b, window.as_ref())?).into(), a.into(), b.into()))
    })
}

/// The statistics and the smooth curve.
#[pyfunction]
pub fn fit(py: Python, points: Curve, rational: Option<usize>) -> PyResult<(Outcome, Curve)> {
    run(py, false, move |_| {
        let (points, mut options) = (points.read_alone()?, FitOptions::default());
        options.rational = rational;
        let (curve, report) = eyepoint::fit(&points, &options)?;
        Ok((Answer::Fit(report).into(), curve.into()))
    })
}

#[pyfunction]
pub fn trace(py: Python, picture: Curve) -> PyResult<(Outcome, Curve)> {
    run(py, false, move |_| {
        let (curves, report) = picture.trace()?;
        Ok((Answer::Trace(report).into(), curves.into()))
    })
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ProjectKeys {
    eye: Option<[String; 4]>,
    plane: Option<[String; 4]>,
    points: Option<usize>,
    noise: f64,
    seed: u64,
}

#[pyfunction]
pub fn project(
    py: Python,
    curve: Curve,
    keys: Keys<ProjectKeys>,
    camera: Option<Camera>,
) -> PyResult<(Curve, Warnings)> {
    run(py, false, move |_| {
        let (Keys(keys), mut options) = (keys, ProjectOptions::default());
        options.eye = keys.eye.map(|eye| exact_four(&eye, "eye")).transpose()?;
        options.plane = keys.plane.map(|plane| exact_four(&plane, "plane")).transpose()?;
        options.camera = camera.map(|camera| camera.0);
        (options.points, options.noise, options.seed) = (keys.points, keys.noise, keys.seed);
        let projected = eyepoint::project_with(&curve.read_alone()?, &options)?;
        let warnings = coded(projected.warning_codes(), projected.warnings());
        Ok((projected.into(), warnings))
    })
}

/// Runs the `eyepoint` command, and gives its exit status. The first argument is its name.
#[pyfunction]
pub fn run_command(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| eyepoint::run_command_line_on(arguments))
}
