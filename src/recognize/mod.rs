//! Algorithm 3: finds every eye that projects the space curve near the image.
//!
//! Nothing here looks at the tolerance, so the same candidates serve every tolerance.

mod accept;
mod candidates;
mod consensus;
mod cover;
mod exchange;
mod frame;
mod gap;
mod measure;
mod minimax;
mod paper;
mod points;
mod rays;
mod refine;
mod ruler;
mod scene;
#[cfg(feature = "stages")]
mod stages;
mod steer;
mod uncertainty;

pub(crate) use accept::{Candidate, assess};
pub(crate) use rays::Side;
pub(crate) use scene::Scene;
#[cfg(feature = "stages")]
pub use stages::for_each_stage;
#[cfg(feature = "plot")]
pub(crate) use {frame::cast, rays::Fibres};

use crate::error::Result;
use crate::poly::RootFinder;
use crate::problem::{Match, Method};
use crate::report::Fibre;
use rays::Rays;
use refine::Refiner;

/// A first search that suffices for nearly all problems, and a wider one for when it finds no good
/// eye: how many fibres are solved, and how many basins are refined.
const SEARCHES: [(usize, usize); 2] = [(12, 6), (48, 24)];

/// The candidates, nearest first, and what happened on the way.
#[derive(Default)]
pub(crate) struct Findings {
    pub candidates: Vec<Candidate>,
    pub fibres: Vec<Fibre>,
    pub warnings: Vec<String>,
    /// A root solver or a distance reached its cap, so an eye may be missing.
    pub gave_up: bool,
}

pub(crate) fn recognize(scene: &Scene) -> Result<Findings> {
    let mut finder = RootFinder::new(scene.problem.roots);
    let mut findings = match scene.problem.method {
        Method::Consensus => by_consensus(scene, &mut finder)?,
        Method::Paper => paper::as_printed(scene, None, &mut finder)?,
        Method::PaperAt(first, second) => {
            paper::as_printed(scene, Some([first, second]), &mut finder)?
        }
    };
    findings.gave_up |= finder.gave_up;
    Ok(findings)
}

fn by_consensus(scene: &Scene, finder: &mut RootFinder) -> Result<Findings> {
    let judged = Judged::of(scene);
    let is_partial = is_partial(scene, judged);
    let sides = [first_fibres(scene, judged).0, Side::Image];
    let (mut refiner, mut steered) = (Refiner::new(scene), Vec::new());
    for ((fibres, basins), side) in SEARCHES.into_iter().zip(sides) {
        let rays = Rays::solve(scene, side, fibres, finder);
        let meets = candidates::candidates(scene, &rays);
        let seeds = consensus::best_seeds(scene, &rays, &meets, basins);
        steer::refine_seeds(scene, &mut refiner, judged, &seeds, &mut steered);
        if steer::is_convincing(&steered, is_partial) {
            break;
        }
    }
    accept::polish_and_merge(scene, &mut refiner, &steered)
}

fn is_partial(scene: &Scene, judged: Judged) -> bool {
    !judged.counts_forward() || scene.problem.window.is_some()
}

/// The curve along which the first search spreads its fibres, and how many. They must start from
/// points that have a partner on the other curve.
pub(crate) fn first_fibres(scene: &Scene, judged: Judged) -> (Side, usize) {
    (if is_partial(scene, judged) { Side::Image } else { Side::Space }, SEARCHES[0].0)
}

/// Which directed distances decide.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Judged {
    Both,
    /// From the shadow to the image only: the shadow is a fold.
    Forward,
    /// From the image to the shadow only: the view is partial.
    Backward,
}

impl Judged {
    pub fn of(scene: &Scene) -> Self {
        let is_partial = scene.problem.matching == Match::ImageInProjection;
        if is_partial || cover::is_image_folded(scene) { Self::Backward } else { Self::Both }
    }

    pub fn counts_forward(self) -> bool {
        self != Self::Backward
    }

    pub fn counts_backward(self) -> bool {
        self != Self::Forward
    }

    pub fn distance(self, forward: f64, backward: f64) -> f64 {
        match self {
            Self::Both => forward.max(backward),
            Self::Forward => forward,
            Self::Backward => backward,
        }
    }
}
