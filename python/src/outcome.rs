//! A result, with what its plot needs. Python reads its fields only when they are asked for.

use crate::curve::Curve;
use crate::errors::{Warnings, bad_input, coded, exception};
use crate::interrupt::run;
use crate::keys::{Keys, PlotKeys};
use crate::problem::Problem;
use eyepoint::{
    CameraFormat, Distance, FitReport, Monitor, OutputFile, Report, Result, Sweep, TraceReport,
};
use pyo3::prelude::*;
use std::path::PathBuf;
use std::sync::Arc;

pub enum Answer {
    Report(Report, Asked),
    Distance(Distance),
    Sweep(Sweep),
    Fit(FitReport),
    Trace(TraceReport),
}

/// The problem behind a report.
pub enum Asked {
    Solved(Box<eyepoint::Problem>),
    /// From a pickle. It is read again only for a plot.
    Written(String),
    Unknown,
}

impl Asked {
    fn problem(&self, monitor: Monitor) -> Result<eyepoint::Problem> {
        match self {
            Self::Solved(problem) => {
                let mut problem = problem.as_ref().clone();
                problem.monitor = monitor;
                Ok(problem)
            }
            Self::Written(text) => Problem::of_text(text.clone()).read(monitor),
            Self::Unknown => Err(bad_input(
                "a report that was read from JSON lacks its curves",
                "pickle it instead, or solve the problem again",
            )),
        }
    }
}

/// Evaluates one expression on whichever result it is.
macro_rules! on_any {
    ($outcome:expr, $result:ident => $body:expr) => {
        match &*$outcome.0 {
            Answer::Report($result, _) => $body,
            Answer::Distance($result) => $body,
            Answer::Sweep($result) => $body,
            Answer::Fit($result) => $body,
            Answer::Trace($result) => $body,
        }
    };
}

#[pyclass(frozen, module = "eyepoint._native")]
pub struct Outcome(Arc<Answer>);

impl From<Answer> for Outcome {
    fn from(answer: Answer) -> Self {
        Self(Arc::new(answer))
    }
}

#[pymethods]
impl Outcome {
    #[staticmethod]
    fn from_json(kind: &str, text: &str, problem: Option<String>) -> PyResult<Self> {
        let asked = problem.map_or(Asked::Unknown, Asked::Written);
        let answer = match kind {
            "report" => Report::from_json(text).map(|report| Answer::Report(report, asked)),
            "distance" => Distance::from_json(text).map(Answer::Distance),
            "sweep" => Sweep::from_json(text).map(Answer::Sweep),
            "fit" => FitReport::from_json(text).map(Answer::Fit),
            _ => TraceReport::from_json(text).map(Answer::Trace),
        };
        answer.map(Self::from).map_err(exception)
    }

    fn to_json(&self) -> String {
        on_any!(self, result => result.to_json())
    }

    fn problem_json(&self, py: Python) -> Option<String> {
        match &*self.0 {
            Answer::Report(_, Asked::Solved(problem)) => Some(py.detach(|| problem.to_json())),
            Answer::Report(_, Asked::Written(text)) => Some(text.clone()),
            _ => None,
        }
    }

    fn text(&self) -> String {
        on_any!(self, result => result.to_string())
    }

    /// The keys and values of the JSON, at a fraction of the cost of parsing it.
    fn fields<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        Ok(on_any!(self, result => pythonize::pythonize(py, result))?)
    }

    fn warnings(&self) -> Warnings {
        match &*self.0 {
            Answer::Report(result, _) => coded(&result.warning_codes, &result.warnings),
            Answer::Distance(result) => coded(&result.warning_codes, &result.warnings),
            Answer::Sweep(result) => coded(&result.warning_codes, &result.warnings),
            Answer::Fit(result) => coded(&result.warning_codes, &result.warnings),
            Answer::Trace(_) => Vec::new(),
        }
    }

    /// `curves` are a distance's two, a fit's points and curve, or a trace's one.
    fn plot(&self, py: Python, curves: Vec<Curve>, keys: Keys<PlotKeys>) -> PyResult<Plot> {
        let answer = Arc::clone(&self.0);
        run(py, false, move |monitor| {
            let options = &keys.0.options()?;
            let plot = match (&*answer, &curves[..]) {
                (Answer::Report(report, asked), _) => {
                    report.plot(&asked.problem(monitor)?, options)
                }
                (Answer::Sweep(sweep), _) => sweep.plot(options),
                (Answer::Distance(distance), [a, b]) => {
                    distance.plot(&a.read_alone()?, &b.read_alone()?, options)
                }
                (Answer::Fit(fit), [points, curve]) => {
                    fit.plot(&points.read_alone()?, &curve.data()?, options)
                }
                (Answer::Trace(trace), [curve]) => trace.plot(&curve.data()?, options),
                _ => Err(bad_input("this result lacks its curves", "compute it again")),
            };
            plot.map(Plot)
        })
    }

    fn save_camera(&self, py: Python, path: PathBuf, index: usize) -> PyResult<()> {
        let none = || bad_input("the report has no such camera", "check its `projections`");
        let save = || {
            let Answer::Report(report, asked) = &*self.0 else { return Err(none()) };
            let (format, problem) = (CameraFormat::of(&path)?, asked.problem(Monitor::default())?);
            let text = report.projections.get(index).and_then(|p| p.camera_file(&problem, format));
            let text = text.ok_or_else(none)?;
            OutputFile::reserve(&path)?.write(text.as_bytes())
        };
        py.detach(save).map_err(exception)
    }
}

#[pyclass(frozen, module = "eyepoint._native")]
pub struct Plot(eyepoint::Plot);

#[pymethods]
impl Plot {
    fn to_svg(&self, py: Python) -> PyResult<String> {
        py.detach(|| self.0.to_svg()).map_err(exception)
    }

    fn to_png(&self, py: Python) -> PyResult<Vec<u8>> {
        py.detach(|| self.0.to_png()).map_err(exception)
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.0.save(path)).map_err(exception)
    }
}
