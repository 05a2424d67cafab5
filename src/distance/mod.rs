//! The Hausdorff distance, its guaranteed bounds, and windows.

mod bounds;
mod extent;
mod hausdorff;
mod trace;

pub(crate) use bounds::{Bounds, Enclosure, Stop, directed_bounds};
pub(crate) use extent::{Ball, Extent, default_window};
pub(crate) use hausdorff::{Directed, Probe, directed};
pub(crate) use trace::Trace;
