//! From a scene to its candidates: which source of views is asked, and when to stop asking.
//!
//! Nothing here looks at the tolerance, so the same candidates serve every tolerance.

use super::base_points;
use super::pool::Pool;
use crate::camera::view::{Model, View};
use crate::error::{Error, Result};
use crate::pairing::by_length::{Guess, Route};
use crate::pairing::signature::{Signature, pieces};
use crate::pairing::walks;
use crate::poly::roots::RootFinder;
use crate::pose;
use crate::problem::{Match, Method};
use crate::recognize::consensus::{PROMISING, RIVAL_MISS, Seed};
use crate::recognize::stretches::by_stretches;
use crate::recognize::{self, Effort, paper};
use crate::register::candidate::{Candidate, Findings};
use crate::register::curves::coarse::{Refined, is_convincing, refine_seeds};
use crate::register::curves::judged::Judged;
use crate::register::curves::refine::Refiner;
use crate::register::points::coarse::Aligner;
use crate::register::points::matcher::Matcher;
use crate::register::{curves, points};
use crate::scene::{Scene, Side};

/// Guesses from pairing by length that are offered for a whole curve.
const WHOLE_GUESSES: usize = 12;
/// Guesses that are offered for a piece of the image, which fits more places than a whole curve.
const PIECE_GUESSES: usize = 40;
/// The most pieces of one long trace that are searched with.
const PIECES: usize = 5;
/// The most pieces that are searched with among clutter, where the best may be another object.
const PIECES_IN_CLUTTER: usize = 8;
/// The search from nearby viewpoints is dear, and takes only this many of the best pieces.
const NEARBY_PIECES: usize = 2;
/// The most walks of the image that are searched with.
const WALKS: usize = 12;
/// Guesses for each walk. Three straight edges fit many walks of a model, and only the rest of the
/// image tells which is right.
const WALK_GUESSES: usize = 300;
/// A wireframe often has twins and near twins, so one convincing pose does not end the search at once.
const FEWEST_WALKS: usize = 4;
/// Foreshortening changes a piece's share of the length by no more than this factor.
const FORESHORTENING: f64 = 2.0;

pub(crate) fn search(scene: &Scene) -> Result<Findings> {
    let mut finder = RootFinder::new(scene.problem.roots);
    let mut findings = match scene.problem.method {
        Method::Consensus if scene.is_paired() => by_pairing(scene, &mut finder),
        Method::Consensus => by_consensus(scene, &mut finder),
        Method::Paper => as_printed(scene, None, &mut finder)?,
        Method::PaperAt(first, second) => as_printed(scene, Some([first, second]), &mut finder)?,
    };
    findings.gave_up |= finder.gave_up;
    Ok(findings)
}

/// Measures and describes a given view. `None` if it shows nothing that could be measured.
pub(crate) fn assess(scene: &Scene, view: View) -> Result<Option<Candidate>> {
    if scene.is_judged_on_points() {
        let matcher = Matcher::new(scene);
        let aligned = matcher.is_pairable().then(|| Aligner::new(&matcher).assess(view)).flatten();
        return Ok(aligned.and_then(|aligned| points::accept::fit(&matcher, &aligned, false)));
    }
    Ok(Some(curves::accept::describe(scene, curves::accept::measure(scene, view)?)))
}

/// The curve along which the first search spreads its fibres. They must start from points that
/// have a partner on the other curve.
pub(crate) fn first_side(scene: &Scene, judged: Judged) -> Side {
    let is_partial = !judged.counts_forward() || scene.problem.window.is_some();
    if is_partial { Side::Image } else { Side::Space }
}

/// Algorithm 3 on two formulas or splines.
fn by_consensus(scene: &Scene, finder: &mut RootFinder) -> Findings {
    let judged = Judged::of(scene);
    let (first, mut refiner, mut refined) =
        (first_side(scene, judged), Refiner::new(scene), Vec::new());
    let second = if judged == Judged::Forward { Side::Space } else { Side::Image };
    for (side, effort) in [(first, Effort::FIRST), (second, Effort::WIDE)] {
        let seeds = recognize::seeds(scene, side, effort, finder);
        refine_seeds(scene, &mut refiner, judged, &seeds, &mut refined);
        if is_convincing(&refined, first == second) {
            break;
        }
    }
    let mut findings = curves::accept::polish_and_merge(scene, &mut refiner, &refined);
    base_points::recover(scene, &refined, &mut findings);
    findings
}

fn as_printed(scene: &Scene, at: Option<[f64; 2]>, finder: &mut RootFinder) -> Result<Findings> {
    if scene.frame.optics.is_some() {
        let cause = "the paper's method needs the image's plane, and this camera's orientation is not known";
        return Err(Error::input(cause, "give the camera's `rotation`, or use the default method"));
    }
    let (eyes, fibres) = paper::as_printed(scene, at, finder)?;
    let views = eyes.into_iter().map(|eye| scene.frame.view(eye));
    if !scene.is_judged_on_points() {
        let measured = views.map(|view| curves::accept::measure(scene, view)).collect();
        return Ok(Findings { fibres, ..curves::accept::merge(scene, measured) });
    }
    let mut candidates: Vec<_> = views.filter_map(|view| assess(scene, view).ok()?).collect();
    candidates.sort_by(|a, b| a.rank.total_cmp(&b.rank));
    Ok(Findings { candidates, fibres, ..Findings::default() })
}

/// For point lists, sets of curves and sought cameras.
fn by_pairing(scene: &Scene, finder: &mut RootFinder) -> Findings {
    let matcher = Matcher::new(scene);
    if !matcher.is_pairable() {
        return Findings::default();
    }
    let routes: Vec<Route> = matcher.track.strands.iter().map(Route::along).collect();
    let mut search = Search {
        matcher: &matcher,
        routes: &routes,
        pool: Pool::new(&matcher),
        looks_backwards: false,
    };
    let (is_partial, has_plane) = (!matcher.is_one_to_one(), scene.frame.optics.is_none());
    if has_plane {
        let side = if matcher.shows_all { first_side(scene, Judged::Both) } else { Side::Image };
        search.seeds(&recognize::seeds(scene, side, Effort::FIRST, finder));
    }
    if !is_partial && !search.pool.is_convincing() {
        search.whole();
    }
    if has_plane && (is_partial || !search.pool.is_convincing()) {
        let is_short = scene.problem.matching == Match::ProjectionInImage;
        let side = if is_short { Side::Space } else { Side::Image };
        search.seeds(&recognize::seeds(scene, side, Effort::MIDDLING, finder));
    }
    if is_partial || !search.pool.is_convincing() {
        search.pieces();
    }
    if matcher.track.strands.len() > 1 {
        search.walks();
    }
    let mut findings = points::accept::fit_and_merge(&matcher, search.pool.aligned());
    findings.looks_backwards = search.looks_backwards;
    if scene.is_judged_on_points() { findings } else { on_the_curves(scene, findings) }
}

/// Polishes and measures views that were found on samples of two formulas or splines.
fn on_the_curves(scene: &Scene, sampled: Findings) -> Findings {
    let (judged, mut refiner) = (Judged::of(scene), Refiner::new(scene));
    let start = |found: &Candidate| Refined {
        view: found.view,
        judged,
        misfit: found.rank,
        is_decisive: true,
    };
    let refined: Vec<Refined> = sampled.candidates.iter().map(start).collect();
    let mut findings = curves::accept::polish_and_merge(scene, &mut refiner, &refined);
    for found in &mut findings.candidates {
        let apart =
            |other: &&Candidate| (other.view.matrix() - found.view.matrix()).norm().to_bits();
        if let Some(Candidate { projection, .. }) = sampled.candidates.iter().min_by_key(apart) {
            (found.projection.parts, found.projection.seen_share) =
                (projection.parts.clone(), projection.seen_share);
        }
    }
    findings.is_cut_short |= sampled.is_cut_short;
    findings
}

struct Search<'a> {
    matcher: &'a Matcher<'a>,
    routes: &'a [Route],
    pool: Pool<'a>,
    /// Whether the fibres agree best on an eye that has the curve behind it.
    looks_backwards: bool,
}

impl Search<'_> {
    /// Pairs all of the image with all of the space curve, by length.
    fn whole(&mut self) {
        let scene = self.matcher.scene;
        let Some(signature) = Signature::of_chain(&self.matcher.outline.chains[0]) else { return };
        self.pool.offer_guesses(&match scene.frame.optics {
            Some(optics) => {
                pose::whole(self.routes, &signature, optics, WHOLE_GUESSES, &scene.problem.monitor)
            }
            None => by_stretches(scene, self.routes, &signature, [1.0; 2], WHOLE_GUESSES),
        });
    }

    /// The eyes of Algorithm 3.
    fn seeds(&mut self, seeds: &[Seed]) {
        let scene = self.matcher.scene;
        for (rank, seed) in seeds.iter().enumerate() {
            if self.pool.is_convincing() && seed.miss > PROMISING.min(RIVAL_MISS * seeds[0].miss) {
                break;
            }
            let view = scene.frame.view(seed.eye);
            let is_behind = |position| view.project(&scene.space.at(position)).z > 0.0;
            self.looks_backwards |= rank == 0
                && seed.miss <= PROMISING
                && view.has_front()
                && scene.space_lengths.spread(3).all(is_behind);
            self.pool.offer(view);
        }
    }

    /// Matches walks of three edges, which is all that a wireframe of straight lines has to offer.
    fn walks(&mut self) {
        let Matcher { scene, outline, track, .. } = self.matcher;
        let routes = walks::routes(scene, track);
        let signatures = walks::signatures(outline, if routes.is_empty() { 0 } else { WALKS });
        for (done, walk) in scene.problem.monitor.counted(signatures.into_iter().enumerate()) {
            self.pool.offer_for_piece(&match scene.frame.optics {
                Some(optics) => {
                    pose::whole(&routes, &walk, optics, WALK_GUESSES, &scene.problem.monitor)
                }
                None => by_stretches(scene, &routes, &walk, [1.0; 2], WALK_GUESSES),
            });
            if done + 1 >= FEWEST_WALKS && self.pool.is_convincing() {
                break;
            }
        }
    }

    /// Slides the most shapely pieces of the image along the space curve.
    fn pieces(&mut self) {
        let Matcher { scene, outline, has_clutter, .. } = self.matcher;
        // Where both curves are whole, only gaps and great length call for more than one piece.
        let is_whole = self.matcher.is_one_to_one();
        let pieces = match *has_clutter || outline.chains.len() > 1 {
            true => pieces(outline, 2, PIECES_IN_CLUTTER),
            false => pieces(outline, usize::from(self.matcher.shows_all && !is_whole), PIECES),
        };
        for (done, piece) in scene.problem.monitor.counted(pieces.iter().enumerate()) {
            let share = piece.length / outline.length;
            let shares = match is_whole {
                true => [share / FORESHORTENING, share * FORESHORTENING],
                false => [0.0, 1.0],
            };
            let Some(optics) = scene.frame.optics else {
                if self
                    .offer(&by_stretches(scene, self.routes, piece, shares, PIECE_GUESSES), share)
                {
                    return;
                }
                continue;
            };
            // All of a whole curve has been looked at from nearby already.
            let is_new = !is_whole || pieces.len() > 1;
            let is_plain = is_new
                && !has_clutter
                && optics.model != Model::Orthographic
                && done < NEARBY_PIECES;
            let sources = [pose::stretches_from_afar, pose::stretches_from_nearby];
            for source in &sources[..1 + usize::from(is_plain)] {
                let guesses = source(
                    self.routes,
                    piece,
                    optics,
                    shares,
                    PIECE_GUESSES,
                    &scene.problem.monitor,
                );
                if self.offer(&guesses, share) {
                    return;
                }
            }
        }
    }

    /// Offers the guesses for a piece that is this share of the image, and says if that ends the search.
    fn offer(&mut self, guesses: &[Guess], share: f64) -> bool {
        match share < 1.0 - f64::EPSILON.sqrt() {
            true => self.pool.offer_for_piece(guesses),
            false => self.pool.offer_guesses(guesses),
        }
        self.pool.is_convincing()
    }
}
