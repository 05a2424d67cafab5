//! 3D Slicer's markups (`.mrk.json`): the control points of its curves, lines and point lists.

use super::catalogue::{Catalogue, Item};
use super::mesh::check_count;
use super::shape::{Figure, Form, ModelPoint};
use crate::error::{Error, Result};
use crate::input::text::quote;
use serde::Deserialize;
use serde_json::Value;

#[derive(Deserialize)]
struct Markups {
    markups: Vec<Markup>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Markup {
    #[serde(rename = "type")]
    kind: String,
    #[serde(default)]
    name: String,
    coordinate_system: Option<String>,
    /// A word, or a code whose first item is that word.
    #[serde(default)]
    coordinate_units: Value,
    #[serde(default)]
    control_points: Vec<ControlPoint>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct ControlPoint {
    /// An empty string for a point that was never placed.
    #[serde(default)]
    position: Value,
    position_status: Option<String>,
}

/// Coordinates stay in the system and the units of the first markup.
pub(super) fn collect(text: &str, catalogue: &mut Catalogue) -> Result<()> {
    let Markups { markups } = serde_json::from_str(text).map_err(|error| {
        Error::input(format_args!("these are not valid markups: {error}"), "save them again")
    })?;
    let mut first_axes = None;
    for (index, markup) in markups.iter().enumerate() {
        let place = |error: Error| error.at(format_args!("markup {}", index + 1));
        let form = match &*markup.kind {
            "Curve" | "Fiducial" if markup.control_points.len() > 2 => {
                Form::Samples { closed: false }
            }
            "ClosedCurve" => Form::Samples { closed: true },
            "Curve" | "Line" | "Angle" => Form::Polyline { closed: false },
            "Fiducial" | "Plane" | "ROI" => continue,
            _ => {
                catalogue.note("markups of an unknown type were left out");
                continue;
            }
        };
        let axes = markup.axes().map_err(place)?;
        let scale = axes.component_div(first_axes.get_or_insert(axes));
        if scale != ModelPoint::repeat(1.0) {
            catalogue.note("the markups were converted to the axes and units of the first");
        }
        let mut points = markup.points().map_err(place)?;
        points.iter_mut().for_each(|point| point.component_mul_assign(&scale));
        let note = (points.len() < markup.control_points.len())
            .then_some("control points that are not placed were left out");
        if points.len() > 1 {
            let item = Item::new(&markup.name, &markup.kind, Ok(Figure { points, form }));
            catalogue.add(Item { group: Some(index), note, ..item });
        }
    }
    Ok(())
}

impl Markup {
    /// The factors that turn its coordinates into LPS millimetres.
    fn axes(&self) -> Result<ModelPoint> {
        let unknown = |word, fix| Error::input(format_args!("{} is not known", quote(word)), fix);
        let units = self.coordinate_units.get(0).unwrap_or(&self.coordinate_units);
        let unit = match units.as_str().unwrap_or("mm") {
            "mm" => 1.0,
            "um" => 1e-3,
            other => return Err(unknown(other, "give `coordinateUnits` as mm or um")),
        };
        match self.coordinate_system.as_deref().unwrap_or("LPS") {
            "LPS" => Ok(ModelPoint::repeat(unit)),
            "RAS" => Ok(ModelPoint::new(-unit, -unit, unit)),
            other => Err(unknown(other, "give `coordinateSystem` as LPS or RAS")),
        }
    }

    fn points(&self) -> Result<Vec<ModelPoint>> {
        check_count(self.control_points.len())?;
        let placed = (1..).zip(&self.control_points).filter(|(_, point): &(usize, _)| {
            !matches!(point.position_status.as_deref(), Some("undefined" | "preview" | "missing"))
        });
        let position = |(number, point): (usize, &ControlPoint)| {
            <[f64; 3]>::deserialize(&point.position).map(ModelPoint::from).map_err(|_| {
                let cause = format_args!("control point {number} has no position");
                Error::input(cause, "give it three numbers")
            })
        };
        placed.map(position).collect()
    }
}
