//! `find` lists the eyes that `verify` proves, on the curves that floating point finds hardest.

use crate::planted::{Dice, eye_error};
use eyepoint::{Curve, ErrorKind, Eye, Problem, Status, find};
use nalgebra::{DMatrix, Vector4};

/// x, y, z and w in ascending powers. They are integers, and small enough to be exact.
type Rows = [Vec<f64>; 4];

fn sum(a: &[f64], factor: f64, b: &[f64]) -> Vec<f64> {
    let term = |k| a.get(k).unwrap_or(&0.0) + factor * b.get(k).unwrap_or(&0.0);
    (0..a.len().max(b.len())).map(term).collect()
}

fn shifted(row: &[f64], power: usize) -> Vec<f64> {
    [&vec![0.0; power], row].concat()
}

/// cos kθ and sin kθ, times (1 + t²)ⁿ, for t = tan(θ/2).
fn harmonic(k: i32, n: i32) -> [Vec<f64>; 2] {
    let turned = (0..2 * k).fold([vec![1.0], vec![0.0]], |[re, im], _| {
        [sum(&re, -1.0, &shifted(&im, 1)), sum(&im, 1.0, &shifted(&re, 1))]
    });
    turned.map(|row| (k..n).fold(row, |row, _| sum(&row, 1.0, &shifted(&row, 2))))
}

fn sparse(dice: &mut Dice) -> Rows {
    let [x, y, z] = [(); 3].map(|()| shifted(&[1.0], dice.whole(1, 9) as usize));
    [x, y, z, sum(&[1.0], 1.0, &shifted(&[1.0], 2 * dice.whole(0, 2) as usize))]
}

fn symmetric(dice: &mut Dice) -> Rows {
    let n = dice.whole(2, 4);
    let [x, y, z] = [0, 1, dice.whole(0, 1) as usize].map(|axis| {
        let [a, b] = [(); 2].map(|()| harmonic(dice.whole(1, n), n));
        sum(&a[axis], dice.whole(0, 2).into(), &b[axis])
    });
    [x, y, z, harmonic(0, n)[0].clone()]
}

/// With a cusp at t = 0.
fn cusped(dice: &mut Dice) -> Rows {
    let degree = dice.whole(4, 7);
    let mut row = || (1..degree).map(|_| dice.whole(-3, 3).into()).collect::<Vec<f64>>();
    let [x, y, z] = [(); 3].map(|()| shifted(&row(), 2));
    [x, y, z, harmonic(0, dice.whole(0, 2))[0].clone()]
}

/// A curve with its shadow from an eye, which is most often one of its own points. `None` if they
/// happen to be degenerate.
fn planted(rows: &Rows, dice: &mut Dice) -> Option<(Problem, Vector4<f64>)> {
    let length = rows.iter().map(Vec::len).max()?;
    let space = DMatrix::from_fn(4, length, |axis, k| *rows[axis].get(k).unwrap_or(&0.0));
    let at =
        |t: f64| Vector4::from_fn(|axis, _| rows[axis].iter().rfold(0.0, |sum, c| sum * t + c));
    let eye = match dice.whole(0, 5) {
        0 => Vector4::from_fn(|_, _| dice.whole(-3, 3).into()),
        1 => Vector4::from_fn(|axis, _| space[(axis, length - 1)]),
        2 => at(0.0),
        _ => at(f64::from(dice.whole(-2, 2)) / 2.0),
    };
    let plane = Vector4::from_fn(|_, _| f64::from(dice.whole(-2, 2)));
    let mut image = space.clone();
    // The image runs in 1/t.
    for (k, mut column) in image.column_iter_mut().enumerate() {
        let point = Vector4::from_fn(|axis, _| space[(axis, length - 1 - k)]);
        column.copy_from(&(point * plane.dot(&eye) - eye * plane.dot(&point)));
    }
    let curve = |rows: &DMatrix<f64>| {
        let [x, y, z, w] = [0, 1, 2, 3].map(|k| rows.row(k).iter().copied().collect::<Vec<_>>());
        Curve::rational([&x, &y, &z], &w, None).unwrap()
    };
    let is_proper = space.rank(1e-9) == 4 && image.rank(1e-9) == 3 && plane.xyz().norm() > 0.0;
    is_proper.then(|| (Problem::new(curve(&space), curve(&image)), eye))
}

/// A far point does not pass for a direction.
fn is_at(found: &Eye, exact: &Vector4<f64>) -> bool {
    eye_error(found, exact) < 1e-8 && matches!(found, Eye::Direction(_)) == (exact.w == 0.0)
}

#[test]
fn find_lists_what_verify_proves() {
    let mut dice = Dice::new(13);
    for family in [sparse, symmetric, cusped] {
        let mut solved = 0;
        while solved < 60 {
            let rows = family(&mut dice);
            let Some((mut problem, eye)) = planted(&rows, &mut dice) else { continue };
            let found = find(&problem).unwrap().projections;
            problem.verify = true;
            let proved = find(&problem).unwrap().projections.into_iter().filter(|projection| {
                projection.exact.as_ref().is_some_and(|verdict| verdict.status == Status::Verified)
            });
            for exact in proved.map(|projection| projection.eye.homogeneous().into()).chain([eye]) {
                let is_listed = found.iter().any(|found| is_at(&found.eye, &exact));
                assert!(is_listed, "{rows:?} from {eye:?}: {exact:?} is not in {found:?}");
            }
            solved += 1;
        }
    }
}

#[track_caller]
fn assert_only_eye(space: &str, image: &str, eye: Vector4<f64>) {
    let [a, b] = [space, image].map(|formulas| Curve::from_formulas(formulas).unwrap());
    let found = find(&Problem::new(a, b)).unwrap().projections;
    assert!(found.len() == 1 && found[0].distance < 1e-9, "{space}: {found:?}");
    assert!(is_at(&found[0].eye, &eye), "{space}: {found:?}");
}

#[test]
fn a_steep_curve_is_seen_along_its_tail() {
    for degree in (4..=64).chain([93, 94, 100, 200]) {
        assert_only_eye(&format!("t, t^2, t^{degree}"), "s, s^2", Vector4::z());
    }
    assert_only_eye("t, t^2, (10t-7)^60", "s, s^2", Vector4::z());
    assert_only_eye("t + t^30, t^2 - 2t^30, 3t^30", "s, s^2", Vector4::new(1.0, -2.0, 3.0, 0.0));
}

#[test]
fn an_eye_at_a_cusp_is_found() {
    // From the cusp, (t², t³, t⁴) meets z = 1 at (1/t², 1/t).
    assert_only_eye("t^2, t^3, t^4", "s^2, s, 1", Vector4::w());
}

#[test]
fn coefficients_may_cancel_by_any_number_of_digits() {
    let steep = Curve::from_formulas("t, t^2, (10t-7)^25").unwrap();
    for t in [0.6, 0.65, 0.79, 0.8] {
        assert!((steep.at(t).unwrap()[2] - (10.0 * t - 7.0).powi(25)).abs() < 1e-9, "{t}");
    }
    let flat = "(t^60+t)/(t^60+1), (t^59+t^2)/(t^60+1)";
    assert_only_eye(&format!("{flat}, 2+t/(1+t^2)"), &flat.replace('t', "(s+1)"), Vector4::z());
}

#[test]
fn a_curve_that_passes_between_two_doubles_is_refused() {
    let circle = "(1-t^2)/(1+t^2), 2t/(1+t^2)".replace('t', "(1e20*t-3e19)");
    let error = Curve::from_formulas(&circle).unwrap_err();
    assert!(error.kind() == ErrorKind::GaveUp && error.to_string().contains("cancel"), "{error}");
}

#[test]
fn a_direction_is_not_left_as_a_far_point() {
    let space = "4(1-t^2)^3/(1+t^2)^3, 32t^3/(1+t^2)^3, (1-t^2)/(1+t^2)";
    let x = [224.0, 2016.0, 7536.0, 14880.0, 16296.0, 9360.0, 2200.0];
    let y = [-72.0, -648.0, -2484.0, -5184.0, -6210.0, -4050.0, -1125.0];
    let z = [-112.0, -1032.0, -3948.0, -8040.0, -9228.0, -5694.0, -1487.0];
    let w = [24.0, 216.0, 828.0, 1728.0, 2070.0, 1350.0, 375.0];
    let image = Curve::rational([&x, &y, &z], &w, None).unwrap();
    let found =
        find(&Problem::new(Curve::from_formulas(space).unwrap(), image)).unwrap().projections;
    assert!(found.iter().any(|found| is_at(&found.eye, &Vector4::new(4.0, -3.0, -2.0, 0.0))));
}
