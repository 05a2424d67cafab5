//! The curves and edges of ISO 10303-42, in the coordinates of their representation.

use super::basis::{BasisCurve, Trim};
use super::placement::Units;
use super::syntax::{Attributes, Entity, Exchange, Id, damaged};
use crate::error::{Error, Result};
use crate::input::foreign::chain::Composite;
use crate::input::foreign::shape::{Figure, Form, ModelPoint};
use crate::limits;

/// Curves that are defined by others go this deep at most. A real file has four levels.
const DEEPEST_CURVE: usize = 16;

/// Steps of evaluating a spline that take as long as reading one number.
const STEPS_PER_NUMBER: usize = 32;

/// The classes of curves, each before those that it inherits from.
#[rustfmt::skip]
const CLASSES: [&str; 21] = [
    "LINE", "CIRCLE", "ELLIPSE", "HYPERBOLA", "PARABOLA", "POLYLINE",
    "B_SPLINE_CURVE_WITH_KNOTS", "BEZIER_CURVE", "UNIFORM_CURVE", "QUASI_UNIFORM_CURVE",
    "TRIMMED_CURVE", "COMPOSITE_CURVE", "COMPOSITE_CURVE_ON_SURFACE", "CURVE_REPLICA",
    "SURFACE_CURVE", "SEAM_CURVE", "INTERSECTION_CURVE", "BOUNDED_SURFACE_CURVE",
    "OFFSET_CURVE_2D", "OFFSET_CURVE_3D", "PCURVE",
];

/// The entity's class, if it is a curve.
pub(super) fn class_of(entity: &Entity) -> Option<&'static str> {
    CLASSES.into_iter().find(|class| entity.is(class))
}

#[derive(Clone, Copy)]
pub(super) struct Curves<'f> {
    file: &'f Exchange<'f>,
    units: Units,
    depth: usize,
}

impl<'f> Curves<'f> {
    pub fn new(file: &'f Exchange<'f>, units: Units) -> Self {
        Self { file, units, depth: 0 }
    }

    /// An EDGE_CURVE, from its first vertex to its second.
    pub fn edge(self, edge: &Entity) -> Result<Figure> {
        let vertex = |index| {
            let vertex = self.file.get(edge.own("EDGE").reference(index)?)?;
            let point = self.file.point(vertex.own("VERTEX_POINT").reference(0)?)?;
            Ok(Trim { point: Some(point), parameter: None })
        };
        let fields = edge.fields("EDGE_CURVE", 3);
        let [from, to]: [Result<Trim>; 2] = [0, 1].map(vertex);
        self.basis(fields.reference(0)?)?.between([from?, to?], fields.word(1) != "F")
    }

    /// A curve on its own, unless it has no ends.
    pub fn whole(self, id: Id) -> Result<Option<Figure>> {
        Ok(self.basis(id)?.whole())
    }

    fn bounded(self, id: Id) -> Result<Figure> {
        self.whole(id)?.ok_or_else(|| damaged(format_args!("#{id} has no ends")))
    }

    fn basis(mut self, id: Id) -> Result<BasisCurve> {
        self.depth += 1;
        if self.depth > DEEPEST_CURVE {
            return Err(damaged(format_args!("the curve #{id} is defined by itself")));
        }
        let entity = self.file.get(id)?;
        let class = class_of(&entity).or(entity.class_names().next()).unwrap_or_default();
        let fields = entity.own(class);
        Ok(match class {
            "LINE" => {
                let vector = self.file.get(fields.reference(1)?)?;
                let vector = vector.own("VECTOR");
                let step = self.file.direction(vector.reference(0)?)? * vector.number(1)?;
                BasisCurve::Line { origin: self.file.point(fields.reference(0)?)?, step }
            }
            "CIRCLE" | "ELLIPSE" | "HYPERBOLA" | "PARABOLA" => self.conic(&entity, class)?,
            "POLYLINE" => BasisCurve::Bounded(Figure::polyline(self.points(fields, 0)?, false)),
            "B_SPLINE_CURVE_WITH_KNOTS"
            | "BEZIER_CURVE"
            | "UNIFORM_CURVE"
            | "QUASI_UNIFORM_CURVE" => BasisCurve::Bounded(self.spline(&entity, class)?),
            "TRIMMED_CURVE" => BasisCurve::Bounded(self.trimmed(fields)?),
            "COMPOSITE_CURVE" | "COMPOSITE_CURVE_ON_SURFACE" => {
                BasisCurve::Bounded(self.composite(fields)?)
            }
            "CURVE_REPLICA" => {
                let placement = self.file.placement(fields.reference(1)?)?;
                BasisCurve::Bounded(self.bounded(fields.reference(0)?)?.transformed(&placement))
            }
            "SURFACE_CURVE" | "SEAM_CURVE" | "INTERSECTION_CURVE" | "BOUNDED_SURFACE_CURVE" => {
                self.basis(fields.reference(0)?)?
            }
            other => {
                let cause = format_args!("#{id} is of the class {other}, which is not read");
                return Err(Error::input(cause, "export the curve as a B-spline"));
            }
        })
    }

    pub fn points(self, fields: Attributes, index: usize) -> Result<Vec<ModelPoint>> {
        fields
            .each(index, Attributes::reference)?
            .into_iter()
            .map(|id| self.file.point(id))
            .collect()
    }

    fn conic(self, entity: &Entity, class: &str) -> Result<BasisCurve> {
        let placement = self.file.placement(entity.own("CONIC").reference(0)?)?;
        let [x, y, center] = [0, 1, 3].map(|column| placement.column(column).xyz());
        let sizes = entity.fields(class, 2);
        let first = sizes.number(0)?;
        Ok(match class {
            "CIRCLE" => BasisCurve::Ellipse { center, axes: [x * first, y * first] },
            "ELLIPSE" => BasisCurve::Ellipse { center, axes: [x * first, y * sizes.number(1)?] },
            "HYPERBOLA" => {
                BasisCurve::Hyperbola { center, axes: [x * first, y * sizes.number(1)?] }
            }
            _ => BasisCurve::Parabola { center, axes: [x * first, y * 2.0 * first] },
        })
    }

    fn spline(self, entity: &Entity, class: &str) -> Result<Figure> {
        let fields = entity.own("B_SPLINE_CURVE");
        let (degree, points) = (fields.number(0)? as usize, self.points(fields, 1)?);
        let count = points.len();
        let mismatch =
            || damaged(format_args!("the degree, points and knots of #{} disagree", entity.id));
        if !(1..count).contains(&degree) {
            return Err(mismatch());
        } else if degree > limits::SPLINE_DEGREE {
            return Err(Error::limit("the spline's degree", limits::SPLINE_DEGREE, "lower it"));
        }
        self.file.spend(count * degree * degree / STEPS_PER_NUMBER)?;
        let indices = 0..=count + degree;
        let knots: Vec<f64> = match class {
            "UNIFORM_CURVE" => indices.map(|index| index as f64 - degree as f64).collect(),
            "QUASI_UNIFORM_CURVE" => {
                indices.map(|i| (i.clamp(degree, count) - degree) as f64).collect()
            }
            "BEZIER_CURVE" if (count - 1) % degree != 0 => return Err(mismatch()),
            "BEZIER_CURVE" => indices.map(|i| ((i.clamp(1, count) - 1) / degree) as f64).collect(),
            _ => {
                let own = entity.fields(class, 6);
                let runs = own
                    .each(1, Attributes::number)?
                    .into_iter()
                    .zip(own.each(0, Attributes::number)?);
                let all =
                    runs.flat_map(|(knot, repeats)| std::iter::repeat_n(knot, repeats as usize));
                all.take(count + degree + 2).collect()
            }
        };
        if knots.len() != count + degree + 1 {
            return Err(mismatch());
        }
        let weights = match entity.is("RATIONAL_B_SPLINE_CURVE") {
            true => entity.own("RATIONAL_B_SPLINE_CURVE").each(0, Attributes::number)?,
            false => Vec::new(),
        };
        Ok(Figure { points, form: Form::Nurbs { degree, knots, weights } })
    }

    fn trimmed(self, fields: Attributes) -> Result<Figure> {
        // A trimmed curve has the parameter of its basis, so a second trim goes to that too.
        let (mut id, mut is_forward) = (fields.reference(0)?, fields.word(3) != "F");
        let mut entity = self.file.get(id)?;
        if entity.is("TRIMMED_CURVE") {
            let inner = entity.own("TRIMMED_CURVE");
            (id, is_forward) = (inner.reference(0)?, is_forward == (inner.word(3) != "F"));
            entity = self.file.get(id)?;
        }
        let basis = self.basis(id)?;
        let unit =
            if matches!(basis, BasisCurve::Ellipse { .. }) { self.units.radians } else { 1.0 };
        // The parameter of a composite curve is lost when its segments are joined.
        let has_parameter = !class_of(&entity).is_some_and(|own| own.starts_with("COMPOSITE"));
        let trim = |index| {
            let given = fields.list(index)?.values;
            let point = given.iter().find_map(|value| value.reference());
            let parameter = given.iter().find_map(|value| value.number()).filter(|_| has_parameter);
            let point = point.map(|id| self.file.point(id)).transpose()?;
            Ok(Trim { point, parameter: parameter.map(|parameter| parameter * unit) })
        };
        let [from, to]: [Result<Trim>; 2] = [1, 2].map(trim);
        basis.between([from?, to?], is_forward)
    }

    fn composite(self, fields: Attributes) -> Result<Figure> {
        let mut whole = Composite::new(ModelPoint::zeros());
        for id in fields.each(0, Attributes::reference)? {
            let segment = self.file.get(id)?;
            let segment = segment.fields("COMPOSITE_CURVE_SEGMENT", 0);
            let chain = Composite::of(&self.bounded(segment.reference(2)?)?)?;
            let chain = if segment.word(1) == "F" { chain.reversed() } else { chain };
            // Some writers get the sense wrong. The segments do meet.
            let gap = |end: ModelPoint| (end - whole.end()).norm();
            let is_backward = !whole.is_empty() && gap(chain.end()) < gap(chain.start()) / 2.0;
            whole.append(if is_backward { chain.reversed() } else { chain });
        }
        Ok(whole.into_shape())
    }
}
