//! Fits are compared with the formulas that made their points.

use super::rational::fit_rational;
use super::samples::{Point, off_segment};
use super::spline::{Fit, fit_spline};
use crate::definition::{Points, Rational};
use nalgebra::Rotation3;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::f64::consts::TAU;

/// A curve on [0, 1].
type Shape = fn(f64) -> Point;

fn wave(u: f64) -> Point {
    Point::new(2.0 * u, 0.4 * (7.0 * u).sin() + 0.3 * u * u, 0.0)
}

fn circle(u: f64) -> Point {
    Point::new((TAU * u).cos(), (TAU * u).sin(), 0.0)
}

fn helix(u: f64) -> Point {
    circle(6.0 * u) + Point::z() * 3.0 * u
}

fn cusp(u: f64) -> Point {
    Point::new((2.0 * u - 0.9).powi(2), (2.0 * u - 0.9).powi(3), 0.0)
}

fn square(u: f64) -> Point {
    let rise = |start: f64| (4.0 * u - start).clamp(0.0, 1.0);
    Point::new(rise(0.0) - rise(2.0), rise(1.0) - rise(3.0), 0.0)
}

fn even(count: usize) -> Vec<f64> {
    (0..count).map(|k| k as f64 / (count - 1) as f64).collect()
}

fn list(points: impl IntoIterator<Item = Point>) -> Points {
    let points: Vec<[f64; 3]> = points.into_iter().map(Into::into).collect();
    let dimension = 2 + usize::from(points.iter().any(|point| point[2] != 0.0));
    Points { dimension, points, closed: None, sigma: None }
}

/// Points with Gaussian noise, printed with seven decimals.
fn measure(shape: Shape, parameters: &[f64], sigma: f64) -> Points {
    let mut random = ChaCha8Rng::seed_from_u64(parameters.len() as u64);
    let axes = shape(0.123).map(|x| if x == 0.0 { 0.0 } else { sigma });
    let mut noise = || axes.map(|x| x * random.sample::<f64, _>(rand_distr::StandardNormal));
    list(parameters.iter().map(|&u| (shape(u) + noise()).map(|x| (x * 1e7).round() / 1e7)))
}

fn trace(fit: &Fit) -> Vec<Point> {
    fit.path.points(&fit.path.grid(600 / fit.path.piece_count() + 2))
}

/// The Hausdorff distance between a fit and its shape, both taken as fine polygons.
fn error(fit: &Fit, shape: Shape) -> f64 {
    let (truth, fitted) = (even(801).into_iter().map(shape).collect::<Vec<_>>(), trace(fit));
    let farthest = |from: &[Point], to: &[Point]| {
        let distance =
            |&p: &Point| to.windows(2).map(|s| off_segment(p, s[0], s[1])).fold(9.0, f64::min);
        from.iter().map(distance).fold(0.0, f64::max)
    };
    farthest(&truth, &fitted).max(farthest(&fitted, &truth))
}

#[track_caller]
fn fit_within(points: &Points, shape: Shape, bound: f64) -> Fit {
    let fit = fit_spline(points).unwrap();
    assert!(error(&fit, shape) < bound, "off by {} against {bound}", error(&fit, shape));
    fit
}

#[test]
fn clean_points_are_followed_as_closely_as_their_number_allows() {
    let cases =
        [(helix as Shape, 500, 5e-7), (helix, 31, 0.1), (circle, 21, 1e-5), (circle, 9, 5e-3)];
    for (shape, count, bound) in cases {
        let fit = fit_spline(&measure(shape, &even(count), 0.0)).unwrap();
        let error = trace(&fit).iter().map(|p| (p.xy().norm() - 1.0).abs()).fold(0.0, f64::max);
        assert!(error < bound && error < 2.0 * fit.accuracy, "{count}: {error}, {}", fit.accuracy);
        assert!(fit.outliers.is_empty() && fit.sigma < bound);
    }
    for count in [5, 8, 12] {
        let fit = fit_spline(&measure(wave, &even(count), 1e-3)).unwrap();
        assert!(
            fit.sigma < 3e-3 && fit.largest_residual < 5e-3 && error(&fit, wave) < fit.accuracy
        );
    }
}

#[test]
fn noise_is_measured_and_smoothed_away() {
    let uneven: Vec<f64> = even(400).iter().map(|u| u + 5e-4 * (999.0 * u).sin()).collect();
    let mut halting = [even(300), vec![0.0; 60], vec![0.4; 400]].concat();
    halting.sort_by(f64::total_cmp);
    for (shape, parameters) in
        [(wave as Shape, &halting), (circle, &uneven), (cusp, &uneven), (helix, &uneven)]
    {
        for sigma in [1e-3, 1e-2, 5e-2] {
            let fit = fit_within(&measure(shape, parameters, sigma), shape, 4.5 * sigma);
            assert!((0.85..1.25).contains(&(fit.sigma / sigma)), "{} for {sigma}", fit.sigma);
            assert!(fit.outliers.is_empty() && fit.warnings.is_empty());
            assert!(fit.path.piece_count() < parameters.len() / 4);
        }
    }
}

#[test]
fn corners_stay_sharp_and_long_edges_straight() {
    let between: Vec<f64> = even(134)[..133].iter().map(|u| u + 0.003).collect();
    fit_within(&measure(square, &between, 0.0), square, 1e-5);
    fit_within(&measure(square, &between, 1e-3), square, 4e-3);
    let near_corners = even(201).into_iter().filter(|u| (4.0 * u - (4.0 * u).round()).abs() < 0.05);
    let fit = fit_within(&list(near_corners.map(square)), square, 1e-3);
    assert!(fit.outliers.is_empty() && fit.path.is_closed());
    let bounce: Shape = |u| Point::new(u, (0.6875 - u).abs() * (1.3 - (u - 0.6875).abs()), 0.0);
    assert!(fit_within(&measure(bounce, &even(41), 0.0), bounce, 1e-3).outliers.is_empty());
    let shuttle: Shape = |u| Point::new(1.0 - (2.5 * u - 1.5).abs(), 0.0, 0.0);
    assert!(fit_within(&measure(shuttle, &even(41), 0.0), shuttle, 1e-3).outliers.is_empty());
}

#[test]
fn a_staircase_of_pixels_is_not_followed_step_by_step() {
    let slope: Shape = |u| Point::new(400.0 * u, 30.0 * u * u + 10.0 * u, 0.0);
    let fit = fit_within(&list(even(4001).iter().map(|&u| slope(u).map(f64::round))), slope, 0.8);
    assert!((0.25..0.4).contains(&fit.sigma) && fit.path.piece_count() < 20);
}

#[test]
fn outliers_are_named_and_ignored() {
    let bad = [0, 1, 30, 31, 60, 62, 100, 101, 102, 103, 104, 170, 240, 299];
    let cases = [(wave as Shape, 1, 0.2), (cusp, 0, 0.3), (wave, 1, 1e12), (circle, 0, 0.3)];
    for (shape, axis, distance) in cases {
        let mut points = measure(shape, &even(300), 1e-3);
        bad.iter().for_each(|&k| points.points[k][axis] -= distance * (1.0 + k as f64 / 300.0));
        let fit = fit_within(&points, shape, 8e-3);
        assert!(fit.outliers == bad && fit.largest_residual < 5e-3, "{:?}", fit.outliers);
        let last = fit.path.piece_count() as f64;
        assert!(fit.path.is_closed() || fit.unsupported == [[0.0, 1.0], [last - 1.0, last]]);
        assert_eq!(fit.warnings.len(), if fit.path.is_closed() { 0 } else { 2 });
    }
}

#[test]
fn gaps_and_guessed_loops_are_unsupported() {
    let parameters: Vec<f64> =
        even(301).into_iter().filter(|u| !(0.405..0.5).contains(u)).collect();
    let fit = fit_within(&measure(wave, &parameters, 1e-3), wave, 0.02);
    assert!(fit.warnings[0].contains("gap between points 122 and 123"), "{:?}", fit.warnings);
    let [[start, end]] = fit.unsupported[..] else { panic!("{:?}", fit.unsupported) };
    assert_eq!([start, end].map(|position| fit.breaks[position as usize]), [121.0, 122.0]);
    for (count, closed, guesses) in [(101, true, 0), (100, true, 1), (96, false, 0)] {
        let mut points = measure(circle, &even(101)[..count], 1e-3);
        let fit = fit_spline(&points).unwrap();
        assert_eq!((fit.path.is_closed(), fit.unsupported.len()), (closed, guesses));
        points.closed = Some(!closed);
        let fit = fit_spline(&points).unwrap();
        assert!(fit.path.is_closed() != closed && fit.unsupported.is_empty());
    }
}

#[test]
fn the_fit_moves_with_its_points_and_a_flat_list_stays_flat() {
    let mut points = measure(wave, &even(250), 2e-3);
    points.points[40][1] += 1.0;
    let (fit, turn) = (fit_spline(&points).unwrap(), Rotation3::from_euler_angles(1.0, 2.0, -0.5));
    for scale in [1e-200, 1.0, 1e6] {
        let moved = |point: Point| (turn * point + Point::new(3e3, -1e3, 2e3)) * scale;
        let other = fit_spline(&list(points.points.iter().map(|&p| moved(p.into())))).unwrap();
        assert!(other.outliers == [40] && other.breaks == fit.breaks);
        assert!((other.sigma / scale / fit.sigma - 1.0).abs() < 1e-6);
        assert!(
            trace(&fit)
                .iter()
                .zip(trace(&other))
                .all(|(a, b)| (moved(*a) - b).amax() < 1e-8 * scale)
        );
    }
    points.sigma = Some(0.05);
    let stiff = fit_spline(&points).unwrap();
    assert!(stiff.sigma == 0.05 && stiff.path.piece_count() < fit.path.piece_count());
}

#[test]
fn the_written_spline_is_the_path_and_an_index_finds_its_point() {
    let speeding: Vec<f64> = even(200).iter().map(|u| u * u).collect();
    for (shape, sigma) in [(helix as Shape, 0.0), (square, 0.0), (circle, 1e-3)] {
        let points = measure(shape, &speeding, sigma);
        let fit = fit_spline(&points).unwrap();
        let written = crate::definition::Definition::Spline(fit.spline(points.dimension));
        let written = crate::curve::Curve::new(written).unwrap();
        for (piece, [(start, _), (end, _)]) in fit.knots.array_windows().enumerate() {
            let point = Point::from(written.at(start + 0.3 * (end - start)).unwrap());
            assert!((point - fit.path.point(piece as f64 + 0.3)).norm() < 1e-9);
        }
        let curve =
            crate::curve::Curve::new(crate::definition::Definition::Points(points)).unwrap();
        let miss =
            |k: usize| (Point::from(curve.at(k as f64).unwrap()) - shape(speeding[k])).norm();
        assert!((0..200).all(|k| miss(k) < 0.1));
    }
}

#[test]
fn only_lists_that_hold_no_ordered_curve_are_refused() {
    let refusal = |points: &Points| fit_spline(points).err().unwrap().to_string();
    assert!(refusal(&measure(wave, &even(4), 0.0)).contains("too few points"));
    assert!(refusal(&list([0.0, 0.0, 0.5, 0.5, 1.0].map(wave))).contains("too few distinct"));
    assert!(refusal(&list([wave(0.3); 9])).contains("all the points are equal"));
    assert!(refusal(&list([0.0, 0.1, 0.2, f64::NAN, 1.0].map(wave))).contains("4 is not finite"));
    assert!(
        refusal(&Points { sigma: Some(-1.0), ..measure(wave, &even(9), 0.0) }).contains("sigma")
    );
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for (shape, count) in [(circle as Shape, 60), (cusp, 400), (square, 4000)] {
        let shuffled: Vec<f64> = (0..count).map(|_| random.random()).collect();
        let mut points = measure(shape, &shuffled, 1e-4);
        assert!(refusal(&points).contains("not in order"));
        points.points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        assert!(refusal(&points).contains("not in order"));
    }
    let mut jitter = || Point::new(random.random(), random.random(), 0.0) * 2.0;
    let joint =
        even(100).into_iter().map(|u| (wave((9.0 * u).sin()) * 4.0 + jitter()).map(f64::round));
    // A lens model parts the repeats of a cell by a hair.
    let joint = joint.enumerate().flat_map(|(k, p)| [p, p + circle(0.37 * k as f64) * 0.01]);
    assert!(fit_spline(&list(joint)).unwrap().outliers.is_empty());
}

#[test]
fn no_list_causes_a_panic_or_a_fit_that_is_not_finite() {
    let (mut random, mut fitted) = (ChaCha8Rng::seed_from_u64(2), 0);
    for trial in 0..3000 {
        let [kind, size, loops, noise] = [5, 3, 3, 4].map(|count| random.random_range(0..count));
        let (mut point, mut velocity, scale) =
            (Point::zeros(), Point::zeros(), [1.0, 1e-300, 1e30][size]);
        let mut points = list((0..[5, 6, 7, 8, 12, 13, 25, 60][trial % 8]).map(|k| {
            let kick = Point::from_fn(|_, _| random.random_range(-1.5..1.5));
            let halving = Point::x() * 0.5f64.powi(k);
            velocity = [
                velocity + kick,
                kick.map(f64::round),
                kick * (12.0 * kick.x).exp(),
                Point::x() * kick.x,
                halving,
            ][kind];
            point += velocity;
            point * scale
        }));
        points.closed = [None, Some(true), Some(false)][loops];
        points.sigma = [None, None, Some(0.0), Some(scale)][noise];
        let Ok(fit) = fit_spline(&points) else { continue };
        fitted += 1;
        assert!([fit.sigma, fit.accuracy, fit.largest_residual].iter().all(|x| x.is_finite()));
        assert!(fit.breaks.is_sorted_by(|a, b| a < b) && fit.outliers.is_sorted_by(|a, b| a < b));
        assert!(trial % 31 != 0 || fit_rational(&points, 1 + trial % 3).unwrap().rms.is_finite());
    }
    assert!(fitted > 2700, "{fitted}");
}

#[test]
fn rational_fits_recover_a_conic_and_an_arc_and_have_no_poles() {
    let evaluate = |curve: &Rational, t: f64| {
        let row = |k: usize| curve.rows[k].iter().rev().fold(0.0, |sum, c| sum * t + c.value());
        assert!(row(3) > 0.0);
        Point::new(row(0), row(1), row(2)) / row(3)
    };
    let conic = fit_rational(&measure(circle, &even(200), 1e-3), 2).unwrap();
    assert!(conic.curve.domain.is_none() && (conic.rms / 1e-3 - 1.0).abs() < 0.15);
    assert!(
        even(50)
            .iter()
            .all(|u| (evaluate(&conic.curve, (3.0 * u).tan()).norm() - 1.0).abs() < 5e-4)
    );
    let twisted: Shape = |u| Point::new(u, u * u - 0.3, u * u * u + 1.0) / (1.0 + u * u);
    let mut points = measure(twisted, &even(200), 1e-4);
    points.points[70][2] += 0.2;
    let arc = fit_rational(&points, 3).unwrap();
    assert!(arc.outliers == [70] && arc.rms < 1.6e-4 && arc.largest_residual < 5e-4);
    assert!((evaluate(&arc.curve, -1.0) - twisted(0.0)).norm() < 4e-4);
    let points = measure(wave, &even(150), 2e-3);
    let [generous, stingy] = [9, 2].map(|degree| fit_rational(&points, degree).unwrap());
    assert!(even(2000).iter().all(|u| evaluate(&generous.curve, 2.0 * u - 1.0).norm() < 3.0));
    assert!(generous.rms < 2.3e-3 && stingy.rms > 2e-2);
    for (degree, cause) in [(0, "degree 0"), (8, "too few"), (31, "limit of 30")] {
        let refusal = fit_rational(&measure(wave, &even(8), 0.0), degree).unwrap_err();
        assert!(refusal.to_string().contains(cause));
    }
}
