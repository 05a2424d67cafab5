//! Curves, cameras, fits, pictures and batches through the public items.

use approx::assert_abs_diff_eq;
use eyepoint::nalgebra::{Matrix3, Point3, Rotation3, Vector3};
use eyepoint::ndarray::{Array2, Array3, Axis, ShapeBuilder, Slice, array};
use eyepoint::*;

fn helix(count: usize) -> Array2<f64> {
    Array2::from_shape_fn((count, 3), |(row, axis)| {
        let t = 9.0 * row as f64 / count as f64;
        [t.cos(), t.sin(), t / 4.0][axis]
    })
}

#[test]
fn derivatives_of_a_circle_follow_the_quotient_rule_on_the_whole_line() -> Result<()> {
    let circle = Curve::from_formulas("(1-t^2)/(1+t^2), 2t/(1+t^2)")?;
    assert_eq!(circle.domain(), Some([f64::NEG_INFINITY, f64::INFINITY]));
    for t in [-1e6, -7.0, -1.0, -0.3, 0.0, 0.5, 1.0, 40.0_f64] {
        let w = 1.0 + t * t;
        let expected = [
            [(1.0 - t * t) / w, 2.0 * t / w],
            [-4.0 * t / w.powi(2), 2.0 * (1.0 - t * t) / w.powi(2)],
            [(12.0 * t * t - 4.0) / w.powi(3), (4.0 * t.powi(3) - 12.0 * t) / w.powi(3)],
        ];
        for (order, expected) in expected.iter().enumerate() {
            let found = circle.evaluate(&[t], order)?;
            assert_abs_diff_eq!(found.as_slice().unwrap(), &expected[..], epsilon = 1e-12);
        }
    }
    Ok(())
}

#[test]
fn a_spline_is_differentiated_by_its_own_knots_and_only_within_them() -> Result<()> {
    let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 3.0]];
    let polygon = Curve::nurbs(1, &[2.0, 2.0, 4.0, 4.5, 4.5], &corners, &[])?;
    assert_eq!(polygon.domain(), Some([2.0, 4.5]));
    let error = polygon.evaluate(&[2.0, 4.0, 4.5], 1)? - array![[0.5, 0.0], [0.0, 6.0], [0.0, 6.0]];
    assert!(error.iter().all(|error| error.abs() < 1e-12), "{error}");
    for (t, order) in [(1.9, 0), (f64::NAN, 0), (3.0, 9)] {
        assert!(polygon.evaluate(&[t], order).is_err());
    }
    let set = Curve::from_parts(&[polygon.clone(), polygon])?;
    assert!(set.evaluate(&[3.0], 0).is_err() && set.parts()[1].evaluate(&[3.0], 0).is_ok());

    let arc = Curve::rational([&[0.0, 1.0], &[0.0, 0.0, 0.0, 1.0]], &[1.0], Some([-0.3, 0.7]))?;
    assert_eq!(arc.domain(), Some([-0.3, 0.7]));
    assert_abs_diff_eq!(arc.evaluate(&[0.7], 3)?[[0, 1]], 6.0, epsilon = 1e-11);
    Ok(())
}

#[test]
fn samples_of_a_circle_are_a_regular_polygon() -> Result<()> {
    let points = Curve::from_formulas("(1-t^2)/(1+t^2), 2t/(1+t^2)")?.sample(6)?;
    assert_eq!(points.dim(), (6, 2));
    for k in 0..6 {
        let side = &points.row(k) - &points.row((k + 1) % 6);
        assert_abs_diff_eq!(side.dot(&side), 1.0, epsilon = 1e-4);
    }
    Ok(())
}

#[test]
fn arrays_of_any_layout_give_their_points_and_bad_ones_an_error() -> Result<()> {
    let (points, usual) = (helix(100), ReadOptions::default());
    let mut fortran = Array2::zeros((100, 3).f());
    fortran.assign(&points);
    for view in [fortran.view(), points.t()] {
        assert_eq!(Curve::from_array(view, Role::Space, &usual)?.points(), Some(points.view()));
    }
    let flat = points.slice_each_axis(|it| [Slice::new(0, None, -2), Slice::from(1..)][it.axis.0]);
    assert_eq!(Curve::from_array(flat, Role::Image, &usual)?.points(), Some(flat));
    assert!(Curve::from_array(flat, Role::Space, &usual).is_err());
    for (shape, value) in [
        ((0, 3), 0.0),
        ((9, 0), 0.0),
        ((9, 1), 1.0),
        ((1, 3), 1.0),
        ((9, 2), f64::NAN),
        ((9, 2), f64::INFINITY),
    ] {
        assert!(
            Curve::from_array(Array2::from_elem(shape, value).view(), Role::Any, &usual).is_err()
        );
    }
    Ok(())
}

#[test]
fn a_fit_counts_its_outliers_by_row_across_missed_frames() -> Result<()> {
    let mut points = helix(200);
    points.slice_axis_mut(Axis(0), Slice::from(10..13)).fill(f64::NAN);
    points[[120, 2]] += 1.0;
    let points = Curve::from_array(points.view(), Role::Space, &ReadOptions::default())?;
    let (fitted, report) = fit(&points, &FitOptions::default())?;
    assert_eq!((report.points, &report.outliers[..]), (197, &[120][..]));
    assert_eq!(report.warning_codes, [WarningCode::Reading]);
    for point in fitted.to_curve()?.sample(50)?.rows() {
        assert_abs_diff_eq!(point[0].hypot(point[1]), 1.0, epsilon = 1e-4);
    }
    assert_eq!(FitReport::from_json(&report.to_json())?, report);
    let options = PlotOptions::default();
    assert!(report.plot(&points, &fitted, &options)?.to_svg()?.contains("197 points"));
    assert!(report.plot(&Curve::read("fixtures/wire.csv")?, &fitted, &options).is_err());
    Ok(())
}

#[test]
fn a_ring_is_traced_in_an_array_of_any_depth_and_colour() -> Result<()> {
    let ink = |y: usize, x: usize| {
        (2.0 - ((x as f64 - 60.0).hypot(y as f64 - 45.0) - 30.0).abs()).clamp(0.0, 1.0)
    };
    let (options, shape) = (TraceOptions::default(), (90, 130));
    let bytes = Array2::from_shape_fn(shape, |(y, x)| (250.0 - 200.0 * ink(y, x)) as u8);
    let reals = Array2::from_shape_fn((130, 90), |(x, y)| ink(y, x) * 1e-3);
    let red = Array3::from_shape_fn(
        (90, 130, 4),
        |(y, x, c)| if c % 3 == 0 { 1.0 } else { 1.0 - ink(y, x) },
    );
    for (curves, report) in [
        trace_array(bytes.view(), &options)?,
        trace_array(reals.t(), &options)?,
        trace_array(red.view(), &options)?,
    ] {
        assert_eq!((report.size, report.curves, report.closed), ([130, 90], 1, 1));
        for point in curves.point_lists()[0].rows() {
            assert_abs_diff_eq!((point[0] - 60.0).hypot(point[1] - 45.0), 30.0, epsilon = 0.3);
        }
        assert_eq!(TraceReport::from_json(&report.to_json())?, report);
        assert!(
            report.plot(&curves, &PlotOptions::default())?.to_svg()?.contains("1 traced curve")
        );
    }
    for shape in [(0, 5, 1), (9, 9, 5), (9, 9, 0), (1, 1, 1), (40, 40, 2)] {
        assert!(trace_array(Array3::from_elem(shape, f64::NAN).view(), &options).is_err());
    }
    Ok(())
}

#[test]
fn a_photograph_gives_back_its_camera_as_nalgebra_types() -> Result<()> {
    let k = Matrix3::new(800.0, 0.0, 320.0, 0.0, 790.0, 240.0, 0.0, 0.0, 1.0);
    let (eye, space) = (Point3::new(21.0, -28.0, 23.0), Curve::read("fixtures/wire.json")?);
    let rotation = Rotation3::face_towards(&-eye.coords, &Vector3::z()).inverse();
    let mut options = ProjectOptions::default();
    options.camera = Some(Camera::new(k).with_rotation(rotation));
    options.eye = Some([eye.x, eye.y, eye.z, 1.0].map(Into::into));
    let mut problem = Problem::new(space.clone(), project_with(&space, &options)?.to_curve()?);
    problem.set_camera(Camera::new(k))?;
    let report = find(&problem)?;
    let pose = report.projections[0].camera.as_ref().unwrap();
    let point = Point3::new(1.0, 2.0, 3.0);
    let seen = rotation * (point - eye);
    assert!(((pose.isometry() * point).coords - seen).norm() < 1e-6);
    assert!((pose.matrix() * point.to_homogeneous() - k * seen).norm() < 1e-3);
    assert!((Camera::from(pose).eye().unwrap() - eye).norm() < 1e-6);

    let saved = report.projections[0].camera_file(&problem, CameraFormat::Xml).unwrap();
    assert!(
        (Camera::from_text(&saved, None)?.rotation().unwrap() - rotation.matrix()).norm() < 1e-8
    );
    Ok(())
}

#[test]
fn a_typed_eye_is_judged_exactly() -> Result<()> {
    let mut problem = Problem::from_json(r#"{"space": "t, t^2, t^3", "image": "s - s^3/3, s^2"}"#)?;
    problem.verify = true;
    let status = |x: ExactNumber| {
        let report = judge(&problem, [x, 0.0.into(), 1.0.into(), 0.0.into()])?;
        Ok::<_, Error>(report.projections[0].exact.as_ref().unwrap().status)
    };
    assert_eq!(status("1/3".parse()?)?, Status::Verified);
    assert_eq!(status((1.0 / 3.0).into())?, Status::Refuted);
    assert!(status(f64::NAN.into()).is_err() && judge(&problem, [0.0; 4]).is_err());
    Ok(())
}

#[test]
fn many_problems_are_answered_in_order_with_their_errors() -> Result<()> {
    let problem = |height: usize| {
        let space = if height == 7 { "t, t, t".into() } else { format!("t, t^2, {height}") };
        Ok(Problem::new(Curve::from_formulas(&space)?, Curve::from_formulas("2s, 2s^2")?))
    };
    let reports =
        find_many(&(1..=20).map(problem).collect::<Result<Vec<_>>>()?, &Monitor::default())?;
    assert_eq!(reports.len(), 20);
    for (height, report) in (1..).zip(reports) {
        match report {
            Ok(report) => assert_abs_diff_eq!(
                report.projections[0].eye.homogeneous()[2],
                2.0 * f64::from(height),
                epsilon = 1e-8
            ),
            Err(error) => assert_eq!((height, error.kind()), (7, ErrorKind::Geometry)),
        }
    }
    Ok(())
}

#[test]
fn curves_and_plots_are_saved_by_their_extension() -> Result<()> {
    let (folder, problem) =
        (crate::folder::Folder::new(), Problem::read("fixtures/example-4.json")?);
    problem.space.data().save(folder.path("a.toml"))?;
    assert_eq!(Curve::read(folder.path("a.toml"))?.to_json(), problem.space.to_json());
    let picture = find(&problem)?.plot(&problem, &PlotOptions::default())?;
    picture.save(folder.path("a.PNG"))?;
    assert!(std::fs::read(folder.path("a.PNG")).unwrap().starts_with(b"\x89PNG"));
    assert!(
        picture.save(folder.path("a.gif")).is_err()
            && problem.space.data().save(folder.path("a.npy")).is_err()
    );
    assert_eq!(folder.0.path().read_dir().unwrap().count(), 2);
    Ok(())
}
