//! A view that has been measured, whatever the tolerance will say of it.

use super::curves::measure::Measured;
use super::points::agreement::Agreement;
use super::points::verdict::Finding;
use crate::camera::view::View;
use crate::report::{Fibre, Projection, Support};
use crate::scene::Scene;

pub(crate) struct Candidate {
    pub projection: Projection,
    pub view: View,
    pub basis: Basis,
    /// In engine units. The least is the best.
    pub rank: f64,
    /// Why the eye is uncertain, if it is.
    pub warning: Option<String>,
}

/// What a candidate's distance was measured on.
pub(crate) enum Basis {
    Curves(Box<Measured>),
    Points(Box<Judgement>),
}

/// What the points say of a view.
pub(crate) struct Judgement {
    pub agreement: Agreement,
    pub finding: Finding,
    /// The deviation of the points of both lists, as the image shows it.
    pub noise: f64,
}

impl Candidate {
    pub fn judgement(&self) -> Option<&Judgement> {
        match &self.basis {
            Basis::Points(judgement) => Some(judgement),
            Basis::Curves(_) => None,
        }
    }

    pub fn is_exact(&self, scene: &Scene) -> bool {
        matches!(&self.basis, Basis::Curves(measured) if measured.is_exact(scene))
    }

    /// Marks the support as weak. The first reason stands.
    pub fn weaken(&mut self, reason: &str) {
        self.projection.support = Support::Weak;
        self.projection.weakness.get_or_insert_with(|| reason.into());
    }
}

/// The candidates, best first, and what happened on the way.
#[derive(Default)]
pub(crate) struct Findings {
    pub candidates: Vec<Candidate>,
    pub fibres: Vec<Fibre>,
    /// The best fit had the curve behind the camera, and was dropped.
    pub looks_backwards: bool,
    /// A root solver or a distance reached its cap, so an eye may be missing.
    pub gave_up: bool,
    /// More views fit than a report lists.
    pub is_cut_short: bool,
}
