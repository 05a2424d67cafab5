//! The question: two curves, where the image lies, and how close is close enough.

use crate::algebra::number::Number;
use crate::camera::calibration::Calibration;
use crate::camera::known::Camera;
use crate::curve::Curve;
use crate::distance::extent::Ball;
use crate::error::{Error, Result};
use crate::exact_number::{ExactNumber, numbers};
use crate::limits::check_magnitude;
use crate::monitor::Monitor;
use crate::names::{named, unknown};
use crate::poly::roots::RootSolver;
use crate::warning::{WarningCode, Warnings};
use std::fmt::{self, Display, Formatter};
use std::str::FromStr;

/// Is `image` a projection of `space`, and from where?
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Problem {
    /// The curve in space.
    pub space: Curve,
    /// The flat curve that may be its photograph or shadow.
    pub image: Curve,
    /// The largest Hausdorff distance accepted, in the image's units. Without one: 1e-6 of the
    /// image's size, or for point lists a value derived from the residuals.
    pub tolerance: Option<f64>,
    /// Whether the image shows all of the space curve.
    pub matching: Match,
    /// The part of the image's plane in which distances are measured. An unbounded image gets one
    /// by default.
    pub window: Option<Window>,
    /// Where a 2D image lies. Without one it lies in z = 0.
    pub placement: Option<Placement>,
    /// How candidates are found.
    pub method: Method,
    /// How polynomials are solved.
    pub roots: RootSolver,
    /// Confirm or refute each eye in exact arithmetic, and try to prove the list complete.
    pub verify: bool,
    /// Enclose each distance between guaranteed bounds.
    pub bound: bool,
    /// Any JSON value, as text. It is copied into the report.
    pub id: Option<String>,
    /// Follows a search, a proof or a sweep of this problem, and can cancel it. No file holds it.
    pub monitor: Monitor,
}

impl Problem {
    /// A problem with every option at its default.
    pub fn new(space: Curve, image: Curve) -> Self {
        Self {
            space,
            image,
            tolerance: None,
            matching: Match::default(),
            window: None,
            placement: None,
            method: Method::default(),
            roots: RootSolver::default(),
            verify: false,
            bound: false,
            id: None,
            monitor: Monitor::default(),
        }
    }

    /// Makes this camera the placement. What its reader had to guess will be among the warnings.
    ///
    /// # Errors
    ///
    /// The camera contradicts itself.
    pub fn set_camera(&mut self, mut camera: Camera) -> Result<()> {
        camera.check()?;
        let notes = Warnings::of(WarningCode::Reading, std::mem::take(&mut camera.notes));
        self.image = self.image.clone().with_warnings(&notes);
        self.placement = Some(camera.into());
        Ok(())
    }
}

/// How much of the space curve the image shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Match {
    /// All of it: distances count in both directions.
    #[default]
    Both,
    /// A part: only the distance from the image to the projection counts.
    ImageInProjection,
    /// More than the space curve: only the distance from the projection to the image counts.
    ProjectionInImage,
    /// Each may hold things that the other lacks. At least half of one of them must match.
    Overlap,
}

named!(
    Match,
    "a way to match",
    Both = "both",
    ImageInProjection = "image-in-projection",
    ProjectionInImage = "projection-in-image",
    Overlap = "overlap"
);
named!(RootSolver, "a root solver", Sturm = "sturm", Companion = "companion");

/// How candidate eyes are found.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Method {
    /// Many fibres, ranked by consensus and refined.
    #[default]
    Consensus,
    /// Algorithm 3 as printed, on two fibres chosen automatically.
    Paper,
    /// Algorithm 3 as printed, on the fibres at these two parameters of the space curve.
    PaperAt(f64, f64),
}

impl Method {
    /// The parameters of the two fibres, if they were chosen.
    pub(crate) fn fibres(self) -> Option<[f64; 2]> {
        if let Self::PaperAt(first, second) = self { Some([first, second]) } else { None }
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self> {
        match word {
            "consensus" => Ok(Self::Consensus),
            "paper" => Ok(Self::Paper),
            _ => Err(unknown("a method", &["consensus", "paper"])),
        }
    }
}

impl Display for Method {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        out.pad(if *self == Self::Consensus { "consensus" } else { "paper" })
    }
}

/// A ball in the image's coordinates. Distances are measured from the part of each curve inside it.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Window {
    /// As many coordinates as the image has.
    pub center: Vec<f64>,
    /// In the image's units.
    pub radius: f64,
}

impl Window {
    /// The ball of this radius about a 2D or 3D centre.
    pub fn new(center: &[f64], radius: f64) -> Self {
        Self { center: center.to_vec(), radius }
    }

    /// Checks the window against the curves' dimension.
    pub(crate) fn ball(&self, dimension: usize) -> Result<Ball> {
        check_magnitude(self.center.iter().copied().chain([self.radius]), "the window")?;
        if self.radius <= 0.0 {
            let cause = format!("the window's radius is {}", self.radius);
            return Err(Error::input(cause, "give a positive radius"));
        }
        let center = match self.center[..] {
            [x, y] if dimension == 2 => [x, y, 0.0],
            [x, y, z] if dimension == 3 || z == 0.0 => [x, y, z],
            _ => {
                let cause = format!("the window's centre has {} coordinates", self.center.len());
                return Err(Error::input(cause, format!("give {dimension}, as the curve has")));
            }
        };
        Ok(Ball { center: center.into(), radius: self.radius })
    }

    pub(crate) fn from_ball(ball: &Ball, dimension: usize) -> Self {
        Self::new(&ball.center.as_slice()[..dimension], ball.radius)
    }
}

/// Where a 2D image lies in space.
#[derive(Clone, Debug, PartialEq)]
pub struct Placement(pub(crate) Placing);

/// The numbers of a [`Placement`], exact for the verifier.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Placing {
    Frame {
        origin: [Number; 3],
        u: [Number; 3],
        v: [Number; 3],
    },
    Camera {
        intrinsics: Box<[[Number; 3]; 3]>,
        rotation: Box<[[Number; 3]; 3]>,
    },
    /// A camera with a lens, or with more unknowns than its eye.
    Photograph(Box<Calibration>),
}

impl Placement {
    /// The image point (a, b) lies at `origin + a u + b v`.
    pub fn frame(origin: [f64; 3], u: [f64; 3], v: [f64; 3]) -> Self {
        let [origin, u, v] = [origin, u, v].map(|vector| vector.map(Number::from));
        Self(Placing::Frame { origin, u, v })
    }

    /// [`Self::frame`] from nine doubles or [`ExactNumber`]s: the origin, then u, then v.
    ///
    /// # Errors
    ///
    /// There are not nine.
    pub fn frame_of(list: &[impl Clone + Into<ExactNumber>]) -> Result<Self> {
        let numbers = numbers(list);
        let ([origin, u, v], []) = numbers.as_chunks::<3>() else {
            let cause = format_args!("the list has a length of {}", list.len());
            return Err(Error::input(cause, "give 9 numbers: the origin, then u, then v"));
        };
        Ok(Self(Placing::Frame { origin: origin.clone(), u: u.clone(), v: v.clone() }))
    }

    /// A camera of known orientation: (a, b, 1) is a positive multiple of K R (X − eye). Both
    /// matrices are given by rows.
    pub fn camera(intrinsics: [[f64; 3]; 3], rotation: [[f64; 3]; 3]) -> Self {
        Camera::new(intrinsics).with_rotation(rotation).into()
    }
}

/// A camera whose eye alone is sought keeps its exact numbers, for proofs.
impl From<Camera> for Placement {
    fn from(camera: Camera) -> Self {
        let known = camera.calibration();
        Self(match (camera.intrinsics, camera.rotation) {
            (Some(intrinsics), Some(rotation)) if known.distortion == [0.0; 8] => {
                Placing::Camera { intrinsics, rotation }
            }
            _ => Placing::Photograph(Box::new(known)),
        })
    }
}
