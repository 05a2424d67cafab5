//! Closest points, the Hausdorff distance and windows.

mod bounds;
mod closest;
mod extent;
mod hausdorff;
mod polyline;
mod trace;

pub(crate) use bounds::{Bounds, Enclosure, Stop, directed_bounds};
pub(crate) use closest::{Accuracy, Feet, feet};
pub(crate) use extent::{Ball, Extent, default_window};
pub(crate) use hausdorff::{Directed, Probe, directed};
pub(crate) use polyline::{Chord, Polyline};
pub(crate) use trace::Trace;
