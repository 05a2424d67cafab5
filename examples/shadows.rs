//! Casts many noisy shadows of a wire, and finds the lamp of each on all cores, within a deadline.

use eyepoint::{Curve, Monitor, Problem, ProjectOptions, Result, find_many, project_with};
use std::ops::ControlFlow::{Break, Continue};
use std::time::{Duration, Instant};

fn main() -> Result<()> {
    let (wire, heights) = (Curve::read("fixtures/wire.json")?, [30.0, 45.0, 60.0, 90.0]);
    let problem = |&height: &f64| {
        let mut options = ProjectOptions::default();
        options.eye = Some([4.0, -3.0, height, 1.0].map(Into::into));
        options.plane = Some([0.0, 0.0, 1.0, 0.0].map(Into::into));
        (options.points, options.noise) = (Some(300), 0.02);
        Ok(Problem::new(wire.clone(), project_with(&wire, &options)?.to_curve()?))
    };
    let problems: Vec<Problem> = heights.iter().map(problem).collect::<Result<_>>()?;

    let deadline = Instant::now() + Duration::from_secs(10);
    let monitor =
        Monitor::new(move |_| if Instant::now() < deadline { Continue(()) } else { Break(()) });
    for (height, report) in heights.iter().zip(find_many(&problems, &monitor)?) {
        println!(
            "lamp at height {height}: {:.2?}",
            report?.projections.first().map(|found| found.eye)
        );
    }
    Ok(())
}
