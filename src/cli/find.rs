//! `find` and `verify`.

use super::flags::{EyeFlags, MethodFlags, ProblemFlags};
use super::output::{print, warn};
use super::plot::PlotFlags;
use super::{Exit, Outcome};
use crate::algebra::Number;
use crate::plot::{self, Subject};
use crate::solve::Solution;
use clap::Args;

const FIND_EXAMPLES: &str = "\
Examples:
  eyepoint find problem.json
  eyepoint find --space \"t, t^2, t^3\" --image \"s, s^2, 0\"
  eyepoint find wire.csv shadow.csv --plot match.png
  eyepoint find track.xyz pixels.txt --camera camera.json --match image-in-projection";

const VERIFY_EXAMPLES: &str = "\
Examples:
  eyepoint verify problem.json
  eyepoint verify problem.json --eye 1,1/3,-2";

#[derive(Args)]
#[command(after_help = FIND_EXAMPLES)]
pub(super) struct Find {
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    problem: ProblemFlags,
    #[command(flatten)]
    method: MethodFlags,
    #[command(flatten)]
    plot: PlotFlags,
}

#[derive(Args)]
#[command(after_help = VERIFY_EXAMPLES)]
pub(super) struct Verify {
    #[command(flatten)]
    eye: EyeFlags,
    #[command(flatten)]
    find: Find,
}

impl Find {
    pub fn run(self) -> Outcome {
        self.solve(false, None)
    }

    fn solve(self, verify: bool, eye: Option<[Number; 4]>) -> Outcome {
        let settings = self.method.settings(&self.problem.solve)?;
        let picture = self.plot.reserve(Subject::Eyes, &self.problem.name())?;
        let mut problem = self.problem.read()?;
        settings(&mut problem);
        problem.verify |= verify;
        let solution = match &eye {
            Some(eye) => Solution::of_eye(&problem, eye),
            None => Solution::new(&problem),
        };
        let solution = solution.map_err(|error| self.problem.blame(error))?;
        let drawn = picture.write(|options| plot::find::of_solution(&solution, options));
        let report = &solution.report;
        print(if self.json { report.to_json() + "\n" } else { report.to_string() })?;
        warn(&report.warnings);
        drawn?;
        Ok(if report.projections.is_empty() { Exit::NoProjection } else { Exit::Done })
    }
}

impl Verify {
    pub fn run(self) -> Outcome {
        self.find.solve(true, self.eye.homogeneous())
    }
}
