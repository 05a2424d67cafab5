//! The user's own picture, under the curves of a flat stage.

use super::bounds::BoundingBox;
use super::layer::{Graphic, Rect};
use super::page::PanelArea;
use super::raster::Raster;
use super::stage::Stage;
use crate::contour::picture::Picture;

/// The share of white that is mixed in, so that every pen shows on any picture.
const VEIL: f64 = 0.65;

/// The picture's outer edges, in its own pixel coordinates.
pub(super) fn bounds(picture: &Picture) -> BoundingBox<3> {
    let [width, height] = picture.size().map(f64::from);
    BoundingBox::new([-0.5, -0.5, 0.0], [width - 0.5, height - 0.5, 0.0])
}

/// Covers the grid of a stage whose coordinates are the picture's pixels. Curves go on afterwards.
pub(super) fn draw(cell: &mut PanelArea, stage: &Stage, picture: &Picture) {
    let BoundingBox { low, high } = bounds(picture);
    let (first, last) = (stage.at(&low), stage.at(&high));
    let whole = Rect { low: first.inf(&last), high: first.sup(&last) };
    let shown = Rect { low: whole.low.sup(&cell.area.low), high: whole.high.inf(&cell.area.high) };
    if shown.sides().min() > 0.0 {
        let mut image = picture.preview();
        if first.y > last.y {
            image::imageops::flip_vertical_in_place(&mut image);
        }
        image.iter_mut().for_each(|level| *level += (VEIL * f64::from(u8::MAX - *level)) as u8);
        cell.layer.marks.push(Graphic::Backdrop(Box::new(Raster { image, whole, shown })));
    }
}
