//! Wild but well-formed curves: the solver answers or explains, and what it answers is coherent.

use crate::planted::{Dice, View, eye_error};
use eyepoint::{
    Camera, Curve, ErrorKind, Match, Method, Placement, Problem, Report, Result, RootSolver,
    Window, distance, find,
};

/// Mostly small integers and zeros, which make special positions, and now and then an extreme.
fn number(dice: &mut Dice, wildness: i32) -> f64 {
    match dice.whole(0, 9) {
        0..=2 => 0.0,
        3..=6 => dice.whole(-3, 3).into(),
        7 | 8 => dice.normal(),
        _ => dice.normal() * 10f64.powi(dice.whole(-wildness, wildness)),
    }
}

fn curve(dice: &mut Dice, is_flat: bool) -> Result<Curve> {
    let wildness = [0, 3, 12, 50, 300][dice.whole(0, 4) as usize];
    let (kind, degree) = (dice.whole(0, 3), dice.whole(1, 7) as usize);
    let count = degree + 1 + dice.whole(0, 8) as usize * usize::from(kind >= 2);
    let mut row = |length: usize| (0..length).map(|_| number(dice, wildness)).collect::<Vec<_>>();
    let [x, y, mut z, w] = [(); 4].map(|()| row(count));
    if is_flat {
        z.fill(0.0);
    }
    let points: Vec<[f64; 3]> = (0..count).map(|k| [x[k], y[k], z[k]]).collect();
    let mut knots = row(count + degree + 1);
    knots.sort_by(f64::total_cmp);
    match kind {
        0 => Curve::rational([&x, &y, &z], &w, None),
        1 => Curve::rational([&x, &y, &z], &w, Some([knots[0], knots[count]])),
        2 => Curve::nurbs(
            degree,
            &knots,
            &points,
            &w.iter().map(|w| w.abs() + 1e-3).collect::<Vec<_>>(),
        ),
        _ => {
            let between = |pair: &[[f64; 3]], step: u8| {
                [0, 1, 2].map(|k| pair[0][k] + (pair[1][k] - pair[0][k]) * f64::from(step) / 8.0)
            };
            let dense: Vec<_> = points
                .windows(2)
                .flat_map(|pair| (0..8).map(move |step| between(pair, step)))
                .collect();
            Curve::from_points(&dense, None, None)
        }
    }
}

fn solve(seed: u64) -> Result<Report> {
    let dice = &mut Dice::new(seed);
    let is_flat = dice.whole(0, 9) > 0;
    let mut problem = Problem::new(curve(dice, false)?, curve(dice, is_flat)?);
    let mut any = || number(dice, 8);
    match seed % 12 {
        0 => problem.matching = Match::ImageInProjection,
        1 => problem.method = Method::Paper,
        2 => problem.roots = RootSolver::Companion,
        3 => problem.window = Some(Window::new(&[any(), any(), 0.0], any().abs())),
        4 => problem.method = Method::PaperAt(any(), any()),
        5 => {
            problem.image = Curve::rational(
                [&[any(), any(), 1.0], &[any(), 1.0, any()]],
                &[1.0, any(), any()],
                None,
            )?;
            let [origin, u, v] = [(); 3].map(|()| [any(), any(), any()]);
            problem.placement = Some(Placement::frame(origin, u, v));
        }
        6 => assert!(distance(&problem.space, &problem.image, None)?.distance >= 0.0),
        7 => problem.matching = Match::ProjectionInImage,
        8 => {
            problem.matching = Match::Overlap;
            problem.space = Curve::from_parts(&[problem.space.clone(), curve(dice, false)?])?;
        }
        9 | 10 => {
            let points: Vec<[f64; 2]> = (0..=40)
                .filter_map(|step| problem.image.at(f64::from(step) / 5.0))
                .map(|[x, y, _]| [x, y])
                .collect();
            problem.image = Curve::from_points(&points, None, None)?;
            let pinhole = Camera::new([[any(), 0.0, any()], [0.0, 1.0, any()], [0.0, 0.0, 1.0]]);
            let lens = pinhole.clone().with_distortion(&[any() / 50.0, 0.0, 0.0, 0.0])?;
            let cameras = [pinhole, lens, Camera::orthographic(), Camera::of_size(any(), 3.0)];
            problem.placement = Some(cameras[(seed / 12 % 4) as usize].clone().into());
            problem.matching = [Match::Both, Match::ImageInProjection][(seed % 2) as usize];
        }
        _ => {}
    }
    find(&problem)
}

#[test]
fn the_solver_answers_or_explains() {
    let trials = std::env::var("WILD_TRIALS").map_or(700, |count| count.parse().unwrap());
    let (mut answered, mut abandoned) = (0, 0);
    for seed in 0..trials {
        let outcome =
            std::panic::catch_unwind(|| solve(seed)).unwrap_or_else(|_| panic!("seed {seed}"));
        abandoned +=
            u64::from(outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::GaveUp));
        let Ok(report) =
            outcome.inspect_err(|error| assert!(error.to_string().contains("; "), "{error}"))
        else {
            continue;
        };
        answered += 1;
        for (found, is_accepted) in report
            .projections
            .iter()
            .map(|p| (p, true))
            .chain(report.rejected.iter().map(|p| (p, false)))
        {
            assert!(found.eye.homogeneous().iter().all(|entry| entry.is_finite()), "seed {seed}");
            assert!(
                found.distance >= 0.0 && (0.0..=1.0).contains(&found.coverage),
                "seed {seed}: {found:?}"
            );
            assert_eq!(found.distance <= report.tolerance, is_accepted, "seed {seed}");
        }
        assert!(!report.to_string().contains("NaN"), "seed {seed}: {report}");
    }
    assert!(abandoned * 100 <= trials, "gave up on {abandoned} problems");
    assert!(answered * 4 > trials, "only {answered} problems got as far as an answer");
}

#[test]
fn a_wild_polygon_and_its_own_shadow_are_never_refused() {
    let mut dice = Dice::new(1);
    for trial in 0..100 {
        // Long and short sides at any angle, as exact corners and as points along them.
        let view = View::random(&mut dice, trial % 4 == 0);
        let corners: Vec<_> =
            (0..6).map(|_| dice.vector().normalize() * dice.between(0.05, 1.0)).collect();
        let side =
            |k: usize| corners[k / 12].lerp(&corners[(k / 12 + 1).min(5)], (k % 12) as f64 / 12.0);
        let space: Vec<[f64; 3]> = corners.iter().map(|&corner| corner.into()).collect();
        let space =
            Curve::nurbs(1, &[0.0, 0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 5.0], &space, &[]).unwrap();
        let image: Vec<[f64; 3]> = (0..=60).map(|k| view.cast(side(k)).into()).collect();
        let report =
            find(&Problem::new(space, Curve::from_points(&image, None, None).unwrap())).unwrap();
        let best = report.projections.first().map(|found| eye_error(&found.eye, &view.eye));
        assert!(best.is_some_and(|error| error < 1e-6), "trial {trial}: {report}");
    }
}
