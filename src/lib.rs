//! Finds every eye point or direction that projects a curve in space onto a flat one, with no
//! matched points and no first guess.
//!
//! ```
//! use eyepoint::{Curve, Eye, Problem, find};
//!
//! // A circle of radius 1 at height 1, and one of radius 2 on the ground.
//! let space = Curve::from_formulas("(1-t^2)/(1+t^2), 2t/(1+t^2), 1")?;
//! let image = Curve::from_formulas("2(1-s^2)/(1+s^2), 4s/(1+s^2), 0")?;
//! let report = find(&Problem::new(space, image))?;
//!
//! // One eye is above both circles, and one between them.
//! let is_found = |height: f64| {
//!     let is_there = |eye| matches!(eye, Eye::Point([_, _, z]) if (z - height).abs() < 1e-9);
//!     report.projections.iter().any(|projection| is_there(projection.eye))
//! };
//! assert!(report.projections.len() == 2 && is_found(2.0) && is_found(2.0 / 3.0));
//! # Ok::<(), eyepoint::Error>(())
//! ```
//!
//! A [`Curve`] comes from formulas, coefficients, a NURBS, an array of measured points or a file. Two
//! of them make a [`Problem`], and [`find`] answers it with a [`Report`]. With a [`Camera`] as its
//! placement, the orientation is sought too.
//!
//! | to | call |
//! |---|---|
//! | judge a given eye | [`judge`] |
//! | solve many problems | [`find_many`], [`batch()`] |
//! | vary the tolerance and the noise | [`sweep()`] |
//! | compare two curves | [`distance()`] |
//! | make a shadow or a photograph | [`project`], [`project_with`] |
//! | smooth points | [`fit()`], [`Curve::evaluate`], [`Curve::sample`] |
//! | follow or cancel long work | [`Monitor`] |
//!
//! Every result prints as its command does, reads back from its JSON, and has a `plot` method.
//!
//! The method is Algorithm 3 of J. G. Alcázar and C. Hermoso, *Recognizing projections of rational
//! curves*, with a consensus and a refinement step added. It works in floating point; set
//! [`Problem::verify`] to have exact arithmetic confirm or refute what it finds.
//!
//! | feature | adds |
//! |---|---|
//! | `cli` | The `eyepoint` command. It needs `plot` and `pictures`. |
//! | `plot` | PNG and SVG pictures. |
//! | `cad` | Readers for DXF, STEP, SVG and VTK files. |
//! | `archives` | Readers for NumPy's `.npz` and Excel's `.xlsx` files. |
//! | `pictures` | Curves from PNG, JPEG and TIFF pictures, by `trace_file`, and from pixels, by `trace_array`. |
//!
//! All are on by default.

// Some crate-internal items serve only one feature.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// The command line imports the library by its name, as any other crate would.
#[cfg(feature = "cli")]
extern crate self as eyepoint;

/// Runs the program on the library's page as a test.
#[cfg(all(doctest, feature = "plot"))]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;

mod algebra;
mod batch;
mod camera;
#[cfg(feature = "cli")]
mod cli;
mod contour;
mod curve;
mod definition;
mod digits;
mod distance;
mod error;
mod exact;
mod exact_number;
mod files;
mod fit;
#[cfg(fuzzing)]
pub mod fuzzing;
mod input;
mod lanes;
mod limits;
mod monitor;
mod names;
mod optimize;
mod output;
mod pairing;
mod path;
#[cfg(feature = "plot")]
mod plot;
mod poly;
mod pose;
mod problem;
mod projection;
mod recognize;
mod register;
mod report;
mod scene;
mod solve;
mod sweep;
mod warning;

pub use {nalgebra, ndarray};

pub use batch::{batch, find_many};
pub use camera::calibration::Pose;
pub use camera::known::{Camera, ToMatrix};
#[cfg(feature = "cli")]
pub use cli::{run_command_line, run_command_line_on};
pub use contour::tracing::{LineKind, Polarity, TraceOptions};
pub use curve::Curve;
pub use curve::data::CurveData;
pub use error::{Error, ErrorKind, Result};
pub use exact_number::ExactNumber;
pub use files::atomic::OutputFile;
pub use files::ledger::{InputProtection, protect_inputs};
pub use input::options::{DecimalMark, ReadOptions, Role};
#[cfg(feature = "pictures")]
pub use input::picture::{trace_array, trace_file};
pub use monitor::{Monitor, Progress};
pub use output::camera::CameraFormat;
pub use output::format::CurveFormat;
#[cfg(feature = "plot")]
pub use plot::{
    Plot, PlotFormat,
    find::plot,
    options::{Panel, PlotOptions, PlotSubject},
};
pub use poly::roots::RootSolver;
pub use problem::{Match, Method, Placement, Problem, Window};
pub use projection::project::project;
pub use projection::simulate::{ProjectOptions, project_with};
pub use projection::{Eye, Plane};
pub use report::sweep::{Experiment, NoiseLevel, Perturb, StableRange, Study, Sweep};
pub use report::{
    Distance, Fibre, FitReport, Misfit, PartSeen, Projection, Report, Status, Support, TraceReport,
    Verdict,
};
pub use solve::compare::{distance, distance_with_bounds};
pub use solve::fitting::{FitOptions, fit};
#[cfg(feature = "stages")]
pub use solve::stages::for_each_stage;
pub use solve::{find, judge};
pub use sweep::options::{SweepOptions, log_spaced};
pub use sweep::sweep;
pub use warning::WarningCode;
