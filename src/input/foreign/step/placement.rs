//! Points, axes and units (ISO 10303-41 and -42).

use super::syntax::{Exchange, Id, damaged};
use crate::error::Result;
use crate::input::foreign::shape::ModelPoint;
use nalgebra::{Matrix3, Matrix4};

/// A foot is defined by inches, and an inch by millimetres. No chain is much longer.
const LONGEST_UNIT_CHAIN: usize = 8;
/// A reference direction this near to the axis, as a sine, gives no direction.
const PARALLEL: f64 = 1e-9;
#[rustfmt::skip]
const PREFIXES: [(&str, i32); 11] = [
    ("", 0), ("MEGA", 6), ("KILO", 3), ("HECTO", 2), ("DECA", 1),
    ("DECI", -1), ("CENTI", -2), ("MILLI", -3), ("MICRO", -6), ("NANO", -9), ("PICO", -12),
];

/// What a representation's numbers count.
#[derive(Clone, Copy)]
pub(super) struct Units {
    pub millimetres: f64,
    pub radians: f64,
}

impl Exchange<'_> {
    /// Millimetres and radians, unless the context says otherwise.
    pub fn units(&self, context: Id) -> Result<Units> {
        let mut units = Units { millimetres: 1.0, radians: 1.0 };
        let context = self.get(context)?;
        let assigned = context.fields("GLOBAL_UNIT_ASSIGNED_CONTEXT", 2);
        for id in assigned.list(0).iter().flat_map(|list| list.values).filter_map(|v| v.reference())
        {
            let unit = self.get(id)?;
            if unit.is("LENGTH_UNIT") {
                units.millimetres = self.unit_size(id, 3)?;
            } else if unit.is("PLANE_ANGLE_UNIT") {
                units.radians = self.unit_size(id, 0)?;
            }
        }
        Ok(units)
    }

    /// A unit in terms of its SI unit, times ten to the power `shift`.
    fn unit_size(&self, mut id: Id, shift: i32) -> Result<f64> {
        let mut size = 1.0;
        for _ in 0..LONGEST_UNIT_CHAIN {
            let unit = self.get(id)?;
            if unit.is("SI_UNIT") {
                let prefix = unit.own("SI_UNIT").word(0);
                let Some((_, power)) = PREFIXES.iter().find(|own| own.0 == prefix) else { break };
                return Ok(size * 10f64.powi(power + shift));
            }
            let measure = self.get(unit.own("CONVERSION_BASED_UNIT").reference(1)?)?;
            let measure = measure.fields("MEASURE_WITH_UNIT", 0);
            (size, id) = (size * measure.number(0)?, measure.reference(1)?);
        }
        Err(damaged(format_args!("the unit #{id} is not known")))
    }

    pub fn point(&self, id: Id) -> Result<ModelPoint> {
        self.coordinates(id, "CARTESIAN_POINT")
    }

    pub fn direction(&self, id: Id) -> Result<ModelPoint> {
        let ratios = self.coordinates(id, "DIRECTION")?;
        ratios.try_normalize(0.0).ok_or_else(|| damaged(format_args!("#{id} has no length")))
    }

    fn coordinates(&self, id: Id, class: &str) -> Result<ModelPoint> {
        let entity = self.get(id)?;
        if entity.is(class) {
            let list = entity.own(class).list(0)?;
            let z = if list.values.len() > 2 { list.number(2)? } else { 0.0 };
            return Ok(ModelPoint::new(list.number(0)?, list.number(1)?, z));
        }
        Err(damaged(format_args!("#{id} is not a {class}")))
    }

    /// The map from the coordinates of a placement, or of an operator, to those around it.
    pub fn placement(&self, id: Id) -> Result<Matrix4<f64>> {
        let entity = self.get(id)?;
        let class = entity.class_names().find(|name| name.starts_with("AXIS2_PLACEMENT"));
        let fields = entity.own(class.unwrap_or_default());
        let direction =
            |index| fields.reference(index).ok().map(|id| self.direction(id)).transpose();
        let (origin, z, x, y, scale) = match class {
            Some("AXIS2_PLACEMENT_2D") => (fields.reference(0)?, None, direction(1)?, None, 1.0),
            Some(_) => (fields.reference(0)?, direction(1)?, direction(2)?, None, 1.0),
            None if entity.is("CARTESIAN_TRANSFORMATION_OPERATOR_3D") => {
                // Writers disagree on how many names come first.
                let first = fields.values.len().saturating_sub(5);
                let [x, y, z] = [0, 1, 4].map(|index| direction(first + index));
                (fields.reference(first + 2)?, z?, x?, y?, fields.number(first + 3).unwrap_or(1.0))
            }
            None => return Err(damaged(format_args!("#{id} is not a placement"))),
        };
        let z = z.unwrap_or(ModelPoint::z());
        let across = |given: ModelPoint| (given - z * z.dot(&given)).try_normalize(PARALLEL);
        let x = x.and_then(across).or(across(ModelPoint::x())).unwrap_or(ModelPoint::y());
        let is_mirrored = y.is_some_and(|y| y.dot(&z.cross(&x)) < 0.0);
        let y = if is_mirrored { x.cross(&z) } else { z.cross(&x) };
        let axes = Matrix3::from_columns(&[x, y, z]) * scale;
        Ok(axes.to_homogeneous().append_translation(&self.point(origin)?))
    }
}
