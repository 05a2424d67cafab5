//! The views that a search has refined so far, best first and each once.

use crate::camera::view::View;
use crate::pairing::by_length::Guess;
use crate::register::points::coarse::{Aligned, Aligner};
use crate::register::points::matcher::Matcher;

/// Chance seldom gives a misfit within this share of the image's diagonal, so one ends the search.
const CONVINCING_SHARE: f64 = 0.00175;
/// A misfit within this many deviations of the image's noise cannot be bettered, so it ends the
/// search.
const CONVINCING_SIGMAS: f64 = 1.2;
/// However noisy the image is, chance does give a misfit of this share of its diagonal.
const NEVER_CONVINCING: f64 = 0.01;
/// A view that stays this many times worse than the best is not refined to the end.
const HOPELESS: f64 = 6.0;
/// Beside a convincing view, a guess is refined only if its misfit is within this factor of the
/// best guess's.
const RIVAL_GUESS: f64 = 2.0;
/// Even a true guess may misfit by this share of the image's diagonal before it is refined.
const GUESS_ERROR: f64 = 0.004;
/// The ends of a stretch are only guessed, which adds up to this share of the diagonal to its misfit.
const GUESSED_ENDS: f64 = 0.008;
/// Of the guesses for one piece, this many are refined: those that best explain the whole image.
const REFINED_PER_PIECE: usize = 6;
/// Guesses whose misfit is within this factor of the best are all refined, as the twins of a
/// repeated structure must be.
const TWIN: f64 = 1.03;

pub(super) struct Pool<'a> {
    matcher: &'a Matcher<'a>,
    aligner: Aligner<'a>,
    aligned: Vec<Aligned>,
}

impl<'a> Pool<'a> {
    pub fn new(matcher: &'a Matcher<'a>) -> Self {
        Self { matcher, aligner: Aligner::new(matcher), aligned: Vec::new() }
    }

    pub fn aligned(&self) -> &[Aligned] {
        &self.aligned
    }

    pub fn is_convincing(&self) -> bool {
        let Matcher { scene, outline, .. } = self.matcher;
        let noise = scene.image_curve.noise() / scene.frame.unit;
        let enough = (CONVINCING_SHARE * outline.diagonal)
            .max((CONVINCING_SIGMAS * noise).min(NEVER_CONVINCING * outline.diagonal));
        self.aligned.first().is_some_and(|best| best.misfit <= enough)
    }

    /// Refines a view and keeps it, unless a better one of the same basin is there.
    pub fn offer(&mut self, start: View) {
        let is_known = self.is_convincing() && self.aligned[0].is_same(&start);
        if is_known || self.matcher.scene.problem.monitor.is_cancelled() {
            return;
        }
        let hopeless = self.aligned.first().map_or(f64::INFINITY, |best| HOPELESS * best.misfit);
        let Some(next) = self.aligner.refine(start, hopeless) else { return };
        let rank = self.aligned.partition_point(|other| other.misfit <= next.misfit);
        if self.aligned[..rank].iter().all(|better| !better.is_same(&next.view)) {
            self.aligned.retain(|other| other.misfit <= next.misfit || !next.is_same(&other.view));
            self.aligned.insert(rank, next);
        }
    }

    /// Guesses for all of the image, best first.
    pub fn offer_guesses(&mut self, guesses: &[Guess]) {
        let guessed = if self.matcher.is_one_to_one() { 0.0 } else { GUESSED_ENDS };
        for guess in guesses {
            let allowed = RIVAL_GUESS * guesses[0].misfit
                + (GUESS_ERROR + guessed) * self.matcher.outline.diagonal;
            if self.is_convincing() && guess.misfit > allowed {
                break;
            }
            self.offer(guess.view);
        }
    }

    /// Guesses for a piece of the image, best first. The rest of the image says which are worth refining.
    pub fn offer_for_piece(&mut self, guesses: &[Guess]) {
        let Some((first, others)) = guesses.split_first() else { return };
        let monitor = &self.matcher.scene.problem.monitor;
        let others = others.iter().take_while(|_| !monitor.is_cancelled());
        let mut others: Vec<Aligned> =
            others.filter_map(|guess| self.aligner.assess(guess.view)).collect();
        others.sort_by(|a, b| a.misfit.total_cmp(&b.misfit));
        self.offer(first.view);
        let twins =
            others.iter().take_while(|other| other.misfit <= TWIN * others[0].misfit).count();
        let count = twins.clamp(REFINED_PER_PIECE, crate::limits::EYES);
        others.iter().take(count).for_each(|other| self.offer(other.view));
        // If the piece has found the curve, it has found any twins about as well.
        if self.is_convincing() {
            self.offer_guesses(&guesses[..guesses.len().min(2 * REFINED_PER_PIECE)]);
        }
    }
}
