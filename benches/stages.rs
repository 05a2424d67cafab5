//! Each stage of a solve, whole solves, and the growth with the number of points.

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use eyepoint::{Curve, Problem, RootSolver, distance, find, for_each_stage};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

fn fixture(name: &str) -> String {
    std::fs::read_to_string(format!("fixtures/{name}.json")).unwrap()
}

/// A noisy turn of a helix, and its shadow on z = 0 from (1, 2, 9).
fn helix(count: usize) -> (Vec<[f64; 3]>, Vec<[f64; 2]>) {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut noise = || 1e-3 * random.sample::<f64, _>(StandardNormal);
    let pair = |index: usize| {
        let angle = 8.0 * index as f64 / count as f64;
        let [x, y, z] = [angle.cos(), angle.sin(), 1.0 + angle / 4.0];
        let cast = |along: f64, eye: f64| (9.0 * along - eye * z) / (9.0 - z);
        ([x, y, z].map(|c| c + noise()), [cast(x, 1.0), cast(y, 2.0)].map(|c| c + noise()))
    };
    (0..count).map(pair).unzip()
}

fn stages(criterion: &mut Criterion) {
    for name in ["example-2", "example-4-perturbed"] {
        let text = fixture(name);
        let mut problem = Problem::from_json(&text).unwrap();
        let mut group = criterion.benchmark_group(name);
        group.bench_function("read", |bench| bench.iter(|| Problem::from_json(&text)));
        for_each_stage(&problem, |stage, run| {
            group.bench_function(stage, |bench| bench.iter(&mut *run));
        })
        .unwrap();
        assert_eq!(find(&problem).unwrap().projections.len(), 1);
        group.bench_function("whole", |bench| bench.iter(|| find(&problem)));
        problem.roots = RootSolver::Companion;
        group.bench_function("whole-by-companion", |bench| bench.iter(|| find(&problem)));
    }
}

fn hausdorff(criterion: &mut Criterion) {
    let [a, b] = ["example-4", "example-4-perturbed"]
        .map(|name| Problem::from_json(&fixture(name)).unwrap().image);
    criterion.bench_function("distance", |bench| bench.iter(|| distance(&a, &b, None)));
}

fn points(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("points");
    group.sample_size(10);
    for count in [1_000, 10_000, 100_000, 1_000_000] {
        let (space, image) = helix(count);
        let solve = || {
            find(&Problem::new(
                Curve::from_points(&space, None, None)?,
                Curve::from_points(&image, None, None)?,
            ))
        };
        assert_eq!(solve().unwrap().projections.len(), 1);
        group.throughput(Throughput::Elements(count as u64));
        group.bench_function(BenchmarkId::from_parameter(count), |bench| bench.iter(solve));
    }
}

criterion_group!(benches, stages, hausdorff, points);
criterion_main!(benches);
