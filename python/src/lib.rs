//! The module `eyepoint._native`, on the library's public API alone.
//!
//! The Python files beside it check and convert arguments, and give results their types. This half
//! copies its input, so no Python object is touched while the interpreter's lock is released.

mod camera;
mod curve;
mod errors;
mod interrupt;
mod keys;
mod outcome;
mod plain;
mod problem;
mod work;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::camera::Camera;
    #[pymodule_export]
    use crate::curve::Curve;
    #[pymodule_export]
    use crate::outcome::{Outcome, Plot};
    #[pymodule_export]
    use crate::plain::find_plain;
    #[pymodule_export]
    use crate::problem::Problem;
    #[pymodule_export]
    use crate::work::{
        distance, find, find_many, fit, judge, project, run_command, sweep, time_find, trace,
    };
    use pyo3::prelude::*;

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        crate::interrupt::note_process();
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}
