//! The panels, one a file.

pub(super) mod deviation;
pub(super) mod fibres;
pub(super) mod heatmap;
pub(super) mod overlay;
pub(super) mod robustness;
pub(super) mod scene;
mod screen;
pub(super) mod steps;
