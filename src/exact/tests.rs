//! The exact search on its own: with no eye from floating point, every exact eye is a missed one.

use super::*;
use serde_json::{Value, json};

const CUBIC: &str = "t, t^2, t^3+1";
const RAISED_CIRCLE: &str = "(1-t^2)/(1+t^2), 2*t/(1+t^2), 1";
const RAISED_PARABOLA: &str = "t, t^2, 1";

fn curve(formulas: &str) -> Value {
    ["x", "y", "z"].into_iter().zip(formulas.split(", ")).collect()
}

fn arc(formulas: &str, domain: [i32; 2]) -> Value {
    let mut arc = curve(formulas);
    arc["domain"] = json!(domain);
    arc
}

fn problem(space: Value, image: Value) -> Problem {
    with_keys(space, image, json!({}))
}

fn partial(space: Value, image: Value) -> Problem {
    with_keys(space, image, json!({"match": "image-in-projection"}))
}

fn with_keys(space: Value, image: Value, mut keys: Value) -> Problem {
    (keys["space"], keys["image"]) = (space, image);
    Problem::from_json(&keys.to_string()).unwrap()
}

/// The verdicts on all the exact eyes, in the order of their text.
#[track_caller]
fn verdicts(problem: &Problem) -> Vec<Verdict> {
    let proof = verify(problem, &[]);
    assert_eq!(proof.obstacle, None);
    let mut verdicts: Vec<_> = proof.missed.into_iter().map(|(_, verdict)| verdict).collect();
    verdicts.sort_by_key(|verdict| verdict.eye.clone());
    verdicts
}

#[track_caller]
fn eyes(problem: &Problem) -> String {
    let eyes: Vec<_> = verdicts(problem).into_iter().map(|v| v.eye.unwrap().join(" ")).collect();
    eyes.join(" | ")
}

fn status(problem: &Problem, eye: [f64; 4]) -> Status {
    verify_eye(problem, &eye.map(Number::from)).status
}

#[test]
fn example_1_has_a_cubic_psi_and_as_printed_no_eye() {
    let space = curve(
        "(2*t^5+11*t^4+14*t^3-3*t^2-12*t+4)/(t+2)^2, -2*t^2*(t^3+3*t^2+3*t-2)/(t+2), \
         (2*t^6+10*t^5+19*t^4+14*t^3-3*t^2-12*t+4)/(t+2)^2",
    );
    let image = |z: &str| curve(&format!("10*s+5, -2*(s+3)*(s-2), {z}"));
    let found = verdicts(&problem(space.clone(), image("2*s^2+2*s+13")));
    assert_eq!(found.len(), 1);
    assert_eq!(found[0].eye.clone().unwrap(), ["0", "0", "0", "1"]);
    assert!(found[0].psi.as_ref().unwrap().contains("t^3"));
    assert_eq!(eyes(&problem(space, image("2*s^2+s+2"))), "");
}

#[test]
fn circles_of_radii_root_two_and_one_have_conjugate_eyes() {
    let wider = curve("(-t^2+2*t+1)/(t^2+1), (t^2+2*t-1)/(t^2+1), 0");
    assert_eq!(eyes(&problem(wider, curve(RAISED_CIRCLE))), "0 0 2+sqrt(2) 1 | 0 0 2-sqrt(2) 1");
}

#[test]
fn equal_circles_have_a_point_and_a_direction() {
    let below = curve("(1-s^2)/(1+s^2), 2*s/(1+s^2)");
    assert_eq!(eyes(&problem(curve(RAISED_CIRCLE), below)), "0 0 1 0 | 0 0 1/2 1");
}

#[test]
fn a_cube_root_is_given_by_its_polynomial() {
    // y = x⁴ shrinks onto y = 2x⁴ by the factor k with 2k³ = 1, from the height k/(k − 1).
    let proof = verify(&problem(curve("t, t^4, 1"), curve("s, 2*s^4")), &[]);
    let [(Eye::Point(eye), verdict)] = &proof.missed[..] else { panic!("{:?}", proof.missed) };
    let k = 0.5f64.cbrt();
    approx::assert_relative_eq!(eye[..], [0.0, 0.0, k / (k - 1.0)][..], max_relative = 1e-14);
    assert_eq!(verdict.eye.clone().unwrap(), ["0", "0", "r", "1"]);
    // 2r³ = (r − 1)³
    assert!(
        verdict.algebraic.as_ref().unwrap().starts_with("r is the root of r^3+3*r^2-3*r+1 between")
    );
}

#[test]
fn psi_and_the_matrix_are_written_out() {
    let found = verdicts(&problem(curve("t, t^2, t^3"), curve("(s+1)/(2*s), (s+1)^2/(2*s)^2")));
    assert_eq!(found[0].psi.as_deref(), Some("1/(2*t-1)"));
    let rows = found[0].matrix.clone().unwrap().map(|row| row.join(" "));
    assert_eq!(rows, ["-1 0 0 0", "0 -1 0 0", "0 0 0 0", "0 0 0 -1"]);
}

#[test]
fn improper_parametrisations_keep_their_eye() {
    let thrice = |formulas: &str| curve(&formulas.replace('t', "(t^3+t)"));
    let (space, image) = ("t, t^2, t^5", "t, t^2");
    assert_eq!(eyes(&problem(thrice(space), curve(image))), "0 0 1 0");
    let found = verdicts(&problem(curve(space), thrice(image)));
    assert_eq!(found[0].psi.as_deref(), Some("t"));
    assert!(found[0].reason.as_ref().unwrap().contains("s^3+s"));
}

#[test]
fn irrational_turning_values_are_compared_exactly() {
    // This map turns back at the irrational values −2 ± 2√2, and takes none between them.
    let twice = |formulas: &str| curve(&formulas.replace('t', "((t^2+1)/(t+1))"));
    let (space, image) = ("t, t^2, t^5", "t, t^2");
    assert_eq!(eyes(&partial(twice(space), twice(image))), "0 0 1 0");
    assert_eq!(eyes(&partial(twice(space), curve(image))), "");
    assert_eq!(eyes(&partial(twice(space), arc(image, [1, 9]))), "0 0 1 0");
    assert_eq!(eyes(&partial(twice(space), arc(image, [0, 9]))), "");
    assert_eq!(eyes(&problem(curve(space), twice(image))), "0 0 1 0");
}

#[test]
fn a_fold_of_whole_curves_is_an_eye_unless_the_image_must_be_covered() {
    let (space, image) = (curve("t^2, t^4, t"), curve("s, s^2"));
    assert_eq!(eyes(&problem(space.clone(), image.clone())), "0 0 1 0");
    assert_eq!(eyes(&partial(space, image)), "");
}

#[test]
fn a_double_factor_of_n_does_not_make_every_fibre_unlucky() {
    // The tangents of (t, t², t³) meet x = 0 in this image. Its cusp asks for an eye on the x axis.
    // But from (a, 0, 0) the denominator a − t is not a cube, and along x the image is y³ = z².
    assert_eq!(eyes(&problem(curve("t, t^2, t^3"), curve("0, -s^2, -2*s^3"))), "");
}

#[test]
fn arcs_must_end_where_the_image_does() {
    let [short, long] = [[0, 1], [0, 2]];
    let shadow = |domain| arc("s, s^2", domain);
    assert_eq!(eyes(&problem(arc(CUBIC, long), shadow(long))), "0 0 1 0");
    assert_eq!(eyes(&problem(arc(CUBIC, long), shadow(short))), "");
    assert_eq!(eyes(&partial(arc(CUBIC, long), shadow(short))), "0 0 1 0");
    assert_eq!(eyes(&partial(arc(CUBIC, short), shadow(long))), "");
    assert_eq!(eyes(&problem(arc(CUBIC, short), curve("s, s^2"))), "");
}

#[test]
fn an_arc_that_folds_covers_up_to_its_turning_values() {
    // t³ − 3t has the range [−2, 2] on [−2, 2], and reaches it already on [−1, 1].
    let space = |domain| arc("t^3-3*t, (t^3-3*t)^2, t", domain);
    let along_z = |space, ends| status(&problem(space, arc("s, s^2", ends)), [0.0, 0.0, 1.0, 0.0]);
    assert_eq!(along_z(space([-2, 2]), [-2, 2]), Status::Verified);
    assert_eq!(along_z(space([-2, 0]), [-2, 2]), Status::Verified);
    assert_eq!(along_z(space([-2, 0]), [-2, 0]), Status::Refuted);
}

fn spline(degree: usize, knots: &[f64], points: Value, weights: &[f64]) -> Value {
    json!({"degree": degree, "knots": knots, "control_points": points, "weights": weights})
}

#[test]
fn a_nurbs_is_matched_span_by_span_on_other_knots() {
    let space = json!([[0, 0, 0], [2, 4, 2], [4, 0, 0], [8, 2, 3]]);
    let space = spline(2, &[0.0, 0.0, 0.0, 1.0, 2.0, 2.0, 2.0], space, &[1.0; 4]);
    // From (0, 0, 4), a point and its weight 4 − z go to 4 (x, y) / (4 − z). Then the knot 1/2 is
    // inserted, and the parameter is stretched.
    let image = |end: &str| {
        let points = json!([[0, 0], ["4/3", "8/3"], [4, "24/5"], [4, 0], [32, end]]);
        spline(2, &[0.0, 0.0, 0.0, 1.0, 2.0, 4.0, 4.0, 4.0], points, &[4.0, 3.0, 2.5, 4.0, 1.0])
    };
    let found = verdicts(&problem(space.clone(), image("8")));
    assert_eq!(found.len(), 1);
    assert_eq!(found[0].eye.clone().unwrap(), ["0", "0", "4", "1"]);
    assert_eq!(found[0].psi.as_deref(), Some("2*t"));
    assert_eq!(eyes(&problem(space, image("8.000000000000000000000001"))), "");
}

#[test]
fn a_nurbs_circle_is_a_whole_circle_and_each_eye_is_listed_once() {
    let knots = [0.0, 0.0, 0.0, 1.0, 1.0, 2.0, 2.0, 3.0, 3.0, 4.0, 4.0, 4.0];
    let square = [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1], [1, 0]];
    let weights = [1.0, 1.0, 2.0, 1.0, 1.0, 1.0, 2.0, 1.0, 1.0];
    let circle = spline(2, &knots, json!(square.map(|[x, y]| [x, y, 1])), &weights);
    let wider = curve("(-t^2+2*t+1)/(t^2+1), (t^2+2*t-1)/(t^2+1)");
    assert_eq!(eyes(&problem(circle, wider)), "0 0 2+sqrt(2) 1 | 0 0 2-sqrt(2) 1");
}

#[test]
fn a_polyline_is_verified_from_a_guess_and_never_refuted_by_one() {
    let knots = |count: usize| {
        [vec![0.0], (0..count).map(|k| k as f64).collect(), vec![count as f64 - 1.0]].concat()
    };
    // The third segment points at the eye (0, 0, 2).
    let space = json!([[1, 0, 1], [0, 1, 1], [2, 2, 0], [1, 1, 1], [3, 0, 0]]);
    let image = json!([[2, 0], [0, 2], [2, 2], [3, 0]]);
    let problem =
        problem(spline(1, &knots(5), space, &[1.0; 5]), spline(1, &knots(4), image, &[1.0; 4]));
    let proof = verify(&problem, &[Eye::Point([1e-13, 0.0, 2.0]), Eye::Point([0.1, 0.0, 2.0])]);
    let statuses: Vec<_> = proof.verdicts.iter().map(|(_, verdict)| verdict.status).collect();
    assert_eq!(statuses, [Status::Verified, Status::Undecided]);
    assert!(proof.obstacle.is_some());
}

#[test]
fn a_frame_places_the_image() {
    let frame = json!({"frame": {"origin": [1, 0, -1], "u": [0, 2, 0], "v": [1, 0, 0]}});
    let problem = with_keys(curve("t, t^2, t^5"), curve("s^2/2, s-1"), frame);
    assert_eq!(eyes(&problem), "0 0 1 0");
}

#[test]
fn a_camera_does_not_see_behind_itself() {
    let identity = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
    let seen = |space_ends, image_ends, matching: &str| {
        let keys =
            json!({"camera": {"intrinsics": identity, "rotation": identity}, "match": matching});
        eyes(&with_keys(arc("t^2, t^5, t", space_ends), arc("s, s^4", image_ends), keys))
    };
    assert_eq!(seen([1, 2], [1, 2], "both"), "0 0 0 1");
    assert_eq!(seen([-2, -1], [-2, -1], "both"), "");
    assert_eq!(seen([-2, 2], [1, 2], "image-in-projection"), "0 0 0 1");
    assert_eq!(seen([-2, 2], [-1, 2], "image-in-projection"), "");
}

#[test]
fn a_typed_eye_is_taken_exactly() {
    let problem = problem(curve(RAISED_PARABOLA), curve("2*s, 2*s^2"));
    assert_eq!(status(&problem, [0.0, 0.0, 2.0, 1.0]), Status::Verified);
    assert_eq!(status(&problem, [0.0, 1e-300, 2.0, 1.0]), Status::Refuted);
    assert_eq!(status(&problem, [1.0, 1.0, 0.0, 1.0]), Status::Refuted);
    assert_eq!(status(&problem, [0.0; 4]), Status::Refuted);
}

#[test]
fn only_the_nearest_eye_takes_the_verdict_of_an_exact_one() {
    let problem = problem(curve(RAISED_PARABOLA), curve("2*s, 2*s^2"));
    let proof = verify(&problem, &[1e-7, 1e-12, 1e-2].map(|x| Eye::Point([x, 0.0, 2.0])));
    let statuses: Vec<_> = proof.verdicts.iter().map(|(_, verdict)| verdict.status).collect();
    assert_eq!(statuses, [Status::Refuted, Status::Verified, Status::Refuted]);
    assert!(proof.obstacle.is_none() && proof.missed.is_empty());
    assert_eq!(proof.verdicts[1].0, Eye::Point([0.0, 0.0, 2.0]));
}

#[test]
fn an_image_that_is_not_flat_has_no_exact_eye() {
    let proof = verify(
        &problem(curve(CUBIC), curve("s, s^2, s^3/10^40")),
        &[Eye::Direction([0.0, 0.0, 1.0])],
    );
    assert!(proof.obstacle.is_none() && proof.verdicts[0].1.status == Status::Refuted);
}

#[test]
fn a_rounded_constant_leaves_everything_undecided() {
    let proof = verify(
        &problem(curve("t, t^2, sqrt(2)*t^3"), curve("s, s^2")),
        &[Eye::Direction([0.0, 0.0, 1.0])],
    );
    assert!(proof.obstacle.is_some() && proof.verdicts[0].1.status == Status::Undecided);
}

#[test]
fn a_search_that_runs_out_says_so() {
    let scene = ExactScene::new(&problem(curve(CUBIC), curve("s, s^2")), &Budget::new(BUDGET));
    let searched = search(&scene.unwrap().unwrap(), &mut Vec::new(), &Budget::new(1000));
    assert_eq!(searched, Err(Budget::SPENT));
}
