//! `project`.

use super::flags::{self, EyeFlags, ReadFlags};
use super::output::{CurveOutput, warn};
use super::{Exit, Outcome};
use crate::algebra::Number;
use crate::curve::Curve;
use crate::definition::Definition;
use crate::error::Error;
use crate::input::Role;
use crate::projection::{Sampling, project_exactly};
use clap::Args;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  eyepoint project \"t, t^2, t^3\" --direction 0,0,1 --plane 0,0,1,0
  eyepoint project wire.json --eye 1,2,8 --plane 0,0,1,2 --points 300 --noise 0.002 -o shadow.csv
  eyepoint project wire.json --points 400 --noise 0.001 -o wire.csv";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Project {
    /// A curve file, or formulas
    #[arg(value_name = "CURVE")]
    source: String,
    #[command(flatten)]
    eye: EyeFlags,
    /// The plane Ax + By + Cz + D = 0
    #[arg(long, value_name = "A,B,C,D", allow_hyphen_values = true, value_parser = flags::numbers::<4>)]
    plane: Option<[Number; 4]>,
    /// Write this many points, evenly spaced along the curve. Without an eye and a plane they are
    /// points of the curve itself
    #[arg(long, value_name = "N")]
    points: Option<usize>,
    /// Add Gaussian noise of this standard deviation to each point, within the plane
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
    read: ReadFlags,
}

impl Project {
    pub fn run(self) -> Outcome {
        let output = CurveOutput::reserve(self.output.as_deref())?;
        let curve = flags::curve(&self.source, Role::Any, &self.read.options())?;
        warn(curve.notes());
        let result = match (self.eye.homogeneous(), &self.plane) {
            (Some(eye), Some(plane)) => project_exactly(curve.definition(), &eye, plane)?,
            (None, None) if self.points.is_some() => curve.definition().clone(),
            _ => {
                let fix = "give --plane, and --eye or --direction";
                return Err(Error::input("a projection needs an eye and a plane", fix).into());
            }
        };
        let result = match self.points {
            None => result,
            Some(count) => {
                let normal = self.plane.map(|plane| [0, 1, 2].map(|axis| plane[axis].value()));
                let sampling =
                    Sampling { count, noise: self.noise.unwrap_or(0.0), seed: self.seed, normal };
                Definition::Points(sampling.of(&Curve::new(result)?)?)
            }
        };
        output.write(&result, self.json)?;
        Ok(Exit::Done)
    }
}
