//! Whole cameras, from ordered traces, loose pixels and sets of curves.

use crate::planted::{Dice, wire};
use eyepoint::{
    Camera, Curve, Eye, Match, Method, Problem, Projection, Report, Status, Support, find,
};
use nalgebra::{Matrix3, Rotation3, Vector2, Vector3};
use std::collections::BTreeSet;
use std::f64::consts::TAU;

type Point = Vector3<f64>;

const FOCAL: f64 = 900.0;
const K: [[f64; 3]; 3] = [[FOCAL, 0.0, 639.5], [0.0, FOCAL, 479.5], [0.0, 0.0, 1.0]];

/// A camera in OpenCV's conventions, written out from its documentation.
struct Planted {
    rotation: Rotation3<f64>,
    eye: Point,
    /// k1, k2, p1, p2, k3.
    lens: [f64; 5],
}

impl Planted {
    fn random(dice: &mut Dice, distance: f64) -> Self {
        let rotation = Rotation3::new(dice.vector() * 2.0);
        let eye = rotation.inverse() * (dice.vector() * 0.15 - Point::z() * distance);
        Self { rotation, eye, lens: [0.0; 5] }
    }

    fn pixel(&self, point: Point) -> Vector2<f64> {
        let (ray, [k1, k2, p1, p2, k3]) = (self.rotation * (point - self.eye), self.lens);
        let (x, y) = (ray.x / ray.z, ray.y / ray.z);
        let square = x * x + y * y;
        let radial = 1.0 + k1 * square + k2 * square.powi(2) + k3 * square.powi(3);
        let bent_x = x * radial + 2.0 * p1 * x * y + p2 * (square + 2.0 * x * x);
        let bent_y = y * radial + p1 * (square + 2.0 * y * y) + 2.0 * p2 * x * y;
        Vector2::new(bent_x * FOCAL + K[0][2], bent_y * FOCAL + K[1][2])
    }

    fn trace(&self, dice: &mut Dice, points: &[Point], noise: f64) -> Curve {
        let pixels =
            points.iter().map(|&point| (self.pixel(point) + dice.vector().xy() * noise).into());
        Curve::from_points(&pixels.collect::<Vec<[f64; 2]>>(), None, None).unwrap()
    }

    /// Whole pixels in raster order.
    fn drawing(&self, points: impl Iterator<Item = Point>) -> Curve {
        let cells: BTreeSet<[i32; 2]> =
            points.map(|point| self.pixel(point).map(|c| c.round() as i32).into()).collect();
        Curve::from_loose_points(&cells.iter().map(|cell| cell.map(f64::from)).collect::<Vec<_>>())
            .unwrap()
    }

    /// How far a found camera's eye is from this one's, and its rotation in radians.
    fn errors(&self, found: &Projection) -> [f64; 2] {
        let Eye::Point(eye) = found.eye else { panic!("{found:?}") };
        [
            (Point::from(eye) - self.eye).norm(),
            (rotation(found) - self.rotation.matrix()).norm() / 2f64.sqrt(),
        ]
    }

    #[track_caller]
    fn assert_first(&self, report: &Report, within: f64) {
        let errors = self.errors(report.projections.first().unwrap_or_else(|| panic!("{report}")));
        assert!(errors[0] < within && errors[1] < within, "{errors:?}: {report}");
    }
}

fn rotation(found: &Projection) -> Matrix3<f64> {
    Matrix3::from(found.camera.as_ref().unwrap().rotation).transpose()
}

fn sample(count: usize, shape: impl Fn(f64) -> Point) -> Vec<Point> {
    (0..count).map(|index| shape(index as f64 / (count - 1) as f64)).collect()
}

fn listed(points: &[Point]) -> Curve {
    Curve::from_points(
        &points.iter().map(|&point| point.into()).collect::<Vec<[f64; 3]>>(),
        None,
        None,
    )
    .unwrap()
}

fn posed(space: Curve, image: Curve, camera: Camera, matching: Match) -> Problem {
    let mut problem = Problem::new(space, image);
    (problem.placement, problem.matching) = (Some(camera.into()), matching);
    problem
}

#[test]
fn a_pose_is_found_through_a_lens_and_its_covariance_holds() {
    /// The 95% point of χ² with six degrees of freedom.
    const ELLIPSOID: f64 = 12.59;
    let (mut dice, mut held) = (Dice::new(41), 0);
    for _ in 0..30 {
        let shape = wire(&mut dice);
        let camera =
            Planted { lens: [-0.2, 0.05, 0.003, -0.002, 0.01], ..Planted::random(&mut dice, 2.8) };
        let image = camera.trace(&mut dice, &sample(200, &shape), 0.5);
        let known = Camera::new(K).with_distortion(&camera.lens).unwrap();
        let report = find(&posed(listed(&sample(150, &shape)), image, known, Match::Both)).unwrap();
        camera.assert_first(&report, 0.05);
        let found = &report.projections[0];
        assert!((0.4..0.6).contains(&found.rms.unwrap()), "in the photograph's pixels: {report}");

        let (pose, [x, y, z, _]) = (found.camera.as_ref().unwrap(), found.eye.homogeneous());
        assert!((Rotation3::new(pose.rvec.into()).matrix() - rotation(found)).norm() < 1e-9);
        assert!((rotation(found) * Point::new(x, y, z) + Point::from(pose.tvec)).norm() < 1e-9);
        let turn = (camera.rotation * Rotation3::new(pose.rvec.into()).inverse()).scaled_axis();
        let miss = nalgebra::Vector6::from_iterator(
            (camera.eye - Point::new(x, y, z)).iter().chain(&turn).copied(),
        );
        let rows = found.pose_covariance.as_ref().unwrap();
        let covariance = nalgebra::Matrix6::from_fn(|i, j| rows[i][j]);
        assert_eq!(
            Matrix3::from(found.eye_covariance.unwrap()),
            covariance.fixed_view::<3, 3>(0, 0)
        );
        held += usize::from(miss.dot(&(covariance.try_inverse().unwrap() * miss)) < ELLIPSOID);
    }
    assert!(held >= 25, "{held} of 30");
}

#[test]
fn a_lens_is_undone_when_the_orientation_is_known_too() {
    let mut dice = Dice::new(42);
    let (shape, camera) = (
        wire(&mut dice),
        Planted { lens: [-0.25, 0.08, 0.0, 0.0, 0.0], ..Planted::random(&mut dice, 2.5) },
    );
    let known = Camera::new(K).with_rotation(camera.rotation);
    let image = camera.trace(&mut dice, &sample(200, &shape), 0.01);
    let problem = posed(
        listed(&sample(300, &shape)),
        image,
        known.with_distortion(&camera.lens).unwrap(),
        Match::Both,
    );
    camera.assert_first(&find(&problem).unwrap(), 1e-4);
}

#[test]
fn the_focal_length_is_found_nearby_and_doubted_from_afar() {
    let mut dice = Dice::new(43);
    for (distance, noise, is_sure) in [(2.5, 0.2, true), (25.0, 0.3, false)] {
        let (shape, camera) = (wire(&mut dice), Planted::random(&mut dice, distance));
        let image = camera.trace(&mut dice, &sample(250, &shape), noise);
        let report = find(&posed(
            listed(&sample(200, &shape)),
            image,
            Camera::of_size(1280.0, 960.0),
            Match::Both,
        ))
        .unwrap();
        let found = &report.projections[0];
        let (focal, variance) = (
            found.camera.as_ref().unwrap().intrinsics[0][0],
            found.pose_covariance.as_ref().unwrap()[6][6],
        );
        assert_eq!(report.warnings.concat().contains("trades off"), !is_sure, "{report}");
        assert!(!is_sure || (focal - FOCAL).abs() < (4.0 * variance.sqrt()).min(30.0), "{report}");
    }
}

#[test]
fn orthographic_views_give_back_their_rotation_scale_and_offset() {
    let mut dice = Dice::new(44);
    for trial in 0..12 {
        let (shape, turn) = (wire(&mut dice), Rotation3::new(dice.vector() * 2.0));
        let (scale, offset) = (dice.between(0.01, 500.0), dice.vector().xy() * 3.0);
        let (shown, matching) =
            if trial % 3 == 0 { (0.7, Match::ImageInProjection) } else { (1.0, Match::Both) };
        let flat = |point: &Point| {
            (((turn * point).xy() + offset + dice.vector().xy() * 2e-4) * scale).into()
        };
        let image: Vec<[f64; 2]> = sample(200, |u| shape(shown * u)).iter().map(flat).collect();
        let image = Curve::from_points(&image, None, None).unwrap();
        let report =
            find(&posed(listed(&sample(200, &shape)), image, Camera::orthographic(), matching))
                .unwrap();
        let (found, pose) =
            (&report.projections[0], report.projections[0].camera.as_ref().unwrap());
        assert!((rotation(found) - turn.matrix()).norm() < 0.01, "trial {trial}: {report}");
        assert!(
            (pose.intrinsics[0][0] / scale - 1.0).abs() < 0.005
                && (Point::from(pose.tvec).xy() - offset).norm() < 0.02
        );
        assert!(
            matches!(found.eye, Eye::Direction(along) if (turn * Point::from(along)).z.abs() > 0.9999)
        );
    }
}

#[test]
fn a_pose_follows_a_rigid_motion_and_a_change_of_units() {
    let mut dice = Dice::new(45);
    for units in [1e-3, 1.0, 1e4] {
        let (shape, camera) = (wire(&mut dice), Planted::random(&mut dice, 4.0));
        let (points, image) =
            (sample(200, &shape), camera.trace(&mut dice, &sample(150, &shape), 0.3));
        let (turn, shift) = (Rotation3::new(dice.vector()), dice.vector() * 1e3);
        let moved = |point: &Point| (turn * point + shift) * units;
        let [plain, other] = [points.clone(), points.iter().map(moved).collect()].map(|points| {
            find(&posed(listed(&points), image.clone(), Camera::new(K), Match::Both))
                .unwrap()
                .projections
                .remove(0)
        });
        let eye = |found: &Projection| Point::from_row_slice(&found.eye.homogeneous()[..3]);
        // Each stops within a fraction of its own standard error.
        let error = Matrix3::from(plain.eye_covariance.unwrap()).trace().sqrt();
        assert!((moved(&eye(&plain)) - eye(&other)).norm() < error * units);
        assert!((rotation(&plain) - rotation(&other) * turn).norm() < error);
    }
}

#[test]
fn formulas_give_an_exact_pose_that_proofs_and_the_papers_method_decline() {
    // The twisted cubic on [−1, 1], from (0, 0, −4) with no rotation and a focal length of 2.
    let space = Curve::rational(
        [&[0.0, 1.0], &[0.0, 0.0, 1.0], &[0.0, 0.0, 0.0, 1.0]],
        &[1.0],
        Some([-0.7, 1.0]),
    );
    let image =
        Curve::rational([&[0.0, 2.0], &[0.0, 0.0, 2.0]], &[4.0, 0.0, 0.0, 1.0], Some([-0.7, 1.0]));
    let camera = Camera::new([[2.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 1.0]]);
    let mut problem = posed(space.unwrap(), image.unwrap(), camera, Match::Both);
    (problem.verify, problem.bound) = (true, true);
    let report = find(&problem).unwrap();
    Planted { rotation: Rotation3::identity(), eye: Point::z() * -4.0, lens: [0.0; 5] }
        .assert_first(&report, 1e-8);
    let verdict = report.projections[0].exact.as_ref().unwrap();
    assert!(
        verdict.status == Status::Undecided && verdict.reason.as_ref().unwrap().contains("plane")
    );
    assert!(report.projections[0].distance_bounds.unwrap()[1] < 1e-8);
    problem.method = Method::Paper;
    assert!(find(&problem).unwrap_err().to_string().contains("needs the image's plane"));
}

#[test]
fn a_circle_has_a_continuum_of_poses_and_pixels_need_a_camera() {
    let mut dice = Dice::new(46);
    let (ring, camera) = (
        sample(200, |u| Point::new((TAU * u).cos(), (TAU * u).sin(), 1.0)),
        Planted::random(&mut dice, 5.0),
    );
    let image = camera.trace(&mut dice, &ring, 0.3);
    let report = find(&posed(listed(&ring), image, Camera::new(K), Match::Both)).unwrap();
    assert!(report.warnings.concat().contains("continuum"), "{report}{:?}", report.warnings);

    let points = sample(200, wire(&mut dice));
    let report =
        find(&Problem::new(listed(&points), camera.trace(&mut dice, &points, 0.3))).unwrap();
    assert!(
        report.projections.is_empty() && report.warnings.concat().contains("camera"),
        "{report}"
    );
}

#[test]
fn loose_pixels_of_several_wires_are_matched_among_clutter() {
    let mut dice = Dice::new(47);
    let (wires, camera) = ([(); 4].map(|()| wire(&mut dice)), Planted::random(&mut dice, 4.0));
    let space = Curve::from_parts(&[0, 1, 2].map(|k| listed(&sample(200, &wires[k])))).unwrap();
    // The third wire is hidden, and the fourth is no part of the model.
    let image = camera.drawing([0, 1, 3].into_iter().flat_map(|k| sample(6000, &wires[k])));
    let report = find(&posed(space, image, Camera::new(K), Match::Overlap)).unwrap();
    camera.assert_first(&report, 0.02);
    let seen: Vec<f64> = report.projections[0].parts.iter().map(|part| part.seen).collect();
    assert!(seen[0] > 0.8 && seen[1] > 0.8 && seen[2] < 0.1, "{report}");
    assert_eq!(report.projections[0].support, Support::Strong);
}

/// A straight edge, or with `bulge` an arc of a parabola.
fn edge(from: Point, to: Point, bulge: Point) -> Curve {
    let middle = (from + to) / 2.0 + bulge;
    Curve::nurbs::<3>(2, &[], &[from.into(), middle.into(), to.into()], &[]).unwrap()
}

fn along(edge: &Curve) -> Vec<Point> {
    sample(1500, |u| edge.at(u).unwrap().into())
}

#[test]
fn a_wireframe_is_found_with_its_hidden_edges_removed() {
    let mut dice = Dice::new(48);
    for trial in 0..4 {
        // A convex prism of eleven unequal sides under a slanted top. Every third side is curved.
        let angles: Vec<f64> =
            (0..11).map(|k| TAU * (f64::from(k) + dice.between(-0.25, 0.25)) / 11.0).collect();
        let foot = |k: usize| Point::new(angles[k % 11].cos(), 0.75 * angles[k % 11].sin(), -0.4);
        let lift = |point: Point| Point::new(point.x, point.y, 0.4 + 0.2 * point.x);
        let outward = |k: usize| (foot(k + 1) - foot(k)).cross(&Point::z());
        let camera = Planted::random(&mut dice, 4.0);
        let faces = |normal: Point, point: Point| normal.dot(&(camera.eye - point)) > 0.0;
        let [bottom, top] =
            [faces(-Point::z(), foot(0)), faces(Point::new(-0.2, 0.0, 1.0), lift(foot(0)))];
        let (mut edges, mut visible) = (Vec::new(), Vec::new());
        for k in 0..11 {
            let bulge = outward(k) * if k % 3 == 0 { 0.08 } else { 0.0 };
            let (side, before) = (faces(outward(k), foot(k)), faces(outward(k + 10), foot(k)));
            edges.push(edge(foot(k), foot(k + 1), bulge));
            edges.push(edge(lift(foot(k)), lift(foot(k + 1)), bulge + Point::z() * 0.2 * bulge.x));
            edges.push(edge(foot(k), lift(foot(k)), Point::zeros()));
            visible.extend([side || bottom, side || top, side || before]);
        }
        let drawn = edges.iter().zip(&visible).filter(|(_, is_visible)| **is_visible);
        let image = camera.drawing(drawn.flat_map(|(edge, _)| along(edge)));
        let space = Curve::from_parts(&edges).unwrap();
        let report = find(&posed(space, image, Camera::new(K), Match::ImageInProjection)).unwrap();
        camera.assert_first(&report, 0.03);
        let parts = &report.projections[0].parts;
        let agree = parts
            .iter()
            .zip(&visible)
            .filter(|(part, is_visible)| (part.seen > 0.4) == **is_visible);
        assert!(parts.len() == 33 && agree.count() >= 27, "trial {trial}: {report}");
    }
}

#[test]
fn a_box_lists_its_four_twins() {
    let corner = |k: usize| {
        Point::new(0.8, 0.55, 0.35)
            .map_with_location(|axis, _, half| if k >> axis & 1 == 1 { half } else { -half })
    };
    let pairs = (0..8).flat_map(|k| [1, 2, 4].map(|bit| (k, k | bit))).filter(|(a, b)| a != b);
    let edges: Vec<Curve> =
        pairs.map(|(a, b)| edge(corner(a), corner(b), Point::zeros())).collect();
    let rotation = Rotation3::from_euler_angles(0.5, 0.6, 0.2);
    let camera = Planted { rotation, eye: rotation.inverse() * Point::z() * -4.0, lens: [0.0; 5] };
    let image = camera.drawing(edges.iter().flat_map(along));
    let report =
        find(&posed(Curve::from_parts(&edges).unwrap(), image, Camera::new(K), Match::Both))
            .unwrap();
    for turn in [Point::zeros(), Point::x(), Point::y(), Point::z()]
        .map(|axis| Rotation3::new(axis * TAU / 2.0))
    {
        let twin = Planted { rotation: rotation * turn, eye: turn * camera.eye, ..camera };
        assert!(report.projections.iter().any(|found| twin.errors(found)[0] < 0.03), "{report}");
    }
    assert!(report.warnings.concat().contains("twins"), "{:?}", report.warnings);
}
