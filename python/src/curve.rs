//! A curve as Python gave it. It is read and fitted only once the interpreter's lock is released.

use crate::errors::{Warnings, bad_input, coded, exception};
use crate::interrupt::run;
use crate::keys::{Keys, ReadKeys};
use eyepoint::ndarray::{Array2, ArrayD};
use eyepoint::{CurveData, ReadOptions, Result, Role, TraceOptions, TraceReport, trace_array};
use numpy::{IntoPyArray, PyArray2, PyReadonlyArray2, PyReadonlyArrayDyn, ToPyArray};
use pyo3::prelude::*;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

/// Beyond this many numbers, or bytes of text, starting a thread is a small part of the work, and the
/// library's checkpoints can be seconds apart.
const SMALL: usize = 10_000;

enum Source {
    Array(Array2<f64>, ReadOptions),
    Formulas(String),
    Text(String, ReadOptions),
    File(PathBuf, ReadOptions),
    Pixels(Pixels, ReadOptions),
    /// What `project`, `fit` or `trace` made. Its points are wanted more often than their fit.
    Made(CurveData, OnceLock<eyepoint::Curve>),
    Read(eyepoint::Curve),
}

enum Pixels {
    Bytes(ArrayD<u8>),
    Singles(ArrayD<f32>),
    Doubles(ArrayD<f64>),
}

#[derive(FromPyObject)]
enum PixelArray<'py> {
    Bytes(PyReadonlyArrayDyn<'py, u8>),
    Singles(PyReadonlyArrayDyn<'py, f32>),
    Doubles(PyReadonlyArrayDyn<'py, f64>),
}

impl Pixels {
    fn trace(&self, options: &TraceOptions) -> Result<(CurveData, TraceReport)> {
        match self {
            Self::Bytes(pixels) => trace_array(pixels.view(), options),
            Self::Singles(pixels) => trace_array(pixels.view(), options),
            Self::Doubles(pixels) => trace_array(pixels.view(), options),
        }
    }
}

#[pyclass(frozen, from_py_object, module = "eyepoint._native")]
#[derive(Clone)]
pub struct Curve(Arc<Source>);

impl From<Array2<f64>> for Curve {
    fn from(points: Array2<f64>) -> Self {
        Self(Arc::new(Source::Array(points, ReadOptions::default())))
    }
}

impl From<CurveData> for Curve {
    fn from(data: CurveData) -> Self {
        Self(Arc::new(Source::Made(data, OnceLock::new())))
    }
}

impl From<eyepoint::Curve> for Curve {
    fn from(curve: eyepoint::Curve) -> Self {
        Self(Arc::new(Source::Read(curve)))
    }
}

impl Curve {
    fn new(keys: ReadKeys, source: impl FnOnce(ReadOptions) -> Source) -> PyResult<Self> {
        Ok(Self(Arc::new(source(keys.options().map_err(exception)?))))
    }

    /// `is_placed` says that a camera or a frame places this image, so that it has two coordinates.
    pub fn read_as(&self, role: Role, is_placed: bool) -> Result<eyepoint::Curve> {
        let placed = |options: &ReadOptions| {
            let mut options = options.clone();
            options.is_placed = is_placed;
            options
        };
        match &*self.0 {
            Source::Array(array, options) => {
                eyepoint::Curve::from_array(array.view(), role, &placed(options))
            }
            Source::Formulas(text) => eyepoint::Curve::from_formulas(text),
            Source::Text(text, options) => eyepoint::Curve::from_text(text, role, &placed(options)),
            Source::File(path, options) => eyepoint::Curve::read_with(path, role, &placed(options)),
            Source::Pixels(_, _) if role == Role::Space => Err(bad_input(
                "this array has the shape of a picture",
                "give a row for each point, or choose `columns`",
            )),
            Source::Pixels(pixels, options) => {
                let curve = pixels.trace(&options.tracing)?.0.to_curve()?;
                options.sigma.map_or(Ok(curve.clone()), |sigma| curve.with_sigma(sigma))
            }
            Source::Made(data, fitted) => match fitted.get() {
                Some(curve) => Ok(curve.clone()),
                None => data.to_curve().map(|curve| fitted.get_or_init(|| curve).clone()),
            },
            Source::Read(curve) => Ok(curve.clone()),
        }
    }

    /// The curve, when nothing says what it is for.
    pub fn read_alone(&self) -> Result<eyepoint::Curve> {
        let curve = self.read_as(Role::Any, false);
        match &*self.0 {
            // Only an image is forgiven for points that prove to be in no order.
            Source::Array(..) | Source::Text(..) | Source::File(..) => {
                curve.or_else(|error| self.read_as(Role::Image, false).map_err(|_| error))
            }
            _ => curve,
        }
    }

    pub fn data(&self) -> Result<CurveData> {
        match &*self.0 {
            Source::Made(data, _) => Ok(data.clone()),
            _ => Ok(self.read_alone()?.data()),
        }
    }

    pub fn trace(&self) -> Result<(CurveData, TraceReport)> {
        match &*self.0 {
            Source::Pixels(pixels, options) => pixels.trace(&options.tracing),
            Source::File(path, options) => eyepoint::trace_file(path, &options.tracing),
            _ => Err(bad_input("this is not a picture", "give an array of pixels, or a path")),
        }
    }

    /// Whether reading it is sure to be over before anyone could press Ctrl-C.
    pub fn is_small(&self) -> bool {
        match &*self.0 {
            Source::Array(array, _) => array.len() <= SMALL,
            Source::Formulas(text) | Source::Text(text, _) => text.len() <= SMALL,
            Source::File(..) | Source::Pixels(..) => false,
            Source::Made(data, _) => {
                data.point_lists().iter().map(|points| points.len()).sum::<usize>() <= SMALL
            }
            Source::Read(curve) => curve.points().is_none_or(|points| points.len() <= SMALL),
        }
    }

    fn with<T: Send + 'static>(
        &self,
        py: Python,
        is_small: bool,
        ask: impl FnOnce(eyepoint::Curve) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let curve = self.clone();
        run(py, is_small && self.is_small(), move |_| ask(curve.read_alone()?))
    }
}

#[pymethods]
impl Curve {
    #[staticmethod]
    fn of_array(array: PyReadonlyArray2<f64>, keys: Keys<ReadKeys>) -> PyResult<Self> {
        Self::new(keys.0, |options| Source::Array(array.as_array().to_owned(), options))
    }

    #[staticmethod]
    fn of_formulas(text: String) -> Self {
        Self(Arc::new(Source::Formulas(text)))
    }

    #[staticmethod]
    fn of_text(text: String, keys: Keys<ReadKeys>) -> PyResult<Self> {
        Self::new(keys.0, |options| Source::Text(text, options))
    }

    #[staticmethod]
    fn of_file(path: PathBuf, keys: Keys<ReadKeys>) -> PyResult<Self> {
        Self::new(keys.0, |options| Source::File(path, options))
    }

    #[staticmethod]
    fn of_pixels(pixels: PixelArray, keys: Keys<ReadKeys>) -> PyResult<Self> {
        let pixels = match pixels {
            PixelArray::Bytes(array) => Pixels::Bytes(array.as_array().to_owned()),
            PixelArray::Singles(array) => Pixels::Singles(array.as_array().to_owned()),
            PixelArray::Doubles(array) => Pixels::Doubles(array.as_array().to_owned()),
        };
        Self::new(keys.0, |options| Source::Pixels(pixels, options))
    }

    fn read(&self, py: Python) -> PyResult<Self> {
        self.with(py, true, |curve| Ok(curve.into()))
    }

    fn warnings(&self, py: Python) -> PyResult<Warnings> {
        match &*self.0 {
            Source::Made(data, _) => Ok(coded(data.warning_codes(), data.warnings())),
            _ => self.with(py, true, |curve| Ok(coded(curve.warning_codes(), curve.warnings()))),
        }
    }

    fn dimension(&self) -> PyResult<usize> {
        Ok(self.data().map_err(exception)?.dimension())
    }

    fn point_lists<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyArray2<f64>>>> {
        let data = self.data().map_err(exception)?;
        Ok(data.point_lists().iter().map(|points| points.to_pyarray(py)).collect())
    }

    fn is_closed(&self, py: Python) -> PyResult<bool> {
        self.with(py, true, |curve| Ok(curve.is_closed()))
    }

    fn domain(&self, py: Python) -> PyResult<Option<(f64, f64)>> {
        self.with(py, true, |curve| Ok(curve.domain().map(Into::into)))
    }

    fn parts(&self, py: Python) -> PyResult<Vec<Self>> {
        self.with(py, true, |curve| Ok(curve.parts().iter().cloned().map(Into::into).collect()))
    }

    fn evaluate<'py>(
        &self,
        py: Python<'py>,
        parameters: PyReadonlyArrayDyn<f64>,
        derivative: usize,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let parameters = parameters.as_slice()?.to_vec();
        let is_small = parameters.len() <= SMALL;
        let points = self.with(py, is_small, move |curve| curve.evaluate(&parameters, derivative));
        Ok(points?.into_pyarray(py))
    }

    fn sample<'py>(&self, py: Python<'py>, count: usize) -> PyResult<Bound<'py, PyArray2<f64>>> {
        Ok(self.with(py, count <= SMALL, move |curve| curve.sample(count))?.into_pyarray(py))
    }

    fn to_json(&self, py: Python) -> PyResult<String> {
        py.detach(|| Ok(self.data()?.to_json())).map_err(exception)
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.data()?.save(path)).map_err(exception)
    }
}
