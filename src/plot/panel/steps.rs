//! How many eyes each tolerance accepts.

use super::robustness::method_style;
use crate::plot::chart::Chart;
use crate::plot::lettering::length;
use crate::plot::page::PanelArea;
use crate::plot::scale::Scale;
use crate::plot::style::{BLACK, GREEN, Pen, Symbol, faded};
use crate::report::sweep::{Study, Sweep};

/// More dots than this would merge into the line.
const MOST_DOTS: usize = 60;
const RECOMMENDED: Pen = Pen::dashed(BLACK, 1.1);

pub fn draw(cell: &mut PanelArea, sweep: &Sweep, study: &Study) {
    let stable = study.stable;
    let x =
        Scale::log_around(sweep.tolerances.iter().copied().chain(stable.recommended), "tolerance");
    let thresholds = study.thresholds();
    let count_at =
        |tolerance: f64| study.candidates.partition_point(|eye| eye.distance <= tolerance);
    let most = count_at(x.range[1]).max(1);
    let y = Scale::linear(
        [-0.08 * most as f64, 1.15 * most as f64],
        (most as f64 / 8.0).max(1.0),
        "eyes accepted",
    );
    let chart = Chart::new(cell, x, y);
    let [first, last] = chart.x.range;

    let band = faded(GREEN, 0.14);
    let [left, right] = [stable.from, stable.to].map(|end| chart.upright(chart.x.clamp(end)));
    cell.data().block(left[0], right[1], band);

    let (color, symbol) = method_style(study);
    let mut corners = vec![chart.at(first, count_at(first) as f64)];
    let mut before = count_at(first);
    for &(tolerance, count) in thresholds.iter().filter(|step| first < step.0 && step.0 <= last) {
        corners.extend([before, count].map(|count| chart.at(tolerance, count as f64)));
        before = count;
    }
    corners.push(chart.at(last, before as f64));
    cell.data().line(corners, Pen::solid(color, 2.0));
    cell.key(Symbol::Stroke(Pen::solid(color, 2.0)), "exact thresholds");
    if sweep.tolerances.len() <= MOST_DOTS {
        for (&tolerance, &count) in sweep.tolerances.iter().zip(&study.accepted) {
            cell.data().symbol(chart.at(tolerance, count as f64), symbol);
        }
        cell.key(symbol, "tolerances tried");
    }
    cell.key(Symbol::Patch(band), "stable range");
    if let Some(tolerance) = stable.recommended {
        cell.data().line(chart.upright(tolerance), RECOMMENDED);
        cell.key(Symbol::Stroke(RECOMMENDED), &format!("recommended {}", length(tolerance)));
    }
    chart.frame(cell);
}

/// The stable range in words.
pub fn note(study: &Study) -> String {
    let (from, to) = (length(study.stable.from), length(study.stable.to));
    match study.stable.accepted {
        0 => format!("no credible eye: none is accepted below {to}"),
        1 => format!("1 eye from {from} to {to}"),
        count => format!("{count} eyes from {from} to {to}"),
    }
}
