//! napari's table of shapes, which lists the vertices of one shape after another.

use super::names::words;
use crate::definition::{Definition, Points};
use crate::error::{Error, Result};
use crate::input::choice::{Listed, read_chosen};
use crate::input::options::Request;
use crate::input::reading::Reading;
use crate::input::text::quote;

/// The columns that number and name the shapes, if this is such a table.
pub(super) fn columns(names: &[String]) -> Option<[usize; 2]> {
    let place = |wanted: &str| names.iter().position(|name| words(name).join("-") == wanted);
    Some([place("index")?, place("shape-type")?])
}

/// `labels` holds each point's cells in those columns.
pub(super) fn read(all: &Points, labels: &[[&str; 2]], request: Request) -> Result<Reading> {
    let mut rest = &all.points[..];
    let listed = |run: &[[&str; 2]]| {
        let (kind, points) = (run[0][1], rest.split_off(..run.len()).unwrap_or_default());
        let summary = format!("{}, {} vertices", quote(kind), points.len());
        Listed { name: String::new(), summary, curve: (kind.to_lowercase(), points) }
    };
    let shapes: Vec<_> = labels.chunk_by(|a, b| a[0] == b[0]).map(listed).collect();
    let wanted = request.options.curve.as_deref().filter(|_| shapes.len() > 1);
    read_chosen(shapes, wanted, |(kind, points)| {
        if !["path", "polygon"].contains(&&*kind) {
            let cause = format_args!("the shape {} is given only by its corners", quote(&kind));
            return Err(Error::input(cause, "draw the curve as a path or a polygon"));
        }
        let closed = (kind == "polygon").then_some(true);
        Ok(Definition::Points(Points { points: points.to_vec(), closed, ..*all }).into())
    })
}
