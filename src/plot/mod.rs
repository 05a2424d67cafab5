//! Pictures of solutions, distances, fits and sweeps.
//!
//! A subject's file ([`find`], [`curves`], [`sweep`]) lays [`panel`]s out on a [`page`]. They draw
//! marks on a [`layer`], and [`render`] paints the marks through plotters.

#[cfg(feature = "pictures")]
mod backdrop;
mod bounds;
mod chart;
mod cloud;
mod curves;
mod drawing;
pub(crate) mod find;
mod gauge;
mod judged;
mod layer;
mod lettering;
pub(crate) mod options;
mod outline;
mod page;
mod panel;
#[cfg(feature = "pictures")]
mod raster;
mod render;
mod scale;
mod stage;
mod style;
mod sweep;
#[cfg(test)]
mod tests;
#[cfg(feature = "pictures")]
mod trace;

use crate::error::{Error, Result};
use std::path::Path;

/// A finished picture, ready to be written in either format.
#[derive(Clone, Debug)]
pub struct Plot {
    marks: Vec<layer::Graphic>,
    /// The page's width and height, in the units of the marks.
    size: layer::PagePoint,
    png_size: [u32; 2],
    svg_size: [u32; 2],
}

/// What a picture's file can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PlotFormat {
    /// Pixels.
    Png,
    /// Lines and text.
    Svg,
}

impl PlotFormat {
    /// The format that a file's extension asks for.
    ///
    /// # Errors
    ///
    /// It is neither.
    pub fn of(path: impl AsRef<Path>) -> Result<Self> {
        match &*path.as_ref().extension().unwrap_or_default().to_string_lossy().to_lowercase() {
            "png" => Ok(Self::Png),
            "svg" => Ok(Self::Svg),
            _ => {
                let cause = "the extension names no picture format";
                Err(Error::input(cause, "end the name in .png or .svg").at(path.as_ref().display()))
            }
        }
    }
}
