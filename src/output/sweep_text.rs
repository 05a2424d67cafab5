//! Sweeps for people: the advice first, then the tables. Warnings are left to the caller.

use crate::digits::{self, length, length_above, length_below, percent, significant};
use crate::projection::Eye;
use crate::report::sweep::{Experiment, NoiseLevel, StableRange, Study, Sweep};
use std::fmt::{Display, Formatter, Result};

impl NoiseLevel {
    /// The median and the 95th percentile, if the orientation was sought.
    pub(super) fn rotation_errors(&self) -> Option<[f64; 2]> {
        Some([self.rotation_error_median?, self.rotation_error_p95?])
    }
}

impl Display for StableRange {
    fn fmt(&self, out: &mut Formatter) -> Result {
        let (from, to) = (length_above(self.from), length_below(self.to));
        match (self.accepted, self.to.is_finite()) {
            (0, false) => write!(out, "No tolerance accepts an eye."),
            (0, true) => write!(out, "No credible eye: none is accepted up to {to}."),
            (count, is_bounded) => {
                let eyes = if count == 1 { "1 eye is".into() } else { format!("{count} eyes are") };
                let end = if is_bounded { format!("to {to}") } else { "upwards".into() };
                write!(out, "{eyes} accepted from {from} {end}.")
            }
        }
    }
}

impl Display for Sweep {
    fn fmt(&self, out: &mut Formatter) -> Result {
        for (index, study) in self.studies.iter().enumerate() {
            if self.studies.len() > 1 {
                writeln!(out, "{}Method: {}\n", if index > 0 { "\n" } else { "" }, study.method)?;
            }
            write!(out, "{}", study.stable)?;
            if let Some(tolerance) = study.stable.recommended {
                write!(out, " Recommended tolerance: {}.", significant(tolerance, 17))?;
            }
            writeln!(out)?;
            self.thresholds(out, study)?;
            match &self.experiment {
                Some(experiment) => self.under_noise(out, study, experiment)?,
                None => {
                    let row = |(&tolerance, count): (&f64, &usize)| {
                        vec![length(tolerance), count.to_string()]
                    };
                    let rows = self.tolerances.iter().zip(&study.accepted).map(row);
                    writeln!(out)?;
                    table(out, ["tolerance", "eyes"].map(String::from).into(), rows)?;
                }
            }
        }
        Ok(())
    }
}

impl Sweep {
    fn thresholds(&self, out: &mut Formatter, study: &Study) -> Result {
        let finite = study.candidates.iter().filter(|candidate| candidate.distance.is_finite());
        for (index, candidate) in finite.enumerate() {
            if index == 0 {
                writeln!(out, "\nThe answer changes at these tolerances:")?;
            }
            let (kind, place) = match &candidate.eye {
                Eye::Point(point) => ("eye", point),
                Eye::Direction(direction) => ("direction", direction),
            };
            let scale = place.iter().fold(0.0, |most, value| value.abs().max(most));
            let place = match candidate.eye_covariance {
                Some(_) => digits::rough_point(place, scale),
                None => digits::point(place, self.image_size.map_or(1.0, |size| size.min(1.0))),
            };
            writeln!(out, "  {:>9}  adds the {kind} {place}", length_above(candidate.distance))?;
        }
        Ok(())
    }

    fn under_noise(&self, out: &mut Formatter, study: &Study, experiment: &Experiment) -> Result {
        let Experiment { trials, seed, perturb, is_relative, .. } = experiment;
        let unit = if *is_relative { " in radians" } else { "" };
        writeln!(
            out,
            "\nEye error{unit} with noise on {} ({trials} trials a level, seed {seed}):",
            perturb.curves()
        )?;
        let header = ["noise", "median", "95%", "wrong eye", "gave up", "refused"];
        let row = |level: &NoiseLevel| {
            let lengths = [level.noise, level.eye_error_median, level.eye_error_p95].map(length);
            let rest =
                [percent(level.wrong_share), level.gave_up.to_string(), level.refused.to_string()];
            [lengths, rest].concat()
        };
        table(out, header.map(String::from).into(), study.noise.iter().map(row))?;

        if study.noise.iter().any(|level| level.rotation_errors().is_some()) {
            writeln!(out, "\nRotation error in degrees:")?;
            let row = |level: &NoiseLevel| {
                let [median, p95] = level.rotation_errors()?;
                Some([level.noise, median, p95].map(length).into())
            };
            let header = header[..3].iter().copied().map(String::from).collect();
            table(out, header, study.noise.iter().filter_map(row))?;
        }

        writeln!(out, "\nShare of trials accepted, by tolerance (down) and noise (across):")?;
        let levels = study.noise.iter().map(|level| length(level.noise));
        let row = |(index, &tolerance): (usize, &f64)| {
            let shares = study.noise.iter().filter_map(|level| level.accepted_share.get(index));
            [length(tolerance)].into_iter().chain(shares.copied().map(percent)).collect()
        };
        let header = ["tolerance".into()].into_iter().chain(levels).collect();
        table(out, header, self.tolerances.iter().enumerate().map(row))
    }
}

/// Columns aligned on the right.
fn table(
    out: &mut Formatter,
    header: Vec<String>,
    rows: impl Iterator<Item = Vec<String>>,
) -> Result {
    let mut widths = vec![0; header.len()];
    let rows: Vec<Vec<String>> = [header].into_iter().chain(rows).collect();
    for row in &rows {
        widths.iter_mut().zip(row).for_each(|(width, cell)| *width = cell.len().max(*width));
    }
    for row in &rows {
        row.iter().zip(&widths).try_for_each(|(cell, width)| write!(out, "  {cell:>width$}"))?;
        writeln!(out)?;
    }
    Ok(())
}
