//! Finds every eye point or direction that projects a space curve onto a flat one.

mod algebra;
mod curve;
mod error;
mod input;
mod limits;
mod problem;
mod projection;
mod report;

pub use curve::Curve;
pub use error::{Error, ErrorKind, Result};
pub use problem::{Match, Method, Placement, Problem, RootSolver, Window};
pub use projection::{Eye, Plane};
pub use report::{Projection, Report, Status, Verdict};
