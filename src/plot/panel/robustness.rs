//! Each method's eye error, and its share of wrong eyes, as the noise grows.

use crate::plot::chart::Chart;
use crate::plot::page::PanelArea;
use crate::plot::scale::Scale;
use crate::plot::style::{BLUE, Color, GREY, Pen, Symbol, VERMILION};
use crate::problem::Method;
use crate::report::sweep::{NoiseLevel, Study, Sweep};

pub fn method_style(study: &Study) -> (Color, Symbol) {
    match study.method {
        Method::Consensus => (BLUE, Symbol::Dot(BLUE, 3.0)),
        Method::Paper | Method::PaperAt(..) => (VERMILION, Symbol::Square(VERMILION)),
    }
}

/// The levels that a log axis can show.
fn levels(study: &Study) -> impl Iterator<Item = &NoiseLevel> + Clone {
    study.noise.iter().filter(|level| level.noise > 0.0)
}

fn noise_scale(sweep: &Sweep) -> Scale {
    Scale::log_around(sweep.studies.iter().flat_map(levels).map(|level| level.noise), "noise")
}

pub fn draw_error(cell: &mut PanelArea, sweep: &Sweep) {
    let errors = sweep.studies.iter().flat_map(levels);
    let errors = errors.flat_map(|level| [level.eye_error_median, level.eye_error_p95]);
    let is_relative = sweep.experiment.as_ref().is_some_and(|experiment| experiment.is_relative);
    let y = Scale::log_around(
        errors.clone(),
        if is_relative { "eye error (radians)" } else { "eye error" },
    );
    let chart = Chart::new(cell, noise_scale(sweep), y);
    chart.frame(cell);
    for study in &sweep.studies {
        let (color, symbol) = method_style(study);
        let mut series = |error: fn(&NoiseLevel) -> f64, pen: Pen, symbol: Symbol, name: &str| {
            // An infinite error breaks the line, and is marked at the top.
            cell.data().line(levels(study).map(|level| chart.at(level.noise, error(level))), pen);
            for level in levels(study) {
                let symbol = if error(level).is_finite() { symbol } else { Symbol::Above(color) };
                cell.data().symbol(chart.at(level.noise, chart.y.clamp(error(level))), symbol);
            }
            cell.stacked_key(&[Symbol::Stroke(pen), symbol], &format!("{}, {name}", study.method));
        };
        series(|level| level.eye_error_median, Pen::solid(color, 1.8), symbol, "median");
        series(
            |level| level.eye_error_p95,
            Pen::dashed(color, 1.1),
            Symbol::Dot(color, 1.5),
            "95th percentile",
        );
    }
    if errors.clone().any(f64::is_infinite) {
        cell.key(Symbol::Above(GREY), "no finite eye");
    }
}

pub fn draw_wrong_eyes(cell: &mut PanelArea, sweep: &Sweep) {
    let chart =
        Chart::new(cell, noise_scale(sweep), Scale::linear([-4.0, 104.0], 20.0, "trials (%)"));
    chart.frame(cell);
    for study in &sweep.studies {
        let (color, symbol) = method_style(study);
        let points = || levels(study).map(|level| chart.at(level.noise, 100.0 * level.wrong_share));
        let pen = Pen::solid(color, 1.8);
        cell.data().line(points(), pen);
        points().for_each(|point| cell.data().symbol(point, symbol));
        cell.stacked_key(&[Symbol::Stroke(pen), symbol], &study.method.to_string());
    }
}
