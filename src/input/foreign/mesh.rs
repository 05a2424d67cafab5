//! Vertices, and the lines that join them by index, as OBJ, PLY and VTK files hold them.

use super::catalogue::{Catalogue, Item};
use super::join::{heading, paths};
use super::shape::{Figure, Form, ModelPoint};
use crate::error::{Error, Result};
use crate::limits;

#[derive(Default)]
pub(super) struct Mesh<'a> {
    pub vertices: Vec<ModelPoint>,
    pub has_faces: bool,
    /// Polylines of two or more vertices, each with the name of its object.
    strands: Vec<(&'a str, Vec<usize>)>,
    references: usize,
}

impl<'a> Mesh<'a> {
    /// Adds a polyline through the vertices with these indices, which count from 0.
    pub fn add_line(&mut self, name: &'a str, indices: Vec<usize>) -> Result<()> {
        self.references += indices.len();
        check_count(self.references / 2)?;
        self.strands.extend((indices.len() > 1).then_some((name, indices)));
        Ok(())
    }

    /// Joins the lines where they share a vertex. Bare vertices are a point list called `name`.
    pub fn collect(self, name: &str, catalogue: &mut Catalogue) -> Result<()> {
        let Self { vertices, strands, has_faces, .. } = self;
        if let Some(index) = strands.iter().flat_map(|own| &own.1).find(|&&i| i >= vertices.len()) {
            let cause = format_args!("a line names vertex {index}, of {} from 0", vertices.len());
            return Err(Error::input(cause, "export the file again"));
        }
        if strands.is_empty() && catalogue.is_empty() && !vertices.is_empty() {
            if has_faces {
                let fix = "extract the edges or the centre line that you want, and export those";
                return Err(Error::input("the file holds no curve, only a surface", fix));
            }
            catalogue.note("no lines join the vertices, so they were taken in order");
            let Figure { points, form } = Figure::polyline(vertices, false);
            let form = Form::Samples { closed: matches!(form, Form::Polyline { closed: true }) };
            catalogue.add(Item::new(name, "", Ok(Figure { points, form })));
            return Ok(());
        }
        let ends =
            strands.iter().map(|(name, own)| Some([(name, own[0]), (name, own[own.len() - 1])]));
        let leaving = |strand: usize, side| {
            let own = &strands[strand].1;
            heading(own.len(), side, |index| vertices[own[index]])
        };
        let paths = paths(&ends.collect::<Vec<_>>(), leaving);
        if paths.len() > limits::MESH_LINES {
            let fix = "export only the curves that you need";
            return Err(Error::limit("the number of separate lines", limits::MESH_LINES, fix));
        }
        for path in paths {
            let mut points = Vec::new();
            for &(strand, is_backward) in &path {
                points.pop();
                let start = points.len();
                points.extend(strands[strand].1.iter().map(|&index| vertices[index]));
                if is_backward {
                    points[start..].reverse();
                }
            }
            catalogue.add(Item::new(strands[path[0].0].0, "", Ok(Figure::polyline(points, false))));
        }
        Ok(())
    }
}

/// Refuses more vertices than a point list may have.
pub(super) fn check_count(vertices: usize) -> Result<()> {
    if vertices > limits::POINTS {
        return Err(Error::limit("the number of points", limits::POINTS, "thin them out"));
    }
    Ok(())
}
