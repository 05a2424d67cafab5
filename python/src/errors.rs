//! The library's errors and warnings, as Python takes them.

use eyepoint::{Error, ErrorKind, WarningCode};
use pyo3::prelude::*;

/// Each warning's code and sentence.
pub type Warnings = Vec<(&'static str, String)>;

pub fn coded(codes: &[WarningCode], sentences: &[String]) -> Warnings {
    codes.iter().map(|code| code.as_str()).zip(sentences.iter().cloned()).collect()
}

pub fn bad_input(cause: &str, fix: &str) -> Error {
    Error::new(ErrorKind::Input, cause, fix)
}

/// The exception of `eyepoint._errors` that stands for this error.
pub fn exception(error: Error) -> PyErr {
    let class = match error.kind() {
        ErrorKind::Input => "InputError",
        ErrorKind::Geometry => "GeometryError",
        ErrorKind::Limit => "LimitError",
        ErrorKind::GaveUp => "GaveUpError",
        ErrorKind::Io => "FileError",
        _ => "Error",
    };
    Python::attach(|py| {
        let made = py.import("eyepoint._errors").and_then(|errors| {
            errors.call_method1(class, (error.to_string(),)).map(PyErr::from_value)
        });
        made.unwrap_or_else(|failure| failure)
    })
}

pub fn unreadable(cause: serde_json::Error) -> PyErr {
    exception(bad_input(&cause.to_string(), "give a `Camera`"))
}
