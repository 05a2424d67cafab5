//! Pictures of solutions, distances, fits and sweeps.
//!
//! A subject's file ([`find`], `curves`, [`sweep`]) lays [`panel`]s out on a [`page`]. They draw
//! marks on a [`layer`], and [`render`] paints the marks through plotters.

#[cfg(feature = "pictures")]
mod backdrop;
mod bounds;
mod chart;
mod cloud;
#[cfg(feature = "cli")]
pub(crate) mod curves;
mod drawing;
pub(crate) mod find;
mod gauge;
mod judged;
mod layer;
mod lettering;
mod outline;
mod page;
mod panel;
#[cfg(feature = "pictures")]
mod raster;
mod render;
mod scale;
mod stage;
mod style;
mod sweep;
#[cfg(test)]
mod tests;
#[cfg(feature = "cli")]
pub(crate) mod trace;

use crate::error::{Error, Result};
use crate::limits;
use crate::problem::Problem;
use crate::solve::Solution;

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

/// A finished picture, ready to be written in either format.
#[derive(Clone, Debug)]
pub struct Plot {
    marks: Vec<layer::Graphic>,
    /// In the marks' own lengths.
    size: layer::PagePoint,
    png_size: [u32; 2],
    svg_size: [u32; 2],
}

/// Solves a problem and draws the answer, as `find --plot` does.
///
/// ```
/// use eyepoint::{Curve, Panel, PlotOptions, Problem, plot};
///
/// let cubic = Curve::from_formulas("t, t^2, t^3")?;
/// let parabola = Curve::from_formulas("s, s^2, 0")?;
/// let mut options = PlotOptions::default();
/// options.panels = vec![Panel::Overlay, Panel::Scene];
///
/// let picture = plot(&Problem::new(cubic, parabola), &options)?;
/// assert!(picture.to_svg()?.contains("Accepted direction (0, 0, 1)"));
/// assert!(picture.to_png()?.starts_with(b"\x89PNG"));
/// # Ok::<(), eyepoint::Error>(())
/// ```
pub fn plot(problem: &Problem, options: &PlotOptions) -> Result<Plot> {
    options.panels_for(Subject::Eyes)?;
    find::of_solution(&Solution::new(problem)?, options)
}

/// What a picture is of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Subject {
    Eyes,
    #[cfg(feature = "cli")]
    Curves,
    #[cfg(feature = "cli")]
    Trace,
    Tolerances,
    Noise,
}

impl PlotOptions {
    /// Checks the options against a subject, and gives the panels to draw.
    pub(crate) fn panels_for(&self, subject: Subject) -> Result<Vec<Panel>> {
        use Panel::{Deviation, Fibres, Heatmap, Overlay, Scene, Steps, WrongEyes};
        let (usual, extra): (&[Panel], &[Panel]) = match subject {
            Subject::Eyes => (&[Overlay, Deviation, Scene], &[Fibres]),
            #[cfg(feature = "cli")]
            Subject::Curves => (&[Overlay, Deviation], &[]),
            #[cfg(feature = "cli")]
            Subject::Trace => (&[Overlay], &[]),
            Subject::Tolerances => (&[Steps], &[]),
            Subject::Noise => (&[Heatmap, Panel::Error], &[WrongEyes, Steps]),
        };
        let allowed = [usual, extra].concat();
        let mut panels = Vec::new();
        for panel in if self.panels.is_empty() { usual } else { &self.panels } {
            if !allowed.contains(panel) {
                let names: Vec<_> = allowed.iter().map(Panel::name).collect();
                let cause = format!("this picture has no {} panel", panel.name());
                return Err(Error::input(cause, format!("choose from {}", names.join(", "))));
            }
            if !panels.contains(panel) {
                panels.push(*panel);
            }
        }
        if subject != Subject::Eyes && !self.candidates.is_empty() {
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
    /// As `--plot-panels` names them.
    pub(crate) const NAMED: [(Self, &str); 8] = [
        (Self::Overlay, "overlay"),
        (Self::Deviation, "deviation"),
        (Self::Scene, "scene"),
        (Self::Fibres, "fibres"),
        (Self::Steps, "steps"),
        (Self::Heatmap, "heatmap"),
        (Self::Error, "error"),
        (Self::WrongEyes, "wrong-eyes"),
    ];

    fn name(&self) -> &'static str {
        Self::NAMED.iter().find(|(panel, _)| panel == self).map_or("", |(_, name)| name)
    }
}
