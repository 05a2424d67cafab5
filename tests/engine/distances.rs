//! The Hausdorff distance against closed forms and brute force.

use crate::planted::{Dice, Powers, brute_force};
use approx::assert_relative_eq;
use eyepoint::{Curve, Distance, Window, distance};

fn between(a: &str, b: &str, window: Option<Window>) -> Distance {
    let [a, b] = [a, b].map(|formulas| Curve::from_formulas(formulas).unwrap());
    distance(&a, &b, window.as_ref()).unwrap()
}

const CIRCLE: &str = "(1-t^2)/(1+t^2), 2t/(1+t^2)";

#[test]
fn circles_in_the_plane_and_in_space() {
    assert_relative_eq!(
        between(CIRCLE, "3(1-t^2)/(1+t^2), 6t/(1+t^2)", None).distance,
        2.0,
        max_relative = 1e-7
    );
    let shifted = between(CIRCLE, "(1-t^2)/(1+t^2) + 3e-7, 2t/(1+t^2) + 4e-7", None);
    assert_relative_eq!(shifted.distance, 5e-7, max_relative = 1e-5);
    let upright = between(CIRCLE, "(1-t^2)/(1+t^2), 0, 2t/(1+t^2)", None);
    assert_relative_eq!(upright.distance, 2f64.sqrt(), max_relative = 1e-6);
}

#[test]
fn a_narrow_spike_is_not_stepped_over() {
    let segment = Curve::nurbs(1, &[], &[[0.0, 0.0], [1.0, 0.0]], &[]).unwrap();
    for (width, height) in [(1e-2, 1e-7), (1e-4, 0.3), (1e-6, 1e-3)] {
        let text = format!(
            r#"{{"space": {{"x": "t", "y": "{height}/(1 + ((t - 0.3137)/{width})^2)", "z": "0", "domain": [0, 1]}}, "image": {{"x": "s", "y": "s^2"}}}}"#
        );
        let spike = eyepoint::Problem::from_json(&text).unwrap().space;
        assert_relative_eq!(
            distance(&spike, &segment, None).unwrap().a_to_b,
            height,
            max_relative = 1e-4
        );
    }
}

#[test]
fn a_peak_between_two_strands_and_its_witness() {
    // The middle of the base is equally far from both legs of the roof.
    let base = Curve::nurbs(1, &[], &[[-1.0, 0.0], [0.7, 0.0]], &[]).unwrap();
    let roof =
        Curve::nurbs(1, &[0.0, 0.0, 1.0, 2.0, 2.0], &[[-1.0, 0.0], [0.0, 1.0], [1.0, 0.0]], &[])
            .unwrap();
    let result = distance(&base, &roof, None).unwrap();
    assert_relative_eq!(result.a_to_b, 0.5f64.sqrt(), max_relative = 1e-6);
    assert_relative_eq!(
        result.b_to_a_witness.unwrap().concat()[..],
        [0.0, 1.0, 0.0, 0.0, 0.0, 0.0][..],
        epsilon = 1e-9
    );
}

#[test]
fn unbounded_curves_are_measured_in_a_window() {
    assert_eq!(between(CIRCLE, "t, t^2", None).b_to_a, f64::INFINITY);
    assert_relative_eq!(
        between("t, t^2", "t, t^2 + 1/100", None).distance,
        0.01,
        max_relative = 1e-6
    );
    // Two lines through the window's centre part most at its rim.
    let lines = between("t, 0", "4t, 3t", Some(Window::new(&[0.0, 0.0], 10.0)));
    assert_relative_eq!(lines.distance, 6.0, max_relative = 1e-6);
}

#[test]
fn a_curve_is_at_no_distance_from_itself_however_unevenly_it_is_run() {
    let mut dice = Dice::new(5);
    for trial in 0..200 {
        let curve = Powers::integer(&mut dice, 3 + trial % 6);
        let other = curve.substituted([1.0, 2.0, -3.0, 1.0]);
        let result = distance(&curve.curve().unwrap(), &other.curve().unwrap(), None).unwrap();
        let size = result.window.map_or(1.0, |window| window.radius.max(1.0));
        assert!(result.distance < 1e-9 * size, "trial {trial}: {}", result.distance);
    }
}

#[test]
fn random_pairs_agree_with_brute_force() {
    let mut dice = Dice::new(6);
    for trial in 0..12 {
        let a = Powers::closed(&mut dice, 6);
        let mut b = Powers::closed(&mut dice, 6);
        let share = [1.0, 0.03, 1e-4][trial % 3];
        b.0.iter_mut().zip(&a.0).for_each(|(b, a)| *b = *b * share + a * (1.0 - share));
        let result = distance(
            &a.curve().unwrap(),
            &b.substituted([0.2, 1.0, 1.0, -3.0]).curve().unwrap(),
            None,
        )
        .unwrap();
        assert_relative_eq!(
            result.a_to_b,
            brute_force(|u| a.point(u), |u| b.point(u)),
            max_relative = 2e-3
        );
        assert_relative_eq!(
            result.b_to_a,
            brute_force(|u| b.point(u), |u| a.point(u)),
            max_relative = 2e-3
        );
    }
}
