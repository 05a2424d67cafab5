//! STEP (AP203, AP214 and AP242): the free curves and the edges of every part, in millimetres, where
//! the assemblies put them.

mod assembly;
mod basis;
mod curves;
mod placement;
mod syntax;

use super::catalogue::{Catalogue, Item};
use super::shape::Figure;
use crate::error::{Error, Result};
use assembly::Assembly;
use curves::{Curves, class_of};
use nalgebra::Matrix4;
use std::collections::HashSet;
use syntax::{Entity, Exchange, Id};

/// The ends of the names of the classes that only hold or orient curves and edges.
#[rustfmt::skip]
const HOLDERS: [&str; 12] = [
    "_BREP", "BREP_WITH_VOIDS", "_SHELL", "_MODEL", "_SET", "FACE", "_BOUND", "EDGE_LOOP",
    "PATH", "ORIENTED_EDGE", "SEAM_EDGE", "SUBEDGE",
];

pub(super) fn collect(text: &str, catalogue: &mut Catalogue) -> Result<()> {
    let file = Exchange::index(text)?;
    let assembly = Assembly::read(&file)?;
    let mut walker = StepWalker { file: &file, assembly: &assembly, catalogue, instances: 0 };
    for root in assembly.roots() {
        walker.part(root, &Matrix4::identity(), "", 0)?;
    }
    if file.mentioning("DOCUMENT_FILE").next().is_some() {
        catalogue.note("parts that are kept in other files were not read");
    }
    if catalogue.is_empty() {
        let fix = "export the part's exact shape in one file, and not only its triangles";
        return Err(Error::input("the file holds no curve and no edge", fix));
    }
    Ok(())
}

struct StepWalker<'f, 'c> {
    file: &'f Exchange<'f>,
    assembly: &'f Assembly,
    catalogue: &'c mut Catalogue,
    /// Parts placed so far. Curves are joined only within one.
    instances: usize,
}

impl StepWalker<'_, '_> {
    fn part(&mut self, id: Id, transform: &Matrix4<f64>, outer: &str, depth: usize) -> Result<()> {
        let part: Vec<_> = self.assembly.part(id).iter().map(|id| &self.assembly.0[id]).collect();
        self.catalogue.visit(part.len(), depth)?;
        let name = part.iter().find_map(|own| own.product.as_ref()).map_or(outer, |own| &own.1);
        self.instances += 1;
        let mut seen = HashSet::new();
        for representation in &part {
            let curves = Curves::new(self.file, representation.units);
            let unit = representation.units.millimetres;
            let placed = transform * Matrix4::new_scaling(unit);
            let mut waiting: Vec<_> = representation.items.iter().rev().copied().collect();
            while let Some(id) = waiting.pop() {
                self.catalogue.spend(1 + self.file.take_work())?;
                if !seen.insert(id) {
                    continue;
                }
                let entity = self.file.get(id)?;
                if entity.class_names().any(is_holder) && !entity.is("EDGE_CURVE") {
                    waiting.extend(held(&entity).into_iter().rev());
                }
                for (kind, shape) in self.shapes(&entity, curves) {
                    let own = entity.fields("REPRESENTATION_ITEM", 0).name(0);
                    let name = if own.is_empty() { name } else { &own };
                    let shape = shape.map(|shape| shape.transformed(&placed));
                    let points = shape.as_ref().map_or(0, |own| own.points.len());
                    self.catalogue.visit(points + name.len() / size_of::<f64>(), 0)?;
                    let item =
                        Item::new(name, kind, shape.map_err(|e| e.at(format_args!("#{id}"))));
                    let note = (unit != 1.0).then_some("lengths were converted to millimetres");
                    self.catalogue.add(Item { group: Some(self.instances), note, ..item });
                }
            }
        }
        for (id, placement) in part.iter().flat_map(|own| &own.components) {
            self.part(*id, &(transform * placement), name, depth + 1)?;
        }
        Ok(())
    }

    /// What the entity itself draws, each with a word for its kind.
    fn shapes(&mut self, entity: &Entity, curves: Curves) -> Vec<(&'static str, Result<Figure>)> {
        if entity.is("EDGE_CURVE") {
            vec![("edge", curves.edge(entity))]
        } else if entity.is("POLY_LOOP") {
            // Side by side, so that a side that two faces share is read once.
            let corners = match curves.points(entity.own("POLY_LOOP"), 0) {
                Ok(corners) => Figure::polyline(corners, true).corners(),
                Err(error) => return vec![("edge", Err(error))],
            };
            corners
                .windows(2)
                .map(|side| ("edge", Ok(Figure::polyline(side.into(), false))))
                .collect()
        } else if let Some(class) = class_of(entity) {
            let shape = curves.whole(entity.id).transpose();
            if shape.is_none() {
                self.catalogue.note("curves that have no ends were left out");
            }
            shape.map(|shape| (class, shape)).into_iter().collect()
        } else {
            Vec::new()
        }
    }
}

/// A surface is none: the curves that it is swept from are not edges.
fn is_holder(class: &str) -> bool {
    HOLDERS.iter().any(|end| class.ends_with(end)) && !class.ends_with("SURFACE")
        || class == "FACE_SURFACE"
}

/// What a holder refers to, but for the surface of a face, which is large and has no edges.
fn held(holder: &Entity) -> Vec<Id> {
    let surface = (holder.is("ADVANCED_FACE") || holder.is("FACE_SURFACE"))
        .then(|| holder.fields("FACE_SURFACE", 2).reference(0).ok())
        .flatten();
    holder.references().into_iter().filter(|&id| Some(id) != surface).collect()
}
