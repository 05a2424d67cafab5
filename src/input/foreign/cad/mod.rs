//! Drawings: the curves that they hold, and the one that the user wants.

mod chain;
mod dxf;
mod dxf_shapes;
mod dxf_tags;
mod svg;
mod svg_path;

use super::Drawing;
use super::shape::{Form, Shape};
use crate::error::{Error, Result};
use crate::input::choice::{Listed, choose};
use crate::input::options::{Request, Role};
use crate::input::reading::Reading;
use crate::input::text::check_size;
use crate::limits;
use nalgebra::Matrix4;

/// A polyline with no more vertices than a rectangle is a frame or a rule, not a sampled curve.
const FRAME_VERTICES: usize = 4;
/// What visiting an item costs beyond its own numbers.
const ITEM_NUMBERS: usize = 20;

pub(super) fn read(drawing: Drawing, request: Request) -> Result<Reading> {
    let (what, bytes) = drawing.describe();
    check_size(what, bytes, limits::TREE_FILE_BYTES, "export only the curve")?;
    let mut catalogue = Catalogue::default();
    match drawing {
        Drawing::Dxf(text) => dxf::collect(&dxf_tags::from_text(text)?, &mut catalogue)?,
        Drawing::BinaryDxf(bytes) => dxf::collect(&dxf_tags::from_binary(bytes)?, &mut catalogue)?,
        Drawing::Svg(text) => svg::collect(text, &mut catalogue)?,
    }
    let Catalogue { curves, mut notes, straight, .. } = catalogue;
    if curves.is_empty() && straight > 0 {
        let fix = "join them into one polyline, or export a spline";
        return Err(Error::input("the drawing has only straight lines and boxes", fix));
    }
    let (shape, note) = choose(curves, request.options.curve.as_deref())?;
    notes.extend(note.map(String::from));
    // They might have been parts of the curve, unless the user has looked and chosen.
    if straight > 0 && request.options.curve.is_none() {
        notes.push(format!("the drawing's straight lines and boxes ({straight}) were left out"));
    }
    let role = if matches!(drawing, Drawing::Svg(_)) { Role::Image } else { request.role };
    Ok(Reading::new(shape?.into_definition(role)?, notes))
}

/// A curve and a note on it. A fault in it matters only if it is chosen.
type Entry = (Result<Shape>, Option<&'static str>);

#[derive(Default)]
struct Catalogue {
    curves: Vec<Listed<Entry>>,
    /// Notes on the drawing as a whole.
    notes: Vec<String>,
    /// Straight lines and boxes, which are not listed.
    straight: usize,
    numbers: usize,
}

impl Catalogue {
    /// Counts a visit to an item with this many numbers, this deep in blocks or groups.
    fn visit(&mut self, numbers: usize, depth: usize) -> Result<()> {
        self.numbers += ITEM_NUMBERS + numbers;
        if depth > limits::NESTING {
            let fix = "check that no block or group contains itself";
            return Err(Error::limit("the nesting", limits::NESTING, fix));
        } else if self.numbers > limits::DRAWING_NUMBERS {
            let limit = format_args!("{} numbers", limits::DRAWING_NUMBERS);
            return Err(Error::limit("the expanded drawing", limit, "export only the curve"));
        }
        Ok(())
    }

    fn add(
        &mut self,
        name: &str,
        kind: &str,
        (shape, note): Entry,
        transform: &Matrix4<f64>,
    ) -> Result<()> {
        self.visit(name.len(), 0)?;
        let shape = shape.map(|mut shape| {
            for point in &mut shape.points {
                *point = (transform * point.push(1.0)).xyz();
            }
            shape
        });
        let summary = match &shape {
            Ok(Shape { form: Form::Polyline { .. }, points }) if points.len() <= FRAME_VERTICES => {
                self.straight += 1;
                return Ok(());
            }
            Ok(shape) => format!("{kind}, {}", shape.summary()),
            Err(_) => format!("{kind}, unreadable"),
        };
        self.curves.push(Listed { name: name.into(), summary, curve: (shape, note) });
        Ok(())
    }
}
