//! Which of the two directed distances decide.

use super::retrace::is_image_folded;
use crate::problem::Match;
use crate::scene::Scene;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Judged {
    Both,
    /// From the shadow to the image only: the shadow is a fold, or a part of the image.
    Forward,
    /// From the image to the shadow only: the view is partial.
    Backward,
}

impl Judged {
    pub fn of(scene: &Scene) -> Self {
        match scene.problem.matching {
            Match::ProjectionInImage => Self::Forward,
            Match::Both if !is_image_folded(scene) => Self::Both,
            _ => Self::Backward,
        }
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
