//! The cost of a proof: finding an eye, verifying it, and showing that there is no other.

use criterion::{Criterion, criterion_group, criterion_main};
use eyepoint::{Curve, Problem, Status, find};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const EXAMPLE_2: &str = r#"{
    "space": {
        "x": "(2t^6+t^3-t^2-3)/(-2t^10-t^8-3t^6-3t^5-t+1)",
        "y": "(-t^11-t^9-3t^8-2t^5+t^3)/(-2t^10-t^8-3t^6-3t^5-t+1)",
        "z": "(-3t^11+t^5-t^3-3t^2+2t+1)/(-2t^10-t^8-3t^6-3t^5-t+1)"
    },
    "image": {
        "x": "(-4s^11-s^9-3s^8-s^5-3s^2+2s+1)/(-4s^11+2s^10-s^9-2s^8+5s^6+2s^5+s^3-4s^2+3s-3)",
        "y": "(-3s^11+2s^6+s^5-4s^2+2s-2)/(-4s^11+2s^10-s^9-2s^8+5s^6+2s^5+s^3-4s^2+3s-3)",
        "z": "(7s^11+s^9+3s^8-2s^6+7s^2-4s+1)/(-4s^11+2s^10-s^9-2s^8+5s^6+2s^5+s^3-4s^2+3s-3)"
    }
}"#;

/// A dense curve with one-digit coefficients, and its shadow on z = 0 from (2, −3, 5).
fn planted(degree: usize) -> Problem {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut digits = |()| (0..=degree).map(|_| f64::from(rng.random_range(-9..10))).collect();
    let [x, y, z, w]: [Vec<f64>; 4] = [(); 4].map(&mut digits);
    let cast = |row: &[f64], eye: f64| -> Vec<f64> {
        row.iter().zip(&z).rev().map(|(value, height)| 5.0 * value - eye * height).collect()
    };
    let image = Curve::rational([&cast(&x, 2.0), &cast(&y, -3.0)], &cast(&w, 1.0), None);
    Problem::new(Curve::rational([&x, &y, &z], &w, None).unwrap(), image.unwrap())
}

fn proofs(criterion: &mut Criterion) {
    let problems = [
        ("example-2", Problem::from_json(EXAMPLE_2).unwrap()),
        ("degree-20", planted(20)),
        ("degree-30", planted(30)),
    ];
    for (name, mut problem) in problems {
        problem.verify = true;
        let report = find(&problem).unwrap();
        let status = report.projections[0].exact.as_ref().map(|verdict| verdict.status);
        assert_eq!((status, report.complete), (Some(Status::Verified), Some(true)), "{name}");
        criterion.bench_function(&format!("verify/{name}"), |bench| bench.iter(|| find(&problem)));

        (problem.verify, problem.bound) = (false, true);
        criterion.bench_function(&format!("bound/{name}"), |bench| bench.iter(|| find(&problem)));
    }
}

criterion_group!(benches, proofs);
criterion_main!(benches);
