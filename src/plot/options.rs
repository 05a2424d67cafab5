//! What a picture shows, and which panels suit which subject.

use crate::error::{Error, Result};
use crate::limits;
use crate::names::named;

/// Text in a smaller picture could not be read.
const LEAST_SIDE: u32 = 100;

/// What a picture shows, and how large.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PlotOptions {
    /// In order. Without any: those that are usual for the subject.
    pub panels: Vec<Panel>,
    /// The width and height in pixels. Text and lines scale with it.
    pub size: Option<[u32; 2]>,
    /// The eyes to draw, by rank from 1: the accepted ones come first, and then the rejected.
    /// Without any: each accepted eye, or else the nearest miss. At most 12 are drawn.
    pub candidates: Vec<usize>,
    /// A line above the panels, unless it is empty.
    pub title: String,
}

/// One part of a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Panel {
    /// The curves on top of each other, with their residuals magnified.
    Overlay,
    /// The residuals along the curves, against the tolerance.
    Deviation,
    /// The space curve, the image, the eye and its rays, in space.
    Scene,
    /// The curve N(t, s) = 0, with the fibres and the eye's branch.
    Fibres,
    /// For a sweep: how many eyes each tolerance accepts.
    Steps,
    /// For a noise sweep: the share of trials accepted, by noise and tolerance.
    Heatmap,
    /// For a noise sweep: the median and the 95th percentile of the eye's error.
    Error,
    /// For a noise sweep: the share of trials whose best eye is wrong.
    WrongEyes,
}

/// What a picture is of, which decides the panels that it can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PlotSubject {
    /// A report.
    Eyes,
    /// A distance or a fit.
    Curves,
    /// A traced picture.
    Trace,
    /// A sweep without noise.
    Tolerances,
    /// A sweep with noise.
    Noise,
}

impl PlotOptions {
    /// Refuses options that do not suit the subject, so that a mistake can show before long work.
    pub fn check(&self, subject: PlotSubject) -> Result<()> {
        self.panels_for(subject).map(drop)
    }

    /// Checks the options against a subject, and gives the panels to draw.
    pub(crate) fn panels_for(&self, subject: PlotSubject) -> Result<Vec<Panel>> {
        use Panel::{Deviation, Fibres, Heatmap, Overlay, Scene, Steps, WrongEyes};
        let (usual, extra): (&[Panel], &[Panel]) = match subject {
            PlotSubject::Eyes => (&[Overlay, Deviation, Scene], &[Fibres]),
            PlotSubject::Curves => (&[Overlay, Deviation], &[]),
            PlotSubject::Trace => (&[Overlay], &[]),
            PlotSubject::Tolerances => (&[Steps], &[]),
            PlotSubject::Noise => (&[Heatmap, Panel::Error], &[WrongEyes, Steps]),
        };
        let allowed = [usual, extra].concat();
        let mut panels = Vec::new();
        for panel in if self.panels.is_empty() { usual } else { &self.panels } {
            if !allowed.contains(panel) {
                let names: Vec<_> = allowed.iter().map(Panel::to_string).collect();
                let cause = format!("this picture has no {panel} panel");
                return Err(Error::input(cause, format!("choose from {}", names.join(", "))));
            }
            if !panels.contains(panel) {
                panels.push(*panel);
            }
        }
        if subject != PlotSubject::Eyes && !self.candidates.is_empty() {
            return Err(Error::input(
                "this picture shows no candidates",
                "choose them with `find`",
            ));
        }
        if self.candidates.contains(&0) {
            return Err(Error::input("there is no candidate 0 to plot", "count them from 1"));
        }
        self.size.into_iter().flatten().try_for_each(check_side)?;
        Ok(panels)
    }
}

fn check_side(pixels: u32) -> Result<()> {
    let what = format!("a picture's side of {pixels} pixels");
    match pixels {
        ..LEAST_SIDE => {
            Err(Error::input(what + " is too short", format!("give at least {LEAST_SIDE}")))
        }
        LEAST_SIDE..=limits::PICTURE_SIDE => Ok(()),
        _ => {
            Err(Error::limit(what, limits::PICTURE_SIDE, "write an SVG, which scales to any size"))
        }
    }
}

impl Panel {
    /// Every panel.
    pub const ALL: &[Self] = {
        use Panel::{Deviation, Error, Fibres, Heatmap, Overlay, Scene, Steps, WrongEyes};
        &[Overlay, Deviation, Scene, Fibres, Steps, Heatmap, Error, WrongEyes]
    };
}

named!(
    Panel,
    "a panel",
    Overlay = "overlay",
    Deviation = "deviation",
    Scene = "scene",
    Fibres = "fibres",
    Steps = "steps",
    Heatmap = "heatmap",
    Error = "error",
    WrongEyes = "wrong-eyes"
);
