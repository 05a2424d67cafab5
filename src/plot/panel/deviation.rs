//! The size of the residuals along the curves, against the tolerance.

use super::overlay::dot_symbol;
use crate::plot::chart::Chart;
use crate::plot::cloud::{Abscissa, Class, Cloud, Dot};
use crate::plot::drawing::Drawing;
use crate::plot::gauge::Profile;
use crate::plot::lettering::length;
use crate::plot::page::PanelArea;
use crate::plot::scale::{Scale, TICK_SPACING};
use crate::plot::style::{BLACK, CURVE_PENS, Pen, SILVER, Symbol, UNMATCHED, WORST, faded};

/// When the limit and the worst residual differ by more than this factor, only a log axis shows both.
const LINEAR_RATIO: f64 = 12.0;
/// A log axis reaches at least this factor below the worst residual.
const LOG_DEPTH: f64 = 1e3;
const HEADROOM: f64 = 1.12;
const LIMIT: Pen = Pen::dashed(BLACK, 1.1);

/// A level to compare the residuals with.
#[derive(Clone, Copy)]
pub struct Limit {
    pub name: &'static str,
    pub value: f64,
}

pub fn draw(cell: &mut PanelArea, drawing: &Drawing, limit: Option<Limit>) {
    let clouds =
        || drawing.curves.iter().enumerate().filter_map(|(k, c)| Some((k, c.cloud.as_ref()?)));
    let profile_of = |curve: usize| drawing.profiles.iter().find(|profile| profile.curve == curve);
    let room = cell.area.sides();
    let rows = clouds().filter(|(_, cloud)| cloud.abscissa == Abscissa::Row);
    let x = match rows.flat_map(|(_, cloud)| &cloud.dots).map(|dot| dot.abscissa).reduce(f64::max) {
        Some(last) => {
            let step = (last * TICK_SPACING / room.x).max(1.0);
            Scale::linear([0.0, last.max(1.0)], step, "index of the point")
        }
        None => Scale::along(room.x, [0.0, 100.0], "length along the curve (%)"),
    };
    let place = |curve: usize, cloud: &Cloud, dot: &Dot| match cloud.abscissa {
        Abscissa::Row | Abscissa::Length => Some(dot.abscissa),
        _ if drawing.window.is_some_and(|window| !window.holds(&dot.residual.ends[0])) => None,
        Abscissa::Position => Some(100.0 * profile_of(curve)?.share_at(dot.abscissa)?),
    };

    let residuals = drawing.profiles.iter().flat_map(|profile| &profile.residuals);
    let kept = clouds().flat_map(|(k, cloud)| {
        cloud.of_class(Class::Kept).filter(move |dot| place(k, cloud, dot).is_some())
    });
    let highest = (residuals.map(|(_, residual)| residual.length))
        .chain(kept.map(|dot| dot.residual.length))
        .chain(drawing.worst.map(|worst| worst.residual.length))
        .fold(0.0, f64::max);
    let y = vertical(drawing, highest, limit.as_ref().map(|limit| limit.value), room.y);
    let chart = Chart::new(cell, x, y);

    let rounding = faded(SILVER, 0.25);
    let shows_rounding = chart.y.is_log && drawing.rounding() > chart.y.range[0];
    if shows_rounding {
        let corners = [chart.level(chart.y.range[0])[0], chart.level(drawing.rounding())[1]];
        cell.data().block(corners[0], corners[1], rounding);
    }
    for (index, cloud) in clouds() {
        let name = drawing.curves[index].points_name;
        scatter(cell, &chart, cloud, name, index, |dot| place(index, cloud, dot));
    }
    for profile in &drawing.profiles {
        let pen = CURVE_PENS[profile.curve];
        let pen = Pen { width: pen.width.min(if drawing.is_exact() { 1.0 } else { 3.6 }), ..pen };
        line(cell, &chart, profile, pen);
        let [from, to] = [profile.curve, 1 - profile.curve].map(|curve| drawing.curves[curve].name);
        let remark = if profile.distance.is_finite() { "" } else { ", which grows without bound" };
        cell.key(Symbol::Stroke(pen), &format!("{from} to {to}{remark}"));
    }
    if let Some(worst) = drawing.worst.filter(|_| !drawing.is_exact()) {
        cell.data().symbol(chart.at(worst.abscissa, worst.residual.length), WORST);
        cell.key(WORST, &worst.label());
    }
    if let Some(Limit { name, value }) = limit {
        cell.data().line(chart.level(value), LIMIT);
        cell.key(Symbol::Stroke(LIMIT), &format!("{name} {}", length(value)));
    }
    if shows_rounding {
        cell.key(Symbol::Patch(rounding), "rounding error");
    }
    chart.frame(cell);
}

fn vertical(drawing: &Drawing, highest: f64, limit: Option<f64>, room: f64) -> Scale {
    const NAME: &str = "distance";
    let highest = highest.max(drawing.rounding());
    let limit = limit.filter(|&limit| limit > 0.0).unwrap_or(highest);
    let (low, high) = (highest.min(limit), highest.max(limit));
    match drawing.is_negligible(highest) || high > LINEAR_RATIO * low {
        true => Scale::log_around([highest / LOG_DEPTH, low, high], NAME),
        false => Scale::along(room, [0.0, HEADROOM * high], NAME),
    }
}

fn line(cell: &mut PanelArea, chart: &Chart, profile: &Profile, pen: Pen) {
    /// A larger step is where a loop passes from the axis's end to its start.
    const SEAM: f64 = 0.5;
    let runs = profile
        .residuals
        .chunk_by(|(a, _), (b, _)| a.strand == b.strand && (a.share - b.share).abs() < SEAM);
    for run in runs {
        let points = run.iter().map(|(station, residual)| {
            chart.at(100.0 * station.share, residual.length.max(f64::MIN_POSITIVE))
        });
        cell.data().line(points, pen);
    }
}

fn scatter(
    cell: &mut PanelArea,
    chart: &Chart,
    cloud: &Cloud,
    name: &str,
    curve: usize,
    place: impl Fn(&Dot) -> Option<f64>,
) {
    let is_above = |dot: &&Dot| dot.residual.length > chart.y.range[1];
    for (class, label, above) in [
        (Class::Kept, cloud.kept_label(name), None),
        (Class::Unmatched, "unmatched".into(), Some((UNMATCHED, "unmatched, above the axis"))),
        (Class::Outlier, "outlier".into(), Some((BLACK, "outlier above the axis"))),
    ] {
        let symbol = match dot_symbol(curve, class, cloud.dots.len()) {
            Symbol::Dot(color, radius) => Symbol::Dot(faded(color, 0.7), radius),
            other => other,
        };
        let mut series = |dots: Vec<&Dot>, [symbol, key]: [Symbol; 2], label: &str| {
            let at = |dot: &&Dot| Some(chart.at(place(dot)?, chart.y.clamp(dot.residual.length)));
            let points: Vec<_> = dots.iter().filter_map(at).collect();
            points.iter().for_each(|&point| cell.data().symbol(point, symbol));
            if !points.is_empty() {
                cell.key(key, label);
            }
        };
        let (high, low) = cloud.of_class(class).partition(is_above);
        series(low, [symbol, dot_symbol(curve, class, 1)], &label);
        if let Some((color, label)) = above {
            series(high, [Symbol::Above(color); 2], label);
        }
    }
}
