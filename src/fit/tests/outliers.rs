use super::*;

const SIGMA: f64 = 1e-3;

/// Moves the points at the given indices by `distance`, each run in a direction of its own.
fn spoil(dice: &mut Dice, points: &mut Points, indices: &[usize], distance: f64) {
    for run in indices.chunk_by(|a, b| a + 1 == *b) {
        let chord = Point::from(points.points[run[0].max(1)])
            - Point::from(points.points[run[0].max(1) - 1]);
        let along = chord.normalize();
        let way = dice.normal(points.dimension);
        // An outlier that slid along the curve would still be on it.
        let across = (way - along * way.dot(&along)).normalize();
        for &index in run {
            shift(points, index, (across + along * way.dot(&along)) * distance);
        }
    }
}

#[test]
fn single_outliers_and_runs_are_named_and_ignored() {
    let bad = [9, 30, 31, 60, 62, 100, 101, 102, 134, 170, 200, 201, 240, 288];
    let mut dice = Dice::new(1);
    for shape in [wave as Shape, trefoil, cusp] {
        for distance in [30.0 * SIGMA, 150.0 * SIGMA, 1e12] {
            let parameters = dice.uneven(300);
            let mut points = dice.measure(shape, &parameters, SIGMA);
            spoil(&mut dice, &mut points, &bad, distance);
            let fit = fit_within(&points, shape, SIGMA, 4.0);
            assert!(bad.iter().all(|index| fit.outliers.contains(index)), "{:?}", fit.outliers);
            assert!(fit.outliers.len() <= bad.len() + 1 && fit.largest_residual < 5.0 * SIGMA);
        }
    }
}

#[test]
fn runs_are_found_where_the_noise_is_wider_than_the_spacing() {
    let (mut dice, bad) = (Dice::new(2), [50, 51, 52, 200, 201, 333]);
    let mut points = dice.measure(wave, &even(400), 1e-2);
    for index in bad {
        shift(&mut points, index, Point::y() * 0.2);
    }
    assert_eq!(fit_within(&points, wave, 1e-2, 3.0).outliers, bad);
}

#[test]
fn an_outlier_at_an_end_does_not_drag_the_curve() {
    let mut dice = Dice::new(3);
    for (bad, tip) in [(&[0][..], 0.0), (&[0, 1, 2], 0.0), (&[398, 399], 1.0)] {
        for way in [Point::x(), -Point::x(), Point::new(0.1, -0.1, 0.0)] {
            let mut points = dice.measure(wave, &even(400), SIGMA);
            for &index in bad {
                shift(&mut points, index, way * 0.3);
            }
            let fit = fit_within(&points, wave, SIGMA, 3.5);
            assert_eq!(fit.outliers, bad);
            assert!(fit.warnings.len() == 1 && fit.warnings[0].contains("end of the curve"));
            let end = tip * fit.path.piece_count() as f64;
            assert!((fit.path.point(end) - wave(tip)).norm() < 6.0 * SIGMA);
            assert!((5.0 * SIGMA..0.15).contains(&slack_at(&fit, end)));
        }
    }
}

#[test]
fn outliers_near_an_end_do_not_vouch_for_each_other() {
    for seed in 0..6 {
        for bad in [[0, 2], [0, 7], [1, 7]] {
            let mut dice = Dice::new(seed);
            let mut points = dice.measure(wave, &even(100), SIGMA);
            spoil(&mut dice, &mut points, &bad, 40.0 * SIGMA);
            fit_within(&points, wave, SIGMA, 4.5);
        }
    }
}

#[test]
fn points_that_speed_up_towards_an_end_are_kept() {
    let parameters: Vec<f64> =
        even(60).iter().map(|u| (12.0 * u).exp_m1() / 12f64.exp_m1()).collect();
    let fit = fit_spline(&Dice::new(4).measure(wave, &parameters, 1e-7)).unwrap();
    assert!(fit.outliers.is_empty(), "{:?}", fit.outliers);
}

#[test]
fn a_loop_closes_across_outliers() {
    let mut dice = Dice::new(5);
    let mut points = dice.measure(circle, &lap(300), SIGMA);
    spoil(&mut dice, &mut points, &[0, 1, 299], 0.2);
    let fit = fit_within(&points, circle, SIGMA, 3.0);
    assert!(fit.path.is_closed() && fit.slack.is_empty());
    assert_eq!(fit.outliers, [0, 1, 299]);
}

#[test]
fn every_repeat_of_an_outlier_is_named() {
    let mut points = Dice::new(6).measure(wave, &even(100), SIGMA);
    shift(&mut points, 40, Point::y());
    points.points.insert(40, points.points[40]);
    assert_eq!(fit_spline(&points).unwrap().outliers, [40, 41]);
}
