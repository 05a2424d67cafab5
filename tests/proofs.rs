//! `verify` and `bound` on problems whose exact answer was planted.

use dashu_int::IBig;
use dashu_ratio::RBig;
use eyepoint::{Curve, Eye, Match, Problem, Report, Status, Verdict, distance_with_bounds, find};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

/// x, y, z and w in ascending powers.
type Rows = [Vec<RBig>; 4];

const EXAMPLE_4_SPACE: [&str; 3] = [
    "(-2*t^4-t^3-2*t^2-2*t)/(t^4+1)",
    "(-t^4-t^3-3*t^2-2*t+1)/(t^4+1)",
    "(t^3+2*t^2-2*t-1)/(t^4+1)",
];
const EXAMPLE_4_IMAGE: [&str; 3] = [
    "(-s^2*(3*s^2+2*s+3))/(6*s^4+s^3+3*s^2+6*s+3)",
    "(-(2*s^3+6*s^2-3))/(6*s^4+s^3+3*s^2+6*s+3)",
    "(3*s^4+4*s^3+9*s^2-3)/(6*s^4+s^3+3*s^2+6*s+3)",
];

fn formulas(coordinates: &[impl AsRef<str>]) -> Value {
    ["x", "y", "z"].into_iter().zip(coordinates.iter().map(AsRef::as_ref)).collect()
}

fn coefficients(rows: &Rows) -> Value {
    let [x, y, z, w] =
        rows.each_ref().map(|row| row.iter().map(RBig::to_string).collect::<Value>());
    json!({"coefficients": {"x": x, "y": y, "z": z, "w": w}})
}

fn solved(space: Value, image: Value, options: impl FnOnce(&mut Problem)) -> Report {
    let mut problem =
        Problem::from_json(&json!({"space": space, "image": image}).to_string()).unwrap();
    options(&mut problem);
    find(&problem).unwrap()
}

fn verified(space: Value, image: Value) -> Report {
    solved(space, image, |problem| problem.verify = true)
}

fn verdicts(report: &Report) -> Vec<&Verdict> {
    report.projections.iter().map(|projection| projection.exact.as_ref().unwrap()).collect()
}

fn statuses(report: &Report) -> Vec<Status> {
    verdicts(report).iter().map(|verdict| verdict.status).collect()
}

/// (a·π) X − (π·X) a, with the parameter inverted.
fn shadow(space: &Rows, eye: &[RBig; 4], plane: &[i64; 4]) -> Rows {
    let height =
        |point: [&RBig; 4]| (0..4).fold(RBig::ZERO, |sum, k| sum + point[k] * IBig::from(plane[k]));
    std::array::from_fn(|axis| {
        let term = |power: usize| {
            let point = space.each_ref().map(|row| &row[power]);
            height(eye.each_ref()) * point[axis] - height(point) * &eye[axis]
        };
        (0..space[0].len()).rev().map(term).collect()
    })
}

fn space_curve() -> impl Strategy<Value = Rows> {
    let rows = |degree| {
        prop::array::uniform4(prop::collection::vec((-99i64..100).prop_map(RBig::from), degree + 1))
    };
    (4usize..8).prop_flat_map(rows)
}

/// Above every [`plane`], with denominators that no double pins down.
fn eye_point() -> impl Strategy<Value = [RBig; 4]> {
    let fraction =
        (any::<i64>(), 1u64 << 62..).prop_map(|(p, q)| RBig::from_parts(p.into(), q.into()));
    prop::array::uniform3(fraction).prop_map(|[x, y, z]| [x, y, z + IBig::from(5), RBig::ONE])
}

fn plane() -> impl Strategy<Value = [i64; 4]> {
    prop::array::uniform3(-2i64..3).prop_map(|[a, b, d]| [a, b, 5, d])
}

fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_planted_rational_eye_is_recovered_digit_for_digit(
        space in space_curve(), eye in eye_point(), plane in plane(),
    ) {
        let report = verified(coefficients(&space), coefficients(&shadow(&space, &eye, &plane)));
        prop_assert_eq!(statuses(&report), [Status::Verified]);
        prop_assert_eq!(&verdicts(&report)[0].eye, &Some(eye.map(|c| c.to_string())));
        prop_assert_eq!(verdicts(&report)[0].psi.as_deref(), Some("1/t"));
        prop_assert_eq!(report.complete, Some(true));
    }

    #[test]
    fn a_near_miss_is_accepted_and_refuted(
        mut space in space_curve(), eye in eye_point(), plane in plane(),
        axis in 0usize..4, digits in 12usize..200,
    ) {
        let image = coefficients(&shadow(&space, &eye, &plane));
        space[axis][2] += RBig::ONE / IBig::from(10).pow(digits);
        let report = verified(coefficients(&space), image);
        prop_assert_eq!(statuses(&report), [Status::Refuted]);
        prop_assert_eq!(report.complete, Some(true));
    }

    /// From the heights (d ± √d) / (d − 1), y = x³ at height 1 is enlarged onto y = x³/d.
    #[test]
    fn planted_square_roots_come_in_conjugate_pairs(
        d in prop::sample::select(vec![2, 3, 5, 6, 7, 10, 13]), shear in -3..4, shift in -3..4,
    ) {
        let space = [format!("t+({shear})"), format!("t^3+({shift})"), "1".into()];
        let image = ["(s+1)/(s-2)".into(), format!("((s+1)/(s-2))^3/{d}+({shift})")];
        let report = verified(formulas(&space), formulas(&image));
        prop_assert_eq!(statuses(&report), [Status::Verified; 2]);
        prop_assert_eq!(report.complete, Some(true));

        let [rational, multiple] = [d, 1].map(|p| RBig::from(p) / IBig::from(d - 1));
        let root = if d == 2 { "sqrt(2)".into() } else { format!("{multiple}*sqrt({d})") };
        for (projection, verdict) in report.projections.iter().zip(verdicts(&report)) {
            let Eye::Point([x, _, z]) = projection.eye else { panic!("{projection:?}") };
            let sign = if z > 1.0 { '+' } else { '-' };
            prop_assert_eq!(&verdict.eye.as_ref().unwrap()[2], &format!("{rational}{sign}{root}"));
            prop_assert!((x - f64::from(shear) * z).abs() < 1e-8);
        }
    }
}

#[test]
fn example_4_is_verified_and_a_change_of_1e_minus_30_refutes_it() {
    let report = verified(formulas(&EXAMPLE_4_SPACE), formulas(&EXAMPLE_4_IMAGE));
    assert_eq!(verdicts(&report)[0].eye.clone().unwrap(), ["1"; 4]);

    let changed = EXAMPLE_4_SPACE.map(|formula| formula.replace("-3*t^2", "-(3+1e-30)*t^2"));
    let report = verified(formulas(&changed), formulas(&EXAMPLE_4_IMAGE));
    assert_eq!((statuses(&report), report.complete), (vec![Status::Refuted], Some(true)));
}

#[test]
fn measured_points_are_undecided() {
    let along = (0..200).map(|step| f64::from(step) / 100.0 - 1.0);
    let points: Vec<_> = along.map(|s| [s, s * s]).collect();
    let mut space = formulas(&["t", "t^2", "t^3+2"]);
    space["domain"] = json!([-1, 0.99]);
    let report = verified(space, json!({"points": points}));
    assert_eq!((statuses(&report)[0], report.complete), (Status::Undecided, Some(false)));
}

#[test]
fn an_exact_eye_is_listed_even_at_tolerance_zero() {
    let report = solved(formulas(&EXAMPLE_4_SPACE), formulas(&EXAMPLE_4_IMAGE), |problem| {
        (problem.verify, problem.tolerance) = (true, Some(0.0));
    });
    assert_eq!((statuses(&report), report.complete), (vec![Status::Verified], Some(true)));
}

#[test]
fn bounds_enclose_a_known_offset_and_say_when_they_hold_the_tolerance() {
    // The image is an exact shadow on z = 0, raised and lowered by 1/1000 at two points each.
    let circle = |z: &str| formulas(&["(1-t^2)/(1+t^2)", "2*t/(1+t^2)", z]);
    let warped = circle("4*t*(1-t^2)/(1+t^2)^2/1000");
    let bounded = |tolerance| {
        solved(circle("1"), warped.clone(), |problem| {
            (problem.bound, problem.tolerance) = (true, Some(tolerance))
        })
    };
    let is_unsettled =
        |report: &Report| report.warnings.iter().any(|w| w.contains("lies between the bounds"));

    let report = bounded(2e-3);
    let [lower, upper] = report.projections[0].distance_bounds.unwrap();
    // The plane is fitted, and a tilt of it can only add to the larger offset.
    assert!(1e-3 <= upper && lower <= 1.02e-3 && upper <= 1.01 * lower, "{lower} {upper}");
    assert!(!is_unsettled(&report) && is_unsettled(&bounded((lower + upper) / 2.0)));
}

fn bounds_between(a: &Curve, b: &Curve) -> [f64; 2] {
    distance_with_bounds(a, b, None).unwrap().distance_bounds.unwrap()
}

#[test]
fn bounds_hold_however_many_digits_cancel() {
    for (degree, parameter) in [(30, "(t+1)"), (60, "(t+1)"), (70, "((1+t)/(1-t))"), (8, "(t+1e5)")]
    {
        let text = format!("(t^{degree}+t)/(t^{degree}+1), t^2/(t^{degree}+1)");
        let [a, b] =
            [&text, &text.replace('t', parameter)].map(|text| Curve::from_formulas(text).unwrap());
        let [lower, upper] = bounds_between(&a, &b);
        assert!(lower == 0.0 && upper < 1e-7, "{degree} in {parameter}: {lower} {upper}");
    }
}

#[test]
fn bounds_hold_for_knots_that_doubles_cannot_space() {
    let spline = |start: &str| {
        let knots = [0, 0, 0, 1, 3, 7, 7, 7].map(|tenths| format!("{start}.{tenths}"));
        let points = [[0, 0], [1, 3], [2, -2], [4, 3], [5, 0]];
        let curve = json!({"degree": 2, "knots": knots, "control_points": points});
        Problem::from_json(&json!({"space": "t, t^2, t^3", "image": curve}).to_string())
            .unwrap()
            .image
    };
    for (start, most) in [("1700000000", 1e-3), ("10000000000000", 10.0)] {
        let [lower, upper] = bounds_between(&spline("0"), &spline(start));
        assert!(lower == 0.0 && upper < most, "{start}: {lower} {upper}");
    }
}

#[test]
fn bounds_do_not_overlook_a_factor_that_is_nearly_common() {
    // At t = 1/3 the spike is 1 high.
    let [line, spike] = ["0", "1e-24/((3t-1)^2+1e-24)"].map(|y| {
        let curve = json!({"x": "t", "y": y, "domain": [0, 1]});
        Problem::from_json(&json!({"space": "t, t^2, t^3", "image": curve}).to_string())
            .unwrap()
            .image
    });
    let [lower, upper] = bounds_between(&line, &spike);
    assert!(lower <= 1.0 && 1.0 <= upper, "{lower} {upper}");
}

#[test]
fn an_exact_eye_on_the_curve_is_bounded_by_its_proof() {
    let [space, image] = [["t^2", "t^3", "t^4"], ["s^2", "s", "1"]].map(|curve| formulas(&curve));
    let report = solved(space, image, |problem| problem.bound = true);
    let [lower, upper] = report.projections[0].distance_bounds.unwrap();
    assert!(lower == 0.0 && upper < 1e-12, "{lower} {upper}");
}

fn arc(coordinates: &[&str], domain: [i32; 2]) -> Value {
    let mut arc = formulas(coordinates);
    arc["domain"] = json!(domain);
    arc
}

fn matched(space: Value, image: Value, matching: Match) -> Report {
    solved(space, image, |problem| (problem.verify, problem.matching) = (true, matching))
}

fn exact_eyes(report: &Report) -> Vec<String> {
    let mut eyes: Vec<_> =
        verdicts(report).iter().filter_map(|v| Some(v.eye.as_ref()?.join(" "))).collect();
    eyes.sort();
    eyes
}

#[test]
fn a_projection_inside_the_image_is_judged_in_that_direction() {
    let inside = |space, image| {
        let [space, image] = [arc(&["t", "t^2", "t^3+t^5+9"], space), arc(&["s", "s^2"], image)];
        let report = matched(space, image, Match::ProjectionInImage);
        (exact_eyes(&report), report.complete)
    };
    assert_eq!(inside([0, 1], [-1, 2]), (vec!["0 0 1 0".into()], Some(true)));
    assert_eq!(inside([-1, 2], [0, 1]), (vec![], Some(true)));
}

#[test]
fn a_projection_is_sought_on_every_span_of_the_image() {
    // A straight span, a curved one that matches nothing, and the arc twice: 10 and 13 to the right.
    let space =
        json!({"degree": 3, "control_points": [[0, 0, 1], [1, 2, 2], [2, -1, 1], [3, 0, 1]]});
    let corners = [[0, 0], [1, 0], [2, 0], [3, 0], [5, 7], [4, 1], [10, 0], [11, 2], [12, -1]];
    let points = [&corners[..], &[[13, 0], [14, 2], [15, -1], [16, 0]]].concat();
    let knots = [0, 0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 4, 4];
    // From the direction (a, 0, 1) a point moves by −a z, so the flat arc at z = 1 is copied exactly.
    let flat =
        json!({"degree": 3, "control_points": [[0, 0, 1], [1, 2, 1], [2, -1, 1], [3, 0, 1]]});
    let image = |skipped: usize| {
        let knots = [&[skipped; 4].map(|k| k as i32)[..], &knots[4 + 3 * skipped..]].concat();
        json!({"degree": 3, "knots": knots, "control_points": points[3 * skipped..]})
    };
    let report = matched(flat.clone(), image(1), Match::ProjectionInImage);
    assert_eq!(exact_eyes(&report), ["10 0 -1 0", "13 0 -1 0"]);
    assert_eq!(report.complete, Some(true));
    // Only a twisted arc is sure not to fall on the straight span.
    assert_eq!(matched(flat, image(0), Match::ProjectionInImage).complete, Some(false));
    assert_eq!(matched(space, image(0), Match::ProjectionInImage).complete, Some(true));
}

#[test]
fn an_overlap_is_undecided() {
    let [space, image] = [arc(&["t", "t^3", "t^2+2"], [-1, 1]), arc(&["s", "s^3"], [-1, 1])];
    let report = matched(space, image, Match::Overlap);
    assert_eq!((statuses(&report)[0], report.complete), (Status::Undecided, Some(false)));
    assert!(verdicts(&report)[0].reason.as_ref().unwrap().contains("overlap"));
}
