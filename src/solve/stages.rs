//! The steps of a solve one at a time, for the benchmarks.

use crate::error::Result;
use crate::poly::roots::RootFinder;
use crate::problem::Problem;
use crate::recognize::Effort;
use crate::recognize::candidates::candidates;
use crate::recognize::consensus::best_seeds;
use crate::recognize::rays::Rays;
use crate::register::curves::judged::Judged;
use crate::register::curves::refine::Refiner;
use crate::register::curves::{accept, coarse};
use crate::scene::{Scene, Side};
use std::hint::black_box;

/// Calls `visit` with each stage's name and a closure that runs that stage alone. It serves this
/// crate's own benchmarks, and is no part of the stable interface.
#[doc(hidden)]
pub fn for_each_stage(
    problem: &Problem,
    mut visit: impl FnMut(&str, &mut dyn FnMut()),
) -> Result<()> {
    fn stage<T>(
        visit: &mut impl FnMut(&str, &mut dyn FnMut()),
        name: &str,
        run: impl Fn() -> T,
    ) -> T {
        visit(name, &mut || drop(black_box(run())));
        run()
    }
    let (visit, Effort { fibres, basins }) = (&mut visit, Effort::FIRST);
    let scene = &stage(visit, "scene", || Scene::new(problem))?;
    let solve = || Rays::solve(scene, Side::Space, fibres, &mut RootFinder::new(problem.roots));
    let rays = stage(visit, "rays", solve);
    let meets = stage(visit, "candidates", || candidates(scene, &rays));
    let seeds = stage(visit, "consensus", || best_seeds(scene, &rays, &meets, basins));
    let refined = stage(visit, "refinement", || {
        let mut refined = Vec::new();
        coarse::refine_seeds(
            scene,
            &mut Refiner::new(scene),
            Judged::of(scene),
            &seeds,
            &mut refined,
        );
        refined
    });
    stage(visit, "acceptance", || {
        accept::polish_and_merge(scene, &mut Refiner::new(scene), &refined)
    });
    Ok(())
}
