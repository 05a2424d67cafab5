//! The paper's examples, and the cases that it leaves open.

use crate::planted::eye_error;
use approx::assert_abs_diff_eq;
use eyepoint::{Curve, ErrorKind, Eye, Match, Method, Problem, Report, RootSolver, find};
use nalgebra::Vector4;
use serde_json::Value;

fn inline(space: &str, image: &str) -> Problem {
    Problem::new(Curve::from_formulas(space).unwrap(), Curve::from_formulas(image).unwrap())
}

fn fixture(name: &str) -> Problem {
    Problem::read(format!("fixtures/{name}.json")).unwrap()
}

fn point(eye: Eye) -> [f64; 3] {
    let Eye::Point(point) = eye else { panic!("{eye:?} is not a point") };
    point
}

#[test]
fn every_case_gives_exactly_its_eyes_with_either_root_solver() {
    for line in include_str!("../../fixtures/cases.jsonl").lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let expected: Vec<[f64; 4]> = serde_json::from_value(case["eyes"].clone()).unwrap();
        let mut problem = Problem::from_json(&case["problem"].to_string()).unwrap();
        for solver in [RootSolver::Sturm, RootSolver::Companion] {
            problem.roots = solver;
            let found = find(&problem).unwrap().projections;
            assert_eq!(found.len(), expected.len(), "{} by {solver:?}", case["name"]);
            for eye in &expected {
                let within = case["within"].as_f64().unwrap_or(1e-10);
                let is_it = |found: &Eye| {
                    found.homogeneous()[3] == eye[3] && eye_error(found, &(*eye).into()) <= within
                };
                assert!(found.iter().any(|found| is_it(&found.eye)), "{}: {found:?}", case["name"]);
            }
        }
    }
}

#[test]
fn the_printed_algorithm_gives_the_printed_numbers() {
    let mut problem = fixture("example-4-paper");
    problem.method = Method::PaperAt(1.0, 1.5);
    let Report { fibres, projections, rejected, .. } = find(&problem).unwrap();
    let printed = [
        [-16.82354557, -1.536480878, -0.4983244587, 1.000123802],
        [-5.921589025, -1.022763869, -0.5901004394, 1.499976466],
    ];
    for (fibre, printed) in fibres.iter().zip(printed) {
        assert_abs_diff_eq!(fibre.roots[..], printed[..], epsilon = 1e-6);
    }
    // The errata: this eye fails the paper's own tolerance.
    assert!(projections.is_empty() && fibres.len() == 2);
    assert_abs_diff_eq!(
        point(rejected[0].eye)[..],
        [0.998393660, 0.998630969, 0.9998988141][..],
        epsilon = 1e-5
    );
}

#[test]
fn the_printed_algorithm_finds_exact_eyes_on_fibres_of_its_own() {
    for (name, eye) in [("example-2", [1.0, 1.0, -1.0, 1.0]), ("example-4", [1.0; 4])] {
        let mut problem = fixture(name);
        problem.method = Method::Paper;
        assert!(eye_error(&find(&problem).unwrap().projections[0].eye, &eye.into()) < 1e-9);
    }
}

#[test]
fn the_worst_gap_is_minimised_and_not_the_squares() {
    // The errata: least squares leaves 4.97e-4, and the best eye 4.1e-4 to two digits.
    assert!(find(&fixture("example-4-perturbed")).unwrap().projections[0].distance < 4.15e-4);
}

#[test]
fn degenerate_projections_give_their_degree_and_coverage() {
    let summary = |problem: &Problem| {
        let found = &find(problem).unwrap().projections[0];
        (found.degree, found.coverage)
    };
    assert_eq!(summary(&fixture("example-1")), (Some(3), 1.0));
    assert_eq!(summary(&fixture("example-2")), (Some(1), 1.0));
    assert_eq!(summary(&inline("t^3, t^6, t", "s, s^2, 0")), (Some(3), 1.0));
    // Expanded about a far parameter, these cancel by nine digits and by twelve.
    assert_eq!(summary(&inline("t+1000, (t+1000)^2, (t+1000)^3", "s, s^2, 0")), (Some(1), 1.0));
    assert_eq!(summary(&inline("(t+99)^3, (t+99)^6, t+99", "s, s^2, 0")), (Some(3), 1.0));
    // Seen from above, this loop runs twice over half of the circle.
    let (degree, coverage) = summary(&inline(
        "(1-t^4)/(1+t^4), 2t^2/(1+t^4), 1+t/(1+t^4)",
        "(1-s^2)/(1+s^2), 2s/(1+s^2), 0",
    ));
    assert_eq!(degree, Some(2));
    assert_abs_diff_eq!(coverage, 0.5, epsilon = 0.02);
}

#[test]
fn common_factors_and_improper_parametrisations_are_accepted() {
    // The twisted cubic with every row times t − 1/3, and times 1 + t².
    for factor in [&[-1.0 / 3.0, 1.0][..], &[1.0, 0.0, 1.0]] {
        let row = |shift: usize| [vec![0.0; shift], factor.to_vec()].concat();
        let space = Curve::rational([&row(1), &row(2), &row(3)], factor, None).unwrap();
        let found = find(&Problem::new(space, Curve::from_formulas("s, 0, s^3").unwrap())).unwrap();
        assert!(eye_error(&found.projections[0].eye, &Vector4::y()) < 1e-9);
    }
    for (space, image) in [("t^2, t^4, t^6", "s, s^2, 0"), ("t, t^2, t^3", "s^2, s^4, 0")] {
        let found = find(&inline(space, image)).unwrap().projections;
        assert!(found.iter().any(|found| eye_error(&found.eye, &Vector4::z()) < 1e-9), "{space}");
    }
}

#[test]
fn an_eye_on_the_curve_is_found_wherever_its_parameter_falls() {
    // From its own point at t = 0.7, the cubic shows a conic: this one, on y = 0.
    let problem = inline("t, t^2, t^3", "0.7s/(s+0.7), 0, -0.49s^2/(s+0.7)");
    let found = find(&problem).unwrap().projections;
    assert!(eye_error(&found[0].eye, &Vector4::new(0.7, 0.49, 0.343, 1.0)) < 1e-9, "{found:?}");
}

#[test]
fn an_arc_matches_only_as_much_as_it_covers() {
    let arc = |end: f64| Curve::rational([&[0.0, 1.0], &[0.0, 0.0, 1.0]], &[1.0], Some([0.0, end]));
    let cubic = Curve::rational(
        [&[0.0, 1.0], &[0.0, 0.0, 1.0], &[1.0, 0.0, 0.0, 1.0]],
        &[1.0],
        Some([-1.0, 1.0]),
    );
    let mut problem = Problem::new(cubic.unwrap(), arc(0.8).unwrap());
    assert!(find(&problem).unwrap().projections.is_empty());
    problem.matching = Match::ImageInProjection;
    let found = find(&problem).unwrap().projections;
    let found = found.iter().find(|found| eye_error(&found.eye, &Vector4::z()) < 1e-9).unwrap();
    assert_abs_diff_eq!(found.seen.unwrap()[..], [0.0, 0.8][..], epsilon = 1e-8);
}

#[test]
fn the_tolerance_only_cuts() {
    let mut problem = fixture("example-4-perturbed");
    let listed = |problem: &Problem| {
        let report = find(problem).unwrap();
        [report.projections, report.rejected].concat()
    };
    let first = listed(&problem);
    for tolerance in [0.0, 1e-5, 1e3] {
        problem.tolerance = Some(tolerance);
        assert_eq!(listed(&problem), first);
    }
}

#[test]
fn an_offset_from_the_plane_counts_in_the_distance() {
    // The saddle z = ε xy on the unit circle has the best plane z = 0, and strays from it by ε/2.
    let mut problem = inline(
        "(1-t^2)/(1+t^2), 2t/(1+t^2), 1",
        "(1-s^2)/(1+s^2), 2s/(1+s^2), 0.02s(1-s^2)/(1+s^2)^2",
    );
    problem.tolerance = Some(0.1);
    assert_abs_diff_eq!(find(&problem).unwrap().projections[0].distance, 0.005, epsilon = 2e-4);
}

#[test]
fn problems_with_no_finite_answer_say_why() {
    let cases = [
        ("t, 2t, 3t+1", "s, s^2, 0", "straight line"),
        ("t, t^2, t^3", "s^2, 2s^2, 0", "straight line"),
        ("t, t^2, 0", "s, s^3, 0", "one plane"),
        ("t, t^2, 1", "(1-s^2)/(1+s^2), 2s/(1+s^2), 4s(1-s^2)/(1+s^2)^2", "swap"),
        ("t, t^2, t^4", "s, s^2, s^3", "not flat"),
    ];
    for (space, image, cause) in cases {
        let error = find(&inline(space, image)).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Geometry && error.to_string().contains(cause),
            "{error}"
        );
    }
}
