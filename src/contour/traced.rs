//! From a picture to its curves.

use super::chain::{Chain, LEAST_POINTS, ranked};
use super::ink::{Ink, blank, texture};
use super::mask::{Mask, check_size};
use super::outline::outlines;
use super::picture::Picture;
use super::regions::{Run, regions};
use super::strokes::strokes;
use super::tracing::{Polarity, TraceOptions};
use crate::error::Result;

/// A picture with a region or a junction in every square of this many pixels is texture.
const BUSIEST: usize = 20 * 20;
/// So few regions and junctions are a drawing, however small the picture.
const FEW: usize = 200;
/// Many strokes that cover more than this share of a picture are a pattern, unless the user chose
/// how to read it.
const COVERED: f64 = 0.33;
/// Inked pixels that are kept. More would only lie closer together than a stroke is wide.
const MOST_INKED: usize = 100_000;

/// The curves of a picture, and how it was read.
pub(crate) struct Traced {
    /// Longest first.
    pub chains: Vec<Chain>,
    /// How many of the chains are outlines. The rest are centre lines.
    pub outlines: usize,
    /// The median width of the strokes in pixels, or 0 without any.
    pub width: f64,
    pub polarity: Polarity,
    /// The grey level between ink and paper where the light is usual.
    pub threshold: f64,
    /// Pixels of the strokes, also where those merge and have no centre line.
    pub inked: Vec<[f64; 2]>,
}

/// The centre lines of a picture's strokes and the outlines of its filled shapes.
pub(crate) fn trace_picture(picture: &Picture, tracing: &TraceOptions) -> Result<Traced> {
    let ink = Ink::of(&picture.grey, tracing)?;
    let regions = regions(&ink, tracing.lines)?;
    let most = (ink.amounts.len() / BUSIEST).max(FEW);
    if regions.count > most {
        return Err(texture());
    }
    let area = regions.strokes.iter().map(Run::len).sum();
    check_size(area)?;
    let mask = Mask::new(regions.strokes.iter().flat_map(Run::pixels).collect()).without_pinholes();
    let strokes = strokes(&mask, &ink)?;
    let is_covered =
        area as f64 > COVERED * ink.amounts.len() as f64 && *tracing == TraceOptions::default();
    if regions.count + strokes.junctions > if is_covered { FEW / 2 } else { most } {
        return Err(texture());
    }
    let mut chains = outlines(&regions.shapes, &ink);
    let outlines = chains.iter().filter(|chain| chain.points.len() >= LEAST_POINTS).count();
    chains.extend(strokes.chains);
    let chains = ranked(chains)?;
    if chains.is_empty() {
        return Err(blank());
    }
    let (polarity, threshold) = (ink.polarity, ink.grey_threshold);
    let inked = mask
        .pixels
        .iter()
        .step_by(area / MOST_INKED + 1)
        .map(|pixel| pixel.centre().into())
        .collect();
    Ok(Traced { inked, chains, outlines, width: strokes.width, polarity, threshold })
}
