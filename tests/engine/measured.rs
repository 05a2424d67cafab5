//! Point lists: noise, outliers, partial views, pixels and error bars.

use crate::planted::{Dice, View, eye_error, wire};
use eyepoint::{Curve, Eye, Match, Placement, Problem, Projection, find};
use nalgebra::{Matrix3, Rotation3, Vector3};

const SIGMA: f64 = 1e-3;

fn list(count: usize, mut point: impl FnMut(f64) -> Vector3<f64>) -> Vec<[f64; 3]> {
    (0..count).map(|index| point(index as f64 / (count - 1) as f64).into()).collect()
}

fn curve<const D: usize>(points: &[[f64; D]]) -> Curve {
    Curve::from_points(points, None, None).unwrap()
}

/// The scan of a wire, and the shadow of a stretch of it, or of another wire.
fn scene(dice: &mut Dice, seen: [f64; 2], is_related: bool) -> (Curve, Vec<[f64; 3]>, View) {
    let (shape, other, view) = (wire(dice), wire(dice), View::random(dice, false));
    let space = curve(&list(300, |u| shape(u) + dice.vector() * 0.3 * SIGMA));
    let shown = if is_related { &shape } else { &other };
    let image = list(220, |u| {
        view.cast(shown(seen[0] + u * (seen[1] - seen[0]))) + view.noise(dice, SIGMA)
    });
    (space, image, view)
}

/// The squared error of the eye, in its own standard deviations.
fn mahalanobis(found: &Projection, truth: Vector3<f64>) -> Option<f64> {
    let Eye::Point(point) = found.eye else { return None };
    let (error, covariance) = (Vector3::from(point) - truth, Matrix3::from(found.eye_covariance?));
    Some(error.dot(&(covariance.try_inverse()? * error)))
}

#[test]
fn true_images_pass_the_default_tolerance_and_their_error_bars_hold() {
    /// The 95% point of χ² with three degrees of freedom.
    const ELLIPSOID: f64 = 7.815;
    let mut dice = Dice::new(7);
    let (mut accepted, mut held) = (0, 0);
    for _ in 0..200 {
        let (space, image, view) = scene(&mut dice, [1.0, 0.0], true);
        let report = find(&Problem::new(space, curve(&image))).unwrap();
        assert!(report.warnings.iter().any(|warning| warning.contains("derived from the noise")));
        let Some(found) = report.projections.first() else { continue };
        accepted += 1;
        held += usize::from(
            mahalanobis(found, view.eye.xyz()).is_some_and(|square| square < ELLIPSOID),
        );
        assert!((0.7 * SIGMA..1.4 * SIGMA).contains(&found.rms.unwrap()));
    }
    assert!(accepted >= 197 && (180..=198).contains(&held), "{accepted} accepted, {held} held");
}

#[test]
fn images_of_other_wires_fail_the_default_tolerance() {
    let mut dice = Dice::new(8);
    for trial in 0..200 {
        let (space, image, _) = scene(&mut dice, [0.0, 1.0], false);
        assert_eq!(
            find(&Problem::new(space, curve(&image))).unwrap().projections,
            [],
            "trial {trial}"
        );
    }
}

#[test]
fn outliers_are_named_and_do_not_move_the_eye() {
    let mut dice = Dice::new(9);
    for trial in 0..10 {
        let (space, mut image, view) = scene(&mut dice, [0.0, 1.0], true);
        let planted = [17, 18, 60, 99, 130, 171, 200];
        for index in planted {
            let kick = view.noise(&mut dice, 1.0).normalize() * 0.3;
            image[index] = (Vector3::from(image[index]) + kick).into();
        }
        let found = &find(&Problem::new(space, curve(&image))).unwrap().projections[0];
        let named = found.outliers.as_ref().unwrap();
        assert!(
            planted.iter().all(|index| named.contains(index)) && named.len() < 11,
            "trial {trial}: {named:?}"
        );
        assert!(mahalanobis(found, view.eye.xyz()).unwrap() < 25.0, "trial {trial}");
    }
}

#[test]
fn strays_that_hide_each_other_near_an_end_do_not_reject_a_true_image() {
    let mut dice = Dice::new(14);
    for trial in 0..60 {
        let (space, mut image, view) = scene(&mut dice, [0.0, 1.0], true);
        let near_end = [dice.whole(2, 3), dice.whole(4, 5)].map(|index| (index as usize, 0.03));
        for (index, size) in
            [40, 70, 110, 150, 180].map(|index| (index, 0.2)).into_iter().chain(near_end)
        {
            image[index] = (Vector3::from(image[index])
                + view.noise(&mut dice, 1.0).normalize() * size)
                .into();
        }
        let mut problem = Problem::new(space, curve(&image));
        problem.tolerance = Some(10.0 * SIGMA);
        assert!(!find(&problem).unwrap().projections.is_empty(), "trial {trial}");
    }
}

#[test]
fn an_end_that_the_fit_guessed_wrong_does_not_pull_the_eye() {
    let mut dice = Dice::new(15);
    let mut unmoved = 0;
    for _ in 0..40 {
        // The steps grow towards the last point, which so has the most leverage.
        let (shape, view) = (wire(&mut dice), View::random(&mut dice, false));
        let space = curve(&list(300, |u| shape(u) + dice.vector() * 0.3 * SIGMA));
        let mut image = list(220, |u| {
            view.cast(shape(0.5 * u + 0.5 * u.powi(9))) + view.noise(&mut dice, SIGMA)
        });
        for index in [40, 70, 110, 150, 180, 213, 216, 218] {
            let kick = view.noise(&mut dice, 1.0).normalize() * 0.15;
            image[index] = (Vector3::from(image[index]) + kick).into();
        }
        let report = find(&Problem::new(space, curve(&image))).unwrap();
        let best = report.projections.iter().chain(&report.rejected).next().unwrap();
        let is_near = mahalanobis(best, view.eye.xyz()).unwrap() < 25.0;
        unmoved += usize::from(is_near && best.rms.unwrap() < 1.3 * SIGMA);
    }
    assert!(unmoved >= 38, "{unmoved}");
}

#[test]
fn a_partial_view_says_what_it_saw() {
    let mut dice = Dice::new(10);
    for trial in 0..10 {
        let (space, image, view) = scene(&mut dice, [0.2, 0.8], true);
        let mut problem = Problem::new(space, curve(&image));
        assert_eq!(find(&problem).unwrap().projections, [], "trial {trial}");
        problem.matching = Match::ImageInProjection;
        let found = &find(&problem).unwrap().projections[0];
        assert!(eye_error(&found.eye, &view.eye) < 0.03, "trial {trial}");
        let [first, last] = found.seen.unwrap().map(|index| index / 299.0);
        assert!(
            (first - 0.2).abs() < 0.03 && (last - 0.8).abs() < 0.03,
            "trial {trial}: {first} to {last}"
        );
    }
}

#[test]
fn either_curve_alone_may_be_measured() {
    let mut dice = Dice::new(11);
    let cubic =
        |u: f64| Vector3::new(2.0 * u - 1.0, (2.0 * u - 1.0).powi(2), (2.0 * u - 1.0).powi(3));
    let formulas = Curve::rational(
        [&[0.0, 1.0], &[0.0, 0.0, 1.0], &[0.0, 0.0, 0.0, 1.0]],
        &[1.0],
        Some([-1.0, 1.0]),
    );
    // From (0, 0, 4) onto z = 0, the cubic is (4t, 4t²) / (4 − t³).
    let shadow =
        Curve::rational([&[0.0, 4.0], &[0.0, 0.0, 4.0]], &[4.0, 0.0, 0.0, -1.0], Some([-1.0, 1.0]));
    let view = View { eye: [0.0, 0.0, 4.0, 1.0].into(), plane: [0.0, 0.0, 1.0, 0.0].into() };
    let scan = curve(&list(300, |u| cubic(u) + dice.vector() * SIGMA));
    let trace = curve(&list(200, |u| view.cast(cubic(u)) + view.noise(&mut dice, SIGMA)));
    for problem in [Problem::new(scan, shadow.unwrap()), Problem::new(formulas.unwrap(), trace)] {
        let found = &find(&problem).unwrap().projections[0];
        assert!(
            mahalanobis(found, view.eye.xyz()).unwrap() < 20.0
                && eye_error(&found.eye, &view.eye) < 0.01
        );
    }
}

#[test]
fn pixels_are_placed_by_a_camera_or_a_frame_and_a_camera_looks_ahead() {
    let mut dice = Dice::new(12);
    let (shape, rotation) = (wire(&mut dice), Rotation3::new(dice.vector()).into_inner());
    let intrinsics = Matrix3::new(1500.0, 0.0, 960.0, 0.0, 1480.0, 540.0, 0.0, 0.0, 1.0);
    let eye = rotation.transpose() * Vector3::new(0.3, -0.2, -5.0);
    let pixel = |u: f64| {
        let ray = intrinsics * rotation * (shape(u) - eye);
        ray / ray.z + dice.vector() * 0.3
    };
    let pixels: Vec<[f64; 2]> = list(250, pixel).iter().map(|point| [point[0], point[1]]).collect();
    let mut problem = Problem::new(curve(&list(200, &shape)), curve(&pixels));

    let back = (intrinsics * rotation).try_inverse().unwrap();
    let [u, v, axis] = [0, 1, 2].map(|column| back.column(column) * 8.0);
    let camera = |rotation: Matrix3<f64>| {
        Placement::camera(intrinsics.transpose().into(), rotation.transpose().into())
    };
    for placement in [camera(rotation), Placement::frame((eye + axis).into(), u.into(), v.into())] {
        problem.placement = Some(placement);
        let found = &find(&problem).unwrap().projections[0];
        assert!(
            mahalanobis(found, eye).unwrap() < 20.0 && eye_error(&found.eye, &eye.push(1.0)) < 0.01
        );
        assert!((0.2..0.4).contains(&found.rms.unwrap()), "in pixels");
    }
    problem.placement = Some(camera(-rotation));
    let backwards = find(&problem).unwrap();
    assert!(
        backwards.projections.is_empty()
            && backwards.warnings.concat().contains("behind the camera")
    );
}

#[test]
fn two_rings_and_a_shallow_view_bring_warnings() {
    let mut dice = Dice::new(13);
    let mut ring = |radius: f64, height: f64| {
        let point =
            |u: f64| Vector3::new(radius * (6.25 * u).cos(), radius * (6.25 * u).sin(), height);
        let points = list(200, |u| point(u) + dice.vector().xy().push(0.0) * SIGMA);
        Curve::from_points(&points, Some(true), None).unwrap()
    };
    let report = find(&Problem::new(ring(1.0, 1.0), ring(2.0, 0.0))).unwrap();
    assert!(report.projections.len() == 2 && report.warnings.concat().contains("second eye"));

    let bow = |u: f64| Vector3::new(u, 0.03 * (5.0 * u).sin(), 1.0 + 0.002 * (7.0 * u).cos());
    let view = View { eye: [0.5, 0.0, 9.0, 1.0].into(), plane: [0.0, 0.0, 1.0, 0.0].into() };
    let image =
        curve(&list(60, |u| view.cast(bow(0.2 + 0.6 * u)) + view.noise(&mut dice, 2.0 * SIGMA)));
    let mut problem = Problem::new(curve(&list(200, bow)), image);
    problem.matching = Match::ImageInProjection;
    assert!(find(&problem).unwrap().warnings.concat().contains("barely fix"));
}

#[test]
fn an_open_wire_whose_image_nearly_closes_is_accepted() {
    let view = View { eye: [0.3, -0.2, 9.0, 1.0].into(), plane: [0.0, 0.0, 1.0, 0.0].into() };
    let mut dice = Dice::new(14);
    // One step short of a loop, closing smoothly or at a corner, and far apart in depth.
    for (bulge, direction) in [(0.0, 1.0), (0.0, -1.0), (0.6, 1.0), (0.6, -1.0)] {
        let wire = |u: f64| {
            let half = std::f64::consts::PI * (0.005 + 0.99 * u);
            let (x, y) = ((2.0 * half).cos() - bulge * half.sin(), 0.7 * (2.0 * half).sin());
            let (shadow, depth) = (Vector3::new(x, y, 0.0), 0.1 + 0.1 * u + 0.03 * (9.0 * u).sin());
            shadow.lerp(&view.eye.xyz(), depth)
        };
        let seen = |u: f64| view.cast(wire(0.5 + direction * (u - 0.5)));
        let image = list(100, |u| seen(u) + view.noise(&mut dice, SIGMA));
        let accepted = |closed: Option<bool>| {
            let image = Curve::from_points(&image, closed, None).unwrap();
            let mut problem = Problem::new(curve(&list(200, wire)), image);
            problem.tolerance = Some(5.0 * SIGMA);
            find(&problem).unwrap().projections
        };
        assert!(eye_error(&accepted(None)[0].eye, &view.eye) < 1e-2);
        assert_eq!(accepted(Some(true)), [], "a loop that the user vouches for must be covered");
    }
}
