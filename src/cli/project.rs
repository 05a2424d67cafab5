//! `project`.

use super::flags::camera::CameraFlags;
use super::flags::read::ReadFlags;
use super::flags::values::{self, EyeFlags};
use super::messages::{error_with_flags, warnings_with_flags};
use super::output::{CurveOutput, Ending, Exit, warn};
use clap::Args;
use eyepoint::{CurveFormat, ExactNumber, ProjectOptions, Role, project_with};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  eyepoint project \"t, t^2, t^3\" --direction 0,0,1 --plane 0,0,1,0
  eyepoint project wire.json --eye 1,2,8 --plane 0,0,1,2 --points 300 --noise 0.002 -o shadow.csv
  eyepoint project wire.json --points 400 --noise 0.001 -o wire.csv
  eyepoint project wire.json --camera camera.yml --eye 21,-28,23 --points 200 -o photo.csv";

const ROTATION: &str = "The camera's orientation: a rotation vector, or R by rows [default: it \
                        looks at the curve's centre, with z upwards]";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("rotation", |flag| flag.help(ROTATION)))]
#[command(mut_arg("size", |flag| flag.help("The photograph's size in pixels")))]
#[command(mut_arg("orthographic", |flag| flag.help("A parallel view, along --direction or by --rotation")))]
pub(super) struct ProjectCommand {
    /// A curve file, or formulas
    #[arg(value_name = "CURVE")]
    source: String,
    #[command(flatten)]
    eye: EyeFlags,
    /// The plane Ax + By + Cz + D = 0
    #[arg(long, value_name = "A,B,C,D", allow_hyphen_values = true, value_parser = values::numbers::<4>)]
    plane: Option<[ExactNumber; 4]>,
    /// Write this many points, evenly spaced along the curve. Without a plane or a camera they are
    /// points of the curve itself
    #[arg(long, value_name = "N")]
    points: Option<usize>,
    /// Add Gaussian noise of this standard deviation to each point, within the plane or in pixels
    #[arg(long, value_name = "S", requires = "points", allow_hyphen_values = true, value_parser = values::number)]
    noise: Option<f64>,
    /// The seed of the noise
    #[arg(long, value_name = "K", default_value_t = 1)]
    seed: u64,
    /// Write to this file, in the format of its extension [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print points as JSON too, instead of as a table
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    camera: CameraFlags,
    #[command(flatten)]
    read: ReadFlags,
}

impl ProjectCommand {
    pub fn run(self) -> Ending {
        let output = CurveOutput::reserve(self.output.as_deref())?;
        let curve = values::curve(&self.source, Role::Any, &self.read.options())?;
        let mut options = ProjectOptions::default();
        (options.eye, options.plane) = (self.eye.homogeneous(), self.plane);
        (options.camera, options.points) = (self.camera.camera()?, self.points);
        (options.noise, options.seed) = (self.noise.unwrap_or(0.0), self.seed);
        // A reader's guess may be what makes the projection fail.
        let explained = |_: &_| warn(&warnings_with_flags(curve.warnings(), curve.warning_codes()));
        let result =
            project_with(&curve, &options).inspect_err(explained).map_err(error_with_flags)?;
        warn(&warnings_with_flags(result.warnings(), result.warning_codes()));
        let is_table = !self.json && result.points().is_some();
        output.write(&result, if is_table { CurveFormat::Csv } else { CurveFormat::Json })?;
        Ok(Exit::Done)
    }
}
