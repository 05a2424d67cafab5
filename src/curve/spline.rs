//! Checks a NURBS and cuts it into its Bézier spans.

use super::chart::PieceChart;
use super::column::sizes;
use crate::algebra::number::Number;
use crate::definition::Spline;
use crate::error::{Error, Result};
use crate::limits;
use crate::limits::check_magnitude;
use crate::path::Path;
use nalgebra::{Vector3, Vector4};

/// Points that differ by less than this share of the control polygon's extent are the same point.
const COINCIDENT: f64 = 1e-12;
/// End weights further apart than this make a span's parameter uneven enough to be worth undoing.
const WEIGHT_RATIO: f64 = 4.0;

pub(super) fn pieces(spline: &Spline) -> Result<(Path, Vec<PieceChart>)> {
    let degree = spline.degree;
    let points = weighted_points(spline)?;
    let knots = checked_knots(spline)?;
    let affine = |point: &Vector4<f64>| point.xyz() / point.w;
    let extent = points.iter().map(|p| (affine(p) - affine(&points[0])).norm()).fold(0.0, f64::max);
    let coincide = |a: &Vector4<f64>, b: &Vector4<f64>| {
        (affine(a) - affine(b)).norm() <= COINCIDENT * (extent + affine(a).norm())
    };

    let (mut control, mut charts) = (Vec::<Vector4<f64>>::new(), Vec::new());
    for span in (degree..points.len()).filter(|&span| knots[span] < knots[span + 1]) {
        let start = control.len();
        control.extend_from_slice(&points[span - degree..=span]);
        to_bezier(&mut control[start..], &knots[span + 1 - degree..=span + degree]);
        if knots[span - degree] == knots[span]
            && start > 0
            && !coincide(&control[start - 1], &control[start])
        {
            let cause = format!("the curve jumps at the knot {}", knots[span]);
            return Err(Error::input(
                cause,
                format!("repeat an inner knot at most {degree} times"),
            ));
        }
        let ratio = even_out(&mut control[start..]);
        charts.push(PieceChart::between(knots[span], knots[span + 1]).reweighted(ratio));
    }
    let is_closed = coincide(&control[0], &control[control.len() - 1]);
    Ok((Path::new(degree, control, is_closed), charts))
}

/// For each piece, how far rounding may have moved each coordinate of its control points. `None` if
/// a span is so short that its knots are the same double.
pub(super) fn errors(spline: &Spline) -> Option<Vec<Vector4<f64>>> {
    /// In epsilons: for a share and a blend at each of two levels a degree, and for one reweighting.
    const ROUNDINGS_PER_DEGREE: f64 = 8.0;
    let is_merged =
        |[a, b]: &[Number; 2]| a.value() == b.value() && a != b && a.ratio() != b.ratio();
    if spline.knots.array_windows().any(is_merged) {
        return None;
    }
    let (degree, points) = (spline.degree, weighted_points(spline).ok()?);
    let knots = checked_knots(spline).ok()?;
    let slip = |knot: &Number| {
        let exact = knot.double_double();
        (exact - knot.value().into()).high.abs() + 4.0 * f64::EPSILON.powi(2) * knot.value().abs()
    };
    let slips: Vec<f64> = spline.knots.iter().map(slip).collect();
    let error = |span: usize| {
        let (given, around) = (&points[span - degree..=span], span + 1 - degree..=span + degree);
        // A share is a ratio of two differences of knots, and the lower is no less than the span.
        let slip =
            slips.get(around.clone()).unwrap_or_default().iter().copied().fold(0.0, f64::max);
        let share_error = 4.0 * slip / (knots[span + 1] - knots[span]);
        let spread = sizes(given.iter().map(|point| point - given[0])) * 2.0;
        let rounding = ROUNDINGS_PER_DEGREE * (degree + 1) as f64 * f64::EPSILON;
        let error = sizes(given.iter().copied()) * rounding
            + spread * (2.0 * (degree - 1) as f64 * share_error);

        let mut piece = given.to_vec();
        to_bezier(&mut piece, &knots[around]);
        let before = [0, degree].map(|end| piece[end].w);
        even_out(&mut piece);
        error * (piece[0].w / before[0]).max(piece[degree].w / before[1])
    };
    Some((degree..points.len()).filter(|&span| knots[span] < knots[span + 1]).map(error).collect())
}

fn weighted_points(spline: &Spline) -> Result<Vec<Vector4<f64>>> {
    let (degree, count) = (spline.degree, spline.control_points.len());
    if degree == 0 {
        return Err(Error::input("the spline's degree is 0", "give a degree of 1 or more"));
    }
    if degree > limits::SPLINE_DEGREE {
        let fix = "give the curve by its coefficients";
        return Err(Error::limit("the spline's degree", limits::SPLINE_DEGREE, fix));
    }
    if count <= degree {
        let cause = format!("a spline of degree {degree} has only {count} control points");
        return Err(Error::input(cause, format!("give at least {}", degree + 1)));
    }
    if count - degree > limits::SPANS {
        return Err(Error::limit("the number of spans", limits::SPANS, "give the curve as points"));
    }
    if !spline.weights.is_empty() && spline.weights.len() != count {
        let cause =
            format!("there are {} weights for {count} control points", spline.weights.len());
        return Err(Error::input(cause, "give one for each, or none"));
    }
    check_magnitude(spline.control_points.iter().flatten().map(Number::value), "control_points")?;
    check_magnitude(spline.weights.iter().map(Number::value), "weights")?;
    let weighted = |(index, point): (usize, &[Number; 3])| {
        let weight = spline.weights.get(index).map_or(1.0, Number::value);
        if weight < 1.0 / limits::COORDINATE {
            let cause = format!("weight {} is {weight}", index + 1);
            return Err(Error::input(cause, "give positive weights"));
        }
        Ok(Vector3::from(point.each_ref().map(Number::value)).push(1.0) * weight)
    };
    spline.control_points.iter().enumerate().map(weighted).collect()
}

fn checked_knots(spline: &Spline) -> Result<Vec<f64>> {
    let (degree, count) = (spline.degree, spline.control_points.len());
    if spline.knots.is_empty() && count == degree + 1 {
        return Ok([vec![0.0; count], vec![1.0; count]].concat());
    }
    let knots: Vec<f64> = spline.knots.iter().map(Number::value).collect();
    let needed = count + degree + 1;
    if knots.len() != needed {
        let cause = format!(
            "there are {} knots, but {count} control points at degree {degree} need {needed}",
            knots.len()
        );
        let fix = match knots.len() + 2 == needed {
            true => "repeat the first and the last knot once more (Rhino leaves them out)",
            false => "give the whole knot vector, repeats included",
        };
        return Err(Error::input(cause, fix));
    }
    check_magnitude(knots.iter().copied(), "knots")?;
    if let Some(index) = knots.windows(2).position(|pair| pair[1] < pair[0]) {
        let cause = format!("knot {} is smaller than the one before it", index + 2);
        return Err(Error::input(cause, "give the knots in ascending order"));
    }
    if knots[degree] == knots[count] {
        let cause =
            format!("the knots leave no span: knots {} to {} are equal", degree + 1, count + 1);
        return Err(Error::input(cause, "give at least two different inner knots"));
    }
    Ok(knots)
}

/// Inserts the span's two knots until each has full multiplicity. `knots` are the 2 × degree
/// around the span.
fn to_bezier(points: &mut [Vector4<f64>], knots: &[f64]) {
    let degree = points.len() - 1;
    let (start, end) = (knots[degree - 1], knots[degree]);
    let blend = |a: Vector4<f64>, b: Vector4<f64>, share: f64| a * (1.0 - share) + b * share;
    for level in 1..degree {
        for k in 0..degree - level {
            let (left, right) = (knots[k + level - 1], knots[k + degree]);
            points[k] = blend(points[k], points[k + 1], (start - left) / (right - left));
        }
    }
    for level in 1..degree {
        for k in (level + 1..=degree).rev() {
            let right = knots[degree + k - level];
            points[k] = blend(points[k - 1], points[k], (end - start) / (right - start));
        }
    }
}

/// Scales a span's weights to start at 1 and, if they are far apart, to end at 1 too. Returns the
/// ratio by which that changes its parametrisation.
fn even_out(points: &mut [Vector4<f64>]) -> f64 {
    let degree = points.len() - 1;
    let imbalance = points[0].w / points[degree].w;
    let is_even = imbalance.max(1.0 / imbalance) <= WEIGHT_RATIO;
    let ratio = if is_even { 1.0 } else { imbalance.powf(1.0 / degree as f64) };
    let mut factor = 1.0 / points[0].w;
    for point in points {
        *point *= factor;
        factor *= ratio;
    }
    ratio
}
