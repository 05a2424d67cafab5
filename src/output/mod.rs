//! Files out: curves in eyepoint's own forms, and in those of other tools.

pub(crate) mod camera;
pub(crate) mod curve;
mod dxf;
pub(crate) mod format;
mod npy;
mod obj;
pub(crate) mod stroke;
mod svg;
#[cfg(test)]
mod tests;
