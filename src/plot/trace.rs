//! The picture of `trace`: the curves that were read, over the user's picture.

use super::layer::PagePoint;
use super::lettering::{Align, Lettering, SMALL};
use super::options::{PlotOptions, PlotSubject};
use super::page::{Page, PanelArea};
use super::stage::{PlaneAxes, Stage};
use super::style::{BLACK, BLUE, Color, GREEN, GREY, ORANGE, Pen, Symbol, VERMILION};
use super::{Plot, backdrop};
use crate::contour::picture::Picture;
use crate::contour::tracing::Polarity;
use crate::curve::data::CurveData;
use crate::definition::{Definition, Points};
use crate::error::{Error, Result};
use crate::report::TraceReport;

const COLORS: [Color; 5] = [VERMILION, BLUE, GREEN, BLACK, ORANGE];
const WIDTH: f64 = 1.2;
/// A step of more pixels than this passes over a place that could not be read.
const LONGEST_STEP: f64 = 3.0;
/// Only this many curves get a number, since more numbers would hide them.
const NUMBERED: usize = 40;

impl TraceReport {
    /// Draws the `curves` over the picture that they were traced in.
    ///
    /// # Errors
    ///
    /// The options do not suit a trace, or the curves come from no picture.
    pub fn plot(&self, curves: &CurveData, options: &PlotOptions) -> Result<Plot> {
        options.check(PlotSubject::Trace)?;
        let (Some(picture), Definition::Several(chains)) = (&curves.picture, &*curves.definition)
        else {
            return Err(Error::input(
                "these curves come from no picture",
                "give those that were traced",
            ));
        };
        Ok(of_picture(picture, chains, self.polarity, options))
    }
}

fn of_picture(
    picture: &Picture,
    chains: &[Definition],
    polarity: Polarity,
    options: &PlotOptions,
) -> Plot {
    let count = chains.len();
    let heading = format!("{count} traced curve{}", if count == 1 { "" } else { "s" });
    let ink = if polarity == Polarity::Dark { "dark on light" } else { "light on dark" };
    let [width, height] = picture.size();
    let mut page = Page::large(options);
    let mut cell = page.cell(&heading, &format!("{width} × {height} pixels, {ink}"));
    let axes = PlaneAxes { names: ["x (pixels)".into(), "y (pixels)".into()], is_y_down: true };
    let stage = Stage::flat(&mut cell, &backdrop::bounds(picture), &axes);
    backdrop::draw(&mut cell, &stage, picture);
    for (index, chain) in chains.iter().enumerate() {
        let Definition::Points(chain) = chain else { continue };
        draw_chain(&mut cell, &stage, chain, index);
    }
    cell.key(Symbol::Stroke(Pen::solid(GREY, WIDTH)), "curves, numbered from the longest");
    cell.key(Symbol::Stroke(step_pen(GREY)), "stepped over");
    cell.key(end_symbol(GREY), "end");
    stage.finish(&mut cell);
    page.finish()
}

fn step_pen(color: Color) -> Pen {
    Pen { color, width: WIDTH / 2.0, dash: Some([1.5, 1.5]) }
}

fn end_symbol(color: Color) -> Symbol {
    Symbol::Dot(color, 2.0 * WIDTH)
}

fn draw_chain(cell: &mut PanelArea, stage: &Stage, chain: &Points, index: usize) {
    let is_closed = chain.closed == Some(true);
    let color = COLORS[index % COLORS.len()];
    let corners = chain.points.iter().chain(chain.points.first().filter(|_| is_closed));
    let points: Vec<PagePoint> = corners.map(|&point| stage.at(&point.into())).collect();
    let is_seen = |a: &PagePoint, b: &PagePoint| (a - b).norm() <= LONGEST_STEP * stage.zoom;
    let mut layer = cell.data();
    for run in points.chunk_by(is_seen) {
        layer.line(run.iter().copied(), Pen::solid(color, WIDTH));
    }
    for step in points.windows(2).filter(|step| !is_seen(&step[0], &step[1])) {
        layer.line([step[0], step[1]], step_pen(color));
    }
    if !is_closed {
        layer.symbol(points[0], end_symbol(color));
        layer.symbol(points[points.len() - 1], end_symbol(color));
    }
    if index < NUMBERED {
        let (middle, before) = (points[points.len() / 2], points[points.len() / 2 - 2]);
        let along = (middle - before).try_normalize(0.0).unwrap_or(PagePoint::x());
        let beside = middle + PagePoint::new(along.y, -along.x) * SMALL.size;
        layer.text(&(index + 1).to_string(), beside, Align::Middle, Lettering { color, ..SMALL });
    }
}
