//! The geometry of each kind of DXF entity. The numbers are DXF's group codes.

use super::tags::Record;
use crate::error::{Error, Result};
use crate::input::foreign::chain::Composite;
use crate::input::foreign::shape::{Figure, Form};
use nalgebra::{Matrix3, Matrix4, Vector3};
use std::f64::consts::TAU;

const CLOSED: u32 = 1;
const POLYLINE_IN_SPACE: u32 = 8;
const POLYLINE_IS_MESH: u32 = 16 | 64;
/// A vertex of a smoothed polyline's control polygon, which is not on the curve.
const VERTEX_IS_CONTROL: u32 = 16;
/// The DXF reference's bound for a normal that counts as near the z axis.
const NEAR_Z_AXIS: f64 = 1.0 / 64.0;
const REFITTED: &str = "the spline has only fit points and was refitted through them, so it may \
    differ a little from the one that the CAD system draws";

/// What the user should know of the entity's curve.
pub(super) fn note(record: &Record) -> Option<&'static str> {
    (record.kind == "SPLINE" && record.point(10).is_none()).then_some(REFITTED)
}

/// The entity's curve, if it is one, in its owner's coordinates.
pub(super) fn read(record: &Record, vertices: &[Record]) -> Option<Result<Figure>> {
    let in_plane = |shape: Result<Figure>| Ok(shape?.transformed(&object_axes(record)));
    Some(match &*record.kind {
        "SPLINE" | "HELIX" if record.point(10).is_some() => spline(record),
        "SPLINE" => through_fit_points(record),
        "LINE" => line(record),
        "ELLIPSE" => ellipse(record),
        "ARC" | "CIRCLE" => in_plane(arc(record)),
        "LWPOLYLINE" => in_plane(Ok(light_polyline(record))),
        "POLYLINE" if record.has_flag(POLYLINE_IS_MESH) => return None,
        "POLYLINE" if record.has_flag(POLYLINE_IN_SPACE) => polyline(record, vertices),
        "POLYLINE" => in_plane(polyline(record, vertices)),
        _ => return None,
    })
}

/// The axes of a flat entity, which DXF derives from its normal.
pub(super) fn object_axes(record: &Record) -> Matrix4<f64> {
    let z = record.point(210).and_then(|normal| normal.try_normalize(0.0)).unwrap_or(Vector3::z());
    let is_near_z = z.x.abs() < NEAR_Z_AXIS && z.y.abs() < NEAR_Z_AXIS;
    let x = if is_near_z { Vector3::y() } else { Vector3::z() }.cross(&z).normalize();
    Matrix3::from_columns(&[x, z.cross(&x), z]).to_homogeneous()
}

fn required<T>(value: Option<T>, what: &str) -> Result<T> {
    value.ok_or_else(|| Error::input(format_args!("the entity lacks {what}"), "export it again"))
}

fn line(record: &Record) -> Result<Figure> {
    let [start, end] = [10, 11].map(|code| required(record.point(code), "an end"));
    Ok(Figure::polyline(vec![start?, end?], false))
}

fn spline(record: &Record) -> Result<Figure> {
    let degree = required(record.all(71).next(), "a degree")? as usize;
    let form =
        Form::Nurbs { degree, knots: record.all(40).collect(), weights: record.all(41).collect() };
    Ok(Figure { points: record.points(10), form })
}

fn through_fit_points(record: &Record) -> Result<Figure> {
    let ends = [12, 13].map(|code| record.point(code).and_then(|end| end.try_normalize(0.0)));
    let chain = Composite::through(record.points(11), ends, record.has_flag(CLOSED));
    required((!chain.is_empty()).then(|| chain.into_shape()), "control points and fit points")
}

/// The angle from `start` anticlockwise to `end`. Equal angles are a whole turn.
fn sweep(start: f64, end: f64) -> f64 {
    /// Files give 2π to as few as six places.
    const WHOLE_TURN_SLACK: f64 = 1e-6;
    let angle = (end - start).rem_euclid(TAU);
    if (WHOLE_TURN_SLACK..TAU - WHOLE_TURN_SLACK).contains(&angle) { angle } else { TAU }
}

fn ellipse(record: &Record) -> Result<Figure> {
    let center = required(record.point(10), "a centre")?;
    let major = required(record.point(11), "a major axis")?;
    let ratio = required(record.all(40).next(), "a ratio of its axes")?;
    let minor = object_axes(record).column(2).xyz().cross(&major) * ratio;
    let (start, end) = (record.number(41, 0.0), record.number(42, TAU));
    Ok(Composite::ellipse(center, [major, minor], start, sweep(start, end)).into_shape())
}

fn arc(record: &Record) -> Result<Figure> {
    let center = required(record.point(10), "a centre")?;
    let radius = required(record.all(40).next(), "a radius")?;
    let [start, end] = [50, 51].map(|code| record.number(code, 0.0).to_radians());
    let axes = [Vector3::x() * radius, Vector3::y() * radius];
    Ok(Composite::ellipse(center, axes, start, sweep(start, end)).into_shape())
}

fn light_polyline(record: &Record) -> Figure {
    let mut bulges = Vec::new();
    for &(code, value) in &record.numbers {
        match (code, bulges.last_mut()) {
            (10, _) => bulges.push(0.0),
            (42, Some(bulge)) => *bulge = value,
            _ => {}
        }
    }
    let elevation = Vector3::z() * record.number(38, 0.0);
    let points = record.points(10).into_iter().map(|point| point + elevation);
    joined(&points.zip(bulges).collect::<Vec<_>>(), record.has_flag(CLOSED))
}

fn polyline(record: &Record, vertices: &[Record]) -> Result<Figure> {
    let elevation = record.number(30, 0.0);
    let is_flat = !record.has_flag(POLYLINE_IN_SPACE);
    let corner = |vertex: &Record| {
        let mut point = required(vertex.point(10), "a vertex's position")?;
        // Writers give a flat polyline's height in its header, or else at every vertex.
        if is_flat && elevation != 0.0 {
            point.z = elevation;
        }
        Ok((point, if is_flat { vertex.number(42, 0.0) } else { 0.0 }))
    };
    let on_curve = vertices.iter().filter(|vertex| !vertex.has_flag(VERTEX_IS_CONTROL));
    Ok(joined(&on_curve.map(corner).collect::<Result<Vec<_>>>()?, record.has_flag(CLOSED)))
}

/// Joins vertices, each with the bulge of the side that starts at it.
fn joined(corners: &[(Vector3<f64>, f64)], closed: bool) -> Figure {
    if corners.iter().all(|&(_, bulge)| bulge == 0.0) {
        return Figure::polyline(corners.iter().map(|&(point, _)| point).collect(), closed);
    }
    let mut chain = Composite::new(corners[0].0);
    let ends = corners[1..].iter().chain(corners.first().filter(|_| closed));
    for (&(_, bulge), &(end, _)) in corners.iter().zip(ends) {
        chain.bulge_to(end, bulge);
    }
    chain.into_shape()
}
