//! VTK's cells, which both kinds of its files give as runs of point indices.

use crate::error::{Error, Result};
use crate::input::foreign::mesh::{Mesh, check_count};
use crate::input::foreign::scanner::{Scalar, Scanner, damaged};
use crate::input::foreign::shape::ModelPoint;
use crate::input::text::quote;

const POLY_VERTEX: usize = 2;
const LINE: usize = 3;
const POLY_LINE: usize = 4;
/// Indices in one list of cells: enough for the triangles on the most points.
pub(super) const MOST_INDICES: usize = 8 * crate::limits::POINTS;

#[derive(Default)]
pub(super) struct Cells {
    /// Where each cell ends in `indices`.
    pub ends: Vec<usize>,
    pub indices: Vec<usize>,
}

impl Cells {
    /// Adds the lines among the cells, whose indices count from the mesh's vertex `first`. Without
    /// `types`, all are lines.
    pub fn add_to(&self, mesh: &mut Mesh, first: usize, types: Option<&[usize]>) -> Result<()> {
        let mismatch = || damaged("the cells do not match their offsets or types");
        if types.is_some_and(|types| types.len() != self.ends.len()) {
            return Err(mismatch());
        }
        let mut start = 0;
        for (cell, &end) in self.ends.iter().enumerate() {
            let own = self.indices.get(start..end).ok_or_else(mismatch)?;
            match types.map_or(POLY_LINE, |types| types[cell]) {
                LINE | POLY_LINE => {
                    mesh.add_line("", own.iter().map(|i| i.saturating_add(first)).collect())?;
                }
                other => mesh.has_faces |= other > POLY_VERTEX,
            }
            start = end;
        }
        Ok(())
    }
}

pub(super) fn indices(scanner: &mut Scanner, scalar: Scalar, count: usize) -> Result<Vec<usize>> {
    if count > MOST_INDICES {
        return Err(Error::limit("the size of the cells", MOST_INDICES, "export only the lines"));
    }
    (0..count).map(|_| scanner.whole(scalar)).collect()
}

pub(super) fn points(
    scanner: &mut Scanner,
    scalar: Scalar,
    count: usize,
) -> Result<Vec<ModelPoint>> {
    check_count(count)?;
    let mut next = || scanner.number(scalar);
    (0..count).map(|_| Ok(ModelPoint::new(next()?, next()?, next()?))).collect()
}

pub(super) fn no_lines(kind: &str) -> Error {
    let cause = format_args!("a VTK data set of the kind {} holds no lines", quote(kind));
    Error::input(cause, "extract the curve, and save it as one file of polygonal data")
}
