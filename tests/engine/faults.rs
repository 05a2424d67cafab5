//! The faults of real measurements, one kind at a time, each with a planted eye.

use crate::planted::{Dice, View, eye_error, wire};
use eyepoint::{Curve, Eye, Match, Misfit, Problem, Report, Support, SweepOptions, find, sweep};
use nalgebra::{Matrix3, Vector3};
use std::f64::consts::TAU;

const SIGMA: f64 = 1e-3;

type Point = Vector3<f64>;

fn even(count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |index| index as f64 / (count - 1) as f64)
}

fn curve(points: impl Iterator<Item = Point>) -> Curve {
    Curve::from_points(&points.map(Into::into).collect::<Vec<[f64; 3]>>(), None, None).unwrap()
}

/// A clean model of `shape`, against the noisy shadow of `shown` at some parameters.
fn photograph(
    dice: &mut Dice,
    [shape, shown]: [&dyn Fn(f64) -> Point; 2],
    count: usize,
    at: impl Iterator<Item = f64>,
) -> (Problem, View) {
    let view = View::random(dice, false);
    let image = curve(at.map(|u| view.cast(shown(u)) + view.noise(dice, SIGMA)));
    (Problem::new(curve(even(count).map(shape)), image), view)
}

/// The report, after checking that its first eye is the planted one.
#[track_caller]
fn found_within(problem: &Problem, view: &View, error: f64) -> Report {
    let report = find(problem).unwrap();
    let best =
        report.projections.first().unwrap_or_else(|| panic!("{report}{:?}", report.warnings));
    assert!(eye_error(&best.eye, &view.eye) < error, "{:?}: {report}", view.eye);
    report
}

/// A smooth offset of about this size.
fn drift(dice: &mut Dice, size: f64) -> impl Fn(f64) -> Point + use<> {
    let waves: Vec<_> = (1..=6).map(|k| (f64::from(k), dice.vector(), dice.vector())).collect();
    move |u| {
        let wave = |(k, a, b): &(f64, Point, Point)| {
            a * (k * u * TAU / 2.0).cos() + b * (k * u * TAU / 2.0).sin()
        };
        waves.iter().map(wave).sum::<Point>() * size / 6f64.sqrt()
    }
}

#[test]
fn a_model_that_is_slightly_wrong_is_accepted_as_such_and_its_error_bars_hold() {
    let (mut dice, mut held, mut systematic) = (Dice::new(21), 0, 0);
    for _ in 0..40 {
        let (shape, error) = (wire(&mut dice), drift(&mut dice, 3e-3));
        let (problem, view) =
            photograph(&mut dice, [&|u| shape(u) + error(u), &shape], 300, even(250));
        let report = found_within(&problem, &view, 0.05);
        let is_systematic = report.projections[0].misfit == Some(Misfit::Systematic);
        systematic +=
            usize::from(is_systematic && report.to_string().contains("systematic misfit"));
        if let (Eye::Point(eye), Some(covariance)) =
            (report.projections[0].eye, report.projections[0].eye_covariance)
        {
            let miss = Point::from(eye) - view.eye.xyz();
            held += usize::from(
                miss.dot(&(Matrix3::from(covariance).try_inverse().unwrap() * miss)) < 7.815,
            );
        }
    }
    assert!(systematic >= 32, "{systematic} of 40 are called systematic");
    assert!(held >= 32, "{held} of 40 lie in the 95% ellipsoid");
}

#[test]
fn one_dent_is_another_shape_and_the_hint_says_where() {
    let mut dice = Dice::new(22);
    let arc = |u: f64| Point::new((4.0 * u).cos(), (4.0 * u).sin(), u);
    let dented = |u: f64| arc(u) * (1.0 + 0.06 * (-((u - 0.6) / 0.03).powi(2)).exp());
    let view = View { eye: [0.2, 0.1, 6.0, 1.0].into(), plane: [0.0, 0.0, 1.0, 1.0].into() };
    let image = curve(even(301).map(|u| view.cast(dented(u)) + view.noise(&mut dice, SIGMA)));
    let report = find(&Problem::new(curve(even(200).map(arc)), image)).unwrap();
    assert!(report.projections.is_empty() && report.rejected[0].distance > report.tolerance);
    assert!(report.warnings.concat().contains("near point 18"), "{:?}", report.warnings);
}

#[test]
fn a_reported_distance_is_the_real_one_at_the_worst_kept_point() {
    let mut dice = Dice::new(23);
    for _ in 0..5 {
        let (shape, error, view) =
            (wire(&mut dice), drift(&mut dice, 5e-3), View::random(&mut dice, false));
        let points: Vec<Point> = even(90).map(|u| view.cast(shape(u) + error(u))).collect();
        let mut problem = Problem::new(curve(even(400).map(&shape)), curve(points.iter().copied()));
        problem.matching = Match::ImageInProjection;
        let found = &find(&problem).unwrap().projections[0];
        let seen = View { eye: found.eye.homogeneous().into(), plane: view.plane };
        let shadow: Vec<Point> = even(20_000).map(|u| seen.cast(shape(u))).collect();
        let kept =
            (0..).zip(&points).filter(|(k, _)| !found.outliers.as_ref().unwrap().contains(k));
        let nearest =
            |point: &Point| shadow.iter().map(|on| (on - point).norm()).fold(1.0, f64::min);
        let real = kept.map(|(_, point)| nearest(point)).fold(0.0, f64::max);
        assert!(
            (0.99 * real..1.05 * real).contains(&found.distance),
            "{} for {real}",
            found.distance
        );
    }
}

#[test]
fn gaps_standstills_uneven_ends_and_few_points_need_no_options() {
    let mut dice = Dice::new(24);
    for _ in 0..6 {
        let shape = wire(&mut dice);
        let lists: [Vec<f64>; 4] = [
            even(300).filter(|u| !(0.35..0.6).contains(u)).collect(),
            even(500)
                .map(|u| if u < 0.3 { u / 0.6 } else { 0.5_f64.max((u - 0.4) / 0.6) })
                .collect(),
            even(300).map(|u| 0.008 + 0.985 * u).collect(),
            even(9).collect(),
        ];
        for at in lists {
            let (problem, view) = photograph(&mut dice, [&shape, &shape], 400, at.into_iter());
            found_within(&problem, &view, 0.02);
        }
    }
}

#[test]
fn corners_and_the_turns_of_a_spring_are_paired_in_order() {
    let mut dice = Dice::new(25);
    for _ in 0..4 {
        let corners: Vec<Point> = (0..7).map(|_| dice.vector() * 0.4).collect();
        let polygon = |u: f64| {
            corners[(u * 5.999) as usize]
                .lerp(&corners[(u * 5.999) as usize + 1], (u * 5.999).fract())
        };
        let (problem, view) = photograph(&mut dice, [&polygon, &polygon], 400, even(283));
        assert_eq!(found_within(&problem, &view, 2e-3).projections[0].support, Support::Strong);
        let spring = |u: f64| {
            Point::new(0.25 * (25.0 * TAU * u).cos(), 0.25 * (25.0 * TAU * u).sin(), 1.6 * u - 0.8)
        };
        let (problem, view) = photograph(&mut dice, [&spring, &spring], 1500, even(1100));
        found_within(&problem, &view, 2e-3);
    }
}

#[test]
fn a_short_stretch_is_found_within_a_long_tangle() {
    let mut dice = Dice::new(26);
    let waves: Vec<_> = (1..=30)
        .map(|k| (f64::from(k) * 3.1, dice.vector() * 0.06, dice.vector() * 0.06))
        .collect();
    let tangle =
        |u: f64| waves.iter().map(|(k, a, b)| a * (k * u).cos() + b * (k * u).sin()).sum::<Point>();
    for start in [0.1, 0.45, 0.8] {
        let (mut problem, view) =
            photograph(&mut dice, [&tangle, &tangle], 1501, even(150).map(|u| start + 0.12 * u));
        problem.matching = Match::ImageInProjection;
        let [first, last] = found_within(&problem, &view, 0.01).projections[0].seen.unwrap();
        assert!(
            (first / 1500.0 - start).abs() < 2e-3 && (last / 1500.0 - start - 0.12).abs() < 2e-3
        );
    }
}

#[test]
fn a_plain_arc_of_another_curve_is_never_strong() {
    let mut dice = Dice::new(27);
    for _ in 0..10 {
        let (shape, other) = (wire(&mut dice), wire(&mut dice));
        let (mut problem, _) =
            photograph(&mut dice, [&shape, &other], 300, even(100).map(|u| 0.4 + 0.08 * u));
        problem.matching = Match::ImageInProjection;
        let report = find(&problem).unwrap();
        assert!(report.projections.iter().all(|found| found.support == Support::Weak), "{report}");
        assert_eq!(report.to_string().contains("proves little"), !report.projections.is_empty());
    }
}

#[test]
fn a_short_model_needs_its_own_match() {
    let mut dice = Dice::new(28);
    for _ in 0..4 {
        let shape = wire(&mut dice);
        let (mut problem, view) =
            photograph(&mut dice, [&|u| shape(0.6 * u), &shape], 200, even(300));
        assert_eq!(find(&problem).unwrap().projections, []);
        for matching in [Match::ProjectionInImage, Match::Overlap] {
            problem.matching = matching;
            let found = &found_within(&problem, &view, 5e-3).projections[0];
            assert!(
                found.distance < 6.0 * SIGMA
                    && found.seen_share.unwrap() > 0.95
                    && found.coverage < 0.95,
                "{found:?}"
            );
        }
    }
}

#[test]
fn a_sparse_model_is_judged_at_its_own_points() {
    let mut dice = Dice::new(29);
    for _ in 0..6 {
        let shape = wire(&mut dice);
        let (problem, view) = photograph(&mut dice, [&shape, &shape], 12, even(300));
        assert!(found_within(&problem, &view, 0.01).projections[0].rms.unwrap() < 3.0 * SIGMA);
    }
}

#[test]
fn every_repeat_of_a_motif_is_listed() {
    // Nine copies of one arch in a row. A camera that moves along with them takes the same picture.
    let arch = |u: f64| {
        Point::new(u, (TAU * u).sin() * 0.3 + (2.0 * TAU * u).cos() * 0.1, 0.2 * (TAU * u).cos())
    };
    let space = curve(even(1801).map(|u| arch(9.0 * u)));
    let mut dice = Dice::new(30);
    let camera = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let pixels: Vec<[f64; 2]> = even(150)
        .map(|u| arch(0.02 + 0.96 * u) - Point::new(0.5, 0.1, -3.0))
        .map(|ray| (ray.xy() / ray.z + dice.vector().xy() * 1e-4).into())
        .collect();
    let mut problem = Problem::new(space, Curve::from_points(&pixels, None, None).unwrap());
    problem.matching = Match::ImageInProjection;
    problem.placement = Some(eyepoint::Placement::camera(camera, camera));
    let report = find(&problem).unwrap();
    for copy in 0..9 {
        let eye = Point::new(0.5 + f64::from(copy), 0.1, -3.0);
        let is_it = |found: &eyepoint::Projection| matches!(found.eye, Eye::Point(at) if (Point::from(at) - eye).norm() < 0.02);
        assert!(report.projections.iter().any(is_it), "copy {copy}: {report}");
    }
}

#[test]
fn a_sweep_agrees_with_find_on_a_loop_that_was_only_guessed() {
    let view = View { eye: [0.3, -0.2, 9.0, 1.0].into(), plane: [0.0, 0.0, 1.0, 0.0].into() };
    let wire = |u: f64| {
        let angle = TAU * (0.005 + 0.99 * u);
        Point::new(angle.cos(), 0.7 * angle.sin(), 0.0)
            .lerp(&view.eye.xyz(), 0.1 + 0.1 * u + 0.03 * (9.0 * u).sin())
    };
    let mut dice = Dice::new(31);
    let image = curve(even(100).map(|u| view.cast(wire(u)) + view.noise(&mut dice, SIGMA)));
    let problem = Problem::new(curve(even(200).map(wire)), image);
    let report = found_within(&problem, &view, 0.01);
    let mut options = SweepOptions::default();
    (options.tolerances, options.noise, options.trials) = (vec![report.tolerance], vec![1e-5], 5);
    let study = &sweep(&problem, &options).unwrap().studies[0];
    assert_eq!(
        (study.accepted[0], study.noise[0].accepted_share[0]),
        (report.projections.len(), 1.0)
    );
}

#[test]
fn a_run_of_false_detections_hides_its_stretch_and_is_named() {
    let mut dice = Dice::new(32);
    let (shape, view) = (wire(&mut dice), View::random(&mut dice, false));
    let bird = view.cast(Point::new(0.9, -0.8, 0.7));
    let seen =
        |(k, u): (usize, f64)| if (120..150).contains(&k) { bird } else { view.cast(shape(u)) };
    let image = curve(even(300).enumerate().map(|at| seen(at) + view.noise(&mut dice, SIGMA)));
    let report = found_within(&Problem::new(curve(even(300).map(&shape)), image), &view, 5e-3);
    let named = report.projections[0].outliers.as_ref().unwrap();
    assert!((120..150).all(|k| named.contains(&k)) && named.len() < 33, "{named:?}");
}

#[test]
fn an_outlier_at_an_end_hides_its_step_even_where_the_steps_grow() {
    let mut dice = Dice::new(33);
    for _ in 0..10 {
        let (shape, view) = (wire(&mut dice), View::random(&mut dice, false));
        // The last steps are about 1, 0.4, 0.3 and 0.27 times the last.
        let at = |(k, u): (usize, f64)| {
            let jump = if k == 0 { 0.2 } else { 0.0 };
            view.cast(shape(u.sqrt())) + view.noise(&mut dice, SIGMA.max(jump))
        };
        let image = curve(even(3000).enumerate().map(at));
        let mut problem = Problem::new(curve(even(300).map(&shape)), image);
        problem.tolerance = Some(8.0 * SIGMA);
        found_within(&problem, &view, 5e-3);
    }
}

#[test]
fn an_image_may_turn_back_beside_a_model_that_ends_there() {
    let mut dice = Dice::new(34);
    for _ in 0..10 {
        let (shape, aside) = (wire(&mut dice), dice.vector().normalize());
        let hairpin = |u: f64| match (u - 1.0).max(0.0) {
            0.0 => shape(u),
            past => shape(1.0 - past) + aside * (3.0 * past * past),
        };
        let (mut problem, view) =
            photograph(&mut dice, [&shape, &hairpin], 300, even(390).map(|u| 1.3 * u));
        problem.matching = Match::ProjectionInImage;
        found_within(&problem, &view, 2e-2);
    }
}
