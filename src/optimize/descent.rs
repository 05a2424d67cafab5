//! The one Levenberg-Marquardt loop.
//!
//! It knows nothing of curves or cameras: an [`Objective`] proposes damped steps and says what they
//! cost.

/// The damping after the first failed step, as a share of the normal matrix's own size.
const FIRST_DAMPING: f64 = 1e-4;
/// Each failure multiplies the damping by this, and each success divides it.
const DAMPING_FACTOR: f64 = 10.0;
/// A step this heavily damped is too short to matter, so its failure means a minimum.
const MOST_DAMPING: f64 = 1e4;

/// A sum of losses that can be linearised.
pub(crate) trait Objective {
    /// Values of the unknowns, with their cost and whatever the next step needs.
    type State;
    type Step;

    fn cost(&self, state: &Self::State) -> f64;

    /// The damped Gauss-Newton step, and the share of the cost that it promises to remove.
    fn propose(&mut self, state: &Self::State, damping: f64) -> Option<(Self::Step, f64)>;

    /// The state after a step, or `None` if the step leaves the allowed region.
    fn take(&mut self, state: &Self::State, step: &Self::Step) -> Option<Self::State>;
}

/// When a descent ends.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stopping {
    /// A descent has settled when a step promises to remove less than this share of the cost.
    pub least_gain: f64,
    /// A descent has settled at this cost or below.
    pub good_enough: f64,
    /// A descent is abandoned when, after its first step, it cannot promise a cost below this.
    pub hopeless: f64,
    /// Failed steps count too.
    pub max_steps: usize,
}

/// Why a descent ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Settled,
    Hopeless,
    Capped,
}

/// Where a descent ended.
pub(crate) struct Descent<O: Objective> {
    pub state: O::State,
    pub stop: Stop,
    /// A further step, too small to be worth checking.
    pub last_step: Option<O::Step>,
}

pub(crate) fn descend<O: Objective>(
    objective: &mut O,
    start: O::State,
    stopping: Stopping,
) -> Descent<O> {
    let (mut state, mut damping) = (start, 0.0);
    for count in 0..stopping.max_steps {
        let cost = objective.cost(&state);
        let mut next = None;
        if let Some((step, gain)) = objective.propose(&state, damping) {
            if gain <= stopping.least_gain || cost <= stopping.good_enough {
                return Descent { state, stop: Stop::Settled, last_step: Some(step) };
            }
            // The first linear model is poor, so a start gets one step before it is judged.
            if count > 0 && cost * (1.0 - gain).powi(2) > stopping.hopeless {
                return Descent { state, stop: Stop::Hopeless, last_step: None };
            }
            next = objective.take(&state, &step).filter(|next| objective.cost(next) < cost);
        }
        match next {
            Some(next) => (state, damping) = (next, damping / DAMPING_FACTOR),
            None if damping >= MOST_DAMPING => {
                return Descent { state, stop: Stop::Settled, last_step: None };
            }
            None => damping = FIRST_DAMPING.max(damping * DAMPING_FACTOR),
        }
    }
    Descent { state, stop: Stop::Capped, last_step: None }
}
