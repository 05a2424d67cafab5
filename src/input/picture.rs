//! A picture as a curve file.

use super::file;
use crate::contour::{Chain, Picture, Traced, Tracing, trace_picture};
use crate::definition::{Definition, Points};
use crate::error::Result;
use std::path::Path;

/// Coordinates are kept to a thousandth of a pixel, which is far below their error.
const FRACTIONS: f64 = 1e3;

/// Reads a PNG, JPEG or TIFF file and traces it; `-` is standard input.
pub(crate) fn read_picture(path: &Path, tracing: &Tracing) -> Result<(Picture, Traced)> {
    let read = || {
        let picture = Picture::decode(&file::load(path)?)?;
        trace_picture(&picture, tracing).map(|traced| (picture, traced))
    };
    read().map_err(|error| error.at(file::name(path)))
}

/// Even one chain is `Several`, since a trace's direction and ends are not the user's word.
pub(crate) fn traced_curves(chains: &[Chain]) -> Definition {
    let rounded = |value: f64| (value * FRACTIONS).round() / FRACTIONS;
    let part = |chain: &Chain| {
        let points = chain.points.iter().map(|&[x, y]| [rounded(x), rounded(y), 0.0]).collect();
        Definition::Points(Points {
            dimension: 2,
            points,
            closed: Some(chain.is_closed),
            sigma: None,
        })
    };
    Definition::Several(chains.iter().map(part).collect())
}
