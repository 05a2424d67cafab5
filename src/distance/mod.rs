//! The Hausdorff distance, its guaranteed bounds, and windows.

pub(crate) mod bounds;
pub(crate) mod extent;
pub(crate) mod hausdorff;
pub(crate) mod trace;
