//! The value of `shape` in the JSON that geomdl exports.

use super::cursor::{Cursor, required};
use super::lists::{control_points, spline_numbers, whole_degree};
use crate::definition::Spline;
use crate::error::{Error, Result};
use crate::input::choice::Listed;
use crate::input::text::quote;

/// Keys that say nothing about a curve's shape, such as `delta`, are skipped.
pub(super) fn curves(cursor: &mut Cursor) -> Result<Vec<Listed<Spline>>> {
    let mut curves = Vec::new();
    cursor.entries(|cursor, key, _| match key {
        "type" => cursor.checked(Cursor::string, |kind| match &*kind {
            "curve" => Ok(()),
            _ => {
                Err(Error::input(format_args!("the shape is a {}", quote(&kind)), "export a curve"))
            }
        }),
        "data" => cursor.list(|cursor| {
            let number = curves.len() + 1;
            curves.push(curve(cursor).map_err(|error| error.at(format_args!("curve {number}")))?);
            Ok(())
        }),
        _ => cursor.raw().map(drop),
    })?;
    Ok(curves)
}

fn curve(cursor: &mut Cursor) -> Result<Listed<Spline>> {
    let (mut degree, mut knots, mut points) = (None, None, None);
    let (mut weights, mut name) = (Vec::new(), String::new());
    cursor.entries(|cursor, key, _| {
        match key {
            "name" => name = cursor.string()?.into_owned(),
            "degree" => degree = Some(cursor.checked(Cursor::double, whole_degree)?),
            "knotvector" => knots = Some(spline_numbers(cursor)?),
            "control_points" => cursor.object(&["points", "weights"], |cursor, key| {
                match key {
                    "points" => points = Some(control_points(cursor)?),
                    _ => weights = spline_numbers(cursor)?,
                }
                Ok(())
            })?,
            _ => drop(cursor.raw()?),
        }
        Ok(())
    })?;
    let (degree, knots) = (required(degree, "degree")?, required(knots, "knotvector")?);
    let (control_points, dimension) = required(points, "control_points")?;
    let summary = format!("degree {degree}, {} control points", control_points.len());
    Ok(Listed {
        name,
        summary,
        curve: Spline { dimension, degree, knots, control_points, weights },
    })
}
