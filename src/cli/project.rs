//! `project`.

use super::camera::CameraFlags;
use super::flags::{self, EyeFlags, ReadFlags};
use super::output::{CurveOutput, remark, warn};
use super::{Exit, Outcome};
use crate::algebra::number::Number;
use crate::curve::Curve;
use crate::definition::Definition;
use crate::distance::extent::Extent;
use crate::error::{Error, Result};
use crate::input::calibration::known::Calibration;
use crate::input::options::Role;
use crate::projection::photograph::{Shot, Stand, distort, looking_along};
use crate::projection::project::project_exactly;
use crate::projection::sample::Sampling;
use clap::Args;
use nalgebra::{Matrix3, Vector3};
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
    #[arg(long, value_name = "A,B,C,D", allow_hyphen_values = true, value_parser = flags::numbers::<4>)]
    plane: Option<[Number; 4]>,
    /// Write this many points, evenly spaced along the curve. Without a plane or a camera they are
    /// points of the curve itself
    #[arg(long, value_name = "N")]
    points: Option<usize>,
    /// Add Gaussian noise of this standard deviation to each point, within the plane or in pixels
    #[arg(long, value_name = "S", requires = "points", allow_hyphen_values = true, value_parser = flags::number)]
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
    pub fn run(self) -> Outcome {
        let output = CurveOutput::reserve(self.output.as_deref())?;
        let curve = flags::curve(&self.source, Role::Any, &self.read.options())?;
        warn(curve.notes());
        let (eye, camera) = (self.eye.homogeneous(), self.camera.calibration()?);
        let mut lens = None;
        let mut result = match (eye, &self.plane, &camera) {
            (eye, None, Some(camera)) => {
                warn(&camera.notes);
                let shot = shot(camera, eye, &curve)?;
                lens = camera.distortion.and_then(|terms| shot.lens(terms));
                shot.of(&curve)?
            }
            (_, Some(_), Some(_)) => {
                return Err(Error::input("a camera takes the place of --plane", "keep one").into());
            }
            (Some(eye), Some(plane), None) => project_exactly(curve.definition(), &eye, plane)?,
            (None, None, None) if self.points.is_some() => curve.definition().clone(),
            _ => {
                let fix = "give --plane or --camera, and --eye or --direction";
                return Err(Error::input("a projection needs an eye and a plane", fix).into());
            }
        };
        let normal = self.plane.map(|plane| [0, 1, 2].map(|axis| plane[axis].value()));
        let noise = self.noise.unwrap_or(0.0);
        let sampling = self.points.map(|count| Sampling { count, noise, seed: self.seed, normal });
        if let Some(sampling) = &sampling {
            result = sampling.spaced(&Curve::new(result)?)?;
        }
        if let Some(lens) = &lens {
            distort(&mut result, lens)?;
        }
        sampling.inspect(|sampling| sampling.shake(&mut result));
        if let Some(size @ [width, height]) = camera.and_then(|camera| camera.size)
            && let count @ 1.. = points_outside(&result, size)
        {
            let text =
                format_args!("points outside the picture of {width} × {height} pixels: {count}");
            remark("warning", text);
        }
        output.write(&result, self.json)?;
        Ok(Exit::Done)
    }
}

/// The whole camera. `typed` is the eye or the direction of the flags.
fn shot(camera: &Calibration, typed: Option<[Number; 4]>, curve: &Curve) -> Result<Shot> {
    let exact = |rows: [[f64; 3]; 3]| rows.map(|row| row.map(Number::from));
    let doubles = |numbers: &[Number; 3]| Vector3::from(numbers.each_ref().map(Number::value));
    let typed = typed.map(|[x, y, z, weight]| ([x, y, z], weight.value() != 0.0));
    let mut rotation = camera.rotation.as_deref().cloned();
    let (intrinsics, stand, forward) = match (camera.is_orthographic == Some(true), typed) {
        (true, Some((_, true))) => {
            return Err(Error::input("an orthographic view has no eye", "give --direction"));
        }
        (false, Some((_, false))) => {
            return Err(Error::input(
                "a pinhole has no direction",
                "give --eye, or --orthographic",
            ));
        }
        (true, direction) => {
            let unscaled = (Matrix3::identity().into(), [0.0; 3]);
            let (scale, offset) = camera.scale_and_offset.unwrap_or(unscaled);
            if direction.is_some() && rotation.take().is_some() {
                remark("warning", "--direction replaces the camera's rotation");
            }
            let forward = direction.map(|(direction, _)| doubles(&direction));
            (exact(scale), Stand::Offset(offset.map(Number::from)), forward)
        }
        (false, eye) => {
            let missing =
                |what: &str, fix| Error::input(format_args!("the camera has no {what}"), fix);
            let intrinsics = camera.intrinsics.as_deref().cloned();
            let intrinsics =
                intrinsics.ok_or_else(|| missing("intrinsics", "give --intrinsics or --camera"))?;
            let eye = eye.map(|(eye, _)| eye).or(camera.eye.map(|eye| eye.map(Number::from)));
            let eye = eye.ok_or_else(|| missing("position", "give --eye"))?;
            let forward = Extent::of(curve.path()).ball.center - doubles(&eye);
            (intrinsics, Stand::Eye(eye), Some(forward))
        }
    };
    let aimed = || Some(exact(looking_along(forward?)?.transpose().into()));
    let rotation = rotation.or_else(aimed).ok_or_else(|| {
        Error::input("nothing says which way the camera looks", "give --rotation")
    })?;
    Ok(Shot { intrinsics, rotation, stand })
}

fn points_outside(curve: &Definition, size: [f64; 2]) -> usize {
    let is_outside =
        |point: &&[f64; 3]| (0..2).any(|axis| !(-0.5..=size[axis] - 0.5).contains(&point[axis]));
    match curve {
        Definition::Several(parts) => parts.iter().map(|part| points_outside(part, size)).sum(),
        Definition::Points(list) | Definition::Loose(list) => {
            list.points.iter().filter(is_outside).count()
        }
        Definition::Rational(_) | Definition::Spline(_) => 0,
    }
}
