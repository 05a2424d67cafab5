//! Finds every eye point or direction that projects a space curve onto a flat one.

mod algebra;
#[cfg(feature = "cli")]
mod cli;
mod curve;
mod distance;
mod error;
mod exact;
mod input;
mod lanes;
mod limits;
#[cfg(feature = "plot")]
mod plot;
mod poly;
mod problem;
mod projection;
mod recognize;
mod report;
mod solve;
mod sweep;

#[cfg(feature = "cli")]
pub use cli::run_command_line;
pub use curve::Curve;
pub use error::{Error, ErrorKind, Result};
#[cfg(fuzzing)]
pub use input::fuzzing;
#[cfg(feature = "plot")]
pub use plot::{Panel, Plot, PlotOptions, plot};
pub use poly::RootSolver;
pub use problem::{Match, Method, Placement, Problem, Window};
pub use projection::{Eye, Plane, project};
pub use report::{Distance, Fibre, Projection, Report, Status, Verdict};
pub use solve::{distance, find};
pub use sweep::{NoiseLevel, Perturb, StableRange, Study, Sweep, SweepOptions, sweep};
