//! The pictures of `distance` and `fit`, whose curves may lie in the plane or in space.

use super::Plot;
use super::cloud::{Cloud, outliers_of_fits};
use super::drawing::Drawing;
use super::gauge::AxisUnits;
use super::lettering::{length, number};
use super::options::{Panel, PlotOptions, PlotSubject};
use super::page::Page;
use super::panel::deviation::{self, Limit};
use super::panel::overlay;
use super::stage::PlaneAxes;
use crate::curve::Curve;
use crate::curve::data::CurveData;
use crate::distance::extent::{Ball, Extent};
use crate::distance::trace::Trace;
use crate::error::{Error, Result};
use crate::report::{Distance, FitReport};
use crate::solve::compare::Comparison;
use nalgebra::{Matrix4, Vector3};

fn units(origin: &Vector3<f64>, rounding: f64) -> AxisUnits {
    AxisUnits { matrix: Matrix4::new_translation(origin), unit: 1.0, rounding }
}

fn page(
    drawing: &Drawing,
    [heading, note]: [&str; 2],
    reach: f64,
    limit: Option<Limit>,
    options: &PlotOptions,
) -> Result<Plot> {
    let panels = options.panels_for(PlotSubject::Curves)?;
    let mut page = Page::new(panels.len(), panels.len(), options);
    for panel in panels {
        match panel {
            Panel::Overlay => overlay::draw(&mut page.cell(heading, note), drawing, reach),
            _ => deviation::draw(&mut page.cell("Deviation", ""), drawing, limit),
        }
    }
    Ok(page.finish())
}

impl Distance {
    /// Draws the two curves that were measured, and how far each strays from the other.
    ///
    /// # Errors
    ///
    /// The options do not suit a distance.
    pub fn plot(&self, a: &Curve, b: &Curve, options: &PlotOptions) -> Result<Plot> {
        of_comparison(&Comparison::new(a, b, self.window.as_ref())?, [a, b], options)
    }
}

impl FitReport {
    /// Draws the curve that was `fitted` over its `points`, and their residuals.
    ///
    /// # Errors
    ///
    /// The options do not suit a fit, or the report is of other points.
    pub fn plot(&self, points: &Curve, fitted: &CurveData, options: &PlotOptions) -> Result<Plot> {
        let outliers: Vec<usize> = self.outliers.iter().map(|&row| points.index_of(row)).collect();
        let is_listed = outliers.is_sorted() && outliers.last() < Some(&self.points);
        if points.measured().map(|(list, _)| list.len()) != Some(self.points) || !is_listed {
            return Err(Error::input(
                "the report is of other points",
                "give those that were fitted",
            ));
        }
        of_fit(points, &fitted.to_curve()?, &outliers, self.rms, options)
    }
}

pub(super) fn of_comparison(
    comparison: &Comparison,
    curves: [&Curve; 2],
    options: &PlotOptions,
) -> Result<Plot> {
    /// Both curves matter alike, so the view holds them however far apart they are.
    const REACH: f64 = 1e9;
    let Comparison { origin, traces, window, directed, summary, .. } = comparison;
    let extents = curves.map(|curve| Extent::of(curve.path()));
    let units = units(origin, extents[0].rounding().max(extents[1].rounding()));
    let both = extents[0].ball.joined(&extents[1].ball);
    let region = window.unwrap_or(Ball { center: both.center - origin, ..both });
    let axes = (summary.dimension == 2).then(PlaneAxes::default);
    let mut drawing = Drawing::new(units, axes, &region, window.is_some());
    for (index, names) in [["A", "points of A"], ["B", "points of B"]].into_iter().enumerate() {
        let cloud = Cloud::of_curve(
            curves[index],
            &outliers_of_fits(curves[index]),
            |point| point - origin,
            &traces[1 - index],
            &units,
        );
        drawing.add_curve(names, &traces[index], false).cloud = cloud;
    }
    for from in 0..2 {
        drawing.add_profile(from, [&traces[from], &traces[1 - from]], &directed[from]);
    }
    let heading = format!("Hausdorff distance {}", number(summary.distance, 4));
    let note = match drawing.is_exact() {
        true => "the same curve, up to rounding".into(),
        false => format!("A to B {}; B to A {}", length(summary.a_to_b), length(summary.b_to_a)),
    };
    page(&drawing, [&heading, &note], REACH, None, options)
}

fn of_fit(
    points: &Curve,
    curve: &Curve,
    outliers: &[usize],
    rms: f64,
    options: &PlotOptions,
) -> Result<Plot> {
    /// Outliers further off than this share of the curve's size are out of view.
    const REACH: f64 = 0.5;
    let (extent, is_flat) = (Extent::of(curve.path()), curve.dimension() == 2);
    let origin = extent.ball.center;
    let (units, region) =
        (units(&origin, extent.rounding()), Ball::UNIT.with_radius(extent.ball.radius));
    let path = curve.path().transformed(&Matrix4::new_translation(&-origin));
    let trace = Trace::new(path, is_flat, extent.is_bounded, &region, units.rounding)?;
    let mut drawing = Drawing::new(units, is_flat.then(PlaneAxes::default), &region, false);
    let cloud = Cloud::of_curve(points, outliers, |point| point - origin, &trace, &units);
    let cloud = cloud.map(|cloud| cloud.by_rows(points));
    drawing.add_curve(["fit", "points"], &trace, false).cloud = cloud;

    let (degree, spans) = (curve.path().degree(), curve.path().piece_count());
    let heading = match curve.is_rational() {
        true => format!("Rational curve of degree {degree}"),
        false => format!(
            "Spline of degree {degree} with {spans} span{}",
            if spans == 1 { "" } else { "s" }
        ),
    };
    let note = points.measured().map_or(String::new(), |(list, fit)| {
        format!("{} points, with noise {} on each coordinate", list.len(), length(fit.sigma))
    });
    page(&drawing, [&heading, &note], REACH, Some(Limit { name: "rms", value: rms }), options)
}
