//! The parts of a file, and where assemblies put them (ISO 10303-43 and -44).
//!
//! Representations that are related without a transformation share their coordinates, and make one
//! part. With a transformation, one is a component of the other.

use super::placement::Units;
use super::syntax::{Attributes, Exchange, Id, damaged};
use crate::error::Result;
use nalgebra::Matrix4;
use std::collections::{BTreeMap, BTreeSet, HashSet};

pub(super) struct Representation {
    pub items: BTreeSet<Id>,
    pub units: Units,
    /// Its product's definition, and that product's name.
    pub product: Option<(Id, String)>,
    /// The representations that share this one's coordinates.
    partners: Vec<Id>,
    /// Each with the map from its millimetres to this one's.
    pub components: Vec<(Id, Matrix4<f64>)>,
}

pub(super) struct Assembly(pub BTreeMap<Id, Representation>);

impl Assembly {
    pub fn read(file: &Exchange) -> Result<Self> {
        let mut assembly = Self(BTreeMap::new());
        let (mut relations, mut owners) = (Vec::new(), BTreeMap::new());
        let mut definitions = Vec::new();
        for id in file.mentioning("REPRESENTATION") {
            let entity = file.get(id)?;
            let fields = entity.fields("REPRESENTATION", 0);
            if entity.is("SHAPE_DEFINITION_REPRESENTATION") {
                definitions.push((fields.reference(0)?, fields.reference(1)?));
            } else if entity.is("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION") {
                owners.insert(fields.reference(0)?, owner(file, fields.reference(1)?).ok());
            } else if entity.class_names().any(|name| name.contains("REPRESENTATION_RELATIONSHIP"))
            {
                relations.push(id);
            } else if entity.class_names().any(|name| name.ends_with("SHAPE_REPRESENTATION")) {
                let (items, units) = (
                    BTreeSet::from_iter(fields.each(1, Attributes::reference)?),
                    file.units(fields.reference(2)?)?,
                );
                let (product, partners, components) = Default::default();
                assembly
                    .0
                    .insert(id, Representation { items, units, product, partners, components });
            }
        }
        for (shape, id) in definitions {
            if let (Some(own), Ok(product)) = (assembly.0.get_mut(&id), product(file, shape)) {
                own.product = product.or(own.product.take());
            }
        }
        for id in relations {
            assembly.relate(file, id, owners.get(&id).copied().flatten())?;
        }
        for id in assembly.0.keys().copied().collect::<Vec<_>>() {
            assembly.map_items(file, id)?;
        }
        // A file may give one placement both as a relation and as a mapped item.
        for whole in assembly.0.values_mut() {
            let mut seen = HashSet::new();
            whole.components.retain(|(id, map)| seen.insert((*id, map.map(f64::to_bits))));
        }
        Ok(assembly)
    }

    /// `owner` is the definition of the assembly, if the relation places a component in one.
    fn relate(&mut self, file: &Exchange, id: Id, owner: Option<Id>) -> Result<()> {
        const PLACING: &str = "REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION";
        let entity = file.get(id)?;
        let fields = entity.fields("REPRESENTATION_RELATIONSHIP", 0);
        let pair = [fields.reference(2)?, fields.reference(3)?];
        if !pair.iter().all(|id| self.0.contains_key(id)) {
            return Ok(());
        } else if !entity.is(PLACING) {
            for [own, other] in [pair, [pair[1], pair[0]]] {
                self.0.entry(own).and_modify(|own| own.partners.push(other));
            }
            return Ok(());
        }
        let transformation = file.get(entity.fields(PLACING, 4).reference(0)?)?;
        let frames = if transformation.is("ITEM_DEFINED_TRANSFORMATION") {
            let items = transformation.fields("ITEM_DEFINED_TRANSFORMATION", 0);
            [Some(items.reference(2)?), Some(items.reference(3)?)]
        } else {
            [None, Some(transformation.id)]
        };
        // The component should come first, but some writers put the assembly there.
        let is_owner =
            |id: &Id| self.0[id].product.as_ref().is_some_and(|own| Some(own.0) == owner);
        let inner = usize::from(is_owner(&pair[0]));
        let mut frames = [frames[inner], frames[1 - inner]];
        let holds =
            |id: Id, frame: Option<Id>| frame.is_some_and(|f| self.0[&id].items.contains(&f));
        let [component, whole] = [pair[inner], pair[1 - inner]];
        if holds(whole, frames[0]) && holds(component, frames[1]) && !holds(whole, frames[1]) {
            frames.reverse();
        }
        self.place(file, [component, whole], frames)
    }

    /// Makes components of the representations that a MAPPED_ITEM of this one copies.
    fn map_items(&mut self, file: &Exchange, id: Id) -> Result<()> {
        for item in self.0[&id].items.clone() {
            let item = file.get(item)?;
            if item.is("MAPPED_ITEM") {
                let fields = item.own("MAPPED_ITEM");
                let source = file.get(fields.reference(0)?)?;
                let source = source.fields("REPRESENTATION_MAP", 0);
                let (origin, copied) = (source.reference(0)?, source.reference(1)?);
                if self.0.contains_key(&copied) {
                    self.place(file, [copied, id], [Some(origin), Some(fields.reference(1)?)])?;
                }
            }
        }
        Ok(())
    }

    /// Puts the first representation into the second, so that a frame of each coincides.
    fn place(&mut self, file: &Exchange, pair: [Id; 2], frames: [Option<Id>; 2]) -> Result<()> {
        let in_millimetres = |side: usize| {
            let mut frame =
                frames[side].map_or(Ok(Matrix4::identity()), |id| file.placement(id))?;
            frame.fixed_view_mut::<3, 1>(0, 3).scale_mut(self.0[&pair[side]].units.millimetres);
            Ok(frame)
        };
        let [own, outer]: [Result<Matrix4<f64>>; 2] = [0, 1].map(in_millimetres);
        let inverse = own?.try_inverse().ok_or_else(|| damaged("a placement has no size"))?;
        let component = (pair[0], outer? * inverse);
        self.0.entry(pair[1]).and_modify(|whole| whole.components.push(component));
        Ok(())
    }

    /// A representation, and all that share its coordinates.
    pub fn part(&self, id: Id) -> BTreeSet<Id> {
        let (mut part, mut waiting) = (BTreeSet::new(), vec![id]);
        while let Some(id) = waiting.pop() {
            if part.insert(id) {
                waiting.extend(&self.0[&id].partners);
            }
        }
        part
    }

    /// A representation of each part that is no component. Where the file has products, the other
    /// representations only annotate them.
    pub fn roots(&self) -> Vec<Id> {
        let has_products = self.0.values().any(|own| own.product.is_some());
        let components = self.0.values().flat_map(|own| &own.components).map(|own| own.0);
        let candidates = self.0.iter().filter(|(_, own)| own.product.is_some() || !has_products);
        let all = components.map(|id| (id, false)).chain(candidates.map(|(&id, _)| (id, true)));
        let (mut seen, mut roots) = (BTreeSet::new(), Vec::new());
        for (id, is_root) in all {
            if !seen.contains(&id) {
                seen.extend(self.part(id));
                roots.extend(is_root.then_some(id));
            }
        }
        roots
    }
}

/// What a PRODUCT_DEFINITION_SHAPE is the shape of.
fn subject(file: &Exchange, shape: Id) -> Result<Id> {
    file.get(shape)?.fields("PROPERTY_DEFINITION", 0).reference(2)
}

/// The definition of the assembly, for the shape of a component's occurrence in it.
fn owner(file: &Exchange, shape: Id) -> Result<Id> {
    file.get(subject(file, shape)?)?.fields("PRODUCT_DEFINITION_RELATIONSHIP", 0).reference(3)
}

/// The definition and the name of the product that has this shape, if it is a whole product's.
fn product(file: &Exchange, shape: Id) -> Result<Option<(Id, String)>> {
    let definition = file.get(subject(file, shape)?)?;
    if !definition.is("PRODUCT_DEFINITION")
        && !definition.is("PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS")
    {
        return Ok(None);
    }
    let version = file.get(definition.fields("PRODUCT_DEFINITION", 0).reference(2)?)?;
    let product = file.get(version.fields("PRODUCT_DEFINITION_FORMATION", 0).reference(2)?)?;
    let [id, name] = [0, 1].map(|index| product.fields("PRODUCT", 0).name(index));
    Ok(Some((definition.id, if name.is_empty() { id } else { name })))
}
