use super::perturb::Perturbation;
use super::thresholds::stable_range;
use super::truth::Truth;
use super::*;
use crate::curve::Curve;
use crate::projection::Eye;
use crate::projection::project::project;
use crate::report::sweep::Perturb;
use crate::report::sweep::StableRange;
use approx::assert_relative_eq;
use nalgebra::Vector3;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const EYE: Eye = Eye::Point([0.5, -1.0, 9.0]);
/// x + 2y + 2z = −6, whose normal has length 3.
const PLANE: [f64; 4] = [1.0, 2.0, 2.0, 6.0];

fn seen(space: Curve) -> Problem {
    let image = project(&space, EYE, PLANE).unwrap();
    Problem::new(space, image)
}

fn closed_quartic() -> Curve {
    Curve::from_formulas("(t+t^3)/(1+t^4), (t-t^3+1)/(1+t^4), (t^2+t)/(1+t^4)").unwrap()
}

/// The twisted cubic for u in [−1, 1], written in t = u + 1000 so that its powers cancel.
fn far_arc() -> Curve {
    let rows: [&[f64]; 3] = [&[-1e3, 1.0], &[1e6, -2e3, 1.0], &[-1e9, 3e6, -3e3, 1.0]];
    Curve::rational(rows, &[1.0], Some([999.0, 1001.0])).unwrap()
}

fn closed_spline() -> Curve {
    let points =
        [[1.0, 0.0, 0.0], [1.0, 2.0, 1.0], [-2.0, 1.0, 0.0], [0.0, -2.0, 2.0], [1.0, 0.0, 0.0]];
    Curve::nurbs(4, &[], &points, &[]).unwrap()
}

fn copies(problem: &Problem, perturb: Perturb, level: f64) -> Vec<Problem> {
    let noise = Perturbation::new(&Solution::new(problem).unwrap(), perturb, 7);
    (0..300).map(|trial| noise.applied(problem, level, trial).unwrap()).collect()
}

#[test]
fn a_level_is_the_deviation_of_a_rational_curve_however_it_is_written() {
    let round = (0..20).map(|k| (0.157 * f64::from(k) - 1.5).tan()).collect();
    let along = (0..20).map(|k| 999.05 + 0.1 * f64::from(k)).collect();
    for (curve, parameters) in [(closed_quartic(), round), (far_arc(), along)] {
        let (problem, parameters): (_, Vec<f64>) = (seen(curve), parameters);
        let at = |problem: &Problem, t: f64| Vector3::from(problem.space.at(t).unwrap());
        let mut squares = Vec::new();
        for copy in copies(&problem, Perturb::Space, 1e-4) {
            squares.extend(
                parameters.iter().map(|&t| (at(&copy, t) - at(&problem, t)).norm_squared()),
            );
        }
        let deviation = (squares.iter().sum::<f64>() / (3 * squares.len()) as f64).sqrt();
        assert_relative_eq!(deviation, 1e-4, max_relative = 0.2);
    }
}

#[test]
fn a_noisy_image_moves_but_stays_in_its_plane_and_stays_closed() {
    let point = |k: i32| closed_spline().at(f64::from(k) / 60.0).unwrap();
    let points = Curve::from_points(&(0..60).map(point).collect::<Vec<_>>(), Some(true), None);
    for curve in [closed_quartic(), closed_spline(), points.unwrap()] {
        let problem = seen(curve);
        for copy in &copies(&problem, Perturb::Image, 1e-3)[..5] {
            let [x, y, z] = copy.image.at(0.7).unwrap();
            assert!((x + 2.0 * y + 2.0 * z + 6.0).abs() < 1e-6);
            assert!((x - problem.image.at(0.7).unwrap()[0]).abs() > 1e-6);
            assert!(copy.image.path().is_closed());
            assert_eq!(copy.space.definition(), problem.space.definition());
        }
    }
}

#[test]
fn errors_are_lengths_for_points_and_angles_for_directions() {
    let truth = |problem: &Problem| {
        Truth::new(&Solution::new(problem).unwrap(), &mut Warnings::default()).unwrap()
    };
    let point = truth(&seen(closed_quartic()));
    assert_relative_eq!(point.error(&Eye::Point([0.53, -0.96, 9.0])), 0.05, epsilon = 1e-6);
    assert!(!point.is_wrong(&Eye::Point([0.53, -0.96, 9.0])));
    assert!(point.is_wrong(&Eye::Point([9.0, -1.0, 0.5])));

    let image = project(&closed_quartic(), Eye::Direction([0.0, 0.0, 1.0]), PLANE).unwrap();
    let direction = truth(&Problem::new(closed_quartic(), image));
    let tilted = Eye::Direction([0.02f64.sin(), 0.0, -0.02f64.cos()]);
    assert_relative_eq!(direction.error(&tilted), 0.02, epsilon = 1e-6);
}

#[test]
fn the_stable_range_is_the_widest_gap_above_rounding() {
    let range = stable_range(&[0.0, 1e-15, 1e-2, 0.3], 1e-14, 1.0);
    assert_eq!(range, StableRange { from: 1e-15, to: 1e-2, accepted: 2, recommended: Some(1e-8) });
    let unrelated = stable_range(&[0.2, 0.9], 1e-14, 1.0);
    assert_eq!(unrelated, StableRange { from: 0.0, to: 0.2, accepted: 0, recommended: None });
}

#[test]
fn decades_are_the_numbers_that_a_user_would_type() {
    assert_eq!(log_spaced(1e-6, 1e-1, 6).unwrap(), [1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_recommended_tolerance_gives_the_stable_answer(
        exponents in prop::collection::vec(-18.0..1.0f64, 0..8),
    ) {
        let mut distances: Vec<f64> = exponents.iter().map(|&power| 10f64.powf(power)).collect();
        distances.sort_by(f64::total_cmp);
        let range = stable_range(&distances, 1e-14, 1.0);
        let tolerance = range.recommended.unwrap_or(range.from);
        prop_assert!(range.from <= tolerance && tolerance < range.to);
        prop_assert_eq!(distances.iter().filter(|&&d| d <= tolerance).count(), range.accepted);
    }
}
