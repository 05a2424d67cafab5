//! What is known of a camera.

use crate::errors::{exception, unreadable};
use crate::keys::{Keys, exact};
use eyepoint::Result;
use eyepoint::nalgebra::Matrix3;
use pyo3::prelude::*;
use serde::Deserialize;
use std::path::PathBuf;

type Rows = [[f64; 3]; 3];

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct CameraKeys {
    intrinsics: Option<Vec<String>>,
    rotation: Option<Vec<String>>,
    distortion: Option<Vec<f64>>,
    size: Option<[f64; 2]>,
    is_orthographic: bool,
    name: Option<String>,
}

impl CameraKeys {
    /// The keys override the file.
    fn camera(self, file: Option<PathBuf>) -> Result<eyepoint::Camera> {
        let mut camera = match self.is_orthographic {
            true => eyepoint::Camera::orthographic(),
            false => eyepoint::Camera::default(),
        };
        if let Some(numbers) = self.intrinsics {
            camera = camera.with_intrinsics(&exact(&numbers, "intrinsics")?)?;
        }
        if let Some(numbers) = self.rotation {
            camera = camera.with_orientation(&exact(&numbers, "rotation")?)?;
        }
        if let Some(terms) = self.distortion {
            camera = camera.with_distortion(&terms)?;
        }
        if let Some(size) = self.size {
            camera = camera.with_size(&size)?;
        }
        camera.over(match file {
            Some(path) => eyepoint::Camera::read_with(path, self.name.as_deref())?,
            None => eyepoint::Camera::default(),
        })
    }
}

#[pyclass(frozen, from_py_object, module = "eyepoint._native")]
#[derive(Clone)]
pub struct Camera(pub eyepoint::Camera);

#[pymethods]
impl Camera {
    #[staticmethod]
    fn of_keys(keys: Keys<CameraKeys>, file: Option<PathBuf>) -> PyResult<Self> {
        keys.0.camera(file).map(Self).map_err(exception)
    }

    #[staticmethod]
    fn of_pose(pose: Keys<eyepoint::Pose>) -> Self {
        Self((&pose.0).into())
    }

    #[staticmethod]
    fn from_json(text: &str) -> PyResult<Self> {
        serde_json::from_str(text).map(Self).map_err(unreadable)
    }

    fn to_json(&self) -> PyResult<String> {
        serde_json::to_string(&self.0).map_err(unreadable)
    }

    fn intrinsics(&self) -> Option<Rows> {
        self.0.intrinsics().map(rows)
    }

    fn rotation(&self) -> Option<Rows> {
        self.0.rotation().map(rows)
    }

    fn distortion(&self) -> Vec<f64> {
        self.0.distortion().to_vec()
    }

    fn size(&self) -> Option<[f64; 2]> {
        self.0.size()
    }

    fn is_orthographic(&self) -> bool {
        self.0.is_orthographic()
    }
}

fn rows(matrix: Matrix3<f64>) -> Rows {
    matrix.transpose().into()
}
