//! Finds the camera that photographed a wire, and draws the match.
//!
//!     cargo run --example pose -- pose.png

use eyepoint::{Camera, Curve, PlotOptions, Problem, ReadOptions, Role, find};

fn main() -> eyepoint::Result<()> {
    let wire = Curve::read("fixtures/wire.json")?;
    let photo = Curve::read_with("fixtures/photo.csv", Role::Image, &ReadOptions::default())?;
    let mut problem = Problem::new(wire, photo);
    problem.set_camera(Camera::read("fixtures/camera.yml")?)?;

    let report = find(&problem)?;
    for pose in report.projections.iter().filter_map(|found| found.camera.as_ref()) {
        println!("the camera stands at {:.2}", pose.isometry().inverse().translation.vector);
    }
    for (code, warning) in report.warning_codes.iter().zip(&report.warnings) {
        eprintln!("{code}: {warning}");
    }
    match std::env::args_os().nth(1) {
        Some(path) => report.plot(&problem, &PlotOptions::default())?.save(path),
        None => Ok(()),
    }
}
