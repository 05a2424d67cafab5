//! SVG: a path for each flat curve, in the curve's own coordinates, so that y runs down.

use super::curve::double;
use super::stroke::{parts, positive_pieces, unordered};
use crate::curve::Curve;
use crate::definition::Definition;
use crate::error::{Error, Result};
use nalgebra::{Matrix2, Vector2, Vector3, Vector4};

/// Weights that differ by less than this share are equal but for rounding.
const EQUAL_WEIGHTS: f64 = 1e-13;
/// The border around the curves, as a share of their size.
const MARGIN: f64 = 0.05;
/// The width of the pen, as a share of the curves' size.
const PEN: f64 = 0.003;

pub(super) fn write(curve: &Definition) -> Result<String> {
    let (mut paths, mut hull) = (String::new(), Vec::new());
    for (number, part) in (1..).zip(parts(curve)) {
        let data = path_data(part, &mut hull)?;
        paths += &format!("  <path id=\"curve{number}\" d=\"{data}\"/>\n");
    }
    if hull.iter().any(|point| point.z != 0.0) {
        let cause = "SVG holds only curves in the plane z = 0";
        return Err(Error::input(cause, "project the curve onto that plane, or write .dxf"));
    }
    let low = hull.iter().fold(Vector2::repeat(f64::MAX), |low, point| low.inf(&point.xy()));
    let size = hull.iter().fold(Vector2::zeros(), |size, point| size.sup(&(point.xy() - low)));
    let margin = MARGIN * size.max();
    Ok(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"{} {}\" fill=\"none\" stroke=\"black\" \
         stroke-width=\"{}\">\n{paths}</svg>\n",
        pair(low.add_scalar(-margin)),
        pair(size.add_scalar(2.0 * margin)),
        double(PEN * size.max()),
    ))
}

/// Adds points to `hull` whose convex hull holds the curve.
fn path_data(curve: &Definition, hull: &mut Vec<Vector3<f64>>) -> Result<String> {
    let first = hull.len();
    let (steps, is_closed) = match curve {
        Definition::Loose(_) => return Err(unordered()),
        Definition::Points(list) => {
            hull.extend(list.points.iter().copied().map(Vector3::from));
            let lines = hull[first + 1..].iter().map(|point| format!(" L{}", pair(point.xy())));
            (lines.collect(), list.closed == Some(true))
        }
        _ => {
            let curve = Curve::new(curve.clone())?;
            let pieces = positive_pieces(curve.path())?;
            hull.extend(pieces.iter().flatten().map(|point| point.xyz() / point.w));
            let steps = pieces.iter().map(|piece| step(piece).ok_or_else(inexact));
            (steps.collect::<Result<String>>()?, curve.path().is_closed())
        }
    };
    Ok(format!("M{}{steps}{}", pair(hull[first].xy()), if is_closed { " Z" } else { "" }))
}

fn inexact() -> Error {
    Error::input(
        "SVG holds only lines, arcs of ellipses and polynomial curves up to degree 3",
        "sample the curve as points, or write .dxf or .json",
    )
}

/// The command that draws a Bézier piece from its first point, if there is one.
fn step(piece: &[Vector4<f64>]) -> Option<String> {
    let points: Vec<_> = piece.iter().map(|point| point.xy() / point.w).collect();
    let ratio = piece[1].w / piece[0].w;
    // Weights in geometric progression only reparametrise a polynomial curve.
    let is_even =
        |pair: &[Vector4<f64>]| (pair[1].w / pair[0].w / ratio - 1.0).abs() < EQUAL_WEIGHTS;
    if piece.windows(2).all(is_even) {
        let letter = ["L", "Q", "C"].get(piece.len() - 2)?;
        let pairs: Vec<_> = points[1..].iter().copied().map(pair).collect();
        return Some(format!(" {letter}{}", pairs.join(" ")));
    }
    let &[start, corner, end] = &points[..] else { return None };
    // The cosine of half the arc's angle, on the circle of which the ellipse is an affine image.
    let cos = Some(piece[1].w / (piece[0].w * piece[2].w).sqrt()).filter(|&cos| cos < 1.0)?;
    let (middle, sin) = ((start + end) / 2.0, (1.0 - cos * cos).sqrt());
    let conjugate = [(corner - middle) * cos / (sin * sin), (end - middle) / sin];
    let axes = Matrix2::from_columns(&conjugate).svd(true, false);
    let major = axes.u?.column(0).into_owned();
    let turns_positively = (corner - start).perp(&(end - corner)) > 0.0;
    Some(format!(
        " A{} {} 0 {} {}",
        pair(axes.singular_values),
        double(major.y.atan2(major.x).to_degrees()),
        u8::from(turns_positively),
        pair(end),
    ))
}

fn pair(point: Vector2<f64>) -> String {
    format!("{} {}", double(point.x), double(point.y))
}
