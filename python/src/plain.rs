//! The usual call of `find`, in one step.
//!
//! A solve empties the processor's caches, so the next call's Python runs several times slower than
//! in a tight loop. Arguments that need no conversion therefore skip it.

use crate::camera::Camera;
use crate::curve::Curve;
use crate::outcome::Outcome;
use crate::problem::Problem;
use crate::work::find;
use eyepoint::ndarray::{Array2, Axis};
use numpy::{Element, PyArrayDyn, PyArrayMethods, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyString};

/// A longer array takes far longer to solve than to check in Python, which also limits its size.
const MOST_POINTS: usize = 1_000_000;

/// Solves the problem, or gives `None` if an argument is for Python to convert or refuse.
#[pyfunction]
pub fn find_plain(
    space: &Bound<PyAny>,
    image: &Bound<PyAny>,
    camera: Option<Camera>,
    tolerance: Option<&Bound<PyAny>>,
    matching: Option<&Bound<PyAny>>,
) -> PyResult<Option<Outcome>> {
    let problem = || {
        let tolerance = match tolerance {
            Some(number) => Some(finite(number)?),
            None => None,
        };
        let matching = match matching {
            Some(word) => Some(word.cast::<PyString>().ok()?.to_str().ok()?.to_owned()),
            None => None,
        };
        Some(Problem::plain([curve(space)?, curve(image)?], camera, tolerance, matching))
    };
    problem().map(|problem| find(space.py(), problem)).transpose()
}

fn finite(number: &Bound<PyAny>) -> Option<f64> {
    Some(number.cast::<PyFloat>().ok()?.value()).filter(|value| value.is_finite())
}

fn curve(value: &Bound<PyAny>) -> Option<Curve> {
    // A subclass may mean more than its numbers, as a masked array does.
    let Ok(array) = value.cast_exact::<PyUntypedArray>() else {
        return value.cast::<Curve>().ok().map(|curve| curve.get().clone());
    };
    let has_points =
        matches!(array.shape(), [1..=MOST_POINTS, 2..=3] | [1..=MOST_POINTS, 1, 2..=3]);
    if !(has_points && array.is_aligned()) {
        return None;
    }
    let points = doubles::<f64>(array).or_else(|| doubles::<f32>(array));
    points.or_else(|| doubles::<i32>(array)).map(Curve::from)
}

/// The points, without OpenCV's middle axis, if they have this type.
fn doubles<T: Element + Copy + Into<f64>>(array: &Bound<PyUntypedArray>) -> Option<Array2<f64>> {
    let array = array.cast::<PyArrayDyn<T>>().ok()?.try_readonly().ok()?;
    let mut view = array.as_array();
    if view.ndim() == 3 {
        view.index_axis_inplace(Axis(1), 0);
    }
    Some(view.into_dimensionality().ok()?.mapv(Into::into))
}
