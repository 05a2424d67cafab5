//! The share of trials accepted, by noise and tolerance.

use crate::plot::chart::Chart;
use crate::plot::layer::PagePoint;
use crate::plot::lettering::{Align, SMALL};
use crate::plot::page::{AXIS_ROOM, PanelArea};
use crate::plot::scale::Scale;
use crate::plot::style::Color;
use crate::report::sweep::{Study, Sweep};
use plotters::style::Color as _;
use plotters::style::colors::colormaps::ViridisRGB;

/// Each cell reaches this far under the next, or the page would show through the seam.
const OVERLAP: f64 = 1.2;
/// Shades of the colour bar.
const SHADES: u8 = 50;

pub fn draw(cell: &mut PanelArea, sweep: &Sweep, study: &Study) {
    let levels: Vec<f64> = study.noise.iter().map(|level| level.noise).collect();
    let (columns, rows) = (cells(&levels), cells(&sweep.tolerances));
    let range = |cells: &[(usize, [f64; 2])]| match (cells.first(), cells.last()) {
        (Some(first), Some(last)) => [first.1[0], last.1[1]],
        _ => [0.1, 1.0],
    };
    let chart = Chart::new(
        cell,
        Scale::log(range(&columns), "noise"),
        Scale::log(range(&rows), "tolerance"),
    );
    for (column, [left, right]) in columns {
        let share =
            |row: &(usize, [f64; 2])| study.noise[column].accepted_share.get(row.0).copied();
        for run in rows.chunk_by(|a, b| share(a) == share(b)) {
            let [bottom, top] = range(run);
            let far = chart.at(right, top) + PagePoint::new(OVERLAP, -OVERLAP);
            cell.data().block(chart.at(left, bottom), far, shade(share(&run[0]).unwrap_or(0.0)));
        }
    }
    chart.frame(cell);
    colour_bar(cell);
}

/// Viridis brightens evenly, so it reads the same to colour-blind readers and in grey.
fn shade(share: f64) -> Color {
    ViridisRGB::get_color(share.clamp(0.0, 1.0)).to_rgba()
}

/// The index of each value that a log axis can show, and the ends of its cell: halfway to its neighbours.
fn cells(values: &[f64]) -> Vec<(usize, [f64; 2])> {
    /// Decades to either side of a value that has no neighbour.
    const LONE: f64 = 0.5;
    let first = values.partition_point(|&value| value <= 0.0);
    let logs: Vec<f64> = values[first..].iter().map(|value| value.log10()).collect();
    let cell = |(index, &log): (usize, &f64)| {
        let below = index.checked_sub(1).map(|before| (log - logs[before]) / 2.0);
        let above = logs.get(index + 1).map(|next| (next - log) / 2.0);
        let ends = [log - below.or(above).unwrap_or(LONE), log + above.or(below).unwrap_or(LONE)];
        (first + index, ends.map(|end| 10f64.powf(end).clamp(f64::MIN_POSITIVE, f64::MAX)))
    };
    logs.iter().enumerate().map(cell).collect()
}

fn colour_bar(cell: &mut PanelArea) {
    const NAME: &str = "trials accepted";
    let y = cell.area.high.y + AXIS_ROOM + 12.0;
    cell.layer.text(NAME, PagePoint::new(cell.area.low.x, y), Align::Start, SMALL);
    let (left, right) = (cell.area.low.x + SMALL.width(NAME) + 14.0, cell.area.high.x - 14.0);
    let x = |share: f64| left + share * (right - left);
    for step in 0..SHADES {
        let [start, end] = [step, step + 1].map(|step| f64::from(step) / f64::from(SHADES));
        let color = shade(f64::from(step) / f64::from(SHADES - 1));
        cell.layer.block(
            PagePoint::new(x(start), y - 5.0),
            PagePoint::new(x(end) + OVERLAP, y + 5.0),
            color,
        );
    }
    for percent in [0u8, 25, 50, 75, 100] {
        let at = PagePoint::new(x(f64::from(percent) / 100.0), y + 16.0);
        cell.layer.text(&format!("{percent}%"), at, Align::Middle, SMALL);
    }
}
