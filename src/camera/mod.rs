//! Cameras: what is known of one beforehand, and the maps from space to image with their
//! derivatives.

pub(crate) mod calibration;
pub(crate) mod known;
pub(crate) mod lens;
pub(crate) mod view;
