//! The curves of a DXF drawing's model space, with its blocks expanded.

mod entities;
pub(super) mod tags;

use super::catalogue::{Catalogue, Item, Purpose};
use crate::error::{Error, Result};
use crate::input::text::quote;
use entities::object_axes;
use nalgebra::{Matrix4, Vector3};
use std::collections::HashMap;
use tags::Record;

/// Each block's BLOCK record, followed by its entities.
type Blocks<'r, 'a> = HashMap<String, &'r [Record<'a>]>;

/// What a block's entities take from the INSERT that places them.
struct Insertion<'r> {
    transform: Matrix4<f64>,
    /// The layer of those that are on layer 0.
    layer: &'r str,
    depth: usize,
}

impl<'r> Insertion<'r> {
    fn layer_of(&self, record: &'r Record) -> &'r str {
        if self.depth > 0 && matches!(&*record.layer, "0" | "") {
            self.layer
        } else {
            &record.layer
        }
    }
}

pub(super) fn collect(records: &[Record], catalogue: &mut Catalogue) -> Result<()> {
    let section = |name: &str| {
        let start = records.iter().position(|r| r.kind == "SECTION" && r.name == name);
        let rest = start.map_or(&[][..], |start| &records[start + 1..]);
        rest.split(|record| record.kind == "ENDSEC").next().unwrap_or_default()
    };
    let blocks = section("BLOCKS").split(|record| record.kind == "ENDBLK");
    let blocks =
        blocks.filter_map(|block| Some((block.first()?.name.to_uppercase(), block))).collect();
    catalogue.has_frames = true;
    let model = Insertion { transform: Matrix4::identity(), layer: "", depth: 0 };
    walk(section("ENTITIES"), &model, &blocks, catalogue)
}

fn walk(
    records: &[Record],
    outer: &Insertion,
    blocks: &Blocks,
    catalogue: &mut Catalogue,
) -> Result<()> {
    // A POLYLINE's vertices are the records that follow it.
    for entity in records.chunk_by(|_, next| next.kind == "VERTEX") {
        let (record, vertices) = (&entity[0], &entity[1..]);
        catalogue.visit(entity.iter().map(|record| 1 + record.numbers.len()).sum(), outer.depth)?;
        let is_on_paper = record.number(67, 0.0) == 1.0;
        match &*record.kind {
            _ if is_on_paper => {}
            "INSERT" => insert(record, outer, blocks, catalogue)?,
            kind => {
                let Some(shape) = entities::read(record, vertices) else { continue };
                let shape = shape.map(|shape| shape.transformed(&outer.transform));
                let layer = outer.layer_of(record);
                catalogue.visit(layer.len(), outer.depth)?;
                catalogue.add(Item {
                    note: entities::note(record),
                    purpose: if kind == "LINE" { Purpose::Frame } else { Purpose::Curve },
                    ..Item::new(layer, kind, shape.map_err(|error| record.fail(error)))
                });
            }
        }
    }
    Ok(())
}

fn insert(
    record: &Record,
    outer: &Insertion,
    blocks: &Blocks,
    catalogue: &mut Catalogue,
) -> Result<()> {
    catalogue.visit(record.name.len(), outer.depth)?;
    let Some([block, entities @ ..]) = blocks.get(&record.name.to_uppercase()).copied() else {
        let cause = format_args!("the block {} is not defined", quote(&record.name));
        return Err(record.fail(Error::input(cause, "export the drawing with its blocks")));
    };
    let placed = outer.transform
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
        catalogue.visit(block.numbers.len(), outer.depth)?;
        let transform = placed * Matrix4::new_translation(&offset) * scaled;
        let copy = Insertion { transform, layer: outer.layer_of(record), depth: outer.depth + 1 };
        walk(entities, &copy, blocks, catalogue)?;
    }
    Ok(())
}
