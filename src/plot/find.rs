//! The picture of a solved problem: a set of panels for each eye.

use super::cloud::{Cloud, outliers_of_fits};
use super::drawing::Drawing;
use super::gauge::AxisUnits;
use super::lettering::{coordinates, length};
use super::options::{Panel, PlotOptions, PlotSubject};
use super::page::Page;
use super::panel::deviation::{self, Limit};
use super::panel::scene::Setting;
use super::panel::{fibres, overlay};
use super::stage::PlaneAxes;
use super::{Plot, judged};
use crate::error::{Error, Result};
use crate::problem::{Match, Problem};
use crate::projection::Eye;
use crate::register::candidate::{Basis, Candidate};
use crate::register::points::verdict::SIGMAS;
use crate::report::{Misfit, Report, Support};
use crate::scene::Scene;
use crate::solve::Solution;
use nalgebra::{Matrix4, Vector3};

/// Eyes in one picture. More rows than this could not be read.
const MOST_EYES: usize = 12;
/// The overlay widens for a projection or an outlier by at most this share of the image's size.
const REACH: f64 = 1.0;

/// Solves a problem and draws the answer. Unlike [`Report::plot`], it can show every miss.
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
    options.panels_for(PlotSubject::Eyes)?;
    of_solution(&Solution::new(problem)?, options)
}

impl Report {
    /// Draws this answer to `problem`, which may have been saved and read again. Nothing is searched
    /// for: the listed eyes are only measured again where they are.
    ///
    /// # Errors
    ///
    /// The options do not suit a report, or its eyes do not see the problem's curves.
    pub fn plot(&self, problem: &Problem, options: &PlotOptions) -> Result<Plot> {
        options.panels_for(PlotSubject::Eyes)?;
        let usual = self.projections.len().clamp(1, MOST_EYES);
        let needed = options.candidates.iter().copied().max().unwrap_or(usual);
        of_solution(&Solution::restored(problem, self, needed)?, options)
    }
}

pub(super) fn of_solution(solution: &Solution, options: &PlotOptions) -> Result<Plot> {
    let panels = options.panels_for(PlotSubject::Eyes)?;
    let ranks = chosen(solution, options)?;
    let count = panels.len() * ranks.len();
    let columns = match (panels.len(), ranks.len()) {
        (4, 1) | (1, 4) => 2,
        (1, _) => count.min(3),
        (panels, _) => panels,
    };
    let mut page = Page::new(count, columns, options);
    let scene = &solution.scene;
    let (units, lift, axes) = plane_coordinates(scene);
    for rank in ranks {
        let candidate = solution.candidates.get(rank);
        let drawing = drawing(scene, candidate, units, axes.clone())?;
        let name = name(solution, rank);
        for panel in &panels {
            match panel {
                Panel::Overlay => overlay::draw(
                    &mut page.cell(&name, &verdict(solution, rank, &drawing)),
                    &drawing,
                    REACH,
                ),
                Panel::Deviation => {
                    let limit = Limit { name: "tolerance", value: solution.report.tolerance };
                    deviation::draw(&mut page.cell("Deviation", &name), &drawing, Some(limit));
                }
                Panel::Scene => {
                    let setting = Setting::new(scene, &drawing, &lift, candidate);
                    let note = if setting.note.is_empty() { &name } else { &setting.note };
                    setting.draw(&mut page.cell("Scene", note));
                }
                _ => fibres::draw(&mut page.cell("Coplanar tangents", &name), solution, candidate)?,
            }
        }
    }
    Ok(page.finish())
}

/// The ranks of the candidates to draw, from 0. With no candidate at all, 0 draws the curves alone.
fn chosen(solution: &Solution, options: &PlotOptions) -> Result<Vec<usize>> {
    let count = solution.candidates.len();
    if let Some(rank) = options.candidates.iter().find(|&&rank| rank > count) {
        let cause = format!("there is no candidate {rank} to plot, as there are only {count}");
        return Err(Error::input(cause, "choose a lower number, or none for the best"));
    }
    Ok(match options.candidates.is_empty() {
        true => (0..solution.report.projections.len().clamp(1, MOST_EYES)).collect(),
        false => options.candidates.iter().take(MOST_EYES).map(|rank| rank - 1).collect(),
    })
}

fn name(solution: &Solution, rank: usize) -> String {
    /// Digits that tell a noisy eye from a round one, and still fit in a heading.
    const DIGITS: i32 = 5;
    /// An eye within this share of the curve's size of the origin differs from it only by rounding.
    const ORIGIN: f64 = 1e-9;
    let Some(candidate) = solution.candidates.get(rank) else { return "No candidate".into() };
    let (kind, place) = match candidate.projection.eye {
        Eye::Point(point)
            if Vector3::from(point).amax() < ORIGIN * solution.scene.space_ball.radius =>
        {
            ("eye", coordinates(&[0.0; 3], DIGITS))
        }
        Eye::Point(point) => ("eye", coordinates(&point, DIGITS)),
        Eye::Direction(direction) => ("direction", coordinates(&direction, DIGITS - 1)),
    };
    match (rank < solution.report.projections.len(), candidate.projection.support) {
        (true, Support::Strong) => format!("Accepted {kind} {place}"),
        (true, Support::Weak) => format!("Accepted {kind} {place}, weak support"),
        (false, _) => format!("Rejected {kind} {place}"),
    }
}

fn verdict(solution: &Solution, rank: usize, drawing: &Drawing) -> String {
    let Some(candidate) = solution.candidates.get(rank) else { return "the image alone".into() };
    let (found, accepted) = (&candidate.projection, solution.report.projections.len());
    let (distance, tolerance) = (length(found.distance), length(solution.report.tolerance));
    let mut verdict = match rank < accepted {
        true if drawing.is_exact() => "exact up to rounding".into(),
        true => format!("distance {distance} ≤ tolerance {tolerance}"),
        false
            if found.distance.is_infinite()
                && solution.scene.problem.matching == Match::Overlap =>
        {
            "less than half of each side matches".into()
        }
        false => format!("distance {distance} > tolerance {tolerance}"),
    };
    if let Some(degree) = found.degree.filter(|&degree| degree > 1) {
        verdict += &format!("; degree {degree}, covers {:.0}%", 100.0 * found.coverage);
    }
    if rank < accepted && found.misfit == Some(Misfit::Systematic) {
        verdict += "; systematic misfit";
    }
    if accepted > 1 && rank < accepted {
        verdict += &format!("; eye {} of {accepted}", rank + 1);
    }
    verdict
}

/// The coordinates in which the image is shown, and the map from them to the world's. A 2D image
/// keeps its own. One in space gets two perpendicular axes of its plane.
fn plane_coordinates(scene: &Scene) -> (AxisUnits, Matrix4<f64>, PlaneAxes) {
    /// An axis whose cosine to one of the world's is this large is named after that one.
    const ALIGNED: f64 = 1.0 - 1e-9;
    let frame = &scene.frame;
    let mut axes =
        PlaneAxes { is_y_down: scene.problem.placement.is_some(), ..PlaneAxes::default() };
    let mut matrix = Matrix4::from_diagonal(&[0.0, 0.0, 0.0, 1.0].into());
    let mut back = matrix;
    for axis in 0..2 {
        let direction = frame.to_image.column(axis).xyz() / frame.unit;
        let along = direction.iamax();
        let sign = direction[along].signum();
        let offset = sign * direction.dot(&frame.to_image.column(3).xyz());
        (matrix[(axis, axis)], matrix[(axis, 3)]) = (sign * frame.unit, offset);
        (back[(axis, axis)], back[(axis, 3)]) = (sign / frame.unit, -sign * offset / frame.unit);
        axes.names[axis] = match ["x", "y", "z"][along] {
            name if frame.is_camera => format!("{name} (pixels)"),
            name if axes.is_y_down => format!("image {name}"),
            name if direction.amax() >= ALIGNED => name.into(),
            _ => format!("along {}", coordinates((direction * sign).as_slice(), 3)),
        };
    }
    (AxisUnits { matrix, unit: frame.unit, rounding: scene.rounding }, frame.to_world * back, axes)
}

fn drawing<'a>(
    scene: &Scene<'a>,
    candidate: Option<&Candidate>,
    units: AxisUnits,
    axes: PlaneAxes,
) -> Result<Drawing<'a>> {
    let mut drawing = Drawing::new(units, Some(axes), &scene.region, scene.window.is_some());
    (drawing.lens, drawing.pictured) = (scene.lens, Some(&scene.problem.image));
    let image = drawing.add_curve(["image", "image points"], &scene.image, false);
    let Some(Candidate { view, basis, projection, .. }) = candidate else {
        let (curve, from_image) = (&scene.image_curve, scene.frame.from_image);
        let place = |point: Vector3<f64>| (from_image * point.push(1.0)).xyz();
        image.cloud = Cloud::of_curve(curve, &outliers_of_fits(curve), place, &scene.image, &units);
        return Ok(drawing);
    };
    const NAMES: [&str; 2] = ["projection", "projected points"];
    let measured = match basis {
        Basis::Curves(measured) => measured,
        Basis::Points(judgement) => {
            let shadow = scene.shadow(view)?;
            drawing.add_curve(NAMES, &shadow, view.has_front());
            judged::add_points(
                &mut drawing,
                scene,
                view,
                &judgement.agreement,
                &shadow,
                projection.distance,
            );
            drawing.has_misfit = judgement.agreement.beside.distance > SIGMAS * judgement.noise
                && !drawing.is_exact();
            return Ok(drawing);
        }
    };
    drawing.add_curve(NAMES, &measured.shadow, view.has_front());

    // An image's offset from its plane counts in the distance, so it must count here too.
    let flattened =
        scene.warped_image.as_ref().map(|image| (image, Scene::flattened(&measured.shadow)));
    let [image, shadow] = flattened
        .as_ref()
        .map_or([&scene.image, &measured.shadow], |(image, shadow)| [image, shadow]);
    if measured.judged.counts_backward() {
        drawing.add_profile(0, [image, shadow], &measured.backward);
    }
    if measured.judged.counts_forward() {
        drawing.add_profile(1, [shadow, image], &measured.forward);
    }
    Ok(drawing)
}
