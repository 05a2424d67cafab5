//! A curve as drawing formats hold it: polylines and NURBS, in doubles.

use crate::algebra::number::Number;
use crate::curve::Curve;
use crate::definition::{Definition, Points, Spline};
use crate::error::{Error, Result};
use crate::limits;
use crate::path::Path;
use crate::poly::bernstein;
use nalgebra::Vector4;

/// Halvings of a piece after which a weight that is still not positive shows a pole.
const MOST_HALVINGS: usize = 40;

pub(super) enum Stroke<'a> {
    Polyline(&'a Points),
    Nurbs(Nurbs),
}

pub(super) struct Nurbs {
    pub degree: usize,
    pub knots: Vec<f64>,
    pub points: Vec<[f64; 3]>,
    /// None when all are 1.
    pub weights: Vec<f64>,
}

impl Nurbs {
    /// The first and the last parameter.
    pub fn range(&self) -> [f64; 2] {
        [self.knots[self.degree], self.knots[self.points.len()]]
    }
}

/// The curves of a set, or else the one curve.
pub(crate) fn parts(curve: &Definition) -> &[Definition] {
    match curve {
        Definition::Several(parts) => parts,
        single => std::slice::from_ref(single),
    }
}

pub(super) fn strokes(curve: &Definition) -> Result<Vec<Stroke<'_>>> {
    parts(curve).iter().map(stroke).collect()
}

fn stroke(curve: &Definition) -> Result<Stroke<'_>> {
    match curve {
        Definition::Points(list) => Ok(Stroke::Polyline(list)),
        Definition::Spline(spline) => Ok(Stroke::Nurbs(of_spline(spline))),
        Definition::Loose(_) => Err(unordered()),
        _ => of_path(Curve::new(curve.clone())?.path()).map(Stroke::Nurbs),
    }
}

pub(super) fn unordered() -> Error {
    Error::input("this format cannot say that points are in no order", "write .csv or .json")
}

fn of_spline(spline: &Spline) -> Nurbs {
    let values = |numbers: &[Number]| numbers.iter().map(Number::value).collect::<Vec<_>>();
    let count = spline.control_points.len();
    let bezier_knots = || [vec![0.0; count], vec![1.0; count]].concat();
    let points = spline.control_points.iter().map(|point| point.each_ref().map(Number::value));
    Nurbs {
        degree: spline.degree,
        knots: if spline.knots.is_empty() { bezier_knots() } else { values(&spline.knots) },
        points: points.collect(),
        weights: values(&spline.weights),
    }
}

fn of_path(path: &Path) -> Result<Nurbs> {
    let degree = path.degree();
    if degree > limits::SPLINE_DEGREE {
        let fix = "write .json, or sample the curve as points";
        return Err(Error::limit("the degree of a drawn spline", limits::SPLINE_DEGREE, fix));
    }
    let pieces = positive_pieces(path)?;
    let mut control = vec![pieces[0][0] / pieces[0][0].w];
    for piece in &pieces {
        let scale = control[control.len() - 1].w / piece[0].w;
        control.extend(piece[1..].iter().map(|point| point * scale));
    }
    let repeats = |knot: usize| degree + usize::from(knot == 0 || knot == pieces.len());
    let knots = (0..=pieces.len()).flat_map(|knot| std::iter::repeat_n(knot as f64, repeats(knot)));
    let is_rational = control.iter().any(|point| point.w != 1.0);
    Ok(Nurbs {
        degree,
        knots: knots.collect(),
        points: control.iter().map(|point| (point.xyz() / point.w).into()).collect(),
        weights: control.iter().map(|point| point.w).filter(|_| is_rational).collect(),
    })
}

/// The path's Bézier pieces, halved until every weight is positive, as drawings demand.
pub(super) fn positive_pieces(path: &Path) -> Result<Vec<Vec<Vector4<f64>>>> {
    /// A weight below this share of its piece's largest throws the control point far away.
    const LEAST_WEIGHT: f64 = 1e-3;
    let signed = |piece: &[Vector4<f64>]| piece.iter().map(|p| p * piece[0].w.signum()).collect();
    let mut waiting: Vec<(Vec<_>, _)> = path.pieces().rev().map(|p| (signed(p), 0)).collect();
    let mut pieces = Vec::new();
    while let Some((mut piece, halvings)) = waiting.pop() {
        let largest = piece.iter().fold(0.0, |most, point| point.w.abs().max(most));
        if piece.iter().all(|point| point.w > LEAST_WEIGHT * largest) {
            pieces.push(piece);
        } else if halvings == MOST_HALVINGS || pieces.len() > limits::SPANS {
            let cause = "the curve runs to infinity, so it cannot be drawn";
            return Err(Error::geometry(cause, "give it a domain with no pole, or write .json"));
        } else {
            let mut rest = piece.clone();
            bernstein::halve(&mut piece, &mut rest);
            waiting.extend([(rest, halvings + 1), (piece, halvings + 1)]);
        }
    }
    Ok(pieces)
}
