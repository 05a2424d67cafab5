use super::super::fit_rational;
use super::*;
use crate::definition::Rational;

/// The point and the denominator at `t`.
fn evaluate(curve: &Rational, t: f64) -> (Point, f64) {
    let row = |k: usize| curve.rows[k].iter().rev().fold(0.0, |sum, c| sum * t + c.value());
    (Point::new(row(0), row(1), row(2)) / row(3), row(3))
}

#[test]
fn a_circle_is_a_whole_conic() {
    let fit = fit_rational(&Dice::new(1).measure(circle, &lap(200), 1e-3), 2).unwrap();
    assert!(fit.curve.domain.is_none() && (fit.rms / 1e-3 - 1.0).abs() < 0.15);
    for u in lap(50) {
        let (point, weight) = evaluate(&fit.curve, (0.5 * TAU * u).tan());
        assert!((point.norm() - 1.0).abs() < 5e-4 && weight > 0.0);
    }
}

#[test]
fn an_arc_is_recovered_in_its_direction_despite_outliers() {
    let twisted: Shape = |u| Point::new(u, u * u - 0.3, u * u * u + 1.0) / (1.0 + u * u);
    for (first, last) in [(0.0, 1.0), (1.0, 0.0)] {
        let mut dice = Dice::new(2);
        let parameters: Vec<f64> =
            dice.uneven(200).iter().map(|u| first + u * (last - first)).collect();
        let mut points = dice.measure(twisted, &parameters, 1e-4);
        shift(&mut points, 70, Point::new(0.1, 0.0, 0.2));
        let fit = fit_rational(&points, 3).unwrap();
        assert!(fit.outliers == [70] && fit.rms < 1.6e-4 && fit.largest_residual < 5e-4);
        let truth: Vec<Point> = even(400).into_iter().map(twisted).collect();
        for u in even(50) {
            assert!(nearest(&evaluate(&fit.curve, 2.0 * u - 1.0).0, &truth).0 < 3e-4);
        }
        assert!((evaluate(&fit.curve, -1.0).0 - twisted(first)).norm() < 4e-4);
    }
}

#[test]
fn spare_degrees_bring_no_pole_and_too_few_show_in_the_residuals() {
    let points = Dice::new(3).measure(wave, &even(150), 2e-3);
    let generous = fit_rational(&points, 9).unwrap();
    assert!(even(2000).iter().all(|u| evaluate(&generous.curve, 2.0 * u - 1.0).1 > 0.0));
    assert!(generous.rms < 2.2e-3);
    let stingy = fit_rational(&points, 2).unwrap();
    assert!(stingy.rms > 2e-2);
}

#[test]
fn impossible_degrees_are_refused() {
    let points = list(2, even(8).into_iter().map(wave));
    for (degree, cause) in [(0, "degree 0"), (8, "too few"), (31, "limit of 30")] {
        assert!(fit_rational(&points, degree).unwrap_err().to_string().contains(cause));
    }
}
