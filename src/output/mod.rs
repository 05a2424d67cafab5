//! Files out: reports as text, JSON and CSV; problems, curves and cameras.

pub(crate) mod camera;
pub(crate) mod curve;
mod dxf;
pub(crate) mod format;
pub(crate) mod json;
mod npy;
mod obj;
mod problem;
mod report_json;
mod report_text;
pub(crate) mod stroke;
mod summary_json;
mod summary_text;
mod svg;
mod sweep_csv;
mod sweep_json;
mod sweep_text;
#[cfg(test)]
mod tests;
