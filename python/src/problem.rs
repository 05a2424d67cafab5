//! A problem as Python gave it: two curves or a file, and the keys that override it.

use crate::camera::Camera;
use crate::curve::Curve;
use crate::errors::bad_input;
use crate::keys::{Keys, exact, named};
use eyepoint::{Method, Monitor, Placement, ReadOptions, Result, Role, Window};
use pyo3::prelude::*;
use serde::Deserialize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct ProblemKeys {
    tolerance: Option<f64>,
    r#match: Option<String>,
    window: Option<(Vec<f64>, f64)>,
    frame: Option<Vec<String>>,
    id: Option<String>,
    method: Option<String>,
    at: Option<[f64; 2]>,
    roots: Option<String>,
    verify: Option<bool>,
    bound: Option<bool>,
}

enum Base {
    Curves([Curve; 2]),
    File(PathBuf),
    Text(String),
}

struct Question {
    base: Base,
    keys: ProblemKeys,
    camera: Option<Camera>,
}

#[pyclass(frozen, from_py_object, module = "eyepoint._native")]
#[derive(Clone)]
pub struct Problem(Arc<Question>);

#[pymethods]
impl Problem {
    #[staticmethod]
    fn of_curves(
        space: Curve,
        image: Curve,
        keys: Keys<ProblemKeys>,
        camera: Option<Camera>,
    ) -> Self {
        Self(Arc::new(Question { base: Base::Curves([space, image]), keys: keys.0, camera }))
    }

    #[staticmethod]
    fn of_file(path: PathBuf, keys: Keys<ProblemKeys>, camera: Option<Camera>) -> Self {
        Self(Arc::new(Question { base: Base::File(path), keys: keys.0, camera }))
    }
}

impl Problem {
    pub fn plain(
        curves: [Curve; 2],
        camera: Option<Camera>,
        tolerance: Option<f64>,
        matching: Option<String>,
    ) -> Self {
        let keys = ProblemKeys { tolerance, r#match: matching, ..ProblemKeys::default() };
        Self(Arc::new(Question { base: Base::Curves(curves), keys, camera }))
    }

    pub fn of_text(text: String) -> Self {
        let keys = ProblemKeys::default();
        Self(Arc::new(Question { base: Base::Text(text), keys, camera: None }))
    }

    /// Whether all that the monitor cannot stop is short.
    pub fn is_small(&self) -> bool {
        let Question { base, keys, .. } = &*self.0;
        matches!(base, Base::Curves(curves) if curves.iter().all(Curve::is_small))
            && keys.verify != Some(true)
            && keys.bound != Some(true)
    }

    pub fn read(&self, monitor: Monitor) -> Result<eyepoint::Problem> {
        let Question { base, keys, camera } = &*self.0;
        let is_placed = camera.is_some() || keys.frame.is_some();
        let options = || {
            let mut image = ReadOptions::default();
            image.is_placed = is_placed;
            [ReadOptions::default(), image]
        };
        let mut problem = match base {
            Base::Curves([space, image]) => eyepoint::Problem::new(
                space.read_as(Role::Space, false).map_err(|error| error.at("space"))?,
                image.read_as(Role::Image, is_placed).map_err(|error| error.at("image"))?,
            ),
            Base::File(path) => eyepoint::Problem::read_with(path, &options())?,
            Base::Text(text) => eyepoint::Problem::from_text(text, Path::new(""), &options())?,
        };
        keys.apply(&mut problem)?;
        if let Some(Camera(camera)) = camera {
            if keys.frame.is_some() {
                return Err(bad_input("the problem has both `frame` and `camera`", "keep one"));
            }
            problem.set_camera(camera.clone()).map_err(|error| error.at("camera"))?;
        }
        problem.monitor = monitor;
        Ok(problem)
    }
}

impl ProblemKeys {
    fn apply(&self, problem: &mut eyepoint::Problem) -> Result<()> {
        problem.tolerance = self.tolerance.or(problem.tolerance);
        problem.matching = named(&self.r#match, "match")?.unwrap_or(problem.matching);
        problem.roots = named(&self.roots, "roots")?.unwrap_or(problem.roots);
        problem.verify = self.verify.unwrap_or(problem.verify);
        problem.bound = self.bound.unwrap_or(problem.bound);
        problem.id = self.id.clone().or(problem.id.take());
        problem.method = match (named(&self.method, "method")?, self.at) {
            (method, None) => method.unwrap_or(problem.method),
            (None | Some(Method::Paper), Some([first, second])) => Method::PaperAt(first, second),
            _ => return Err(bad_input("`at` goes only with the method `paper`", "remove it")),
        };
        if let Some((center, radius)) = &self.window {
            problem.window = Some(Window::new(center, *radius));
        }
        if let Some(numbers) = &self.frame {
            let frame = Placement::frame_of(&exact(numbers, "frame")?);
            problem.placement = Some(frame.map_err(|error| error.at("frame"))?);
        }
        Ok(())
    }
}
