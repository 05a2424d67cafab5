//! The arguments that make up a problem.

use super::super::messages::{error_with_flags, misuse};
use super::read::PairFlags;
use super::solve::SolveFlags;
use super::values::curve;
use clap::Args;
use eyepoint::{Curve, Error, Problem, ReadOptions, Result, Role};
use std::path::Path;

/// A problem, as one file or as two curves.
#[derive(Args)]
pub struct ProblemFlags {
    /// A problem file (JSON or TOML), or the space curve's file and the image's
    #[arg(value_name = "PROBLEM | SPACE IMAGE", num_args = 0..=2)]
    files: Vec<String>,
    /// The space curve as formulas, such as "t, t^2, t^3"
    #[arg(long, value_name = "FORMULAS", allow_hyphen_values = true)]
    space: Option<String>,
    /// The image as formulas, such as "s, s^2, 0"
    #[arg(long, value_name = "FORMULAS", allow_hyphen_values = true)]
    image: Option<String>,
    #[command(flatten)]
    pub solve: SolveFlags,
    #[command(flatten)]
    read: PairFlags,
}

impl ProblemFlags {
    pub fn read(&self) -> Result<Problem> {
        let (settings, options) =
            (self.solve.settings()?, self.read.options(self.solve.places_image()));
        let curves: Vec<&String> =
            self.space.iter().chain(&self.files).chain(&self.image).collect();
        let mut problem = match (&self.files[..], &curves[..]) {
            ([file], [_]) => problem_file(file, &options)?,
            (_, [space, image]) => {
                let flags = [
                    self.space.as_ref().map(|_| "--space"),
                    self.image.as_ref().map(|_| "--image"),
                ];
                let space = one_curve(space, flags[0], Role::Space, &options[0])?;
                Problem::new(space, one_curve(image, flags[1], Role::Image, &options[1])?)
            }
            _ => {
                let fix = "give a problem file, two curve files, or --space and --image";
                return Err(misuse(
                    format!("a problem needs two curves, not {}", curves.len()),
                    fix,
                ));
            }
        };
        self.read.pass_sigma_on(&mut problem)?;
        settings(&mut problem).map_err(|error| self.named(error))?;
        Ok(problem)
    }

    /// The files' names, for titles and messages. Empty if both curves are inline.
    pub fn name(&self) -> String {
        self.files.join(" and ")
    }

    /// Names the files and the flags in an error of the work, which knows neither.
    pub fn blame(&self, error: Error) -> Error {
        self.named(error_with_flags(error))
    }

    fn named(&self, error: Error) -> Error {
        if self.files.is_empty() { error } else { error.at(self.name()) }
    }
}

fn problem_file(file: &str, options: &[ReadOptions; 2]) -> Result<Problem> {
    Problem::read_with(file, options).map_err(|error| {
        let is_curve = file != "-" && Curve::read_with(file, Role::Any, &options[0]).is_ok();
        let fix = "give the space curve and then the image";
        if is_curve { misuse("this is one curve, not a problem", fix).at(file) } else { error }
    })
}

/// After its `flag`, whatever is not a file's name is taken for formulas.
fn one_curve(text: &str, flag: Option<&str>, role: Role, options: &ReadOptions) -> Result<Curve> {
    match flag {
        Some(_) if Path::new(text).is_file() => Curve::read_with(text, role, options),
        Some(flag) => Curve::from_formulas(text.trim_start()).map_err(|error| error.at(flag)),
        None => curve(text, role, options),
    }
}
