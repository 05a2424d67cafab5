//! The paper's Example 4 over 9 noise levels × 200 trials, on all cores.

use criterion::{Criterion, SamplingMode, Throughput};
use eyepoint::{Method, Problem, SweepOptions, sweep};

fn main() -> eyepoint::Result<()> {
    let problem = Problem::from_json(include_str!("../fixtures/example-4.json"))?;
    let mut options = SweepOptions::default();
    options.tolerances = vec![1e-1];
    options.noise = (0..9).map(|step| 10f64.powf(f64::from(step) / 2.0 - 6.0)).collect();
    options.trials = 200;

    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut group = criterion.benchmark_group("sweep of example 4");
    group.sampling_mode(SamplingMode::Flat);
    group.throughput(Throughput::Elements((options.noise.len() * options.trials) as u64));
    for (name, method) in [("consensus", Method::Consensus), ("paper", Method::Paper)] {
        options.methods = vec![method];
        // A time means little without how often the eye was found.
        if let Some(level) = sweep(&problem, &options)?.studies[0].noise.last() {
            let percent = 100.0 * level.accepted_share[0];
            println!("{name}: {percent}% accepted at noise {} and tolerance 0.1", level.noise);
        }
        group.bench_function(name, |bencher| bencher.iter(|| sweep(&problem, &options)));
    }
    group.finish();
    criterion.final_summary();
    Ok(())
}
