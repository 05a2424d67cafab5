use super::*;
use nalgebra::Rotation3;

#[test]
fn smooth_curves_are_found_at_any_noise() {
    let mut dice = Dice::new(1);
    for (shape, closed) in [(wave as Shape, false), (trefoil, true), (cusp, false), (helix, false)]
    {
        for sigma in [2e-3, 2e-2] {
            let parameters = dice.uneven(400);
            let fit = fit_within(&dice.measure(shape, &parameters, sigma), shape, sigma, 3.5);
            assert_eq!(fit.path.is_closed(), closed);
            assert!(fit.outliers.len() <= 1 && fit.slack.is_empty() && fit.warnings.is_empty());
            assert!(error(&fit, shape) < 1.5 * fit.accuracy && fit.accuracy < 5.0 * sigma);
        }
    }
}

#[test]
fn tangents_follow_the_curve_and_not_the_noise() {
    let fit = fit_spline(&Dice::new(2).measure(circle, &lap(600), 1e-2)).unwrap();
    for [(_, a), (_, b)] in trace(&fit, 20).array_windows() {
        let radial = (b - a).normalize().dot(&(a + b).normalize());
        assert!(radial.abs() < 0.1, "the tangent is off by {radial}");
    }
}

#[test]
fn random_spacing_and_repeats_do_no_harm() {
    let mut dice = Dice::new(3);
    let mut parameters: Vec<f64> = (0..300).map(|_| dice.0.random()).chain([0.0, 1.0]).collect();
    parameters.sort_by(f64::total_cmp);
    let mut points = dice.measure(wave, &parameters, 2e-3);
    let plain = fit_within(&points, wave, 2e-3, 3.5);
    points.points = points.points.iter().flat_map(|&point| [point; 3]).collect();
    let repeated = fit_within(&points, wave, 2e-3, 3.5);
    assert_eq!(plain.path.piece_count(), repeated.path.piece_count());
}

#[test]
fn standing_still_makes_no_tangle() {
    let mut parameters = [even(200), vec![0.0; 60], vec![0.4; 400]].concat();
    parameters.sort_by(f64::total_cmp);
    let fit = fit_within(&Dice::new(4).measure(wave, &parameters, 2e-3), wave, 2e-3, 3.5);
    // The wave moves steadily along x.
    let backwards: f64 =
        trace(&fit, 20).array_windows().map(|[a, b]| (a.1.x - b.1.x).max(0.0)).sum();
    assert!(backwards < 2e-3, "the curve runs back by {backwards}");
}

#[test]
fn a_gap_gets_slack_and_a_warning() {
    let parameters: Vec<f64> =
        even(301).into_iter().filter(|u| !(0.405..0.55).contains(u)).collect();
    let fit = fit_within(&Dice::new(5).measure(wave, &parameters, 2e-3), wave, 2e-3, 3.5);
    assert!(fit.warnings[0].contains("gap between points 122 and 123"), "{:?}", fit.warnings);
    let [start, top, end] = fit.slack[..] else { panic!("no tent: {:?}", fit.slack) };
    assert!((fit.path.point(start.0) - wave(parameters[121])).norm() < 1e-2);
    assert!((fit.path.point(end.0) - wave(parameters[122])).norm() < 1e-2);
    assert!(start.1 == 0.0 && top.1 > 0.1 && end.1 == 0.0);
}

#[test]
fn corners_between_points_stay_sharp() {
    // Rounding them would cost a third of a step, which is ten standard deviations.
    let parameters: Vec<f64> = lap(133).iter().map(|u| u + 0.003).collect();
    let fit = fit_within(&Dice::new(6).measure(square, &parameters, 1e-3), square, 1e-3, 4.0);
    assert!(fit.path.is_closed() && fit.outliers.is_empty());
}

#[test]
fn loops_are_told_from_arcs() {
    let mut dice = Dice::new(7);
    let arc: Vec<f64> = even(100).iter().map(|u| 0.96 * u).collect();
    for (parameters, closed) in [(lap(100), true), (even(100), true), (arc, false)] {
        let mut points = dice.measure(circle, &parameters, 3e-3);
        assert_eq!(fit_spline(&points).unwrap().path.is_closed(), closed);
        points.closed = Some(!closed);
        assert_eq!(fit_spline(&points).unwrap().path.is_closed(), !closed);
    }
}

#[test]
fn correlated_noise_is_measured_in_full() {
    let (mut dice, mut drift) = (Dice::new(8), Point::zeros());
    let points = even(1500).into_iter().map(|u| {
        drift = drift * 0.8 + dice.normal(2) * 0.6;
        wave(u) + drift * 3e-3
    });
    let fit = fit_within(&list(2, points), wave, 3e-3, 3.0);
    assert!(fit.path.piece_count() < 40);
}

#[test]
fn a_chain_of_pixels_is_not_followed_step_by_step() {
    let slope: Shape = |u| Point::new(400.0 * u, 30.0 * u * u + 10.0 * u, 0.0);
    let fit =
        fit_spline(&list(2, even(401).into_iter().map(|u| slope(u).map(f64::round)))).unwrap();
    assert!(error(&fit, slope) < 0.6 && (0.25..0.35).contains(&fit.sigma));
}

#[test]
fn a_given_sigma_sets_the_flexibility() {
    let mut points = Dice::new(9).measure(wave, &even(300), 1e-3);
    let [loose, tight] = [2e-2, 1e-4].map(|sigma| {
        points.sigma = Some(sigma);
        fit_spline(&points).unwrap()
    });
    assert_eq!((loose.sigma, tight.sigma), (2e-2, 1e-4));
    assert!(tight.path.piece_count() > 4 * loose.path.piece_count() && tight.rms < 0.8 * loose.rms);
}

#[test]
fn a_flat_list_in_space_keeps_its_plane_and_its_sigma() {
    let tilt = Rotation3::from_euler_angles(0.4, -0.9, 2.0);
    let flat = Dice::new(10).measure(wave, &even(600), 2e-3);
    let fit = fit_spline(&list(3, flat.points.iter().map(|&p| tilt * Point::from(p)))).unwrap();
    assert!((fit.sigma / 2e-3 - 1.0).abs() < 0.1);
    assert!(trace(&fit, 4).iter().all(|(_, point)| (tilt.inverse() * point).z.abs() < 1e-12));
}

#[test]
fn the_fit_moves_with_its_points() {
    let mut dice = Dice::new(11);
    let parameters = dice.uneven(250);
    let mut points = dice.measure(helix, &parameters, 5e-3);
    shift(&mut points, 40, Point::new(1.0, -0.7, 0.5));
    let fit = fit_spline(&points).unwrap();
    let turn = Rotation3::from_euler_angles(1.0, 2.0, -0.5);
    for scale in [1e-6, 1.0, 1e6] {
        let moved = |point: Point| (turn * point + Point::new(3e5, -1e5, 2e5)) * scale;
        let other =
            fit_spline(&list(3, points.points.iter().rev().map(|&p| moved(p.into())))).unwrap();
        assert_eq!(other.outliers, [209]);
        assert!(fit.breaks.iter().zip(other.breaks.iter().rev()).all(|(a, b)| a + b == 249.0));
        assert!((other.sigma / scale / fit.sigma - 1.0).abs() < 1e-5);
        for ((_, a), (_, b)) in trace(&fit, 3).iter().zip(trace(&other, 3).iter().rev()) {
            assert!((moved(*a) - b).norm() < 1e-6 * scale);
        }
    }
}

#[test]
fn more_points_give_a_closer_fit_with_few_more_spans() {
    let mut dice = Dice::new(12);
    let fit = fit_within(&dice.measure(trefoil, &lap(50_000), 5e-3), trefoil, 5e-3, 0.5);
    assert!(fit.path.piece_count() < 80);
}
