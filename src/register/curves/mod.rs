//! Registration of two formulas or splines, by their Hausdorff distance.

pub(crate) mod accept;
pub(crate) mod coarse;
pub(crate) mod cover;
pub(crate) mod judged;
pub(crate) mod measure;
pub(crate) mod polish;
pub(crate) mod refine;
pub(crate) mod retrace;
