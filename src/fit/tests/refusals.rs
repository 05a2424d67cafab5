use super::super::fit_rational;
use super::*;

#[track_caller]
fn assert_refused(points: &Points, cause: &str) {
    let message = fit_spline(points).unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

#[test]
fn lists_that_hold_no_curve_are_refused() {
    assert_refused(&list(2, []), "too few points");
    assert_refused(&list(2, even(4).into_iter().map(wave)), "too few points");
    assert_refused(&list(2, [0.0, 0.0, 0.5, 0.5, 1.0].map(wave)), "too few distinct points");
    assert_refused(&list(2, [wave(0.3); 9]), "all the points are equal");
    let mut points = list(2, even(9).into_iter().map(wave));
    assert_refused(&Points { sigma: Some(-1.0), ..points.clone() }, "sigma");
    points.points[6][1] = f64::NAN;
    assert_refused(&points, "point 7 is not finite");
    points.points[6][1] = 1e200;
    assert_refused(&points, "past the limit");
}

#[test]
fn points_out_of_order_are_refused() {
    let mut dice = Dice::new(1);
    for count in [40, 400, 4000] {
        for shape in [circle as Shape, trefoil, cusp] {
            let shuffled: Vec<f64> = (0..count).map(|_| dice.0.random()).collect();
            assert_refused(&dice.measure(shape, &shuffled, 1e-4), "not in order");
            let parameters = dice.uneven(count);
            let mut sorted = dice.measure(shape, &parameters, 1e-5);
            sorted.points.sort_by(|a, b| a[0].total_cmp(&b[0]));
            assert_refused(&sorted, "not in order");
        }
    }
}

#[test]
fn no_list_causes_a_panic_or_a_curve_that_is_not_finite() {
    let mut dice = Dice::new(2);
    let mut fitted = 0;
    for trial in 0..1500 {
        let count = [5, 6, 7, 8, 12, 13, 25, 60][trial % 8];
        let (dimension, kind) = (dice.0.random_range(2..4), dice.0.random_range(0..5));
        let (mut point, mut velocity) = (Point::zeros(), Point::zeros());
        let scale = [1.0, 1e-300, 1e30][dice.0.random_range(0..3)];
        let walk = (0..count).map(|k| {
            let kick = dice.normal(dimension);
            velocity = match kind {
                0 => velocity + kick,
                1 => kick.map(f64::round),
                2 => kick * (8.0 * kick.x).exp(),
                3 => Point::x() * kick.x,
                _ => Point::new(1.0, 2.0, 0.0) * 0.5f64.powi(k),
            };
            point += velocity;
            point * scale
        });
        let mut points = list(dimension, walk);
        points.closed = [None, Some(true), Some(false)][dice.0.random_range(0..3)];
        points.sigma = [None, None, Some(0.0), Some(scale)][dice.0.random_range(0..4)];
        let Ok(fit) = fit_spline(&points) else { continue };
        fitted += 1;
        assert!(fit.path.pieces().flatten().flatten().all(|x| x.is_finite()));
        assert!([fit.sigma, fit.accuracy, fit.rms].iter().all(|x| x.is_finite()));
        assert!(fit.breaks.is_sorted() && fit.slack.is_sorted_by_key(|node| node.0));
        assert!(fit.outliers.is_sorted_by(|a, b| a < b));
        if trial % 31 == 0
            && let Ok(rational) = fit_rational(&points, 1 + trial % 4)
        {
            assert!(rational.rms.is_finite());
        }
    }
    assert!(fitted > 800);
}
