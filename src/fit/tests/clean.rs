use super::*;
use crate::definition::Spline;

/// Points printed with six decimals.
fn printed(shape: Shape, parameters: &[f64]) -> Points {
    list(dimension(shape), parameters.iter().map(|&u| shape(u).map(|x| (x * 1e6).round() / 1e6)))
}

fn off_the_cylinder(fit: &Fit) -> f64 {
    trace(fit, 7).iter().map(|(_, point)| (point.xy().norm() - 1.0).abs()).fold(0.0, f64::max)
}

#[test]
fn dense_points_are_followed_to_their_last_digit() {
    for parameters in [even(500), Dice::new(1).uneven(500)] {
        let fit = fit_spline(&printed(helix, &parameters)).unwrap();
        assert!(off_the_cylinder(&fit) < 2e-6 && fit.largest_residual < 2e-6);
        assert!(fit.sigma < 5e-7 && fit.accuracy < 1e-4 && fit.outliers.is_empty());
    }
}

#[test]
fn sparse_points_are_interpolated_and_their_accuracy_is_honest() {
    for (shape, parameters, bound) in [
        (circle as Shape, lap(8), 5e-3),
        (circle, lap(20), 1e-5),
        (helix, even(61), 1e-3),
        (helix, Dice::new(2).uneven(120), 1e-3),
    ] {
        let fit = fit_spline(&printed(shape, &parameters)).unwrap();
        let error = off_the_cylinder(&fit);
        assert!(error < bound && error < fit.accuracy, "{error} against {}", fit.accuracy);
        assert!(fit.outliers.is_empty());
    }
}

#[test]
fn a_polygon_is_reproduced() {
    let fit = fit_spline(&printed(square, &lap(103))).unwrap();
    let off_the_edges =
        |(_, point): &(f64, Point)| ((point.xy().add_scalar(-0.5)).amax() - 0.5).abs();
    assert!(trace(&fit, 7).iter().map(off_the_edges).all(|distance| distance < 2e-6));
    assert!(fit.path.is_closed() && fit.outliers.is_empty());
}

#[test]
fn acute_corners_are_reached_wherever_the_points_fall() {
    let vee: Shape = |u| Point::new(0.5 * u, (2.0 * u - 1.0).abs(), 0.0);
    for seed in 0..20 {
        let fit = fit_spline(&printed(vee, &Dice::new(seed).uneven(60))).unwrap();
        let lowest = trace(&fit, 1).iter().map(|(_, point)| point.y).fold(1.0, f64::min);
        assert!(lowest.abs() < 1e-5 && fit.outliers.is_empty(), "seed {seed}: {lowest}");
    }
}

#[test]
fn corners_too_close_to_find_are_allowed_for_in_the_accuracy() {
    let fit = fit_spline(&printed(square, &lap(14))).unwrap();
    assert!(error(&fit, square) < 1.2 * fit.accuracy);
}

#[test]
fn a_path_that_doubles_back_does_not_overshoot() {
    let shuttle: Shape = |u| Point::new(1.0 - (2.5 * u - 1.5).abs(), 0.0, 0.0);
    for seed in 0..8 {
        let fit = fit_spline(&printed(shuttle, &Dice::new(seed).uneven(40))).unwrap();
        assert!(error(&fit, shuttle) < 0.06);
    }
}

fn de_boor(spline: &Spline, t: f64) -> Point {
    let knots: Vec<f64> = spline.knots.iter().map(|knot| knot.value()).collect();
    let degree = spline.degree;
    let first = knots[degree + 1..spline.control_points.len()].partition_point(|&knot| knot <= t);
    let mut row: Vec<Point> = spline.control_points[first..=first + degree]
        .iter()
        .map(|point| Point::from_fn(|axis, _| point[axis].value()))
        .collect();
    for level in 1..=degree {
        for j in (level..=degree).rev() {
            let (left, right) = (knots[first + j], knots[first + j + 1 + degree - level]);
            row[j] = row[j - 1].lerp(&row[j], (t - left) / (right - left));
        }
    }
    row[degree]
}

#[test]
fn the_b_spline_is_the_same_curve_as_the_path() {
    let mut dice = Dice::new(3);
    let mut guessed_end = dice.measure(wave, &even(100), 1e-3);
    shift(&mut guessed_end, 0, Point::y());
    let noisy_loop = dice.measure(trefoil, &lap(200), 1e-3);
    for points in [printed(helix, &even(200)), printed(square, &lap(103)), noisy_loop, guessed_end]
    {
        let fit = fit_spline(&points).unwrap();
        let spline = fit.spline(points.dimension);
        assert_eq!(spline.knots.len(), spline.control_points.len() + spline.degree + 1);
        assert_eq!(fit.breaks.len(), fit.path.piece_count() + 1);
        for (piece, [(start, _), (end, _)]) in fit.knots.array_windows().enumerate() {
            let on_path = fit.path.point(piece as f64 + 0.3);
            assert!((de_boor(&spline, start + 0.3 * (end - start)) - on_path).norm() < 1e-9);
        }
        let meets = spline.control_points.first() == spline.control_points.last();
        assert_eq!(meets, fit.path.is_closed());
    }
}
