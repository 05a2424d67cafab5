//! Flags that several commands share, and the problem or curve that they describe.

use super::camera::CameraFlags;
use crate::algebra::number::Number;
use crate::contour::tracing::{LineKind, Polarity, Tracing, checked_threshold};
use crate::curve::Curve;
use crate::definition::Definition;
use crate::error::{Error, ErrorKind, Result};
use crate::input;
use crate::input::calibration::known::Calibration;
use crate::input::options::{DecimalMark, ReadOptions, Role};
use crate::poly::roots::RootSolver;
use crate::problem::{Match, Method, Problem, Window};
use clap::{Args, ValueEnum};
use std::ffi::OsString;
use std::path::Path;

/// More threads than this only cost memory.
const MOST_THREADS: usize = 1024;

pub(super) fn limit_threads(count: usize) -> Result<()> {
    if count > MOST_THREADS {
        return Err(Error::limit("--jobs", MOST_THREADS, "give at most one for each core"));
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(count).use_current_thread();
    pool.build_global().map_err(|error| Error::new(ErrorKind::Io, error, "give fewer --jobs"))
}

/// A number, a fraction or a decimal.
pub(super) fn number(text: &str) -> Result<f64> {
    Ok(input::constant::parse_number(text)?.value())
}

/// Exactly `N` numbers, as typed.
pub(super) fn numbers<const N: usize>(text: &str) -> Result<[Number; N]> {
    input::constant::parse_numbers(text)?.try_into().map_err(|found: Vec<_>| {
        Error::input(
            format!("found {} numbers", found.len()),
            format!("give {N}, separated by commas"),
        )
    })
}

pub(super) fn window(text: &str) -> Result<Window> {
    let values: Vec<f64> =
        input::constant::parse_numbers(text)?.iter().map(Number::value).collect();
    match values.split_last() {
        Some((&radius, center)) if matches!(center.len(), 2 | 3) => Ok(Window::new(center, radius)),
        _ => Err(Error::input(format!("found {} numbers", values.len()), "give x,y,r or x,y,z,r")),
    }
}

fn are_formulas(text: &str) -> bool {
    let path = Path::new(text);
    let has_extension = path.extension().and_then(|end| end.to_str()).is_some_and(|end| {
        end.len() >= 3 && end.chars().all(|letter| letter.is_ascii_alphabetic())
    });
    text.contains([',', '=']) && !has_extension && !path.exists()
}

/// Puts a space before formulas that start with a minus sign, which would pass for a flag.
pub(super) fn shield_formulas(argument: OsString) -> OsString {
    let is_negative = |text: &str| text.starts_with('-') && !text.starts_with("--");
    match argument.to_str() {
        Some(text) if is_negative(text) && text.contains(',') && are_formulas(text) => {
            format!(" {text}").into()
        }
        _ => argument,
    }
}

/// A curve from a file or, if there is no such file and the text looks the part, from formulas.
pub(super) fn curve(text: &str, role: Role, options: &ReadOptions) -> Result<Curve> {
    match are_formulas(text) {
        true => input::parse_formulas(text.trim_start()),
        false => input::read_curve(Path::new(text), role, options),
    }
}

/// A point or a direction, exactly as typed.
#[derive(Args)]
#[group(multiple = false)]
pub(super) struct EyeFlags {
    /// The eye point
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = numbers::<3>)]
    eye: Option<[Number; 3]>,
    /// The direction of a parallel projection
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = numbers::<3>)]
    direction: Option<[Number; 3]>,
}

impl EyeFlags {
    pub fn homogeneous(self) -> Option<[Number; 4]> {
        let weight = Number::from(f64::from(self.eye.is_some()));
        self.eye.or(self.direction).map(|[x, y, z]| [x, y, z, weight])
    }
}

/// How to read a curve file that is ambiguous.
#[derive(Args)]
#[command(next_help_heading = "Reading files")]
pub(super) struct ReadFlags {
    /// The coordinates' columns in a table, by name or by number from 1
    #[arg(long, value_name = "A,B[,C]")]
    columns: Option<String>,
    /// One of a file's several curves, by name or by number from 1, or `all`
    #[arg(long, value_name = "NAME")]
    curve: Option<String>,
    /// The noise on one coordinate of a point list [default: estimated]
    #[arg(long, value_name = "S", allow_hyphen_values = true, value_parser = number)]
    sigma: Option<f64>,
    /// Whether point lists are closed loops [default: detected]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    closed: Option<bool>,
    /// The decimal mark in tables: point or comma
    #[arg(long, value_name = "MARK")]
    decimal: Option<DecimalMark>,
    /// The encoding of files with no byte-order mark, such as shift_jis
    #[arg(long, value_name = "LABEL")]
    encoding: Option<String>,
    #[command(flatten)]
    picture: PictureFlags,
}

impl ReadFlags {
    pub fn options(&self) -> ReadOptions {
        ReadOptions {
            columns: self.columns.clone(),
            curve: self.curve.clone(),
            sigma: self.sigma,
            closed: self.closed,
            decimal: self.decimal,
            encoding: self.encoding.clone(),
            tracing: self.picture.tracing(),
            ..ReadOptions::default()
        }
    }
}

/// How to read a picture.
#[derive(Args)]
#[command(next_help_heading = "Reading files")]
pub(super) struct PictureFlags {
    /// The grey level between ink and paper in a picture, from 0 to 255 [default: follows the light]
    #[arg(long, value_name = "LEVEL", allow_hyphen_values = true, value_parser = |text: &str| number(text).and_then(checked_threshold))]
    threshold: Option<f64>,
    /// Whether a picture's ink is dark or light [default: detected]
    #[arg(long, value_name = "INK")]
    polarity: Option<Polarity>,
    /// The lines to take from a picture: centre or outline [default: the centre of each stroke, and
    /// the outline of each filled shape]
    #[arg(long, value_name = "KIND")]
    lines: Option<LineKind>,
}

impl PictureFlags {
    pub fn tracing(&self) -> Tracing {
        Tracing { threshold: self.threshold, polarity: self.polarity, lines: self.lines }
    }
}

/// How to read one of a problem's two curves.
#[derive(Args)]
#[command(next_help_heading = "Reading files")]
pub(super) struct PairFlags {
    #[command(flatten)]
    both: ReadFlags,
    /// --columns for the space curve alone
    #[arg(long, value_name = "A,B,C")]
    space_columns: Option<String>,
    /// --columns for the image alone
    #[arg(long, value_name = "A,B[,C]")]
    image_columns: Option<String>,
    /// --curve for the space curve alone
    #[arg(long, value_name = "NAME")]
    space_curve: Option<String>,
    /// --curve for the image alone
    #[arg(long, value_name = "NAME")]
    image_curve: Option<String>,
    /// --decimal for the space curve alone
    #[arg(long, value_name = "MARK")]
    space_decimal: Option<DecimalMark>,
    /// --decimal for the image alone
    #[arg(long, value_name = "MARK")]
    image_decimal: Option<DecimalMark>,
    /// The image's points are in no order, as the pixels of a mask are
    #[arg(long)]
    unordered: bool,
    /// The key of this name, for symmetry: --ordered=false is --unordered
    #[arg(long, hide = true, conflicts_with = "unordered", value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    ordered: Option<bool>,
    /// The space curve's noise, when both curves are point lists and --sigma is the image's
    #[arg(long, value_name = "S", allow_hyphen_values = true, value_parser = number)]
    space_sigma: Option<f64>,
}

impl PairFlags {
    /// For the space curve and the image.
    pub fn options(&self, solve: &SolveFlags) -> [ReadOptions; 2] {
        let both = self.both.options();
        let own =
            |columns: &Option<String>, curve: &Option<String>, decimal: Option<_>| ReadOptions {
                columns: columns.clone().or(both.columns.clone()),
                curve: curve.clone().or(both.curve.clone()),
                decimal: decimal.or(both.decimal),
                ..both.clone()
            };
        let space = own(&self.space_columns, &self.space_curve, self.space_decimal);
        let image = own(&self.image_columns, &self.image_curve, self.image_decimal);
        let ordered = if self.unordered { Some(false) } else { self.ordered };
        let is_placed = solve.frame.is_some() || solve.camera.are_given();
        [
            ReadOptions { sigma: self.space_sigma, ..space },
            ReadOptions { ordered, is_placed, ..image },
        ]
    }

    /// `--sigma` belongs to the space curve when only that was measured.
    pub fn pass_sigma_on(&self, problem: &mut Problem) -> Result<()> {
        let sigma = self.both.sigma.filter(|_| self.space_sigma.is_none());
        let [space, image] = [&problem.space, &problem.image].map(Curve::definition);
        if sigma.is_some() && has_points(space) && !has_points(image) {
            problem.space = input::with_sigma(&problem.space, sigma).map_err(|e| e.at("space"))?;
        }
        Ok(())
    }
}

fn has_points(definition: &Definition) -> bool {
    match definition {
        Definition::Several(parts) => parts.iter().any(has_points),
        _ => matches!(definition, Definition::Points(_) | Definition::Loose(_)),
    }
}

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
pub(super) enum MethodName {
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
pub(super) struct SolveFlags {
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
    at: Option<[Number; 2]>,
    /// How polynomials are solved
    #[arg(long, value_name = "SOLVER", default_value = "sturm")]
    roots: SolverName,
    #[command(flatten)]
    camera: CameraFlags,
}

fn tolerance(text: &str) -> Result<f64> {
    crate::solve::tolerance::check(number(text)?)
}

impl SolveFlags {
    /// Reads the files that the flags name, once, and returns what applies them to a problem.
    pub fn settings(&self) -> Result<impl Fn(&mut Problem) -> Result<()> + Sync> {
        let frame = self.frame.as_deref().map(input::read_frame).transpose();
        let (frame, flags) = (frame.map_err(|e| e.at("--frame"))?, self.camera.calibration()?);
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
                SolverName::Sturm => RootSolver::Sturm,
                SolverName::Companion => RootSolver::Companion,
            };
            let Some(flags) = flags.clone() else { return Ok(()) };
            let own = problem.placement.as_ref().filter(|_| !self.camera.are_whole());
            let own =
                own.map_or(Some(Calibration::default()), Calibration::of).ok_or_else(|| {
                    Error::input(
                        "the problem has a `frame`, not a camera",
                        "remove it, or give --camera",
                    )
                })?;
            flags.over(own)?.place(problem)
        })
    }

    /// The methods that these names stand for, given `--at`.
    pub fn methods(&self, names: &[MethodName]) -> Result<Vec<Method>> {
        if self.at.is_some() && !names.contains(&MethodName::Paper) {
            return Err(Error::input(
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
pub(super) struct MethodFlags {
    /// How candidates are found
    #[arg(long, value_name = "METHOD", default_value = "consensus")]
    method: MethodName,
    /// Confirm or refute each eye in exact arithmetic, and try to prove the list complete
    #[arg(long)]
    verify: bool,
    /// Enclose each distance between guaranteed bounds
    #[arg(long)]
    bound: bool,
}

impl MethodFlags {
    pub fn settings(&self, solve: &SolveFlags) -> Result<impl Fn(&mut Problem) + Sync> {
        let (method, verify, bound) = (solve.methods(&[self.method])?[0], self.verify, self.bound);
        Ok(move |problem: &mut Problem| {
            (problem.method, problem.verify, problem.bound) = (method, verify, bound)
        })
    }
}

/// A problem, as one file or as two curves.
#[derive(Args)]
pub(super) struct ProblemFlags {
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
        let (settings, options) = (self.solve.settings()?, self.read.options(&self.solve));
        let inline =
            |flag: &'static str, text: &str, role: Role, options: &ReadOptions| match Path::new(
                text,
            )
            .is_file()
            {
                true => input::read_curve(Path::new(text), role, options),
                false => input::parse_formulas(text.trim_start()).map_err(|error| error.at(flag)),
            };
        let space = |text: &String| match self.space.is_some() {
            true => inline("--space", text, Role::Space, &options[0]),
            false => curve(text, Role::Space, &options[0]),
        };
        let image = |text: &String| match self.image.is_some() {
            true => inline("--image", text, Role::Image, &options[1]),
            false => curve(text, Role::Image, &options[1]),
        };
        let curves: Vec<&String> =
            self.space.iter().chain(&self.files).chain(&self.image).collect();
        let mut problem = match (&self.files[..], &curves[..]) {
            ([file], [_]) => input::read_problem(Path::new(file), &options).map_err(|error| {
                let is_curve = file != "-"
                    && input::read_curve(Path::new(file), Role::Any, &options[0]).is_ok();
                let lone = Error::input(
                    "this is one curve, not a problem",
                    "give the space curve and then the image",
                );
                if is_curve { lone.at(file) } else { error }
            })?,
            (_, [first, second]) => Problem::new(space(first)?, image(second)?),
            _ => {
                let fix = "give a problem file, two curve files, or --space and --image";
                return Err(Error::input(
                    format!("a problem needs two curves, not {}", curves.len()),
                    fix,
                ));
            }
        };
        self.read.pass_sigma_on(&mut problem)?;
        settings(&mut problem).map_err(|error| self.blame(error))?;
        Ok(problem)
    }

    /// The files' names, for titles and messages. Empty if both curves are inline.
    pub fn name(&self) -> String {
        self.files.join(" and ")
    }

    /// Names the files in an error from the engine, which knows only "space" and "image".
    pub fn blame(&self, error: Error) -> Error {
        if self.files.is_empty() { error } else { error.at(self.name()) }
    }
}
