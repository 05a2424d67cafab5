//! Problem files that read back to the same problem, and serde's view of a problem's parts.

use super::curve::{double, list};
use super::json::{IdText, to_line, transcribe};
use crate::algebra::number::Number;
use crate::camera::known::{Camera, Matrix};
use crate::curve::Curve;
use crate::input::version::FORMAT;
use crate::poly::roots::RootSolver;
use crate::problem::{Match, Method, Placing, Problem};
use crate::projection::photograph::photograph_size;
use serde::{Serialize, Serializer};

impl Problem {
    /// The text of a JSON problem file, on one line, as a batch needs it. It holds both curves in
    /// full, and the image's missed frames. Of a picture it holds the traced curves and the size,
    /// but not the pixels.
    ///
    /// ```
    /// use eyepoint::Problem;
    ///
    /// let problem = Problem::read("fixtures/forms/problem.toml")?;
    /// assert_eq!(Problem::from_json(&problem.to_json())?.tolerance, Some(0.001));
    /// # Ok::<(), eyepoint::Error>(())
    /// ```
    pub fn to_json(&self) -> String {
        let curve = |json: String| Some(json.lines().map(str::trim).collect());
        let word = |word: &dyn ToString| format!("\"{}\"", word.to_string());
        let frame = match self.placement.as_ref().map(|placement| &placement.0) {
            Some(Placing::Frame { origin, u, v }) => Some(object(
                [("origin", origin), ("u", u), ("v", v)].map(|(key, it)| (key, Some(list(it)))),
            )),
            _ => None,
        };
        let camera = self.camera().map(|camera| Camera { size: photograph_size(self), ..camera });
        object([
            ("format", Some(FORMAT.to_string())),
            ("id", self.id.clone().map(|id| to_line(&IdText(id)))),
            ("space", curve(self.space.to_json())),
            ("image", curve(self.image.to_json_by_rows())),
            ("tolerance", self.tolerance.map(double)),
            ("match", (self.matching != Match::default()).then(|| word(&self.matching))),
            ("window", self.window.as_ref().map(to_line)),
            ("frame", frame),
            ("camera", camera.as_ref().map(camera_keys)),
            ("method", (self.method != Method::default()).then(|| word(&self.method))),
            ("at", self.method.fibres().map(|at| doubles(&at))),
            ("roots", (self.roots != RootSolver::default()).then(|| word(&self.roots))),
            ("verify", self.verify.then(|| "true".into())),
            ("bound", self.bound.then(|| "true".into())),
        ])
    }
}

fn camera_keys(camera: &Camera) -> String {
    let rows = |rows: &Matrix| format!("[{}]", rows.each_ref().map(|row| list(row)).join(", "));
    object([
        ("model", camera.is_orthographic().then(|| "\"orthographic\"".into())),
        ("intrinsics", camera.intrinsics.as_ref().map(rows)),
        ("rotation", camera.rotation.as_ref().map(rows)),
        ("distortion", Some(camera.distortion()).filter(|terms| !terms.is_empty()).map(doubles)),
        ("size", camera.size.map(|size| doubles(&size))),
    ])
}

/// A JSON object of the keys that have a value.
fn object<const N: usize>(entries: [(&str, Option<String>); N]) -> String {
    let entries =
        entries.into_iter().filter_map(|(key, value)| Some(format!("\"{key}\": {}", value?)));
    format!("{{{}}}", entries.collect::<Vec<_>>().join(", "))
}

fn doubles(values: &[f64]) -> String {
    list(&values.iter().copied().map(Number::from).collect::<Vec<_>>())
}

/// As a problem file.
impl Serialize for Problem {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        transcribe(&self.to_json(), out)
    }
}

/// As a curve file, with a null for each missed frame.
impl Serialize for Curve {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        transcribe(&self.to_json_by_rows(), out)
    }
}

/// As a problem's `camera`, which says nothing of where the camera stands.
impl Serialize for Camera {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        transcribe(&camera_keys(self), out)
    }
}
