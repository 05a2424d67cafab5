//! `eyepoint trace` from start to exit, on one drawing at three sizes.

use criterion::{Criterion, SamplingMode, Throughput};
use image::{GrayImage, Luma};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::f64::consts::TAU;
use std::process::Command;

/// A Lissajous curve with seven crossings, 5 pixels wide, on grainy and unevenly lit paper.
fn drawing(width: u32, height: u32) -> GrayImage {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut paper = |x: u32, _| Luma([(150 + 80 * x / width) as u8 + rng.random_range(0..12)]);
    let mut image = GrayImage::from_fn(width, height, &mut paper);
    for step in 0..20 * width {
        let angle = TAU * f64::from(step) / f64::from(20 * width);
        let place =
            |side: u32, waves: f64| (f64::from(side) * (0.5 + 0.45 * (waves * angle).sin())) as u32;
        let (x, y) = (place(width, 2.0), place(height, 3.0));
        for (dx, dy) in (0..25u32).map(|index| (index % 5, index / 5)) {
            if dx.abs_diff(2) + dy.abs_diff(2) < 4 {
                image[(x + dx, y + dy)] = Luma([45]);
            }
        }
    }
    image
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::TempDir::new()?;
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut group = criterion.benchmark_group("trace");
    group.sampling_mode(SamplingMode::Flat);
    for (width, height) in [(1_280, 960), (3_000, 2_000), (6_000, 4_000)] {
        let image = drawing(width, height);
        group.throughput(Throughput::Elements(u64::from(width * height)));
        for extension in ["png", "jpg"] {
            let name = format!("{width}x{height}.{extension}");
            image.save(folder.path().join(&name))?;
            let mut command = Command::new(env!("CARGO_BIN_EXE_eyepoint"));
            command.current_dir(folder.path()).args(["trace", &name, "--jobs", "1"]);
            // A time means little without what was found.
            print!("{}", String::from_utf8_lossy(&command.output()?.stderr));
            group.bench_function(name, |bencher| bencher.iter(|| command.output()));
        }
    }
    group.finish();
    criterion.final_summary();
    Ok(())
}
