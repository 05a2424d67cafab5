//! The size of the gaps along the curves, against the tolerance.

use super::overlay::dot_symbol;
use crate::plot::chart::Chart;
use crate::plot::cloud::{Cloud, Dot};
use crate::plot::drawing::Drawing;
use crate::plot::gauge::Profile;
use crate::plot::lettering::length;
use crate::plot::page::Cell;
use crate::plot::scale::{Scale, TICK_SPACING};
use crate::plot::style::{BLACK, CURVE_PENS, OUTLIER, Pen, SILVER, Symbol, WORST, faded};

/// When the limit and the worst gap differ by more than this factor, only a log axis shows both.
const LINEAR_RATIO: f64 = 12.0;
/// A log axis reaches at least this factor below the worst gap.
const LOG_DEPTH: f64 = 1e3;
const HEADROOM: f64 = 1.12;
const LIMIT: Pen = Pen::dashed(BLACK, 1.1);

/// A level to compare the gaps with.
#[derive(Clone, Copy)]
pub struct Limit {
    pub name: &'static str,
    pub value: f64,
}

pub fn draw(cell: &mut Cell, drawing: &Drawing, limit: Option<Limit>) {
    let clouds =
        || drawing.curves.iter().enumerate().filter_map(|(k, c)| Some((k, c.cloud.as_ref()?)));
    let profile_of = |curve: usize| drawing.profiles.iter().find(|profile| profile.curve == curve);
    // With no second curve, points go by their number in the list.
    let last_number = clouds().flat_map(|(_, cloud)| &cloud.dots).map(|dot| dot.index).max();
    let room = cell.area.sides();
    let x = match last_number.filter(|_| drawing.profiles.is_empty()).map(|last| last as f64) {
        Some(last) => {
            let step = (last * TICK_SPACING / room.x).max(1.0);
            Scale::linear([0.0, last.max(1.0)], step, "index of the point")
        }
        None => Scale::along(room.x, [0.0, 100.0], "length along the curve (%)"),
    };
    let place = |curve: usize, dot: &Dot| match profile_of(curve) {
        _ if drawing.window.is_some_and(|window| !window.holds(&dot.gap.ends[0])) => None,
        Some(profile) => Some(100.0 * profile.share_at(dot.position)?),
        None => drawing.profiles.is_empty().then_some(dot.index as f64),
    };

    let gaps = drawing.profiles.iter().flat_map(|profile| &profile.gaps).map(|(_, gap)| gap.length);
    let inliers =
        clouds().flat_map(|(k, cloud)| cloud.inliers().filter(move |dot| place(k, dot).is_some()));
    let highest = gaps.chain(inliers.map(|dot| dot.gap.length)).fold(0.0, f64::max);
    let y = vertical(drawing, highest, limit.as_ref().map(|limit| limit.value), room.y);
    let chart = Chart::new(cell, x, y);

    let rounding = faded(SILVER, 0.25);
    let shows_rounding = chart.y.is_log && drawing.rounding() > chart.y.range[0];
    if shows_rounding {
        let corners = [chart.level(chart.y.range[0])[0], chart.level(drawing.rounding())[1]];
        cell.data().block(corners[0], corners[1], rounding);
    }
    let dots = |cell: &mut Cell| {
        for (index, cloud) in clouds() {
            let name = drawing.curves[index].points_name;
            scatter(cell, &chart, cloud, name, index, |dot| place(index, dot));
        }
    };
    dots(cell);
    for profile in &drawing.profiles {
        let pen = CURVE_PENS[profile.curve];
        let pen = Pen { width: pen.width.min(if drawing.is_exact() { 1.0 } else { 3.6 }), ..pen };
        line(cell, &chart, profile, pen);
        let [from, to] = [profile.curve, 1 - profile.curve].map(|curve| drawing.curves[curve].name);
        let remark = if profile.distance.is_finite() { "" } else { ", which grows without bound" };
        cell.key(Symbol::Stroke(pen), &format!("{from} to {to}{remark}"));
    }
    if let Some(gap) = drawing.worst.filter(|_| !drawing.is_exact()) {
        cell.data().symbol(chart.at(100.0 * drawing.worst_share, gap.length), WORST);
        cell.key(WORST, &format!("worst gap {}", length(gap.length)));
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

fn line(cell: &mut Cell, chart: &Chart, profile: &Profile, pen: Pen) {
    /// A larger step is where a loop passes from the axis's end to its start.
    const SEAM: f64 = 0.5;
    let runs = profile
        .gaps
        .chunk_by(|(a, _), (b, _)| a.strand == b.strand && (a.share - b.share).abs() < SEAM);
    for run in runs {
        let points = run.iter().map(|(station, gap)| {
            chart.at(100.0 * station.share, gap.length.max(f64::MIN_POSITIVE))
        });
        cell.data().line(points, pen);
    }
}

fn scatter(
    cell: &mut Cell,
    chart: &Chart,
    cloud: &Cloud,
    name: &str,
    curve: usize,
    place: impl Fn(&Dot) -> Option<f64>,
) {
    let inlier = match dot_symbol(curve, cloud.dots.len()) {
        Symbol::Dot(color, radius) => Symbol::Dot(faded(color, 0.6), radius),
        other => other,
    };
    let mut keys = [
        (inlier, cloud.inlier_label(name), false),
        (OUTLIER, "outlier".into(), false),
        (Symbol::Above(BLACK), "outlier above the axis".into(), false),
    ];
    for dot in &cloud.dots {
        let Some(x) = place(dot) else { continue };
        let is_above = dot.gap.length > chart.y.range[1];
        let (symbol, _, is_used) =
            &mut keys[if is_above { 2 } else { usize::from(dot.is_outlier) }];
        cell.data().symbol(chart.at(x, chart.y.clamp(dot.gap.length)), *symbol);
        *is_used = true;
    }
    keys[0].0 = dot_symbol(curve, 1);
    keys.iter().filter(|key| key.2).for_each(|(symbol, text, _)| cell.key(*symbol, text));
}
