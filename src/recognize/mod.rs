//! Algorithm 3: candidate eyes for an image whose plane is known.
//!
//! 1. [`rays`]: each fibre of N(t, s) = 0 gives rays, and every eye lies on one ray of each.
//! 2. [`candidates`]: rays of different fibres are met by least squares.
//! 3. [`consensus`]: the other fibres vote on each meet.
//!
//! `register` then refines the best and measures their Hausdorff distances. [`paper`] is the
//! algorithm as printed, and [`stretches`] adds candidates where tangents say too little.

pub(crate) mod candidates;
pub(crate) mod consensus;
pub(crate) mod paper;
pub(crate) mod rays;
pub(crate) mod stretches;

use crate::poly::roots::RootFinder;
use crate::scene::{Scene, Side};
use consensus::Seed;
use rays::Rays;

/// How widely to look.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    pub fibres: usize,
    /// Basins that give a seed, beside any others that are as good as the best.
    pub basins: usize,
}

impl Effort {
    /// The first search, which suffices for nearly all problems.
    pub const FIRST: Self = Self { fibres: 12, basins: 6 };
    /// The second search in point lists. It can be modest, since pairing by length searches them
    /// too.
    pub const MIDDLING: Self = Self { fibres: 24, basins: 12 };
    /// The second search in formulas or splines, which have no other source of candidates.
    pub const WIDE: Self = Self { fibres: 48, basins: 24 };
}

/// The best candidate eyes from fibres along the `fixed` curve, best first.
pub(crate) fn seeds(
    scene: &Scene,
    fixed: Side,
    effort: Effort,
    finder: &mut RootFinder,
) -> Vec<Seed> {
    let rays = Rays::solve(scene, fixed, effort.fibres, finder);
    let meets = candidates::candidates(scene, &rays);
    consensus::best_seeds(scene, &rays, &meets, effort.basins)
}
