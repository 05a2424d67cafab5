//! The flags that say how to compare two curves. Each overrides the problem's key of its name.

use super::super::messages::misuse;
use super::camera::CameraFlags;
use super::values::{is_list, number, numbers, window};
use clap::{Args, ValueEnum};
use eyepoint::{
    Camera, ExactNumber, Match, Method, Placement, Problem, Result, RootSolver, Window,
};

#[derive(Clone, Copy, ValueEnum)]
enum MatchName {
    /// The image shows the whole space curve
    Both,
    /// The image shows only a part of it
    ImageInProjection,
    /// The space curve is only a part of what the image shows
    ProjectionInImage,
    /// Each may hold things that the other lacks
    Overlap,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum MethodName {
    /// Many fibres, ranked by consensus and refined
    Consensus,
    /// Algorithm 3 as printed: two fibres, no refinement
    Paper,
}

#[derive(Clone, Copy, ValueEnum)]
enum SolverName {
    /// Sturm chains, falling back on the companion matrix
    Sturm,
    /// Eigenvalues of the companion matrix
    Companion,
}

/// What a problem file can also say, and how to solve it. A flag overrides the file.
#[derive(Args)]
#[command(next_help_heading = "Solving")]
pub struct SolveFlags {
    /// The largest distance accepted, in the image's units [default: 1e-6 of the image's size, or
    /// derived from the residuals of point lists]
    #[arg(long, short, value_name = "E", allow_hyphen_values = true, value_parser = tolerance)]
    tolerance: Option<f64>,
    /// How much of the space curve the image shows [default: both]
    #[arg(long = "match", value_name = "HOW")]
    matching: Option<MatchName>,
    /// Measure distances only from within this ball: its centre and radius
    #[arg(long, value_name = "X,Y[,Z],R", allow_hyphen_values = true, value_parser = window)]
    window: Option<Window>,
    /// Place a 2D image at origin + a u + b v: nine numbers (origin, u, v), or a file
    #[arg(
        long,
        value_name = "NUMBERS|FILE",
        allow_hyphen_values = true,
        conflicts_with_all = ["camera", "intrinsics", "distortion", "rotation", "size", "orthographic"]
    )]
    frame: Option<String>,
    /// The two fibres of --method paper, as parameters of the space curve
    #[arg(long, value_name = "T1,T2", allow_hyphen_values = true, value_parser = numbers::<2>)]
    at: Option<[ExactNumber; 2]>,
    /// How polynomials are solved [default: sturm]
    #[arg(long, value_name = "SOLVER")]
    roots: Option<SolverName>,
    #[command(flatten)]
    camera: CameraFlags,
}

fn tolerance(text: &str) -> Result<f64> {
    match number(text)? {
        tolerance @ 0.0.. => Ok(tolerance),
        negative => Err(misuse(
            format!("the tolerance is {negative}"),
            "give a finite distance that is not negative",
        )),
    }
}

fn frame(text: &str) -> Result<Placement> {
    match is_list(text) {
        true => Placement::frame_of(&ExactNumber::parse_list(text)?),
        false => Placement::read_frame(text),
    }
}

impl SolveFlags {
    /// Whether a frame or a camera is given, so that the image has two coordinates.
    pub fn places_image(&self) -> bool {
        self.frame.is_some() || self.camera.are_given()
    }

    /// Reads the files that the flags name, once, and returns what applies them to a problem.
    pub fn settings(&self) -> Result<impl Fn(&mut Problem) -> Result<()> + Sync> {
        let frame = self.frame.as_deref().map(frame).transpose().map_err(|e| e.at("--frame"))?;
        let camera = self.camera.camera()?;
        Ok(move |problem: &mut Problem| {
            problem.tolerance = self.tolerance.or(problem.tolerance);
            problem.window = self.window.clone().or(problem.window.take());
            problem.placement = frame.clone().or(problem.placement.take());
            problem.matching = match self.matching {
                Some(MatchName::Both) => Match::Both,
                Some(MatchName::ImageInProjection) => Match::ImageInProjection,
                Some(MatchName::ProjectionInImage) => Match::ProjectionInImage,
                Some(MatchName::Overlap) => Match::Overlap,
                None => problem.matching,
            };
            problem.roots = match self.roots {
                Some(SolverName::Sturm) => RootSolver::Sturm,
                Some(SolverName::Companion) => RootSolver::Companion,
                None => problem.roots,
            };
            let Some(camera) = camera.clone() else { return Ok(()) };
            let own = match problem.placement.is_some() && !self.camera.are_whole() {
                true => problem.camera().ok_or_else(|| {
                    misuse("the problem has a `frame`, not a camera", "remove it, or give --camera")
                })?,
                false => Camera::default(),
            };
            problem.set_camera(camera.over(own)?)
        })
    }

    /// The methods that these names stand for, given `--at`.
    pub fn methods(&self, names: &[MethodName]) -> Result<Vec<Method>> {
        if self.at.is_some() && !names.contains(&MethodName::Paper) {
            return Err(misuse(
                "--at chooses the fibres of the paper's method",
                "add --method paper",
            ));
        }
        let method = |name: &MethodName| match (name, &self.at) {
            (MethodName::Consensus, _) => Method::Consensus,
            (MethodName::Paper, None) => Method::Paper,
            (MethodName::Paper, Some([first, second])) => {
                Method::PaperAt(first.value(), second.value())
            }
        };
        Ok(names.iter().map(method).collect())
    }
}

/// The method, and the proofs that `find` and `batch` can add.
#[derive(Args)]
#[command(next_help_heading = "Solving")]
pub struct MethodFlags {
    /// How candidates are found [default: consensus]
    #[arg(long, value_name = "METHOD")]
    method: Option<MethodName>,
    /// Confirm or refute each eye in exact arithmetic, and try to prove the list complete
    #[arg(long)]
    verify: bool,
    /// Enclose each distance between guaranteed bounds
    #[arg(long)]
    bound: bool,
}

impl MethodFlags {
    pub fn settings(&self, solve: &SolveFlags) -> Result<impl Fn(&mut Problem) + Sync> {
        let method = solve.methods(self.method.as_slice())?.pop();
        Ok(move |problem: &mut Problem| {
            problem.method = method.unwrap_or(problem.method);
            problem.verify |= self.verify;
            problem.bound |= self.bound;
        })
    }
}
