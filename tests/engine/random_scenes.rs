//! Seeded scenes with a planted eye, clean and noisy, and scenes with none.

use crate::planted::{Dice, Powers, View, brute_force, eye_error, problem};
use eyepoint::{Curve, Eye, Match, Problem, find};
use nalgebra::{Vector3, Vector4};

#[test]
fn exact_eyes_are_found_to_nine_digits_up_to_degree_thirty() {
    let mut dice = Dice::new(1);
    for trial in 0..300 {
        let space = Powers::integer(&mut dice, [4, 6, 11, 20, 30][trial % 5]);
        let view = View::random(&mut dice, trial % 4 == 0);
        let image = space.mapped(&view.matrix()).substituted([0.0, 1.0, -1.0, 0.0]);
        let found = find(&problem(&space, &image)).unwrap().projections;
        assert_eq!(found.len(), 1, "trial {trial}");
        assert!(eye_error(&found[0].eye, &view.eye) < 1e-9, "trial {trial}: {found:?}");
        assert_eq!((found[0].eye.homogeneous()[3], found[0].degree), (view.eye.w, Some(1)));
    }
}

/// Images with a tiny loop, a thin hairpin, a near pole, or a common root just where a piece is cut.
#[test]
fn awkward_images_give_their_eyes() {
    for line in include_str!("../../fixtures/awkward.jsonl").lines() {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let eye: [f64; 4] = serde_json::from_value(case["eye"].clone()).unwrap();
        let report = find(&Problem::from_json(&case["problem"].to_string()).unwrap()).unwrap();
        let within = case["within"].as_f64().unwrap();
        assert!(
            report.projections.iter().any(|found| eye_error(&found.eye, &eye.into()) < within),
            "{line}"
        );
    }
}

#[test]
fn under_noise_the_eye_beats_the_planted_one_and_its_distance_is_true() {
    let mut dice = Dice::new(2);
    for trial in 0..18 {
        let (degree, noise) = ([4, 10][trial % 2], [1e-6, 1e-3, 5e-3][trial % 3]);
        let (space, view) = (Powers::closed(&mut dice, degree), View::random(&mut dice, false));
        let mut image = space.mapped(&view.matrix());
        for (column, scale) in image.0.iter_mut().zip(Powers::closed(&mut dice, degree).0) {
            *column += view.noise(&mut dice, 5.0 * noise * scale.xyz().norm()).push(0.0);
        }
        let distance_from = |eye: Vector4<f64>| {
            let shadow = space.mapped(&View { eye, ..view }.matrix());
            let (shadow, image) = (|u| shadow.point(u), |u| image.point(u));
            brute_force(shadow, image).max(brute_force(image, shadow))
        };
        let mut problem = problem(&space, &image);
        problem.tolerance = Some(1.3 * distance_from(view.eye));
        let found = find(&problem).unwrap().projections;
        assert!(!found.is_empty(), "trial {trial}");
        let reference = distance_from(found[0].eye.homogeneous().into());
        assert!(
            (found[0].distance / reference - 1.0).abs() < 0.01,
            "trial {trial}: {found:?}, {reference}"
        );
    }
}

#[test]
fn the_image_of_another_curve_is_never_accepted() {
    let mut dice = Dice::new(3);
    for trial in 0..60 {
        let [space, other] = [(); 2].map(|()| Powers::closed(&mut dice, [4, 10][trial % 2]));
        let mut problem = problem(&space, &other.mapped(&View::random(&mut dice, false).matrix()));
        problem.tolerance = Some(1e-3);
        assert_eq!(find(&problem).unwrap().projections, [], "trial {trial}");
    }
}

/// A dense scribble has a ray near everything, so a collapsed shadow is a strong rival.
#[test]
fn long_splines_are_not_collapsed_onto_their_image() {
    let mut dice = Dice::new(4);
    for trial in 0..30 {
        let (count, is_loop) = (103, trial % 2 == 0);
        let mut here = Vector3::zeros();
        let mut step = |_| {
            here = here * 0.97 + dice.vector() * 0.06;
            here
        };
        let mut points: Vec<Vector3<f64>> = (0..count).map(&mut step).collect();
        if is_loop {
            points.copy_within(..3, count - 3);
        }
        let view = View::random(&mut dice, trial % 3 == 0);
        let knots: Vec<f64> = (0..count + 4).map(|knot| knot as f64).collect();
        let weights: Vec<f64> =
            points.iter().map(|p| (view.matrix() * p.push(1.0)).w.abs()).collect();
        let image: Vec<[f64; 3]> =
            points.iter().map(|&p| (view.cast(p) + view.noise(&mut dice, 1e-4)).into()).collect();
        let points: Vec<[f64; 3]> = points.into_iter().map(Into::into).collect();
        let space = Curve::nurbs(3, &knots, &points, &[]).unwrap();
        let mut problem = Problem::new(space, Curve::nurbs(3, &knots, &image, &weights).unwrap());
        // No control point moves by five deviations, and the curve moves less than they do.
        problem.tolerance = Some(5e-4);
        let found: Vec<Eye> =
            find(&problem).unwrap().projections.iter().map(|found| found.eye).collect();
        assert!(
            found.len() == 1 && eye_error(&found[0], &view.eye) < 5e-3,
            "trial {trial}: {found:?}"
        );
    }
}

#[test]
fn a_stretch_of_a_very_long_spline_gives_its_eye() {
    // A fibre has hundreds of rays here, and a stretch has no ends to help.
    let mut dice = Dice::new(41);
    let mut walk = vec![Vector3::zeros()];
    (0..1000).for_each(|k| walk.push(walk[k] * 0.98 + dice.vector() * 0.04));
    let spline = |control: &[Vector3<f64>], weights: &[f64]| {
        let knots: Vec<f64> = (0..control.len() + 4).map(|k| k as f64).collect();
        let control: Vec<[f64; 3]> = control.iter().map(|&point| point.into()).collect();
        Curve::nurbs(3, &knots, &control, weights).unwrap()
    };
    for matching in [Match::ImageInProjection, Match::ProjectionInImage] {
        let view = View::random(&mut dice, false);
        let (all, stretch) = (&walk[..], &walk[200..800]);
        let [model, shown] =
            if matching == Match::ImageInProjection { [all, stretch] } else { [stretch, all] };
        let weights: Vec<f64> =
            shown.iter().map(|point| (view.matrix() * point.push(1.0)).w.abs()).collect();
        let shadow: Vec<_> = shown.iter().map(|&point| view.cast(point)).collect();
        let mut problem = Problem::new(spline(model, &[]), spline(&shadow, &weights));
        problem.matching = matching;
        let report = find(&problem).unwrap();
        assert!(eye_error(&report.projections[0].eye, &view.eye) < 1e-8, "{report}");
    }
}
