//! `find` and `verify`.

use super::flags::plot::PlotFlags;
use super::flags::problem::ProblemFlags;
use super::flags::solve::MethodFlags;
use super::flags::values::EyeFlags;
use super::messages::{misuse, warnings_with_flags, with_flags};
use super::output::{Ending, Exit, print, remark, warn};
use super::progress;
use clap::Args;
use eyepoint::{
    CameraFormat, ExactNumber, OutputFile, PlotSubject, Problem, Report, Result, find, judge, plot,
};
use std::path::{Path, PathBuf};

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
    pub fn run(self) -> Ending {
        self.solve(false, None)
    }

    fn solve(self, verify: bool, eye: Option<[ExactNumber; 4]>) -> Ending {
        let settings = self.method.settings(&self.problem.solve)?;
        let picture = self.plot.reserve(PlotSubject::Eyes, &self.problem.name())?;
        let camera = self.save_camera.as_deref().map(CameraOutput::reserve).transpose()?;
        let mut problem = self.problem.read()?;
        if camera.is_some() && problem.camera().is_none() {
            let fix = "give --camera, --intrinsics, --size or --orthographic";
            return Err(misuse("this problem has no camera to save", fix)
                .at("--save-camera")
                .into());
        }
        settings(&mut problem);
        problem.verify |= verify;
        let is_search = eye.is_none();
        let report = progress::shown(progress::SEARCH, |monitor| {
            let mut problem = problem.clone();
            problem.monitor = monitor;
            eye.map_or_else(|| find(&problem), |eye| judge(&problem, eye))
        });
        let mut report = report.map_err(|error| self.problem.blame(error))?;
        report.warnings = warnings_with_flags(&report.warnings, &report.warning_codes);
        let drawn = picture.write(|options| {
            // A report lists only the nearest misses. Only the search itself knows the later ones.
            let listed = report.projections.len() + report.rejected.len();
            match is_search && options.candidates.iter().any(|&rank| rank > listed) {
                true => plot(&problem, options),
                false => report.plot(&problem, options),
            }
        });
        let saved = camera.map(|camera| camera.write(&problem, &report)).transpose();
        print(if self.json { report.to_json() + "\n" } else { with_flags(&report.to_string()) })?;
        warn(&report.warnings);
        drawn?;
        saved?;
        Ok(if report.projections.is_empty() { Exit::NoProjection } else { Exit::Done })
    }
}

impl VerifyCommand {
    pub fn run(self) -> Ending {
        self.find.solve(true, self.eye.homogeneous())
    }
}

/// The file of `--save-camera`.
struct CameraOutput<'a>(&'a Path, CameraFormat, OutputFile);

impl<'a> CameraOutput<'a> {
    fn reserve(path: &'a Path) -> Result<Self> {
        Ok(Self(path, CameraFormat::of(path)?, OutputFile::reserve(path)?))
    }

    fn write(self, problem: &Problem, report: &Report) -> Result<()> {
        let Self(path, format, file) = self;
        let Some(text) =
            report.projections.first().and_then(|best| best.camera_file(problem, format))
        else {
            remark(
                "warning",
                format_args!("no camera was found, so {} is not written", path.display()),
            );
            return Ok(());
        };
        file.write(text.as_bytes())
    }
}
