//! The curves of a DXF drawing's model space, with its blocks expanded.

use super::Catalogue;
use super::dxf_shapes::{self, object_axes};
use super::dxf_tags::Record;
use crate::error::{Error, Result};
use crate::input::text::quote;
use nalgebra::{Matrix4, Vector3};
use std::collections::HashMap;

/// Each block's BLOCK record, followed by its entities.
type Blocks<'r, 'a> = HashMap<String, &'r [Record<'a>]>;

pub(super) fn collect(records: &[Record], catalogue: &mut Catalogue) -> Result<()> {
    let section = |name: &str| {
        let start = records.iter().position(|r| r.kind == "SECTION" && r.name == name);
        let rest = start.map_or(&[][..], |start| &records[start + 1..]);
        rest.split(|record| record.kind == "ENDSEC").next().unwrap_or_default()
    };
    let blocks = section("BLOCKS").split(|record| record.kind == "ENDBLK");
    let blocks =
        blocks.filter_map(|block| Some((block.first()?.name.to_uppercase(), block))).collect();
    walk(section("ENTITIES"), &Matrix4::identity(), 0, &blocks, catalogue)
}

fn walk(
    records: &[Record],
    transform: &Matrix4<f64>,
    depth: usize,
    blocks: &Blocks,
    catalogue: &mut Catalogue,
) -> Result<()> {
    // A POLYLINE's vertices are the records that follow it.
    for entity in records.chunk_by(|_, next| next.kind == "VERTEX") {
        let (record, vertices) = (&entity[0], &entity[1..]);
        catalogue.visit(entity.iter().map(|record| 1 + record.numbers.len()).sum(), depth)?;
        let is_on_paper = record.number(67, 0.0) == 1.0;
        match &*record.kind {
            _ if is_on_paper => {}
            "LINE" => catalogue.straight += 1,
            "INSERT" => insert(record, transform, depth, blocks, catalogue)?,
            kind => {
                if let Some(((shape, note), axes)) = dxf_shapes::read(record, vertices) {
                    let entry = (shape.map_err(|error| record.fail(error)), note);
                    catalogue.add(&record.layer, kind, entry, &(transform * axes))?;
                }
            }
        }
    }
    Ok(())
}

fn insert(
    record: &Record,
    transform: &Matrix4<f64>,
    depth: usize,
    blocks: &Blocks,
    catalogue: &mut Catalogue,
) -> Result<()> {
    catalogue.visit(record.name.len(), depth)?;
    let Some([block, entities @ ..]) = blocks.get(&record.name.to_uppercase()).copied() else {
        let cause = format_args!("the block {} is not defined", quote(&record.name));
        return Err(record.fail(Error::input(cause, "export the drawing with its blocks")));
    };
    let placed = transform
        * object_axes(record)
        * Matrix4::new_translation(&record.point(10).unwrap_or_default())
        * Matrix4::new_rotation(Vector3::z() * record.number(50, 0.0).to_radians());
    let scale = Vector3::from([41, 42, 43].map(|code| record.number(code, 1.0)));
    let scaled = Matrix4::new_nonuniform_scaling(&scale)
        * Matrix4::new_translation(&-block.point(10).unwrap_or_default());
    let [columns, rows] = [70, 71].map(|code| (record.number(code, 1.0) as u16).max(1));
    let spacing = Vector3::new(record.number(44, 0.0), record.number(45, 0.0), 0.0);
    for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column))) {
        let offset = spacing.component_mul(&Vector3::new(column.into(), row.into(), 0.0));
        catalogue.visit(block.numbers.len(), depth)?;
        let copy = placed * Matrix4::new_translation(&offset) * scaled;
        walk(entities, &copy, depth + 1, blocks, catalogue)?;
    }
    Ok(())
}
