//! `find` and `verify`.

use super::flags::{EyeFlags, MethodFlags, ProblemFlags};
use super::output::{OutputFile, print, remark, warn};
use super::plot::PlotFlags;
use super::{Exit, Outcome};
use crate::algebra::number::Number;
use crate::camera::calibration::Pose;
use crate::error::{Error, Result};
use crate::output::camera::camera_file;
use crate::plot::{self, Subject};
use crate::problem::{Placing, Problem};
use crate::projection::Eye;
use crate::projection::photograph::photograph_size;
use crate::report::Report;
use crate::solve::Solution;
use clap::Args;
use indicatif::ProgressBar;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

const FIND_EXAMPLES: &str = "\
Examples:
  eyepoint find problem.json
  eyepoint find --space \"t, t^2, t^3\" --image \"s, s^2, 0\"
  eyepoint find wire.csv shadow.csv --plot match.png
  eyepoint find track.xyz pixels.txt --camera camera.json --match image-in-projection
  eyepoint find wire.csv photo.csv --camera camera.yml --plot pose.png --save-camera pose.yml";

const VERIFY_EXAMPLES: &str = "\
Examples:
  eyepoint verify problem.json
  eyepoint verify problem.json --eye 1,1/3,-2";

#[derive(Args)]
#[command(after_help = FIND_EXAMPLES)]
pub(super) struct FindCommand {
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
    /// Write the best camera to this file, for --camera and OpenCV to read: .yml, .xml or .json
    #[arg(long, value_name = "FILE")]
    save_camera: Option<PathBuf>,
    #[command(flatten)]
    problem: ProblemFlags,
    #[command(flatten)]
    method: MethodFlags,
    #[command(flatten)]
    plot: PlotFlags,
}

#[derive(Args)]
#[command(after_help = VERIFY_EXAMPLES)]
pub(super) struct VerifyCommand {
    #[command(flatten)]
    eye: EyeFlags,
    #[command(flatten)]
    find: FindCommand,
}

impl FindCommand {
    pub fn run(self) -> Outcome {
        self.solve(false, None)
    }

    fn solve(self, verify: bool, eye: Option<[Number; 4]>) -> Outcome {
        let settings = self.method.settings(&self.problem.solve)?;
        let picture = self.plot.reserve(Subject::Eyes, &self.problem.name())?;
        let camera = self.save_camera.as_deref().map(CameraOutput::reserve).transpose()?;
        let mut problem = self.problem.read()?;
        camera.as_ref().map(|_| check_camera(&problem)).transpose()?;
        settings(&mut problem);
        problem.verify |= verify;
        let solution = match &eye {
            Some(eye) => Solution::of_eye(&problem, eye),
            None => with_progress(|on_progress| Solution::with_progress(&problem, on_progress)),
        };
        let solution = solution.map_err(|error| self.problem.blame(error))?;
        let drawn = picture.write(|options| plot::find::of_solution(&solution, options));
        let report = &solution.report;
        let saved = camera.map(|camera| camera.write(&problem, report)).transpose();
        print(if self.json { report.to_json() + "\n" } else { report.to_string() })?;
        warn(&report.warnings);
        drawn?;
        saved?;
        Ok(if report.projections.is_empty() { Exit::NoProjection } else { Exit::Done })
    }
}

impl VerifyCommand {
    pub fn run(self) -> Outcome {
        self.find.solve(true, self.eye.homogeneous())
    }
}

/// Runs a search, and once it has taken a while shows on a terminal how far it is.
fn with_progress<T>(search: impl FnOnce(&(dyn Fn(usize, usize) + Sync)) -> T) -> T {
    /// A search that ends sooner shows nothing.
    const TICK: Duration = Duration::from_millis(250);
    if !std::io::stderr().is_terminal() {
        return search(&|_, _| {});
    }
    let (steps, (running, ended)) = (&[0; 2].map(AtomicUsize::new), channel::<()>());
    let show = move || {
        let spinner = ProgressBar::new_spinner();
        while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
            let seconds = spinner.elapsed().as_secs();
            spinner.set_message(match steps.each_ref().map(|count| count.load(Relaxed)) {
                [done, all] if all > 1 => {
                    format!("searching: {done} of {all} steps done, {seconds} s")
                }
                _ => format!("searching: {seconds} s"),
            });
            spinner.tick();
        }
        spinner.finish_and_clear();
    };
    std::thread::scope(|scope| {
        let _running = running;
        scope.spawn(show);
        search(&|done, all| {
            steps[0].store(done, Relaxed);
            steps[1].store(all, Relaxed);
        })
    })
}

/// The file of `--save-camera`.
struct CameraOutput<'a>(&'a Path, OutputFile);

impl<'a> CameraOutput<'a> {
    fn reserve(path: &'a Path) -> Result<Self> {
        // A trial with a blank camera refuses a bad extension before the work.
        let (intrinsics, rotation, rvec, tvec, distortion, orthographic) = Default::default();
        let blank = Pose { intrinsics, rotation, rvec, tvec, distortion, orthographic };
        camera_file(&blank, None, None, path)?;
        Ok(Self(path, OutputFile::reserve(path)?))
    }

    fn write(self, problem: &Problem, report: &Report) -> Result<()> {
        let Self(path, file) = self;
        let best = report.projections.first();
        let Some((pose, eye)) = best.and_then(|best| Some((best.camera.as_ref()?, best.eye)))
        else {
            remark(
                "warning",
                format_args!("no camera was found, so {} is not written", path.display()),
            );
            return Ok(());
        };
        let eye = if let Eye::Point(point) = eye { Some(point) } else { None };
        file.write(camera_file(pose, eye, photograph_size(problem), path)?.as_bytes())
    }
}

fn check_camera(problem: &Problem) -> Result<()> {
    match problem.placement.as_ref().map(|placement| &placement.0) {
        Some(Placing::Camera { .. } | Placing::Photograph(_)) => Ok(()),
        Some(Placing::Frame { .. }) | None => {
            let fix = "give --camera, --intrinsics, --size or --orthographic";
            Err(Error::input("this problem has no camera to save", fix).at("--save-camera"))
        }
    }
}
