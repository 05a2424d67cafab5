//! Searches for a whole camera, on one core: a whole wire, a glimpse of a long one, a long trace with
//! gaps, and loose pixels among clutter.

use criterion::{Criterion, SamplingMode};
use eyepoint::{Camera, Curve, Eye, Match, Problem, find};
use nalgebra::{Rotation3, Vector3};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use std::collections::BTreeSet;

type Point = Vector3<f64>;
type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

const FOCAL: f64 = 1200.0;

fn vector(random: &mut ChaCha8Rng) -> Point {
    Point::from_fn(|_, _| random.sample(StandardNormal))
}

/// Points of a cubic spline on a random walk, inside the unit ball.
fn wire(random: &mut ChaCha8Rng, spans: usize, count: usize) -> Outcome<Vec<Point>> {
    let mut walk = vec![Point::zeros()];
    (0..spans + 2).for_each(|k| walk.push(walk[k] + vector(random)));
    let center = walk.iter().sum::<Point>() / walk.len() as f64;
    let radius = walk.iter().map(|point| (point - center).norm()).fold(0.0, f64::max);
    let control: Vec<[f64; 3]> =
        walk.iter().map(|point| ((point - center) / radius).into()).collect();
    let knots: Vec<f64> =
        (0..spans + 7).map(|k| (k.clamp(3, spans + 3) - 3) as f64 / spans as f64).collect();
    let curve = Curve::nurbs(3, &knots, &control, &[])?;
    Ok((0..count)
        .filter_map(|k| curve.at(k as f64 / (count - 1) as f64))
        .map(Point::from)
        .collect())
}

fn listed(points: &[Point]) -> eyepoint::Result<Curve> {
    Curve::from_points(
        &points.iter().map(|&point| point.into()).collect::<Vec<[f64; 3]>>(),
        None,
        None,
    )
}

fn main() -> Outcome<()> {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let random = &mut ChaCha8Rng::seed_from_u64(1);
    let rotation = Rotation3::new(vector(random));
    let eye = rotation.inverse() * Point::z() * -3.5;
    let pixel = |point: &Point| {
        let ray = rotation * (point - eye);
        ray.xy() * (FOCAL / ray.z)
    };
    let (short, long) = (wire(random, 8, 400)?, wire(random, 60, 3000)?);
    let wires = (0..6).map(|_| wire(random, 8, 8000)).collect::<Outcome<Vec<_>>>()?;
    let mut trace = |points: &mut dyn Iterator<Item = &Point>| {
        let pixels = points.map(|point| (pixel(point) + vector(random).xy() * 0.5).into());
        Curve::from_points(&pixels.collect::<Vec<[f64; 2]>>(), None, None)
    };
    let cells: BTreeSet<[i32; 2]> =
        wires.iter().flatten().map(|point| pixel(point).map(|c| c.round() as i32).into()).collect();
    let loose = Curve::from_loose_points(
        &cells.iter().map(|cell| cell.map(f64::from)).collect::<Vec<_>>(),
    )?;
    let model =
        |points: &Vec<Point>| listed(&points.iter().copied().step_by(19).collect::<Vec<_>>());
    let three = Curve::from_parts(&wires[..3].iter().map(model).collect::<Result<Vec<_>, _>>()?)?;
    let cases = [
        ("whole", listed(&short)?, trace(&mut short.iter())?, Match::Both),
        ("glimpse", listed(&long)?, trace(&mut long[1200..1650].iter())?, Match::ImageInProjection),
        (
            "gaps",
            listed(&long)?,
            trace(&mut long.chunks(300).step_by(2).flatten())?,
            Match::ImageInProjection,
        ),
        ("clutter", three, loose, Match::Overlap),
    ];

    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut group = criterion.benchmark_group("pose");
    group.sampling_mode(SamplingMode::Flat);
    for (name, space, image, matching) in cases {
        let mut problem = Problem::new(space, image);
        let camera = Camera::new([[FOCAL, 0.0, 0.0], [0.0, FOCAL, 0.0], [0.0, 0.0, 1.0]]);
        (problem.placement, problem.matching) = (Some(camera.into()), matching);
        let best = find(&problem)?.projections.first().map(|found| found.eye);
        assert!(
            matches!(best, Some(Eye::Point(at)) if (Point::from(at) - eye).norm() < 0.1),
            "{name}"
        );
        group.bench_function(name, |bench| bench.iter(|| find(&problem)));
    }
    group.finish();
    criterion.final_summary();
    Ok(())
}
